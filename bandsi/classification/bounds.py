"""The subgroups between TI≤1 and E2, closed in on from both sides.

Lower bounds are models that have been constructed, and upper bounds are theorems about all
models. Where the two meet, the subgroup is known.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bandsi.algebra.subgroup import Subgroup
from bandsi.classification.dirac import layers, point_nodes
from bandsi.classification.gapped import GappedModels, leading, projected
from bandsi.classification.obstructions import (
    GappedSection,
    chern_vectors,
    index_theorem,
    same_on_parallel_planes,
)
from bandsi.symmetry.section import section_families
from bandsi.symmetry.stabiliser import Stabiliser

# The AZ classes with stable nodes of codimension 2 and 3, from the homotopy groups of the
# spaces of their gapped Hamiltonians.
_STABLE_NODES = {2: {"AI", "BDI", "AIII", "DIII", "CI"}, 3: {"A", "AI", "D", "C", "CI"}}


@dataclass
class Bounds:
    """A subgroup that holds `low` and lies in `high`."""

    low: Subgroup
    high: Subgroup

    @property
    def exact(self) -> bool:
        return self.low == self.high


@dataclass(frozen=True)
class Filtration:
    """E3, the gapped n (E4; in two dimensions E3 again), and TI≤2 in three dimensions."""

    planar: Bounds
    gapped: Bounds
    layered: Bounds


def filtration(models: GappedModels) -> Filtration:
    """Bounds on the subgroups; a fault in either side shows as a lower bound above the upper."""
    chains, compatible = models.chains, models.compatible
    result = Filtration(*(Bounds(chains, compatible) for _ in range(3)))
    if chains != compatible:
        (_in_a_plane if models.group.dim == 2 else _in_space)(models, result)
    for bounds in (result.planar, result.gapped, result.layered):
        if not models.atomic <= bounds.low <= bounds.high <= compatible:
            raise ArithmeticError("a constructed model breaks a proven condition")
    return result


def _has_nodes(models: GappedModels, codimension: int) -> bool:
    """Whether a cell of that dimension can hold a stable point node."""
    action = models.zone.action
    return any(
        block.az_class in _STABLE_NODES[codimension]
        for flat in action.flats
        if flat.dim >= codimension
        for block in Stabiliser.of_momentum(
            models.group, flat.point, action.fixing(flat)
        ).finite.corepresentations
    )


def _in_a_plane(models: GappedModels, result: Filtration) -> None:
    gapped = result.gapped
    if _has_nodes(models, 2):
        gapped.low = projected(models.with_invariants([]), slice(len(models.zone.orders)))
        if not gapped.exact and models.complete:
            gapped.high = gapped.low
    else:
        gapped.low = gapped.high
    result.planar.low, result.planar.high = gapped.low, gapped.high


def _in_space(models: GappedModels, result: Filtration) -> None:
    planar, gapped, layered = result.planar, result.gapped, result.layered
    size = len(models.zone.orders)
    bulk = models.with_invariants([])
    gapped.low, layered.low = projected(bulk, slice(size)), leading(bulk, size)
    for site, _ in models.sites:
        if not (gapped.exact and layered.exact):
            any_strong, no_strong = index_theorem(models, site)
            gapped.high &= any_strong
            layered.high &= no_strong
    stacks = layers(models.zone, len(models.strong.orders))
    layered.low = models.grown(layered.low, stacks, layered.high)
    gapped.low += layered.low
    if not _has_nodes(models, 2):
        planar.low = planar.high
    elif not gapped.low == planar.high:
        for vectors in point_nodes(models.zone):
            planar.low = planar.low.joined(vectors)
    _propagate(models, result)
    _cut_by_planes(models, result)


def _propagate(models: GappedModels, result: Filtration) -> None:
    """Carry bounds along the inclusions, and back where two subgroups must be equal."""
    planar, gapped, layered = result.planar, result.gapped, result.layered
    planar.low += gapped.low
    gapped.high &= planar.high
    if not _has_nodes(models, 3):
        gapped.low, planar.high = planar.low, gapped.high
    layered.high &= gapped.high
    if not len(models.strong.orders):
        layered.low = gapped.low


def _cut_by_planes(models: GappedModels, result: Filtration) -> None:
    """Every plane of the zone must be gapped, with Chern numbers that come from one vector."""
    orders, size = models.zone.orders, len(models.zone.orders)
    vectors = chern_vectors(models.group)
    rows = [np.pad(models.compatible.basis, ((0, 0), (0, 3))), np.pad(vectors, ((0, 0), (size, 0)))]
    joint = Subgroup([*orders, 0, 0, 0], np.vstack(rows))
    for family in section_families(models.zone, 2):
        if result.planar.exact and result.gapped.exact and result.layered.exact:
            return
        planes = [plane for plane in map(GappedSection.of, family) if plane]
        for plane in planes:
            bound = plane.bound(orders)
            result.planar.high &= projected(bound, slice(size))
            joint &= bound
        result.gapped.high &= projected(joint, slice(size))
        if planes and len(models.strong.orders):
            result.layered.high &= same_on_parallel_planes(planes, orders)
        _propagate(models, result)
