"""Odd-parity superconductor in three dimensions: a Majorana cone on every surface.

H = (−Σ cos k_i − μ) τz + Δ (sin kx sz τx + sin ky τy + sin kz sx τx), with P = τz and T = i sy K.
For −3 < μ < −1 only Γ is inverted, and it is topological of first order.
A building block of system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._odd_parity import block, dirac_matrices, odd_parity_model

GAMMA = dirac_matrices()


def hamiltonian(k: Array, mu: float = -2.0, delta: float = 1.0) -> Array:
    return block(GAMMA, k, mu, delta)


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_3d")
