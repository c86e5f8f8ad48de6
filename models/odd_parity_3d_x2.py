"""Two copies of odd_parity_3d: gapped surfaces and helical Majorana hinges, of second order.

The copies have opposite winding numbers. Their coupling g gives the +x, +y and +z faces one mass,
and the other three its negative. The modes run round the six hinges where the two sets meet.
Only Γ is inverted for −3 < μ < −1 − 2|g|. After system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._common import pauli
from bandsi.models._odd_parity import coupled, dirac_matrices, odd_parity_model, surface_terms

GAMMA = dirac_matrices("z")
TERMS = surface_terms(GAMMA, [pauli("xxy")] * 3)


def hamiltonian(k: Array, mu: float = -2.0, delta: float = 0.7, coupling: float = 0.35) -> Array:
    return coupled(GAMMA, TERMS, k, mu, delta, coupling)


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_3d_x2")
