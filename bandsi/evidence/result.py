"""What `verify` returns. Momenta are in radians, positions are fractional coordinates."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.diagnosis.result import Diagnosis
from bandsi.layout import Displayed, Grid, Parts
from bandsi.records import record

_SHOWN = 8  # nodes and invariants in the plain text; the objects hold them all


class Outcome(StrEnum):
    """What direct calculation says of a verdict. Only what the theory forbids contradicts it."""

    CONFIRMED = "confirmed"
    CONTRADICTED = "contradicted"
    INCONCLUSIVE = "inconclusive"


def format_momentum(k: Array) -> str:
    """A momentum in units of π."""
    return "(" + ", ".join(f"{round(float(x) / np.pi, 4) + 0.0:g}" for x in k) + ")π"


@dataclass(frozen=True)
class Check:
    """One calculation: its `name`, its `outcome`, and a sentence of `detail` with the numbers."""

    name: str
    outcome: Outcome
    detail: str

    def __str__(self) -> str:
        return f"{self.name}: {self.outcome}. {self.detail}"


@dataclass(frozen=True, eq=False)
class Gap:
    """The smallest gap in the zone.

    Attributes
    ----------
    value, k
        The gap, and where it is. It is 2 min |E|, or the direct gap above `filling` bands.
    certified
        Whether the gap is proven open at every momentum, not only at those visited.
    closed
        Whether `value` is zero to the accuracy of the model.
    """

    value: float
    k: Array
    certified: bool
    closed: bool

    def __str__(self) -> str:
        where = format_momentum(self.k)
        if self.closed:
            return f"The gap closes at k = {where}."
        proof = "proven" if self.certified else "not proven"
        return f"The smallest gap is {self.value:.4g}, at k = {where}; it is {proof} open all over."


@dataclass(frozen=True)
class Charge:
    """What protects a node: `name` is "Berry phase/π", "winding number", "Chern number",
    "Pfaffian sign" (−1 if it flips) or "occupation jump"; `sector` is "" for the whole of H."""

    name: str
    value: int
    sector: str = ""

    def __str__(self) -> str:
        return f"{self.name} {self.value}" + (f" in sector {self.sector}" if self.sector else "")


@dataclass(frozen=True, eq=False)
class Node:
    """A place where the gap closes.

    Attributes
    ----------
    k, gap
        One momentum on it, and the gap left there.
    dim
        0 for a point, 1 for a line, 2 for a surface, 3 for a volume.
    charges
        Its non-zero charges.
    points
        Momenta on it, one per row, in no order. All lines share one Node, as do all surfaces.
    """

    k: Array
    gap: float
    dim: int
    charges: tuple[Charge, ...]
    points: Array

    @property
    def shape(self) -> str:
        """The word for `dim`."""
        return ("point", "line", "surface", "volume")[self.dim]

    def _charges_text(self) -> str:
        return "; ".join(map(str, self.charges)) or "no charge found"

    def __str__(self) -> str:
        word = "through" if self.dim else "at"
        return f"{self.shape} {word} k = {format_momentum(self.k)}: {self._charges_text()}"


@dataclass(frozen=True, eq=False)
class WilsonFlow:
    """Wilson-loop eigenphases in (−π, π], `phases[i, band]`, at the momenta `momenta[i]`.

    The loops run along the reciprocal lattice vector `loop` and are moved along `across`.
    """

    loop: Array
    across: Array
    momenta: Array
    phases: Array


@dataclass(frozen=True, eq=False)
class BulkInvariant:
    """A topological invariant of the whole zone, or of a line or plane through it.

    Attributes
    ----------
    name, value
        "Chern number", "Z2 index" or "winding number", and its value.
    dim, where
        The dimension of the section of the zone, and its description.
    sector, symmetry_class
        The sector of the symmetries that fix the section ("" if there are none), and its
        Altland–Zirnbauer class. A degenerate sector counts once.
    fixed_modulo
        Symmetry data fix the value modulo this number at least; 1 if nothing is known.
    flow
        The Wilson loops behind an invariant of a plane.
    """

    name: str
    value: int
    dim: int
    where: str
    sector: str
    symmetry_class: str
    fixed_modulo: int = 1
    flow: WilsonFlow | None = None

    def __str__(self) -> str:
        sector = f", sector {self.sector}" if self.sector else ""
        return f"{self.name} {self.value} on {self.where}{sector} (class {self.symmetry_class})"


@dataclass(frozen=True, eq=False)
class BoundarySpectrum:
    """The levels nearest the gap of a "ribbon", "slab" or "rod", along a path of momenta.

    Attributes
    ----------
    shape, size
        The geometry, and its width in cells.
    momenta, path
        The momenta along the periodic directions, one per row, and the distance along the path.
    energies, weights
        `[i, level]`: energies from the middle of the gap, and the weight of each state near the
        edges of a ribbon, the faces of a slab or the hinges of a rod.
    bulk_gap
        The bulk has no states within ±`bulk_gap`/2.
    """

    shape: str
    size: int
    momenta: Array
    path: Array
    energies: Array
    weights: Array
    bulk_gap: float


@dataclass(frozen=True, eq=False)
class Sample:
    """A finite sample of whole unit cells, and its states nearest the middle of the gap.

    Attributes
    ----------
    shape, size
        "chain", "flake" or "cube"; or "ribbon", "rod" or "slab", at one momentum `k`.
    cells, sites
        The lattice vectors of its cells, and their Cartesian positions in the open directions.
    energies, weights
        Ascending energies from the middle of the gap, and the weight of each state near the
        `boundary`: "ends", "corners", "hinges", "edges" or "surfaces".
    densities
        `[state, cell]`: each state's probability in each cell.
    modes
        The indices of the states that count as boundary modes.
    bulk_gap
        The bulk has no states within ±`bulk_gap`/2.
    majoranas
        The number of Majorana zero modes, if the sample is a superconductor's and finite.
    filling_anomaly, boundary_charge
        For a finite, symmetric normal-state sample: the states below the gap's middle less those
        of as many bulk cells, modulo the number of equivalent corners; and that per corner.
    """

    shape: str
    size: int
    k: Array
    cells: Array
    sites: Array
    boundary: str
    energies: Array
    weights: Array
    densities: Array
    modes: Array
    bulk_gap: float
    majoranas: int | None = None
    filling_anomaly: int | None = None
    boundary_charge: float | None = None

    @property
    def density(self) -> Array:
        """The summed probability per cell of the boundary modes, or else of the nearest level."""
        distance = np.abs(self.energies)
        nearest = np.flatnonzero(distance < distance.min() + 1e-6 * self.bulk_gap)
        return self.densities[self.modes if len(self.modes) else nearest].sum(axis=0)

    def __str__(self) -> str:
        at = f" at k = {format_momentum(self.k)}" if len(self.k) else ""
        text = f"A {self.shape} {self.size} cells wide{at} has "
        if len(self.modes):
            kind = "Majorana modes" if self.majoranas else "in-gap states"
            text += (
                f"{len(self.modes)} {kind} with |E| ≤ {np.abs(self.energies[self.modes]).max():.2g}"
                f" and {self.weights[self.modes].mean():.0%} of their weight at the {self.boundary}"
            )
        else:
            text += f"no in-gap states at the {self.boundary}"
        if self.filling_anomaly:
            text += (
                f"; its filling anomaly is {self.filling_anomaly}, a charge of "
                f"{self.boundary_charge:.4g} at each of its {self.boundary}"
            )
        return text + "."


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Displayed):
    """The direct evidence for or against a diagnosis.

    Attributes
    ----------
    outcome, reason
        "confirmed", "contradicted" or "inconclusive", and the sentence that decided it.
    diagnosis
        The claim that was tested.
    checks
        Every calculation made, with its own outcome.
    findings
        What the Hamiltonian has beyond what indicators can see.
    gap, nodes, invariants, spectra, samples
        The numbers, ready to plot. `gap` is None only if the hoppings do not decay.
    notes
        How the Hamiltonian that was examined differs from the model's, if it does.
    """

    outcome: Outcome
    reason: str
    diagnosis: Diagnosis
    checks: tuple[Check, ...] = ()
    findings: tuple[str, ...] = ()
    gap: Gap | None = None
    nodes: tuple[Node, ...] = ()
    invariants: tuple[BulkInvariant, ...] = ()
    spectra: tuple[BoundarySpectrum, ...] = ()
    samples: tuple[Sample, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def flows(self) -> tuple[BulkInvariant, ...]:
        """The invariants that carry a Wilson-loop `flow`, the non-zero ones first."""
        drawn = [invariant for invariant in self.invariants if invariant.flow is not None]
        return tuple(sorted(drawn, key=lambda invariant: not invariant.value))

    def __repr__(self) -> str:
        return f"<Verification: {self.outcome} ({self.diagnosis.summary})>"

    def _parts(self) -> Parts:
        parts: Parts = [f"{self.outcome.capitalize()}: {self.diagnosis.summary}."]
        parts += (f"Finding: {finding}" for finding in self.findings)
        parts += map(str, self.checks)
        nodes = [(x.shape, format_momentum(x.k), x._charges_text()) for x in self.nodes]
        invariants = [
            (f"{x.name} {x.value}", x.symmetry_class, x.sector, x.where)
            for x in self.invariants
            if x.value
        ]
        for header, rows in (
            (("node", "k", "charges"), nodes),
            (("invariant", "class", "sector", "on"), invariants),
        ):
            parts += [Grid(header, rows[:_SHOWN])] if rows else []
            parts += [f"And {len(rows) - _SHOWN} more."] if len(rows) > _SHOWN else []
        return [*parts, *self.notes]

    def to_dict(self) -> dict[str, Any]:
        """Everything but the diagnosis itself, as plain data that `json.dumps` accepts."""
        data = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "diagnosis"}
        data["gap"] = self.gap and asdict(self.gap)
        for name in ("checks", "nodes", "invariants", "spectra", "samples"):
            data[name] = [asdict(item) for item in data[name]]
        return record("verification", {"verdict": self.diagnosis.verdict} | data)
