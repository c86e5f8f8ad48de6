"""The subgroup that keeps a momentum, a site, or a line or plane with a momentum along it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandsi.arrays import Array
from bandsi.symmetry.finite import FiniteGroup
from bandsi.symmetry.flats import Action, Flat, on_space
from bandsi.symmetry.group import Group, is_integer, turn


@dataclass(frozen=True, eq=False)
class Stabiliser:
    """The operators T_a U_g, for g in `members` and a in `cells`, that keep a flat of real space.

    They act on states that live on `flat`, and have the momentum `k` along it.
    """

    group: Group
    flat: Flat
    k: Array
    members: Array

    @classmethod
    def of(cls, group: Group, flat: Flat, k: Array) -> Stabiliser:
        members = on_space(group).carrying(flat, flat)
        still = is_integer((group.momenta(k)[members] - k) @ flat.directions.T)
        return cls(group, flat, k, members[still])

    @classmethod
    def of_momentum(cls, group: Group, k: Array, members: Array | None = None) -> Stabiliser:
        """The little group of k, or the given part of it."""
        if members is None:
            members = np.flatnonzero(is_integer(group.momenta(k) - k))
        return cls(group, Flat(np.zeros(group.dim), np.eye(group.dim, dtype=int)), k, members)

    @classmethod
    def of_site(cls, group: Group, x: Array, members: Array | None = None) -> Stabiliser:
        """The site symmetry of x, or the given part of it."""
        if members is None:
            members = np.flatnonzero(is_integer(group.positions(x) - x))
        return cls(group, Flat(x, np.zeros((0, group.dim), dtype=int)), 0 * x, members)

    @cached_property
    def cells(self) -> Array:
        return self.flat.cells(self.group.positions(self.flat.point)[self.members])

    @cached_property
    def index(self) -> Array:
        """Each operator's place among the members, or −1."""
        index = np.full(len(self.group), -1)
        index[self.members] = np.arange(len(self.members))
        return index

    @cached_property
    def finite(self) -> FiniteGroup:
        """The members as a finite group: translations along the flat have become phases."""
        group, members, cells = self.group, self.members, self.cells
        joint, cell, phase = group.multiply(members[:, None], cells[:, None], members, cells)
        product = self.index[joint]
        phase = phase * turn(-(cell - cells[product]) @ self.k)
        return FiniteGroup.shared(product, phase, group.antiunitary[members], group.odd[members])

    def special_points(self) -> list[Array]:
        """One point of each maximal Wyckoff position within the flat, the most symmetric first."""
        group, flat = self.group, self.flat
        linear = flat.frame[1][:, : flat.dim].T @ group.rotations[self.members] @ flat.directions.T
        action = Action(linear, flat.coordinates(group.positions(flat.point)[self.members]))
        found = sorted(action.minimal, key=lambda wyckoff: -len(action.fixing(wyckoff)))
        return [flat.point + wyckoff.point @ flat.directions for wyckoff in found]

    def traces(self, characters: Array, conjugation: Conjugation, k: Array) -> Array:
        """Traces on the images of some states, for each operator and mover of a conjugation.

        The states have `characters` (last axis: the members), and the momentum `k`, which may
        differ from mover to mover across the flat. Operators that move the states count as zero.
        """
        place = self.index[conjugation.operators]
        phase = turn(-np.sum(k * (conjugation.cells - self.cells[place]), axis=-1))
        values = characters[..., place] * np.where(place >= 0, phase, 0)
        return conjugation.phases * np.where(conjugation.antiunitary, values.conj(), values)

    def moved(self, fillings: Array, conjugation: Conjugation, k: Array) -> Array:
        """The same for fillings with shape (..., 2, members): odd movers empty what was filled."""
        traces = self.traces(fillings, conjugation, k)
        return np.where(conjugation.odd, traces[..., ::-1, :, :], traces)


@dataclass(frozen=True)
class Conjugation:
    """Operators y, pulled back through movers x: y x = ω x y'. Axes: operator, then mover."""

    operators: Array
    cells: Array
    phases: Array
    antiunitary: Array
    odd: Array

    @classmethod
    def of(cls, subject: Stabiliser, movers: Array, cells: Array | None = None) -> Conjugation:
        """The members of `subject`, pulled back through the movers T_cells U_movers."""
        group = subject.group
        cells = np.zeros((len(movers), group.dim)) if cells is None else cells
        pulled = group.conjugate(subject.members[:, None], subject.cells[:, None], movers, cells)
        return cls(*pulled, group.antiunitary[movers], group.odd[movers])

    def through(self, movers: Array) -> Conjugation:
        """The part that belongs to the movers at these places."""
        return Conjugation(
            self.operators[:, movers],
            self.cells[:, movers],
            self.phases[:, movers],
            self.antiunitary[movers],
            self.odd[movers],
        )
