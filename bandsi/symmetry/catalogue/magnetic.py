"""Magnetic space groups: their BNS numbers, operations and symbols."""

from __future__ import annotations

from functools import cache

import numpy as np

from bandsi.symmetry.catalogue.operations import Operations
from bandsi.symmetry.catalogue.spatial import rotation_axis

# The last space group of each lattice system, and the directions that its symbols list.
DIRECTIONS = (
    (15, ((0, 1, 0),)),
    (74, ((1, 0, 0), (0, 1, 0), (0, 0, 1))),
    (194, ((0, 0, 1), (1, 0, 0), (1, -1, 0))),
    (230, ((0, 0, 1), (1, 1, 1), (1, -1, 0))),
)
# The subscript of a black-and-white lattice, by twice its antitranslation; the first match holds.
ANTITRANSLATIONS = {
    "P": {"100": "a", "010": "b", "001": "c", "011": "A", "101": "B", "110": "C", "111": "I"},
    "C": {"100": "a", "001": "c", "011": "A"},
    "A": {"100": "a", "010": "b", "101": "B"},
    "I": {"100": "a", "010": "b", "001": "c"},
    "F": {"111": "S"},
    "R": {"001": "I"},
}
# moyopy tabulates nine groups with their axes permuted against the BNS setting. The diagonal of the
# one unprimed rotation puts them back: P2'2'2, Pc'c2' and their like.
UNPRIMED = {"16.3": (-1, -1, 1)} | dict.fromkeys(
    ("27.80", "32.137", "34.158", "35.167", "37.182", "42.221", "43.226", "44.231"), (1, -1, 1)
)


@cache
def uni_numbers() -> dict[str, int]:
    """The serial number of each BNS number, in the order of the tables."""
    import moyopy

    return {moyopy.MagneticSpaceGroupType(uni).bns_number: uni for uni in range(1, 1652)}


@cache
def family(number: int) -> list[str]:
    """The BNS numbers that belong to a space group: the colourless one, the grey one, the rest."""
    return [bns for bns in uni_numbers() if bns.startswith(f"{number}.")]


def magnetic_operations(bns: str) -> Operations:
    import moyopy

    found = Operations.from_moyo(moyopy.magnetic_operations_from_uni_number(uni_numbers()[bns]))
    if bns not in UNPRIMED:
        return found
    diagonals = np.diagonal(found.rotations, axis1=1, axis2=2)
    unitary = np.all(diagonals == 1, axis=1) | np.all(diagonals == UNPRIMED[bns], axis=1)
    return Operations(found.rotations, found.translations, ~unitary)


@cache
def bns_symbol(bns: str) -> str:
    """The space group's symbol, primed or subscripted as the antiunitary operations require."""
    import moyopy

    group_type = moyopy.MagneticSpaceGroupType(uni_numbers()[bns])
    letter, *places = moyopy.SpaceGroupType(group_type.number).hm_short.split()
    if group_type.construct_type <= 2:
        return letter + "".join(places) + "1'" * (group_type.construct_type == 2)
    operations = magnetic_operations(bns)
    if group_type.construct_type == 4:
        doubled = np.round(2 * operations.pure_translations(antiunitary=True), 6)
        found = {"".join(f"{x:g}" for x in row) for row in doubled}
        subscript = next(s for code, s in ANTITRANSLATIONS[letter].items() if code in found)
        return f"{letter}_{'S' if group_type.number <= 2 else subscript}{''.join(places)}"

    primed = set()  # each antiunitary operation as (improper, trace of its proper part, axis)
    for rotation in operations.rotations[operations.antiunitary]:
        sign = round(np.linalg.det(rotation))
        trace = int(np.trace(sign * rotation))
        primed.add((sign < 0, trace, None if trace == 3 else tuple(rotation_axis(sign * rotation))))

    def mark(element: str, direction: tuple[int, ...]) -> str:
        mirror = element.isalpha()
        trace = -1 if mirror else {"1": 3, "2": -1, "3": 0, "4": 1, "6": 2}[element.lstrip("-")[0]]
        key = (mirror or element[0] == "-", trace, None if trace == 3 else direction)
        return element + "'" * (key in primed)

    directions = next(d for last, d in DIRECTIONS if group_type.number <= last)
    return letter + "".join(
        "/".join(mark(element, direction) for element in place.split("/"))
        for place, direction in zip(places, directions, strict=False)
    )
