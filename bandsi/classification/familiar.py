"""The familiar invariants that an n fixes: Chern numbers, Fu-Kane indices and their like."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from bandsi.arrays import Array
from bandsi.classification.gapped import GappedModels
from bandsi.classification.obstructions import GappedSection
from bandsi.symmetry.flats import Flat
from bandsi.symmetry.section import Section, section_families
from bandsi.symmetry.stabiliser import Stabiliser

# What the strong invariant is called, by AZ class and dimension. Chern numbers are apart.
_NAMES = {
    ("D", 1): "Kitaev's Majorana number (1 stands for M = −1)",
    ("BDI", 1): "winding number",
    ("CII", 1): "winding number in Kramers pairs",
    ("DIII", 1): "Z2 index of Majorana Kramers pairs",
    ("DIII", 2): "Z2 index of helical Majorana edges",
    ("AII", 2): "Kane-Mele Z2 index",
}


@dataclass(frozen=True)
class Invariant:
    """A topological invariant that n fixes for a gapped model.

    Attributes
    ----------
    name : str
    value : int
    modulus : int
        What the value is known modulo; 0 if it is known exactly.
    where : str
        The plane or line of the zone that it belongs to; empty for the whole zone.
    """

    name: str
    value: int
    modulus: int
    where: str = ""

    def __str__(self) -> str:
        place = f" on {self.where}" if self.where else ""
        return f"{self.name}{place} = {self.value}" + f" mod {self.modulus}" * bool(self.modulus)


class FamiliarInvariants:
    """Reads invariants off the gapped models of the zone's lines and planes."""

    def __init__(self, models: GappedModels) -> None:
        self.models = models
        self._all: dict[int, list[GappedSection]] = {}
        self._coordinate: dict[tuple[float | None, ...], GappedSection | None] = {}

    @cached_property
    def _az_class(self) -> str | None:
        """The class of the on-site operators; None if they split the states into sectors."""
        onsite = self.models.strong.site.finite
        return onsite.corepresentations[0].az_class if len(onsite.unitary) == 1 else None

    def forces_weak_index(self, n: Array, dim: int) -> bool:
        """Whether n forces a strong invariant on some line (`dim` 1) or plane (2) of the zone."""
        if dim not in self._all:
            families = section_families(self.models.zone, dim)
            sections = (GappedSection.of(s) for family in families for s in family)
            self._all[dim] = [section for section in sections if section]
        return any(s.invariants_can_vanish(n) is False for s in self._all[dim])

    def of(self, n: Array) -> tuple[Invariant, ...]:
        """Those of the whole zone and, where they are not zero, of its faces and edges."""
        dim = self.models.group.dim
        found = [*self._on((None,) * dim, n)] if dim < 3 else [*self._fu_kane(n), *self._z4(n)]
        named = any(invariant.name.startswith("Fu-Kane") for invariant in found)
        for fixed in product((None, 0.0, 0.5), repeat=dim):
            outer = fixed.count(None) == 2 or 0.0 not in fixed
            if 0 < fixed.count(None) < dim and outer and not named:
                found += [invariant for invariant in self._on(fixed, n) if invariant.value]
        return tuple(found)

    def _on(self, fixed: tuple[float | None, ...], n: Array) -> Iterator[Invariant]:
        """The invariants where the momenta have the `fixed` values, in turns, or are free."""
        free = np.array([value is None for value in fixed])
        if fixed not in self._coordinate:
            flat = Flat(
                np.array([value or 0.0 for value in fixed]), np.eye(len(free), dtype=int)[free]
            )
            self._coordinate[fixed] = GappedSection.of(Section(self.models.zone, flat))
        section = self._coordinate[fixed]
        forced = section.invariants(n) if section else None
        if forced is None:
            return
        names = ["Chern number"] * bool(free.sum() == 2) + [
            _NAMES.get((self._az_class or "", free.sum()))
        ]
        where = ", ".join(
            f"k{i} = {'π' if v else 0}" for i, v in enumerate(fixed, 1) if v is not None
        )
        for name, (value, modulus) in zip(names, forced, strict=False):
            if name and modulus != 1 and (value or modulus):
                yield Invariant(name, value, modulus, where)

    def _fu_kane(self, n: Array) -> Iterator[Invariant]:
        if self._az_class != "AII":
            return
        planes = [
            [i.value for i in self._on(tuple(k if j == axis else None for j in range(3)), n)]
            for axis in range(3)
            for k in (0.0, 0.5)
        ]
        for inner, outer in zip(planes[::2], planes[1::2], strict=True):
            if inner and outer:
                yield Invariant("Fu-Kane strong index ν0", (inner[0] + outer[0]) % 2, 2)
                break
        for axis, values in enumerate(planes[1::2], start=1):
            if values:
                yield Invariant(f"Fu-Kane weak index ν{axis}", values[0], 2)

    def _z4(self, n: Array) -> Iterator[Invariant]:
        """The odd states, or Kramers pairs, summed over the momenta that inversion fixes."""
        group, zone = self.models.group, self.models.zone
        inverts = (group.rotations == -np.eye(3)).all(axis=(1, 2)) & ~group.antiunitary
        if group.bdg or self._az_class is None or not inverts.any():
            return
        p = int(inverts.argmax())
        if abs(group.phase[p, p] - 1) > 1e-6:
            return  # with this phase the operator's eigenvalues are not parities
        odd = 0
        for k in product((0.0, 0.5), repeat=3):
            parities = Stabiliser.of_momentum(group, np.array(k), np.array([0, p]))
            odd += (n @ zone.restriction_to(parities))[1]
        pairs = 2 if self._az_class == "AII" else 1
        if odd % pairs == 0 and self._commutes(p):
            yield Invariant(
                f"z4, from the parities under {group.names[p]}", int(odd // pairs % 4), 4
            )

    def _commutes(self, p: int) -> bool:
        """Whether Kramers partners have the same parity."""
        group = self.models.group
        return all(abs(group.phase[t, p] - group.phase[p, t]) < 1e-6 for t in group.onsite)
