"""Odd-parity superconductor of uncoupled chains along x, each with Majorana Kramers pairs.

H = (−cos kx − μ) τz + Δ sin kx sz τx in three dimensions, with P = τz and T = i sy K. For |μ| < 1
it is a weak phase, of third order: it is built from one-dimensional blocks.
A building block of system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._odd_parity import block, dirac_matrices, odd_parity_model

GAMMA = dirac_matrices()


def hamiltonian(k: Array, mu: float = 0.0, delta: float = 1.0) -> Array:
    return block(GAMMA, k[:1], mu, delta)


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_chains")
