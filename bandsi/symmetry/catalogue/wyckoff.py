"""Wyckoff letters and multiplicities."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.symmetry.catalogue import wyckoff_letters
from bandsi.symmetry.catalogue.axes import echelon
from bandsi.symmetry.catalogue.lookup import NamedGroup
from bandsi.symmetry.catalogue.setting import standard_setting
from bandsi.symmetry.catalogue.spatial import normal_part
from bandsi.symmetry.group import TOLERANCE, Group, is_integer

LETTERS = "abcdefghijklmnopqrstuvwxyzα"
GENERIC = np.array([0.1372, 0.2918, 0.4157])  # values of x, y, z that meet no special position


@dataclass(frozen=True)
class _Position:
    """A point of a Wyckoff position, and integer covectors that are constant on its locus."""

    label: str
    point: Array
    constraints: Array


def wyckoff_names(group: Group, positions: Array) -> list[str | None]:
    """The multiplicity and letter, such as "2c", of each position in fractional coordinates.

    Letters are those of the standard setting whose axes and origin are nearest to the group's own,
    and multiplicities count the conventional cell. A name is None if equally near settings disagree
    on it, and in black-and-white lattices, whose positions have letters of their own.
    """
    group = normal_part(group)
    points = np.asarray(positions, dtype=float).reshape(-1, group.dim)
    table, frames = _table_and_frames(group)
    orbits = np.einsum("gij,pj->pgi", group.rotations, points) + group.translations
    orbits = np.pad(orbits, ((0, 0), (0, 0), (0, 3 - group.dim)))
    found: list[set[str]] = [set() for _ in points]
    for basis, origin in frames:
        standard = (orbits - origin) @ np.linalg.inv(basis).T
        lies_on = [is_integer((standard - w.point) @ w.constraints.T).any(axis=1) for w in table]
        for labels, first in zip(found, np.argmax(lies_on, axis=0), strict=True):
            labels.add(table[first].label)  # the more special positions come first
    return [labels.pop() if len(labels) == 1 else None for labels in found]


def wyckoff_position(group: Group, label: str) -> Array:
    """A generic point, in fractional coordinates, of the Wyckoff position "2c" or "c"."""
    group = normal_part(group)
    table, frames = _table_and_frames(group)
    points = np.array([frames[0][0] @ w.point + frames[0][1] for w in table]).reshape(-1, 3)
    points = np.round(points[:, : group.dim], 12) % 1
    names = wyckoff_names(group, points)
    known = {w.label: x for w, x, name in zip(table, points, names, strict=True) if name == w.label}
    wanted = str(label).strip().replace("alpha", "α")
    for name, point in known.items():
        if wanted in (name, name[-1]):
            return point
    if not known:
        raise BandsiError("this group's Wyckoff letters are not tabulated: give coordinates.")
    raise BandsiError(
        f"no Wyckoff position {label!r} can be placed in this group: give coordinates, or one of "
        f"{', '.join(known)}."
    )


def _table_and_frames(group: Group) -> tuple[list[_Position], list[tuple[Array, Array]]]:
    """The positions in standard primitive coordinates y, and frames with x = basis @ y + origin."""
    if group.dim == 1:
        return _on_a_line(group)
    setting = standard_setting(group)
    if setting is None:
        return [], []
    named = setting.named
    if len(named.operations.pure_translations(antiunitary=True)) and not named.time_reversal:
        return [], []  # a black-and-white lattice
    basis = named.operations.primitive_basis()
    return _table(named), [(cell @ basis, origin) for cell, origin in setting.frames]


def _on_a_line(group: Group) -> tuple[list[_Position], list[tuple[Array, Array]]]:
    flips, along = group.rotations[:, 0, 0] < 0, np.eye(3)[0]
    if not is_integer(group.translations[~flips]).all():
        return [], []
    table = [_Position("2c" if flips.any() else "1a", GENERIC[0] * along, np.zeros((0, 3)))]
    if not flips.any():
        return table, [(np.eye(3), np.zeros(3))]
    table[:0] = [_Position("1a", 0 * along, along[None]), _Position("1b", along / 2, along[None])]
    centres = (group.translations[flips][0, 0] % 1 - np.arange(2)) / 2
    nearest = centres[np.abs(centres) < np.abs(centres).min() + TOLERANCE]
    return table, [(np.eye(3), centre * along) for centre in nearest]


@cache
def _table(named: NamedGroup) -> list[_Position]:
    listing = wyckoff_letters.LAYER if named.kind == "layer" else wyckoff_letters.SPACE
    special = re.findall(rf"\s{named.number}:([^:]*?)(?=\s\d+:|\Z)", listing)[0].split()
    operations = named.operations
    to_primitive = np.rint(np.linalg.inv(operations.primitive_basis())).astype(int)
    table = []
    for letter, text in zip(LETTERS, [*special, "x,y,z"], strict=False):
        directions, offset = _parse(text)
        point = directions @ GENERIC + offset
        fixed = is_integer(operations.rotations @ point + operations.translations - point)
        combine, triangle = echelon(to_primitive @ directions)
        label = f"{len(fixed) // fixed.sum()}{letter}"
        table.append(_Position(label, to_primitive @ point, combine[len(triangle) :]))
    return table


def _parse(text: str) -> tuple[Array, Array]:
    """The matrix and the offset of coordinates such as x,-x+1/2,1/4."""
    directions, offset = np.zeros((3, 3), dtype=int), np.zeros(3)
    for row, coordinate in enumerate(text.split(",")):
        for sign, number, variable in re.findall(r"([+-]?)([\d/]*)([xyz]?)", coordinate):
            if variable:
                directions[row, "xyz".index(variable)] = int(sign + (number or "1"))
            elif number:
                offset[row] = Fraction(sign + number)
    return directions, offset
