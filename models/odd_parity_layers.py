"""Odd-parity superconductor of uncoupled xy layers, each with helical Majorana edges.

H = (−cos kx − cos ky − μ) τz + Δ (sin kx sz τx + sin ky τy) in three dimensions, with P = τz and
T = i sy K. For 0 < |μ| < 2 it is a weak phase, of second order: it is built from two-dimensional
blocks. A building block of system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._odd_parity import block, dirac_matrices, odd_parity_model

GAMMA = dirac_matrices()


def hamiltonian(k: Array, mu: float = -1.0, delta: float = 1.0) -> Array:
    return block(GAMMA, k[:2], mu, delta)


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_layers")
