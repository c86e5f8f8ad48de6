"""Wannier90's input file, seedname.win."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.description import Description, check_count
from bandsi.io.orbitals import SHELLS, WANNIER90_ORDER, expand
from bandsi.io.poscar import Atom, read_poscar
from bandsi.io.site import Site, element
from bandsi.io.structure import MAX_SITES
from bandsi.io.text import Lines, find, quote
from bandsi.io.wannier90 import MAX_ORBITALS, Wannier, read_wannier

_MARKER = re.compile(r"(begin|end)[\s:=]*(\w+)", re.I)
_KEYWORD = re.compile(r"(\w+)[\s:=]*(.*)")
_SPIN = re.compile(r"(.*?)(?:\(([ud,]+)\))?(?:\[([^\[\]]*)\])?")
_USED = ("num_wann", "spinors", "fermi_energy", "select_projections")


class _Input(Lines):
    """The file, with its keywords and the start of each block looked up."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.keywords: dict[str, tuple[str, int]] = {}
        self.blocks: dict[str, tuple[int, int]] = {}
        inside = None
        while (line := self.next()) is not None:
            if marker := _MARKER.fullmatch(line):
                begins, name = marker[1].lower() == "begin", marker[2].lower()
                if inside != (None if begins else name) or (begins and name in self.blocks):
                    raise self.error("each block must appear once, between its begin and its end.")
                inside = name if begins else None
                self.blocks.setdefault(name, self.mark())
            elif inside is None and (keyword := _KEYWORD.fullmatch(line)):
                key = keyword[1].lower()
                if key in _USED and key in self.keywords:
                    raise self.error(f"{key} is also set on line {self.keywords[key][1]}.")
                self.keywords[key] = ((keyword[2].split() or [""])[0], self.number)
        if inside:
            raise self.error(f"the file ends before 'end {inside}'. Is it truncated?")

    def keyword(self, key: str) -> str | None:
        """The value of `key`; errors then name its line."""
        value, self.number = self.keywords.get(key, (None, self.number))
        return value

    def open(self, block: str) -> float:
        """Go to a block's first entry, and return the length unit that it states."""
        self.go(self.blocks[block])
        if re.fullmatch(r"(?i)ang\w*|bohr\w*", self.peek() or ""):
            return self.length_unit(self.take("the unit"))
        return 1.0

    def entries(self) -> Iterator[str]:
        while not _MARKER.fullmatch(line := self.take("the end of the block")):
            yield line


def read_win(path: Path) -> Description:
    lines = _Input(path)
    if lines.keyword("select_projections") is not None:
        raise lines.error("select_projections is not supported; list the orbitals in a model file.")
    if "projections" not in lines.blocks:
        raise BandsiError(
            f"{path}: there is no projections block; list the orbitals in a model file."
        )
    seed = path.name.removesuffix(".gz").rpartition(".")[0]
    sources = (find(path.with_name(f"{seed}_{kind}.dat")) for kind in ("hr", "tb"))
    if (source := next(filter(None, sources), None)) is None:
        raise BandsiError(f"{path}: neither {seed}_hr.dat nor {seed}_tb.dat lies beside it.")
    wannier = read_wannier(source)
    size = wannier.hoppings.matrices.shape[1]
    stated = lines.keyword("num_wann")
    if stated is not None and lines.integer(stated, "num_wann", 1, MAX_ORBITALS) != size:
        raise lines.error(f"num_wann is {stated}, but {source.name} has {size} orbitals.")
    spinors = lines.keyword("spinors")
    spinful = None if spinors is None else lines.logical(spinors, "spinors")

    lattice, atoms = _structure(lines, wannier)
    unit, place = lines.open("projections"), lines.place
    sites: list[Site] = []
    for line in lines.entries():
        sites += _projection(lines, line, atoms, unit * np.linalg.inv(lattice))
        if len(sites) > MAX_SITES:
            raise lines.error(f"the projections exceed the limit of {MAX_SITES} sites.")
    check_count(sites, size, spinful, place)
    # The atoms come first, so that a projection at an atom's position is of its species.
    bare = [Site(atom.species, atom.position, place=atom.place) for atom in atoms]
    description = Description(wannier.hoppings, lattice, bare + sites, notes=list(wannier.notes))
    description.options["centres"] = wannier.centres
    if (fermi := lines.keyword("fermi_energy")) is not None:
        description.fermi_level = lines.real(fermi, "fermi_energy")
    return description


def _structure(lines: _Input, wannier: Wannier) -> tuple[Array, list[Atom]]:
    lattice = wannier.lattice
    if "unit_cell_cart" in lines.blocks:
        lattice = lines.open("unit_cell_cart") * lines.lattice()
    blocks = [block for block in ("atoms_frac", "atoms_cart") if block in lines.blocks]
    if len(blocks) == 2:
        lines.open("atoms_cart")
        raise lines.error("give atoms_frac or atoms_cart, not both.")
    atoms: list[Atom] = []
    if (lattice is None or not blocks) and (poscar := find(lines.path.with_name("POSCAR"))):
        cell, atoms = read_poscar(poscar)
        if lattice is not None and np.abs(cell - lattice).max() > 0.01:
            raise BandsiError(f"{poscar}: its lattice is not that of {lines.path.name}.")
        lattice = cell
    if lattice is None:
        raise BandsiError(
            f"{lines.path}: there is no unit_cell_cart block, and no POSCAR beside it."
        )
    for block in blocks:
        unit, atoms = lines.open(block), []
        to_fractional = unit * np.linalg.inv(lattice) if block == "atoms_cart" else np.eye(3)
        for line in lines.entries():
            species, *words = lines.split(line) or [""]
            position = lines.reals(words, 3, "an atom's position")
            atoms.append(Atom(species, position @ to_fractional, lines.place))
    return lattice, atoms


def _projection(lines: _Input, line: str, atoms: list[Atom], to_fractional: Array) -> list[Site]:
    """The sites of one line, site:orbitals:z=…:x=…:r=…:zona=…(spin)[axis]."""

    def triple(text: str) -> Array:
        return lines.reals(text.split(","), 3, "a position or axis")

    parts = _SPIN.fullmatch("".join(line.lower().split())[:1000])
    if parts is None or ":" not in parts[1]:
        raise lines.error(
            f"expected site:orbitals, found {quote(line)}; random ones have no symmetry."
        )
    where, angular, *modifiers = parts[1].split(":")
    options: dict[str, Any] = {"spin_axis": triple(parts[3]) if parts[3] else None}
    spins = set(parts[2] or "") - {","}
    options["spin"] = {"u": "up", "d": "down"}.get("".join(spins))
    for modifier in filter(None, modifiers):
        key, _, value = modifier.partition("=")
        if key in ("z", "x"):
            options[f"{key}_axis"] = triple(value)
        elif key not in ("r", "zona"):
            raise lines.error(f"expected z=, x=, r= or zona=, found {quote(modifier)}.")
    if where.startswith(("f=", "c=")):
        position = triple(where[2:]) @ (to_fractional if where[0] == "c" else np.eye(3))
        chosen = [Atom("X", position, lines.place)]
    else:
        chosen = [atom for atom in atoms if atom.species.lower() == where]
        chosen = chosen or [atom for atom in atoms if element(atom.species) == where]
    if not chosen:
        raise lines.error(f"there is no atom {quote(where)} in the .win or a POSCAR beside it.")
    orbitals = Site("X", [0], _orbitals(lines, angular), place=lines.place, **options).orbitals
    return [Site(a.species, a.position, orbitals, place=a.place, **options) for a in chosen]


def _orbitals(lines: _Input, angular: str) -> list[str]:
    """Wannier90 sorts the orbitals of a line by l, then mr, in whatever order they are written."""
    names: set[str] = set()
    for group in filter(None, angular.split(";")):
        if not group.startswith("l="):
            try:
                names.update(expand(group))
            except BandsiError as error:
                raise lines.error(str(error)) from error
            continue
        ell, _, members = group[2:].partition(",mr=")
        shell = SHELLS[lines.integer(ell, "l", -5, 3)]
        chosen = [lines.integer(m, "mr", 1, len(shell)) for m in members.split(",") if m]
        names.update([shell[m - 1] for m in chosen] or shell)
    return sorted(names, key=WANNIER90_ORDER.index)
