"""WannierTools' input file, wt.in."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.description import Description, check_count, named_hamiltonian
from bandsi.io.site import Site, element
from bandsi.io.structure import MAX_SITES
from bandsi.io.text import Lines, is_number, quote

_CARDS = {
    "LATTICE": "LATTICE",
    "ATOM_POSITIONS": "ATOM_POSITIONS",
    "PROJECTORS": "PROJECTORS",
    "PROJECTOR": "PROJECTORS",
    "WANNIER_CENTRES": "WANNIER_CENTRES",
    "WANNIER_CENTERS": "WANNIER_CENTRES",
}
_SETTING = re.compile(r"""(?<!\w)(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s,/]*))""")
# Settings under which the Hamiltonian file is no ordinary _hr.dat.
_UNSUPPORTED = {"is_sparse_hr": True, "orthogonal_basis": False, "is_hrfile": False}


class _Input(Lines):
    """The file, with its namelists' settings and the start of each card looked up."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.settings: dict[str, tuple[str, int]] = {}
        self.cards: dict[str, tuple[int, int]] = {}
        while (line := self.next()) is not None:
            if card := _CARDS.get(line.split()[0].upper()):
                self.cards.setdefault(card, self.mark())
            for key, *values in _SETTING.findall(line):
                self.settings[key.lower()] = ("".join(values), self.number)

    def setting(self, key: str) -> str | None:
        """The value of `key`; errors then name its line."""
        value, self.number = self.settings.get(key, (None, self.number))
        return value

    def flag(self, key: str) -> bool | None:
        value = self.setting(key)
        return None if value is None else self.logical(value, key)

    def card(self, name: str) -> None:
        if name not in self.cards:
            raise BandsiError(f"{self.path}: the card {name} is missing. Is this a whole wt.in?")
        self.go(self.cards[name])

    def to_fractional(self, lattice: Array, unit: float) -> Array:
        mode = self.take("the kind of coordinates")
        if mode[0] not in "dDcC":
            raise self.error(f"expected Direct or Cartesian, found {quote(mode)}.")
        return np.eye(3) if mode[0] in "dD" else unit * np.linalg.inv(lattice)


def read_wt(path: Path) -> Description:
    lines = _Input(path)
    lines.card("LATTICE")
    unit = lines.length_unit(lines.take("the lattice's unit"))
    lattice = unit * lines.lattice()
    sites = _sites(lines, lattice, unit)
    for key, value in _UNSUPPORTED.items():
        if lines.flag(key) == value:
            raise lines.error(f"this {key} is not supported; give an ordinary, dense _hr.dat.")
    if (lines.setting("particle") or "electron").lower() != "electron":
        raise lines.error("only Particle = 'electron' is supported.")

    name = lines.setting("hrfile") or "wannier90_hr.dat"
    wannier = named_hamiltonian(path.parent, name.strip(), lines.place)
    size = wannier.hoppings.matrices.shape[1]
    soc = lines.setting("soc")
    spinful = None if soc is None else lines.integer(soc, "SOC", -9, 9) > 0
    lines.card("PROJECTORS")
    check_count(sites, size, spinful, lines.place)

    description = Description(wannier.hoppings, lattice, sites, notes=list(wannier.notes))
    description.options["centres"] = wannier.centres
    if "WANNIER_CENTRES" in lines.cards:
        lines.card("WANNIER_CENTRES")
        to_cartesian = lines.to_fractional(lattice, unit) @ lattice
        what = f"each of the {size} Wannier centres"
        description.options["centres"] = [lines.vector(what) @ to_cartesian for _ in range(size)]
    if (fermi := lines.setting("e_fermi")) is not None:
        description.fermi_level = lines.real(fermi, "E_FERMI")
    if (occupied := lines.setting("numoccupied")) is not None:
        description.options["filling"] = lines.integer(occupied, "NumOccupied", 0, size) or None
    if lines.flag("add_zeeman_field"):
        description.notes.append(
            f"The Zeeman field that {path.name} asks for on line {lines.number} is not added: "
            f"H is as in {wannier.path.name}."
        )
    return description


def _sites(lines: _Input, lattice: Array, unit: float) -> list[Site]:
    lines.card("ATOM_POSITIONS")
    count = lines.integer(lines.words("the count")[0], "the number of atoms", 1, MAX_SITES)
    to_fractional = lines.to_fractional(lattice, unit)
    atoms = []
    for _ in range(count):
        species, *words = lines.words("its last atom")
        magnetic = len(words) > 3 and is_number(words[3])
        numbers = lines.reals(words, 6 if magnetic else 3, f"each of the {count} atoms")
        moment = numbers[3:] if magnetic else None
        atoms.append((species.strip("'\""), numbers[:3] @ to_fractional, moment, lines.place))

    lines.card("PROJECTORS")
    words, what = [], f"each of the {count} numbers of projectors"
    while len(words) < count:
        words += lines.words(what)
    sizes = [lines.integer(word, what, 0, 200) for word in words[:count]]
    if words[count:] and is_number(words[count]):
        raise lines.error(f"there are more numbers of projectors than the {count} atoms.")
    sites = []
    for (species, position, moment, place), size in zip(atoms, sizes, strict=True):
        label, *names = (word.strip("'\"") for word in lines.words("its last projectors"))
        if element(label) != element(species):
            raise lines.error(f"expected the projectors of {quote(species)}, found {quote(label)}.")
        orbitals = Site(species, position, names[:size], place=lines.place).orbitals
        if len(orbitals) != size or _is_orbital(names[size:]):
            raise lines.error(f"the card announces {size} projectors here, but lists {len(names)}.")
        sites.append(Site(species, position, orbitals, moment=moment, place=place))
    return sites


def _is_orbital(rest: list[str]) -> bool:
    try:
        return bool(Site("X", [0], rest[:1]).orbitals)
    except BandsiError:
        return False
