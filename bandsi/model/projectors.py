"""Orthonormal bases for the ranges of projectors, which stay sparse where the operators are."""

from typing import Any

import numpy as np

from bandsi.arrays import Array, generic_vector

LARGE = 96  # from this size on, it pays to keep the sparsity of the operators
_ZERO = 1e-14


def packed(matrix: Any) -> Any:
    """A matrix with entries of order one, made sparse if it is large and mostly zero."""
    if matrix.shape[0] < LARGE or not isinstance(matrix, np.ndarray):
        return matrix
    filled = np.abs(matrix) > _ZERO
    if np.count_nonzero(filled) > matrix.size / 16:
        return matrix
    from scipy.sparse import csr_array

    places = np.nonzero(filled)
    return csr_array((matrix[places], places), shape=matrix.shape)


def unpacked(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def side_by_side(left: Any, right: Any) -> Any:
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return np.hstack([unpacked(left), unpacked(right)])
    from scipy.sparse import csr_array, hstack

    return csr_array(hstack([left, right]))


def range_of(projector: Any, rows: Array) -> Any:
    """Columns that span the projector's range on some rows, which it mixes with no others."""
    if not isinstance(projector, np.ndarray):
        return _piece_by_piece(projector, rows)
    part = projector if len(rows) == len(projector) else projector[np.ix_(rows, rows)]
    columns = _factor(part) if len(rows) >= LARGE else None
    if columns is None:
        values, vectors = np.linalg.eigh(part)
        columns = vectors[:, values > 0.5]
    basis = np.zeros((len(projector), columns.shape[1]), dtype=complex)
    basis[rows] = columns
    return basis


def _factor(projector: Array) -> Array | None:
    """L with P = LL†, so that L†L = 1; None if P is not idempotent enough for that to hold."""
    from scipy.linalg.lapack import zpstrf

    size, rank = len(projector), round(np.trace(projector).real)
    if not rank:
        return projector[:, :0]
    # While any of the range is left, some diagonal entry is at least 1/size.
    factor, pivots, found, _ = zpstrf(projector, tol=0.1 / size, lower=True)
    columns = np.tril(factor[:, :rank])[np.argsort(pivots)]
    probe = generic_vector(rank)
    defect = np.abs(((columns @ probe).conj() @ columns).conj() - probe).max()
    if found != rank or defect > np.sqrt(_ZERO):
        return None
    if defect < _ZERO * np.sqrt(size):
        return columns
    # The factorisation has magnified the rounding in P. One Newton step squares that defect.
    return columns @ (1.5 * np.eye(rank) - columns.conj().T @ columns / 2)


def _piece_by_piece(projector: Any, rows: Array) -> Any:
    """The same for a sparse projector: each set of coupled rows by itself, equal sizes at once."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    basis = csr_array((projector.shape[0], 0), dtype=complex)
    if not len(rows):
        return basis
    part = csr_array(projector)[rows][:, rows]
    labels = connected_components(abs(part) > 10 * _ZERO, directed=False)[1]
    sizes, order = np.bincount(labels)[labels], np.argsort(labels, kind="stable")
    for size in np.unique(sizes):
        pieces = order[sizes[order] == size].reshape(-1, size)
        entries = part[np.repeat(pieces, size), np.tile(pieces, size).ravel()]
        values, vectors = np.linalg.eigh(np.reshape(entries, (-1, size, size)))
        piece, state = np.nonzero(values > 0.5)
        places = (rows[pieces[piece]].ravel(), np.repeat(np.arange(len(piece)), size))
        columns = (vectors[piece, :, state].ravel(), places)
        basis = side_by_side(basis, csr_array(columns, shape=(projector.shape[0], len(piece))))
    return basis
