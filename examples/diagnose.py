"""Diagnose a Hamiltonian of your own: the Kitaev chain.

This file defines `model`, so the command takes it too: bandsi diagnose diagnose.py --mu 0.3
"""

import numpy as np

import bandsi

tau_y, tau_z = np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


def kitaev(k: np.ndarray, mu: float = 0.0, delta: float = 0.5) -> np.ndarray:
    return (-np.cos(k[0]) - mu) * tau_z + delta * np.sin(k[0]) * tau_y


inversion = bandsi.Symmetry(rotation=[[-1]], matrix=tau_z, name="P")
model = bandsi.Model(kitaev, dim=1, symmetries=[inversion], bdg=True, name="Kitaev chain")

if __name__ == "__main__":
    result = bandsi.diagnose(model, mu=0.3, params={"delta": 0.2})
    print(result)
    print(result.verdict, result.order, result.n)
