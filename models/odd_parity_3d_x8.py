"""Eight copies of odd_parity_3d: atomic, with Andreev states at the corners.

The winding numbers cancel in pairs, and the coupling g gives each axis its own of three
anticommuting surface masses. Faces and hinges are gapped, and nothing pins a corner state to zero
energy. Only Γ is inverted for −3 < μ < −1 − 2|g|. After system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._common import pauli
from bandsi.models._odd_parity import coupled, dirac_matrices, odd_parity_model, surface_terms

GAMMA = dirac_matrices("z00")
TERMS = surface_terms(GAMMA, [pauli("xxyx0"), pauli("xxyz0"), pauli("xxyyy")])


def hamiltonian(k: Array, mu: float = -2.0, delta: float = 0.7, coupling: float = 0.35) -> Array:
    return coupled(GAMMA, TERMS, k, mu, delta, coupling)


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_3d_x8")
