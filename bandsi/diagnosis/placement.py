"""Where a model's own orbitals lie in the unit cell, which decides what ξ can predict."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bandsi.arrays import Array, generic_vector
from bandsi.model.model import Model
from bandsi.symmetry.cell import UnitCell
from bandsi.symmetry.closure import generic_momenta
from bandsi.symmetry.flats import wrap
from bandsi.symmetry.group import Group
from bandsi.symmetry.notation import coordinates_text
from bandsi.symmetry.operator import SAME_SITE, Symmetry


@dataclass(frozen=True)
class Placement:
    """The sites that hold orbitals, if known, and why ξ does not apply, if it does not.

    `regrouped` says that the cell takes some orbitals from other cells of the model.
    """

    sites: Array | None
    misfit: str | None = None
    regrouped: bool = False

    @staticmethod
    def of(model: Model, cell: UnitCell) -> Placement:
        key = ("placement", cell.origin.tobytes())
        if key not in model._cache:
            given = model.positions
            found = _from_operators(model, cell) if given is None else _at(given, model, cell)
            model._cache[key] = found
        return model._cache[key]


def _at(positions: Array, model: Model, cell: UnitCell) -> Placement:
    for symmetry in model.symmetries:
        if not _fits(symmetry, positions):
            reason = f"the positions do not fit the matrix and translation of {symmetry.name}"
            return Placement(None, reason)
    sites = np.array([_snapped(model.group, x) for x in np.unique(positions, axis=0)])
    for x in sites:
        if cell.face_dim(x) < model.dim:
            reason = f"an orbital at {coordinates_text(x)} lies on the cell's boundary"
            return Placement(sites, reason)
    return Placement(sites, regrouped=any(cell.home(x).any() for x in sites))


def _fits(symmetry: Symmetry, positions: Array) -> bool:
    """Whether U(k) takes each orbital to the cell that the positions say."""
    k = generic_momenta(positions.shape[1], 1)[0]
    at_rest, moving = symmetry.at(0 * k), symmetry.at(k)
    i, j = np.nonzero(np.abs(at_rest) + np.abs(moving) > 1e-6)
    offsets = positions[j] @ symmetry.rotation.T + symmetry.translation - positions[i]
    phases = np.exp(-1j * np.rint(offsets) @ symmetry.momentum(k))
    on_sites = np.abs(wrap(offsets)).max() < SAME_SITE
    return bool(on_sites) and np.allclose(moving[i, j], at_rest[i, j] * phases, atol=1e-6)


def _snapped(group: Group, x: Array) -> Array:
    """The symmetric position that a rounded one, such as 0.3333, stands for."""
    steps = wrap(group.positions(x) - x)
    near = np.flatnonzero(np.abs(steps).max(axis=1) < SAME_SITE)
    return x + steps[group.generated(near.tolist())].mean(axis=0)


def _from_operators(model: Model, cell: UnitCell) -> Placement:
    """Without positions, only operators that keep all orbitals in their cell prove anything."""
    group = model.group
    probe = generic_vector(model.size)
    for g in group.generating(cell.members):
        step = np.rint(cell.origin - group.positions(cell.origin)[g])
        first, second = (
            np.exp(-1j * step @ group.k_rotations[g] @ k) * model._representation.apply(g, k, probe)
            for k in generic_momenta(model.dim, 2)
        )
        if not np.allclose(first, second, atol=1e-6):
            return Placement(
                None,
                f"the matrix of {group.names[g]} depends on k, so an orbital may lie on the "
                "cell's boundary; give positions to settle it",
            )
    return Placement(cell.origin[None] if len(cell.members) == len(group) else None)
