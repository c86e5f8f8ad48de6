"""Eight copies of odd_parity_3d: atomic, with Andreev states at the corners.

The winding numbers cancel in pairs, and a surface has three anticommuting masses, one per axis.
Faces and hinges are gapped, and nothing pins a corner state to zero energy. The phase needs
|μ + 2| < 1 − 3 |coupling|. After system 5 of Shiozaki, arXiv:1907.13632.
"""

from bandsi.arrays import Array
from bandsi.models._common import pauli
from bandsi.models._odd_parity import block, dirac_matrices, odd_parity_model, surface_coupling

GAMMA = dirac_matrices("z00")
COUPLING = surface_coupling(GAMMA, [pauli("xxyx0"), pauli("xxyz0"), pauli("xxyyy")])


def hamiltonian(k: Array, mu: float = -2.0, delta: float = 0.6, coupling: float = 0.22) -> Array:
    return block(GAMMA, k, mu, delta) + coupling * COUPLING


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_3d_x8")
