"""What an input file says about a model, before its symmetry is looked for."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.basis import count_orbitals
from bandsi.io.site import Site
from bandsi.io.text import find
from bandsi.io.wannier90 import Wannier, read_wannier
from bandsi.model.hoppings import Hoppings


@dataclass
class Description:
    """`options` are arguments of `crystal_model`, and `pairing` those of `superconductor`."""

    hoppings: Hoppings
    lattice: Array
    sites: list[Site]
    fermi_level: float | None = None
    unit: str = " eV"
    options: dict[str, Any] = field(default_factory=dict)
    pairing: dict[str, Any] | None = None
    notes: list[str] = field(default_factory=list)


def named_hamiltonian(folder: Path, name: str, place: str) -> Wannier:
    """Read the Hamiltonian file that is named at `place` in an input file."""
    path = find(folder / name.replace("\\", "/")) if name.strip("./\\ ") else None
    if path is None:
        raise BandsiError(f"{place}: the Hamiltonian file {name!r} is not in {folder}.")
    return read_wannier(path)


def check_count(sites: list[Site], size: int, spinful: bool | None, place: str) -> None:
    """Raise unless the orbitals listed at `place` make up a Hamiltonian of this size."""
    counts = {flag: count_orbitals(sites, flag) for flag in (False, True)}
    if size in (counts.values() if spinful is None else [counts[spinful]]):
        return
    stated = {None: "", True: ", and the file asks for spin", False: ", and the file asks for none"}
    raise BandsiError(
        f"{place}: this lists {counts[False]} orbitals, or {counts[True]} with spin"
        f"{stated[spinful]}, but the Hamiltonian has {size}. Correct the orbitals or the spin."
    )
