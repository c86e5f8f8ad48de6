"""Two copies of odd_parity_3d: gapped surfaces and helical Majorana hinges, of second order.

The copies have opposite winding numbers. A constant coupling gives the +x, +y and +z faces one
mass, and the other three its negative. The modes run round the six hinges where the two sets meet.
The phase needs |μ + 2| < 1 − √3 |coupling|. After system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._common import pauli
from bandsi.models._odd_parity import block, dirac_matrices, odd_parity_model, surface_coupling

GAMMA = dirac_matrices("z")
COUPLING = surface_coupling(GAMMA, [pauli("xxy")] * 3)


def hamiltonian(k: Array, mu: float = -2.0, delta: float = 1.0, coupling: float = 0.35) -> Array:
    return block(GAMMA, k, mu, delta) + coupling * COUPLING


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_3d_x2")
