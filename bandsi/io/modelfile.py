"""The TOML model file."""

from __future__ import annotations

import re
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.basis import count_orbitals
from bandsi.io.crystal import ORBITAL_ORDERS, SPINS
from bandsi.io.description import Description, check_count, named_hamiltonian
from bandsi.io.fit import TypedHoppings
from bandsi.io.poscar import read_poscar
from bandsi.io.site import Site, element
from bandsi.io.slab import completed
from bandsi.io.structure import MAX_SITES
from bandsi.io.text import BOHR, MAX_NUMBER, find, quote, read_bytes
from bandsi.io.wannier90 import MAX_CELL, MAX_ELEMENTS, MAX_ORBITALS
from bandsi.model.hoppings import Hoppings

FORMAT = 1
_KEYS = "format name hamiltonian hoppings structure lattice length_unit site orbitals dim spin "
_KEYS += "orbital_order fermi_level filling tolerance symprec pairing"
_SITE_KEYS = "species position cartesian orbitals moment z_axis x_axis spin_axis spin"
_PAIRING_KEYS = "representation chi delta singlet"
_KINDS = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false"}
_KINDS |= {list: "a list in brackets", dict: "a table"}


class _Table:
    """A TOML table that knows on which line its keys stand. Keys may be in any case."""

    def __init__(self, path: Path, text: str, start: int, values: Any, known: str | None) -> None:
        self.path, self.text, self.start = path, text, start
        if not isinstance(values, dict):
            raise self.error(None, f"expected a table, found {quote(values)}.")
        self.values = {key.lower() if known else key: value for key, value in values.items()}
        if len(self.values) < len(values):
            raise self.error(None, "a key is given twice, in different letter case.")
        for key in self.values:
            if known and key not in known.split():
                near = get_close_matches(key, known.split(), n=1)
                hint = f"Did you mean {near[0]}?" if near else f"The keys here are: {known}."
                raise self.error(key, f"unknown key {quote(key)}. {hint}")

    def offsets(self, key: str) -> list[int]:
        word = rf"""["']?{re.escape(key)}["']?"""
        pattern = (
            rf"^[ \t]*(?:\[\[?[ \t]*{word}[ \t]*[\].]|(?:[^#\n]*[{{,][ \t]*)?{word}[ \t]*[=.])"
        )
        return [m.start() for m in re.compile(pattern, re.I | re.M).finditer(self.text, self.start)]

    def place(self, key: str | None = None) -> str:
        offset = next(iter(self.offsets(key) if key else ()), self.start)
        return f"{self.path}, line {self.text.count(chr(10), 0, offset) + 1}"

    def error(self, key: str | None, message: str) -> BandsiError:
        return BandsiError(f"{self.place(key)}: {message}")

    def get(self, key: str, kind: type) -> Any:
        value = self.values.get(key)
        fits = _is_real(value) if kind is float else type(value) is kind
        if value is not None and not fits:
            raise self.error(key, f"{key} must be {_KINDS[kind]}, not {quote(value)}.")
        return value

    def choice(self, key: str, choices: tuple[str, ...]) -> str | None:
        value = self.get(key, str)
        if value is not None and value.lower() not in choices:
            raise self.error(key, f"{key} must be one of {', '.join(choices)}, not {quote(value)}.")
        return value and value.lower()

    def array(self, key: str, depth: int) -> Array | None:
        value = self.get(key, list)
        if value is None:
            return None
        rows = value if depth == 2 else [value]
        numbers = all(type(row) is list and all(map(_is_real, row)) for row in rows)
        if not numbers or {len(row) for row in rows} not in ({1}, {2}, {3}):
            shape = "rows of up to three numbers" if depth == 2 else "up to three numbers"
            raise self.error(key, f"{key} must be a list of {shape}.")
        return np.array(value, dtype=float)

    def one_of(self, first: str, second: str) -> str:
        given = [key for key in (first, second) if key in self.values]
        if len(given) != 1:
            raise self.error(given[0] if given else None, f"give either {first} or {second}.")
        return given[0]

    def table(self, key: str, known: str | None) -> _Table:
        start = next(iter(self.offsets(key)), self.start)
        return _Table(self.path, self.text, start, self.values.get(key, {}), known)

    def tables(self, key: str, known: str) -> list[_Table]:
        items, starts = self.get(key, list) or [], self.offsets(key) or [self.start]
        if not 1 <= len(items) <= MAX_SITES:
            raise self.error(key, f"list from 1 to the limit of {MAX_SITES} [[{key}]] tables.")
        starts += starts[-1:] * len(items)
        return [
            _Table(self.path, self.text, *pair, known) for pair in zip(starts, items, strict=False)
        ]


def _is_real(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= MAX_NUMBER


def _complex(value: Any) -> complex | None:
    parts = value if type(value) is list else [value, 0]
    return complex(*parts) if len(parts) == 2 and all(map(_is_real, parts)) else None


def read_model_file(path: Path) -> Description:
    top = _parse(path)
    wannier = None
    if top.one_of("hamiltonian", "hoppings") == "hamiltonian":
        wannier = named_hamiltonian(
            path.parent, top.get("hamiltonian", str), top.place("hamiltonian")
        )
    lattice, sites = _structure(top, wannier.lattice if wannier else None)
    spin = top.choice("spin", SPINS)
    spinful = None if spin is None else spin != "none"
    if wannier:
        hoppings = wannier.hoppings
        where = top.place("orbitals" if "orbitals" in top.values else "site")
        check_count(sites, hoppings.matrices.shape[1], spinful, where)
    else:
        hoppings = _terms(top, "hoppings", count_orbitals(sites, bool(spinful)), None)
        spin = spin or "none"
    found = Description(
        hoppings, lattice, sites, top.get("fermi_level", float), " eV" * bool(wannier)
    )
    found.notes += wannier.notes if wannier else ()
    options = {"spin": spin, "orbital_order": top.choice("orbital_order", ORBITAL_ORDERS)}
    kinds = {"name": str, "dim": int, "filling": int, "tolerance": float, "symprec": float}
    options |= {key: top.get(key, kind) for key, kind in kinds.items()}
    found.options = {key: value for key, value in options.items() if value is not None}
    found.options["centres"] = wannier.centres if wannier else None
    if "pairing" in top.values:
        found.pairing = _pairing(top.table("pairing", _PAIRING_KEYS), hoppings.matrices.shape[1])
    return found


def _parse(path: Path) -> _Table:
    text = read_bytes(path).decode()
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        number = line[1] if line else text.rstrip().count("\n") + 1
        raise BandsiError(f"{path}, line {number}: this is no valid TOML: {error}.") from error
    # The version comes first: a later format may well have other keys.
    unchecked = _Table(path, text, 0, {key.lower(): v for key, v in values.items()}, None)
    version = unchecked.get("format", int)
    if version is None:
        raise unchecked.error(None, f"a model file must start with format = {FORMAT}.")
    if version != FORMAT:
        raise unchecked.error("format", f"this bandsi reads format {FORMAT}, not {quote(version)}.")
    return _Table(path, text, 0, values, _KEYS)


def _structure(top: _Table, lattice: Array | None) -> tuple[Array, list[Site]]:
    shared = top.table("orbitals", None)
    by_species = {species.lower(): species for species in shared.values}
    unused = dict(by_species)

    def orbitals_of(species: str) -> tuple[str, ...]:
        key = by_species.get(species.lower()) or by_species.get(element(species))
        if key is None:
            return ()
        unused.pop(key.lower(), None)
        return Site(species, [0], shared.values[key], place=shared.place(key)).orbitals

    if top.one_of("structure", "site") == "structure":
        name = top.get("structure", str)
        if "lattice" in top.values:
            raise top.error("lattice", "the structure file gives the lattice; leave this out.")
        if not name.strip("./\\ ") or (poscar := find(top.path.parent / name)) is None:
            raise top.error("structure", f"the file {quote(name)} is not in {top.path.parent}.")
        lattice, atoms = read_poscar(poscar)
        sites = [Site(a.species, a.position, orbitals_of(a.species), place=a.place) for a in atoms]
    else:
        unit = BOHR if top.choice("length_unit", ("angstrom", "bohr")) == "bohr" else 1.0
        if (given := top.array("lattice", 2)) is not None:
            lattice = unit * given
        if lattice is None or np.linalg.matrix_rank(lattice, tol=1e-6) < len(lattice):
            raise top.error("lattice", "give the lattice: independent vectors, as rows.")
        sites = []
        for table in top.tables("site", _SITE_KEYS):
            species = table.get("species", str) or ""
            orbitals = table.values.get("orbitals", species.strip() and orbitals_of(species))
            sites.append(_site(table, species, orbitals, lattice, unit))
    for species in unused.values():
        misplaced = " Move it above the first [table]." * (species.lower() in _KEYS.split())
        raise shared.error(species, f"no atom takes its orbitals from {quote(species)}.{misplaced}")
    return lattice, sites


def _site(table: _Table, species: str, orbitals: Any, lattice: Array, unit: float) -> Site:
    key = table.one_of("position", "cartesian")
    position = np.asarray(table.array(key, 1))
    if key == "cartesian":
        position = (
            unit * np.pad(position, (0, 3 - len(position))) @ np.linalg.inv(completed(lattice))
        )
    axes = {key: table.array(key, 1) for key in ("moment", "z_axis", "x_axis", "spin_axis")}
    spin = table.choice("spin", ("up", "down"))
    return Site(species, position, orbitals, **axes, spin=spin, place=table.place())


def _terms(table: _Table, key: str, size: int, transposed: int | None) -> Hoppings:
    """Entries [R, i, j, value], each with its partner at (−R, j, i).

    That is the conjugate, or for a pairing the value times the sign `transposed`.
    """
    entries = table.get(key, list)
    elements: dict[tuple[tuple[int, ...], int, int], complex] = {}
    listed = set()

    def fail(number: int, message: str) -> BandsiError:
        start = next(iter(table.offsets(key)), table.start)
        pattern = re.compile(r"#.*|(\[\s*\[\s*[-+\d])")
        starts = [m.start() for m in pattern.finditer(table.text, start) if m[1]]
        line = table.text.count("\n", 0, starts[number] if number < len(starts) else start) + 1
        return BandsiError(f"{table.path}, line {line}: entry {number + 1} of {key} {message}")

    for number, entry in enumerate(entries):
        if type(entry) is not list or len(entry) != 4 or type(entry[0]) is not list:
            raise fail(number, "must be [[R], i, j, value], as in [[1, 0], 1, 2, -0.5].")
        cell, i, j, value = *entry[:3], _complex(entry[3])
        whole = all(type(n) is int and abs(n) <= MAX_CELL for n in (*cell, i, j))
        if not whole or value is None or not 1 <= len(cell) == len(entries[0][0]) <= 3:
            raise fail(
                number, "needs whole numbers, R as long as the first, and a number or [re, im]."
            )
        if not (1 <= i <= size and 1 <= j <= size):
            raise fail(number, f"must name orbitals from 1 to {size}; for spin, set the key spin.")
        own, partner = (tuple(cell), i, j), (tuple(-n for n in cell), j, i)
        if own in listed:
            raise fail(number, "repeats an earlier one.")
        listed.add(own)
        implied = value.conjugate() if transposed is None else transposed * value
        for slot, amount in ((own, value), (partner, implied)):
            if abs(elements.setdefault(slot, amount) - amount) > 1e-12 * abs(amount):
                rule = "H is Hermitian" if transposed is None else f"Δ(k)ᵀ = {transposed:+}·Δ(−k)"
                raise fail(number, f"contradicts its reverse: {rule}.")
    cells = {cell: r for r, cell in enumerate(sorted({slot[0] for slot in elements}))}
    if not cells or size > MAX_ORBITALS or len(cells) * size**2 > MAX_ELEMENTS:
        raise table.error(key, f"{key} must hold from 1 to the limit of {MAX_ELEMENTS} elements.")
    matrices = np.zeros((len(cells), size, size), dtype=complex)
    for (cell, i, j), value in elements.items():
        matrices[cells[cell], i - 1, j - 1] = value
    return TypedHoppings(list(cells), matrices)


def _pairing(table: _Table, size: int) -> dict[str, Any]:
    singlet = bool(table.get("singlet", bool))
    pairing = table.get("representation", str)
    if "chi" in table.values:
        table.one_of("representation", "chi")
        chi = table.table("chi", None)
        pairing = {name: _complex(value) for name, value in chi.values.items()}
        for name, value in pairing.items():
            if value is None or abs(abs(value) - 1) > 1e-2:
                raise chi.error(name, f"χ of {quote(name)} must be 1, -1 or a phase [re, im].")
            # Every χ of a crystal is a twelfth root of unity, which few digits stand for.
            root = np.exp(1j * np.pi / 6 * round(np.angle(value) * 6 / np.pi))
            pairing[name] = complex(root) if abs(root - value) < 1e-2 else value
    delta = _terms(table, "delta", size, 1 if singlet else -1) if "delta" in table.values else None
    if pairing is None and delta is None:
        raise table.error(None, "a pairing needs a representation, chi or delta.")
    return {"pairing": pairing, "delta": delta, "singlet": singlet}
