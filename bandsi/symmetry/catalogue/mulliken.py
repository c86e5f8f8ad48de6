"""Mulliken names of the one-dimensional representations of a point group."""

from __future__ import annotations

import numpy as np

from bandsi.arrays import Array
from bandsi.symmetry.catalogue.axes import conventional_cells, crystal_family
from bandsi.symmetry.catalogue.spatial import padded, rotation_axis, signs_and_folds
from bandsi.symmetry.group import TOLERANCE, Group

# Anticlockwise rotations in conventional axes: about c, and about the diagonal of the cube.
C4 = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
C3 = np.array([[0, -1, 0], [1, -1, 0], [0, 0, 1]])
C6 = np.array([[1, -1, 0], [1, 0, 0], [0, 0, 1]])
C3_CUBIC = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
C2_AXES = [np.diag(np.where(np.arange(3) == axis, 1, -1)) for axis in range(3)]
C2_110 = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
# The subscript 1 means even under the first of these that the group has, as on the Bilbao server.
# On hexagonal axes, [110] is like a and [1-10] lies between the axes.
SUBSCRIPT = {
    "t": (C2_AXES[0], C2_110, -C2_AXES[0]),
    "h": (C2_AXES[2] @ C2_110, C2_110, -C2_110, -C2_AXES[2] @ C2_110),
}


def mulliken_names(group: Group, rotations: Array, characters: Array) -> list[str | None]:
    """A name for each row of characters of the given 3 × 3 rotations, which form a point group.

    A name is None where it would hang on an arbitrary choice of axes, like B2 against B3.
    """
    family = crystal_family(rotations)
    cells = np.eye(3)[None]
    if family not in "am":
        lattice = None if group.lattice is None else padded(group.lattice)
        cells = next(conventional_cells(rotations, padded(group.metric), lattice))
    if family != "o":  # the other cells only swap ¹E and ²E, whose characters show which is which
        cells = cells[:1]
    frames = [np.rint(np.linalg.inv(cell) @ rotations @ cell).astype(int) for cell in cells]
    names = [{_name(frame, chi, family) for frame in frames} for chi in characters]
    return [found.pop() if len(found) == 1 else None for found in names]


def _name(rotations: Array, chi: Array, family: str) -> str:
    signs, folds = signs_and_folds(rotations)

    def of(*options: Array) -> complex:
        """The character of the first of these rotations that the group has; 0 if it has none."""
        for option in options:
            for g in np.flatnonzero(np.all(rotations == option, axis=(1, 2))):
                return complex(chi[g])
        return 0

    def pick(value: complex, even: str, odd: str) -> str:
        return "" if value == 0 else even if value.real > 0 else odd

    def chiral(value: complex) -> str:
        return "" if abs(value.imag) < TOLERANCE else "¹E" if value.imag < 0 else "²E"

    parity = pick(of(-np.eye(3)), "g", "u")
    twofold = chi[(folds == 2) & (signs > 0)]
    mirrors = chi[(folds == 2) & (signs < 0)]
    if family in "am":
        if len(mirrors) and not parity:
            return "A" + pick(mirrors[0], "'", "''")
        return (pick(twofold[0], "A", "B") if len(twofold) else "A") + parity
    if family == "c":
        return (chiral(of(C3_CUBIC.T)) or "A") + pick(of(C4, -C4), "1", "2") + parity
    if family == "o":
        if len(twofold) == 3:
            kept = [3 - axis for axis in range(3) if of(C2_AXES[axis]).real > 0]
            return ("A" if len(kept) == 3 else f"B{kept[0]}") + parity
        axis = int(rotation_axis(rotations[(folds == 2) & (signs > 0)][0]).argmax())
        # With the twofold axis along z the subscript follows My; otherwise cycle the axes.
        return pick(twofold[0], "A", "B") + pick(of(-C2_AXES[axis - 1]), "1", "2")

    if family == "t":
        letter = chiral(of(C4, -C4)) or pick(of(C4, -C4), "A", "B")
    elif chiral(of(C3)):
        letter = chiral(of(C3)) + pick(of(C2_AXES[2]), "2", "1")
    else:
        letter = pick(of(C6, C3), "A", "B")
    subscript = pick(of(*SUBSCRIPT[family]), "1", "2")
    return letter + subscript + (parity or pick(of(-C2_AXES[2]), "'", "''"))
