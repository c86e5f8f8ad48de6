"""The momenta and sectors of a table, as users see them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bandsi.symmetry.catalogue.labels import momentum_names
from bandsi.symmetry.notation import coordinates_text, irrep_texts
from bandsi.symmetry.zone import Zone


@dataclass(frozen=True)
class Momentum:
    """A high-symmetry momentum.

    Attributes
    ----------
    name : str
        Its standard name or, if it has none, its coordinates in units of 2π.
    k : tuple of float
        In radians along the primitive reciprocal axes.
    """

    name: str
    k: tuple[float, ...]

    def __str__(self) -> str:
        coordinates = coordinates_text(np.array(self.k) / (2 * np.pi))
        return self.name if self.name == coordinates else f"{self.name} {coordinates}"


@dataclass(frozen=True)
class Sector:
    """One entry of n.

    Attributes
    ----------
    label : str
        Its key in n: the momentum's name, and the irrep in brackets.
    momentum : Momentum
    irrep : str
        Eigenvalues of the operators, or traces for an irrep of several dimensions.
    az_class : str
        The effective Altland-Zirnbauer class.
    order : int
        0 if n counts states (in Kramers pairs for AII), 2 if it is the sign of a Pfaffian.
    """

    label: str
    momentum: Momentum
    irrep: str
    az_class: str
    order: int


def momenta_of(zone: Zone) -> tuple[Momentum, ...]:
    points = np.array([point.k for point in zone.points])
    names = momentum_names(zone.group, points)
    return tuple(
        Momentum(
            name if name and names.count(name) == 1 else coordinates_text(k),
            tuple((2 * np.pi * k).tolist()),
        )
        for name, k in zip(names, points, strict=True)
    )


def sectors_of(zone: Zone, momenta: tuple[Momentum, ...]) -> tuple[Sector, ...]:
    sectors = []
    for point, momentum in zip(zone.points, momenta, strict=True):
        finite = point.little.finite
        texts = dict(zip(finite.corepresentations, irrep_texts(point.little), strict=True))
        for block in finite.sectors:
            label = f"{momentum.name}({texts[block]})" if texts[block] else momentum.name
            sectors.append(Sector(label, momentum, texts[block], block.az_class, block.order))
    return tuple(sectors)
