"""Parts of the time-reversal-symmetric odd-parity superconductors in three dimensions.

Matrices are ordered τ (particle, hole), s (spin), then any indices that label the copies.
"""

from collections.abc import Callable, Sequence

import numpy as np

from bandsi.arrays import Array
from bandsi.model.model import Model
from bandsi.models._common import pauli
from bandsi.symmetry.operator import Symmetry


def dirac_matrices(copies: str = "") -> Array:
    """Γ0 = τz and (Γx, Γy, Γz) = (sz τx, τy, sx τx), with `copies` as the last factor of Γz.

    With "z" there, every other copy has the opposite winding number, and the same n.
    """
    same = "0" * len(copies)
    return np.array([pauli(p) for p in ("z0" + same, "xz" + same, "y0" + same, "xx" + copies)])


def block(gamma: Array, k: Array, mu: float, delta: float) -> Array:
    """(−Σ cos k_i − μ) Γ0 + Δ Σ sin k_i Γ_i, over as many axes as k has."""
    pairing = np.tensordot(np.sin(k), gamma[1 : len(k) + 1], 1)
    return (-np.cos(k).sum() - mu) * gamma[0] + delta * pairing


def surface_coupling(gamma: Array, masses: Sequence[Array]) -> Array:
    """Σ_j i M_j Γ0 Γ_j: a coupling that acts as the mass ±M_j on the two faces normal to axis j.

    A mass M anticommutes with every Γ, so it is odd under inversion and cannot be added as it is.
    The factor i Γ0 Γ_j is odd too, and is ±1 on the surface states of those two faces.
    """
    return np.sum([1j * m @ gamma[0] @ g for m, g in zip(masses, gamma[1:], strict=True)], axis=0)


def odd_parity_model(hamiltonian: Callable[..., Array], gamma: Array, name: str) -> Model:
    """The model with P = τz and T = i sy K."""
    reversal = np.kron(1j * pauli("0y"), np.eye(len(gamma[0]) // 4))
    symmetries = [Symmetry.inversion(gamma[0], 3), Symmetry.time_reversal(reversal, 3)]
    return Model(hamiltonian, 3, symmetries, bdg=True, name=name)
