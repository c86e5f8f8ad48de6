"""A Model from a model file, a wt.in, a .win, or a folder that holds one."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from bandsi.errors import BandsiError
from bandsi.io.crystal import crystal_model
from bandsi.io.description import Description
from bandsi.io.modelfile import read_model_file
from bandsi.io.text import find
from bandsi.io.wanniertools import read_wt
from bandsi.io.win import read_win
from bandsi.model.model import Model
from bandsi.model.nambu import superconductor

# In the order in which a folder is searched.
_READERS: dict[str, Callable[[Path], Description]] = {
    ".toml": read_model_file,
    ".in": read_wt,
    ".win": read_win,
}


def load(
    path: str | os.PathLike[str],
    *,
    dim: int | None = None,
    filling: int | None = None,
    tolerance: float | None = None,
    symprec: float | None = None,
) -> Model:
    """Read a material, and find the symmetry operators of its Hamiltonian.

    The Fermi level that the file states is subtracted, so that mu = 0 is the Fermi level. The
    model's `notes` say what was kept, broken and repaired. Reading never executes code.

    Parameters
    ----------
    path : path
        A TOML model file, WannierTools' ``wt.in``, Wannier90's ``.win``, or a folder, which is
        searched for those in that order.
    dim, filling, tolerance, symprec : optional
        As for `bandsi.io.crystal_model`; each overrides the file. Without ``dim=2``, a slab with
        vacuum is a three-dimensional stack of layers.
    """
    if not isinstance(path, str | os.PathLike):
        raise BandsiError(f"load takes the path of a file or folder, not {type(path).__name__}.")
    file = input_file(Path(os.path.expanduser(path)))
    found = _READERS[file.suffix.lower()](file)
    overrides = {"dim": dim, "filling": filling, "tolerance": tolerance, "symprec": symprec}
    plain = file.stem.lower() in ("wt", "wannier90", "model")
    options = {"name": file.absolute().parent.name if plain else file.stem, **found.options}
    options |= {key: value for key, value in overrides.items() if value is not None}
    hoppings = found.hoppings
    if found.fermi_level:
        hoppings = hoppings.plus(-found.fermi_level * np.eye(hoppings.matrices.shape[1]))
    notes = [*_energy_notes(found, file, options.get("filling")), *found.notes]
    try:
        model = crystal_model(hoppings, found.lattice, found.sites, notes=notes, **options)
        if found.pairing is None:
            return model
        delta = found.pairing["delta"]
        if delta is not None and delta.vectors.shape[1] != model.dim:
            raise BandsiError(f"each R of delta needs {model.dim} components, as dim={model.dim}.")
        return superconductor(model, **found.pairing)
    except BandsiError as error:
        named = str(error).startswith(str(file))
        raise BandsiError(str(error) if named else f"{file}: {error}") from error


def input_file(path: Path) -> Path:
    """The file that `load` reads first, for a file or folder."""
    if os.path.isdir(path):
        for pattern in ("*.toml", "wt.in", "*.win"):
            files = sorted(f for f in path.glob(pattern) if f.name != "pyproject.toml")
            if len(files) == 1:
                return files[0]
            if files:
                names = ", ".join(file.name for file in files)
                raise BandsiError(f"{path} holds several inputs ({names}); name the one to read.")
        raise BandsiError(f"{path} holds no .toml model file, wt.in or .win.")
    if find(path) is None:
        raise BandsiError(f"{path}: there is no such file or folder. Check its name.")
    if path.suffix.lower() not in _READERS:
        raise BandsiError(
            f"{path} does not describe a structure and its orbitals. Give the .toml model file, "
            "wt.in or .win that goes with the Hamiltonian."
        )
    return path


def _energy_notes(found: Description, file: Path, filling: object) -> list[str]:
    if found.fermi_level is None:
        if not found.unit:
            return []
        advice = "" if filling is not None else " Give a filling, or the Fermi level as mu."
        return [
            f"{file.name} states no Fermi level: energies are as in the Hamiltonian, in eV.{advice}"
        ]
    note = (
        f"The Fermi level, {found.fermi_level:g}{found.unit} in {file.name}, is subtracted: "
        "mu = 0 is the Fermi level."
    )
    if filling is None and found.pairing is None:
        note += " It states no filling; one would diagnose whole bands, not a Fermi sea."
    return [note]
