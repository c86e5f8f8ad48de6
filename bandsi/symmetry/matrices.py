"""Explicit matrices for the irreps and corepresentations of a finite group."""

from functools import lru_cache

import numpy as np

from bandsi.arrays import Array
from bandsi.symmetry.finite import Block, FiniteGroup


def random_hermitian(size: int, rng: np.random.Generator) -> Array:
    matrix = rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))
    return (matrix + matrix.conj().T) / 2


def _lowest_level(matrix: Array) -> Array:
    levels, states = np.linalg.eigh(matrix)
    return states[:, levels < levels[0] + 1e-8]


@lru_cache(maxsize=4096)
def irrep_matrices(group: FiniteGroup, irrep: int) -> Array:
    """The irrep's matrix for each operator of the unitary subgroup."""
    character = group.irreps[irrep, group.unitary]
    if character[0].real < 1.5:
        return character[:, None, None]
    unitary = group.subgroup(group.unitary)
    n = len(unitary)
    # Multiplication from the right commutes with the regular representation, so a generic
    # Hermitian one splits the irrep's copies in it.
    weights = np.random.default_rng(0).normal(size=(n, 2)) @ [1, 1j]
    right, projector = np.zeros((2, n, n), dtype=complex)
    right[unitary.product, np.arange(n)[:, None]] = unitary.phase * weights
    projector[unitary.product, np.arange(n)] = unitary.phase * character.conj()[:, None]
    copies = _lowest_level(-projector)
    basis = copies @ _lowest_level(copies.conj().T @ (right + right.conj().T) @ copies)
    return np.einsum("ghi,gh,hj->gij", basis.conj()[unitary.product], unitary.phase, basis)


def projector_weights(group: FiniteGroup, irrep: int) -> Array:
    """Weights of the unitary operators in the projector on one row of the irrep.

    The projector's range is the irrep's multiplicity space.
    """
    matrices = irrep_matrices(group, irrep)
    return matrices[:, 0, 0].conj() * matrices.shape[1] / len(matrices)


def induced_matrices(group: FiniteGroup, members: Array, matrices: Array) -> Array:
    """The whole group's matrices on the states that it makes of a subgroup's."""
    index = np.full(len(group), -1)
    index[members] = np.arange(len(members))
    leaders, coset = np.unique(group.product[:, members].min(axis=1), return_inverse=True)
    moved = group.product[:, leaders]
    target = coset[moved]
    inner = group.product[group.inverse[leaders[target]], moved]
    blocks = matrices[index[inner]]
    blocks = np.where(group.antiunitary[leaders[target], None, None], blocks.conj(), blocks)
    phase = group.phase[:, leaders] / group.phase[leaders[target], inner]
    n, copies, size = len(group), len(leaders), matrices.shape[1]
    result = np.zeros((n, copies, size, copies, size), dtype=complex)
    result[np.arange(n)[:, None], target, :, np.arange(copies)] = phase[..., None, None] * blocks
    return result.reshape(n, copies * size, copies * size)


def corepresentation_matrices(group: FiniteGroup, block: Block) -> Array:
    """A block's matrices for all operators: its own states first, then their images under C."""
    members = np.flatnonzero(~group.odd)
    even = group.subgroup(members)
    matrices = induced_matrices(even, even.unitary, irrep_matrices(group, block.irrep))
    if len(block.partners) == 1 and even.antiunitary.any():
        # The irrep is real, so induction has made two copies of it.
        seed = random_hermitian(matrices.shape[1], np.random.default_rng(0))
        flip = even.antiunitary[:, None, None]
        images = matrices @ np.where(flip, seed.conj(), seed) @ matrices.conj().transpose(0, 2, 1)
        basis = _lowest_level(images.mean(axis=0))
        matrices = basis.conj().T @ matrices @ np.where(flip, basis.conj(), basis)
    return induced_matrices(group, members, matrices)
