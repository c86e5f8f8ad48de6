"""The states of one irrep at one momentum, and the invariant of a Hamiltonian on them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.symmetry.finite import Block, FiniteGroup
from bandsi.symmetry.matrices import projector_weights

_LARGE = 96  # from this size on, it pays to keep the sparsity of the operators


@dataclass(frozen=True, eq=False)
class SectorSpace:
    """An irrep's multiplicity space: one column of `basis` for each copy of the irrep.

    Particles come first, as `charges` shows. In a Pfaffian sector each hole is the image of its
    particle under C, so that C = τx K. The basis may be sparse; None stands for the identity.
    """

    block: Block
    basis: Any
    charges: Array

    @staticmethod
    def joined(spaces: Sequence[SectorSpace]) -> SectorSpace:
        """The same sector of a direct sum, from those of its parts."""
        from scipy.linalg import block_diag

        basis = block_diag(*(space.dense() for space in spaces))
        charges = np.concatenate([space.charges for space in spaces])
        order = np.argsort(-charges, kind="stable")
        return SectorSpace(spaces[0].block, basis[:, order], charges[order])

    def dense(self) -> Array:
        if self.basis is None:
            return np.eye(len(self.charges))
        return self.basis if isinstance(self.basis, np.ndarray) else self.basis.toarray()

    def restrict(self, matrix: Array) -> Array:
        if self.basis is None:
            return matrix
        return (self.basis.T @ (self.basis.conj().T @ matrix).T).T

    def invariant(self, matrices: Array | None, levels: Array) -> Array:
        """The invariant, less the vacuum's, of each restricted H in a stack, given its levels.

        Where Δ vanishes the levels suffice, in the order of `charges`, and `matrices` is None.
        """
        if self.block.order == 0:
            return ((levels < 0).sum(axis=-1) - (self.charges < 0).sum()) // self.block.degeneracy
        if matrices is None:
            return (levels[:, self.charges > 0] < 0).sum(axis=-1) % 2
        return np.array([pfaffian_bit(*pair) for pair in zip(matrices, levels, strict=True)])


def pfaffian_bit(matrix: Array, levels: Array) -> int:
    """1 if Pf(Hτx) and the vacuum's Pf(τzτx) have opposite signs, else 0."""
    half = len(matrix) // 2
    if not half or not levels.all():
        return 0
    from pfapack.ctypes import pfaffian

    plus, minus = (matrix[:half, :half] + sign * matrix[:half, half:] for sign in (1, -1))
    majorana = np.block([[plus.imag, minus.real], [-plus.real, minus.imag]])
    # In units of the levels' geometric mean the Pfaffian is ±1, at any size and energy scale.
    majorana = (majorana - majorana.T) / (2 * np.exp(np.log(np.abs(levels)).mean()))
    value = pfaffian(majorana, avoid_overflow=True)
    return int((value < 0) != (half % 4 >= 2))


def sector_spaces(
    little: FiniteGroup, blocks: Sequence[Block], operator: Callable[[int], Array], charges: Array
) -> list[SectorSpace]:
    """The spaces of some blocks of a little group, given the matrix of each of its operators."""
    projectors = np.zeros((len(blocks), len(charges), len(charges)), dtype=complex)
    weights = np.array([projector_weights(little, block.irrep) for block in blocks])
    for h, column in zip(little.unitary, weights.T, strict=False):
        matrix = operator(h)
        for projector, weight in zip(projectors, column, strict=True):
            projector += weight * matrix
    spaces = []
    for block, projector in zip(blocks, projectors, strict=True):
        particles = _range(projector, np.flatnonzero(charges > 0))
        if block.order == 2:
            holes = _conjugates(little, operator, projector, particles)
        else:
            holes = _range(projector, np.flatnonzero(charges < 0))
        signs = np.repeat([1.0, -1.0], [particles.shape[1], holes.shape[1]])
        spaces.append(SectorSpace(block, _packed(np.hstack([particles, holes])), signs))
    return spaces


def _range(projector: Array, rows: Array) -> Array:
    """An orthonormal basis of the projector's range on some rows, as sparse as it allows."""
    pieces = [rows]
    if len(rows) >= _LARGE:
        from scipy.sparse.csgraph import connected_components

        coupled = np.abs(projector[np.ix_(rows, rows)]) > 1e-13
        count, labels = connected_components(coupled, directed=False)
        pieces = [rows[labels == label] for label in range(count)]
    columns = []
    for piece in pieces:
        values, vectors = np.linalg.eigh(projector[np.ix_(piece, piece)])
        column = np.zeros((len(projector), np.sum(values > 0.5)), dtype=complex)
        column[piece] = vectors[:, values > 0.5]
        columns.append(column)
    return np.hstack(columns)


def _conjugates(
    little: FiniteGroup, operator: Callable[[int], Array], projector: Array, particles: Array
) -> Array:
    """The particles' images under the sector's own C."""
    if not particles.size:
        return particles
    # Any operator like C serves, once projected back on the irrep's row, unless that gives zero.
    for c in little.coset(antiunitary=True, odd=True):
        matrix = operator(c)
        length = np.linalg.norm(projector @ (matrix @ particles[:, 0].conj()))
        if length > 0.1:
            return projector @ (matrix @ particles.conj()) / length
    raise ArithmeticError("no operator acts as C within a Pfaffian sector")


def _packed(basis: Array) -> Any:
    if len(basis) < _LARGE:
        return basis
    if basis.shape[1] == len(basis) and np.array_equal(basis, np.eye(len(basis))):
        return None
    if np.count_nonzero(basis) > basis.size / 16:
        return basis
    from scipy.sparse import csc_array

    return csc_array(basis)
