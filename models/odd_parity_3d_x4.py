"""Four copies of odd_parity_3d: Majorana Kramers pairs at two corners, of third order.

The winding numbers cancel in pairs, and a surface has two anticommuting masses. The coupling g sets
them 120° apart on the +x, +y and +z faces. That gaps every face and hinge, and leaves a vortex of
the mass at the corners ±(1, 1, 1). Only Γ is inverted for −3 < μ < −1 − 2|g|.
After system 5 of Shiozaki, arXiv:1907.13632.
"""

import numpy as np

from bandsi.arrays import Array
from bandsi.models._common import pauli
from bandsi.models._odd_parity import coupled, dirac_matrices, odd_parity_model, surface_terms

GAMMA = dirac_matrices("z0")
ANGLES = 2 * np.pi / 3 * np.arange(3)
MASSES = [np.cos(angle) * pauli("xxyx") + np.sin(angle) * pauli("xxyz") for angle in ANGLES]
TERMS = surface_terms(GAMMA, MASSES)


def hamiltonian(k: Array, mu: float = -2.0, delta: float = 0.7, coupling: float = 0.35) -> Array:
    return coupled(GAMMA, TERMS, k, mu, delta, coupling)


model = odd_parity_model(hamiltonian, GAMMA, "odd_parity_3d_x4")
