"""Conversion from the atomic gauge, whose phases include the orbital positions."""

from functools import partial

import numpy as np

from bandsi.arrays import Array
from bandsi.model.checks import is_periodic
from bandsi.symmetry.operator import Symmetry


def periodic_hamiltonian(matrix: Array, k: Array, positions: Array) -> Array:
    """H(k) in the periodic gauge, from the atomic one."""
    phases = np.exp(1j * positions @ k)
    return phases[:, None] * matrix * phases.conj()


def periodic_symmetry(symmetry: Symmetry, positions: Array) -> Symmetry:
    """The operator in the periodic gauge. The user may leave out its scalar exp(−i gk·t)."""
    if not callable(symmetry.matrix):
        return Symmetry.on_orbitals(
            symmetry.rotation,
            symmetry.matrix,
            positions,
            translation=symmetry.translation,
            antiunitary=symmetry.antiunitary,
            name=symmetry.name,
        )
    complete = symmetry._with(partial(_converted, symmetry, positions, 0 * symmetry.translation))
    if is_periodic(complete.at, len(symmetry.rotation), 1.0):
        return complete
    return symmetry._with(partial(_converted, symmetry, positions, symmetry.translation))


def _converted(symmetry: Symmetry, positions: Array, missing: Array, k: Array) -> Array:
    left = np.exp(1j * (positions - missing) @ symmetry.momentum(k))
    right = np.exp((1j if symmetry.antiunitary else -1j) * positions @ k)
    return left[:, None] * symmetry.at(k) * right
