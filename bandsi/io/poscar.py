"""VASP's POSCAR."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bandsi.arrays import Array
from bandsi.io.structure import MAX_SITES
from bandsi.io.text import Lines, is_number, quote


class Atom(NamedTuple):
    species: str
    position: Array  # fractional
    place: str


def read_poscar(path: Path) -> tuple[Array, list[Atom]]:
    """The lattice in Å, and the atoms."""
    lines = Lines(path)
    title = lines.peek() or ""
    lines.skip_title()
    words = lines.words("the scale")
    count = 3 if len(words) >= 3 and all(map(is_number, words[:3])) else 1
    scale = lines.reals(words, count, "the scale")
    if not scale.all() or (count == 3 and scale.min() < 0):
        raise lines.error("the scale must be one number other than zero, or three positive ones.")
    lattice = lines.lattice()
    if scale[0] < 0:  # the volume of the cell
        scale = np.cbrt(-scale / abs(np.linalg.det(lattice)))
    lattice = lattice * scale
    if not 1e-9 < abs(np.linalg.det(lattice)) < 1e18:
        raise lines.error("with its scale, the cell has no sensible volume in Å³.")

    words = lines.words("the species")
    named = not is_number(words[0])
    names, words = (words, lines.words("the counts")) if named else (title.split(), words)
    numbers = next((words[:i] for i, word in enumerate(words) if i and word.isalpha()), words)
    counts = [lines.integer(word, "a number of atoms", 0, MAX_SITES) for word in numbers]
    if len(names) != len(counts):
        raise lines.error(f"name the {len(counts)} species in a line above their counts.")
    if not 1 <= sum(counts) <= MAX_SITES:
        raise lines.error(f"the number of atoms must be from 1 to the limit of {MAX_SITES}.")
    mode = lines.take("the kind of coordinates")
    if mode[0] in "sS":  # selective dynamics
        mode = lines.take("the kind of coordinates")
    if mode[0] not in "dDcCkKfF":
        raise lines.error(f"expected Direct or Cartesian, found {quote(mode)}.")
    to_fractional = np.eye(3)
    if mode[0] in "cCkK":
        to_fractional = (scale * np.eye(3)) @ np.linalg.inv(lattice)
    atoms = []
    for name, count in zip(names, counts, strict=True):
        for _ in range(count):
            position = lines.reals(lines.words("its last atom")[:3], 3, "a position")
            atoms.append(Atom(name.split("/")[0] or name, position @ to_fractional, lines.place))
    return lattice, atoms
