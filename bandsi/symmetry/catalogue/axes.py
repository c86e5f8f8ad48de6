"""Conventional axes of a lattice, found from its rotations."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, permutations, product
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.symmetry.catalogue.spatial import padded, rotation_axis, signs_and_folds
from bandsi.symmetry.group import is_integer

# Primitive vectors as columns, in conventional coordinates; all right-handed.
CENTRINGS = {
    letter: np.array(rows).T / 6
    for letter, rows in {
        "P": ((6, 0, 0), (0, 6, 0), (0, 0, 6)),
        "A": ((6, 0, 0), (0, 3, -3), (0, 3, 3)),
        "B": ((3, 0, -3), (0, 6, 0), (3, 0, 3)),
        "C": ((3, -3, 0), (3, 3, 0), (0, 0, 6)),
        "I": ((-3, 3, 3), (3, -3, 3), (3, 3, -3)),
        "R": ((4, 2, 2), (-2, 2, 2), (-2, -4, 2)),
        "F": ((0, 3, 3), (3, 0, 3), (3, 3, 0)),
    }.items()
}


def echelon(matrix: Array) -> tuple[Array, Array]:
    """A unimodular U, and the nonzero rows of the triangular matrix U @ matrix."""
    width = matrix.shape[1]
    rows = np.hstack([matrix, np.eye(len(matrix), dtype=int)])
    rank = 0
    for column in range(width):
        while len(live := rank + np.flatnonzero(rows[rank:, column])):
            pivot = live[np.abs(rows[live, column]).argmin()]
            rows[[rank, pivot]] = rows[[pivot, rank]]
            if len(live) == 1:
                rank += 1
                break
            rows[rank + 1 :] -= np.outer(rows[rank + 1 :, column] // rows[rank, column], rows[rank])
    return rows[:, width:], rows[:rank, :width]


def crystal_family(rotations: Array) -> str:
    """The letter a, m, o, t, h or c of the Pearson symbol; an oblique plane lattice is m."""
    signs, folds = signs_and_folds(padded(rotations))
    proper = signs[:, None, None] * padded(rotations)
    if len({r.tobytes() for r in proper[folds == 3]}) > 2:
        return "c"
    if folds.max() > 2:
        return "t" if folds.max() == 4 else "h"
    if rotations.shape[1] == 2:
        return "o" if signs.min() < 0 else "m"
    return {0: "a", 1: "m", 3: "o"}[len({r.tobytes() for r in proper[folds == 2]})]


def centring(cell: Array) -> str | None:
    """The lattice letter of a cell, whose columns are its axes in primitive coordinates."""
    volume = abs(np.linalg.det(cell))
    for letter, basis in CENTRINGS.items():
        if abs(volume * np.linalg.det(basis) - 1) < 1e-6 and is_integer(cell @ basis).all():
            return letter
    return None


def conventional_cells(rotations: Array, metric: Array, lattice: Array | None) -> Iterator[Array]:
    """Stacks of conventional cells (3 × 3, axes as columns), nearest to the given axes first.

    Nothing but an arbitrary choice would tell the cells of one stack apart. Without a `lattice`,
    the primitive vectors are taken to be right-handed.
    """
    planar = rotations.shape[1] == 2
    cartesian = None if lattice is None else padded(lattice).T
    hand = 1 if cartesian is None else np.sign(np.linalg.det(cartesian))
    cells = _candidates(padded(rotations), padded(metric), crystal_family(rotations), planar)
    if planar:  # the third axis is ours to orient
        cells[:, 2, 2] = hand * np.sign(np.linalg.det(cells[:, :2, :2]))
    cells = cells[hand * np.linalg.det(cells) > 0]

    bases = np.array(list(CENTRINGS.values()))
    tabulated = np.all(np.abs(cells[:, None] @ bases - np.eye(3)) < 1e-6, axis=(2, 3)).any(axis=1)
    merits = [tabulated, *np.all(np.abs(cells) == np.eye(3), axis=1).T[[2, 0, 1]]]
    merits += [*np.all(cells == np.eye(3), axis=1).T[[2, 0, 1]]]
    if cartesian is not None:
        axes = cartesian @ cells
        cosines = np.diagonal(axes, axis1=1, axis2=2) / np.linalg.norm(axes, axis=1)
        merits += [*(cosines > 0.999).T[[2, 0, 1]]]
    merits.append(np.sum(np.abs(cells).sum(axis=1) == 1, axis=1))
    scores = np.array(merits).T.tolist()
    ranked = sorted(range(len(cells)), key=scores.__getitem__, reverse=True)
    for _, tied in groupby(ranked, key=scores.__getitem__):
        stack = [cells[i] for i in tied if centring(cells[i])]
        if stack:
            yield np.array(stack)


def _candidates(rotations: Array, metric: Array, family: str, planar: bool) -> Array:
    signs, folds = signs_and_folds(rotations)
    proper = signs[:, None, None] * rotations
    if family == "a" or (planar and family == "m"):
        size = 2 if planar else 3  # modulo 2, which is all that labels see, these are all bases
        cells = padded(np.array(list(product((0, 1), repeat=size**2))).reshape(-1, size, size))
        cells = cells[np.abs(np.abs(np.linalg.det(cells)) - 1) < 1e-6]
        return cells if planar else np.concatenate([cells, cells * [1, 1, -1]])

    frames: list[Any]
    if planar and family == "o":
        mirror = rotations[signs < 0][0]
        a, b = rotation_axis(-mirror), rotation_axis(mirror * [1, 1, -1])
        frames = [(s * u, t * v, (0, 0, 1)) for u, v in ((a, b), (b, a)) for s, t in _signs(2)]
    elif family in "oc":
        fold = 4 if 4 in folds else 2
        axes = sorted({tuple(rotation_axis(r)) for r in proper[folds == fold]})
        frames = [s[:, None] * np.array(p) for p in permutations(axes) for s in _signs(3)]
    else:
        turn = proper[folds == {"m": 2, "t": 4, "h": 3}[family]][0]
        axis, (u, v) = rotation_axis(turn), _plane_basis(turn, metric)
        if family == "m":
            pairs = product(range(-2, 3), repeat=4)
            frames = [
                (i * u + j * v, s * axis, k * u + n * v)
                for i, j, k, n in pairs
                if abs(i * n - j * k) == 1
                for s in (1, -1)
            ]
        else:
            star = [s * np.linalg.matrix_power(turn, n) @ u for s in (1, -1) for n in range(3)]
            frames = [
                (a, step @ a, s * axis)
                for a in np.unique(star, axis=0)
                for step in (turn, np.linalg.matrix_power(turn, 3 if family == "t" else 2))
                for s in ((1,) if planar else (1, -1))
            ]
    return np.array(frames).transpose(0, 2, 1)


def _signs(count: int) -> Array:
    return np.array(list(product((1, -1), repeat=count)))


def _plane_basis(turn: Array, metric: Array) -> tuple[Array, Array]:
    """The two shortest independent lattice vectors in the plane of a rotation."""
    u, v = echelon(rotation_axis(turn.T)[:, None])[0][1:]
    while True:
        v = v - round(u @ metric @ v / (u @ metric @ u)) * u
        if v @ metric @ v > (1 - 1e-9) * (u @ metric @ u):
            return u, v
        u, v = v, u
