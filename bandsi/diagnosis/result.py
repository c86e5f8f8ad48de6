"""The result of a diagnosis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NoReturn

from bandsi.classification.centres import protecting_sites
from bandsi.classification.decomposition import Decomposition, decompose
from bandsi.classification.familiar import Invariant
from bandsi.classification.labels import Momentum
from bandsi.classification.stage import Stage, Verdict
from bandsi.classification.table import Indicator, IndicatorTable
from bandsi.diagnosis import wording
from bandsi.diagnosis.conclusion import Locus
from bandsi.diagnosis.placement import Placement
from bandsi.layout import Displayed, Parts
from bandsi.model.model import Model
from bandsi.records import record


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True)
class Reading:
    """What was found at one high-symmetry momentum.

    Attributes
    ----------
    momentum : Momentum
    gap : float
        The least |E| or, for a given filling, the gap above the occupied bands.
    error : float
        The spectral norm of the change made by symmetrising H; 0 without a tolerance.
    closed : bool
        Whether the gap is zero, to rounding.
    in_doubt : bool
        Whether the gap may close between the symmetrised H and the given one.
    """

    momentum: Momentum
    gap: float
    error: float
    closed: bool
    in_doubt: bool


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Displayed):
    """What a model's symmetry data force. Print it for a report.

    Attributes
    ----------
    verdict : Verdict
    n : mapping or None
        Each sector's invariant, by label; None if a high-symmetry momentum has no certain gap.
    cell_dim : int or None
        If gapless, the dimension of the cell of the zone in which the gap must close. None also
        where that is proven only to be 2 or 3.
    order : int or None
        If topological, the order; None also where it is only bounded, by `order_bounds`.
    order_bounds : tuple of int or None
    boundary_dim : int or None
        For boundary states: 0 at ends or corners, 1 on edges or hinges, 2 on surfaces.
    weak : bool or None
        Whether n is found to force a weak index, so that the phase is a stack of layers or chains.
        None if it may force Chern numbers, and that is not decided.
    nodes : tuple of Locus
        The momenta or lines at which the gap must close, where they are known.
    stage : Stage or None
        The stage of `table` that decided.
    readings : tuple of Reading
    full : Diagnosis or None
        In the weak-coupling check of a BdG model, the diagnosis with its Δ.
    table, model, mu, filling, params
        What was diagnosed.
    notes : tuple of str
        Remarks that the report ends with.
    """

    verdict: Verdict
    n: Mapping[str, int] | None
    table: IndicatorTable
    model: Model
    readings: tuple[Reading, ...]
    mu: float | None = None
    filling: int | None = None
    params: Mapping[str, Any] = field(default_factory=FrozenDict)
    cell_dim: int | None = None
    order: int | None = None
    order_bounds: tuple[int, int] | None = None
    boundary_dim: int | None = None
    weak: bool | None = False
    nodes: tuple[Locus, ...] = ()
    stage: Stage | None = None
    full: Diagnosis | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.summary}>"

    @property
    def summary(self) -> str:
        """The verdict in a few words."""
        return wording.summary(self)

    @property
    def gap(self) -> float:
        """The smallest of the readings' gaps."""
        return min(reading.gap for reading in self.readings)

    @property
    def origin(self) -> tuple[float, ...]:
        """The centre of the unit cell that the boundary indicators refer to."""
        return tuple(self.table._cell.origin.tolist())

    @cached_property
    def indicators(self) -> tuple[Indicator, ...]:
        """The deciding stage's formulas with their values; `table.evaluate(n)` gives all."""
        if self.n is None or self.stage is None:
            return ()
        return self.table.evaluate(self.n, [self.stage])

    @cached_property
    def invariants(self) -> tuple[Invariant, ...]:
        """For a topological verdict, the familiar invariants that n fixes."""
        if self.n is None or self.verdict is not Verdict.TOPOLOGICAL:
            return ()
        return self.table._familiar.of(self.table._vector(self.n), self.order == 1)

    @cached_property
    def centres(self) -> tuple[tuple[float, ...], ...] | None:
        """For a higher-order verdict with no weak index: where the point group alone protects it.

        These are fractional positions, one for each maximal Wyckoff position where that is proven.
        A sample that is symmetric about one has the hinge or corner modes. If there are none, the
        indicator needs translations, as a stack's or a glide's does. None for any other verdict.
        """
        order = (self.order_bounds or (1, 1))[1]
        topological = self.verdict is Verdict.TOPOLOGICAL
        if self.n is None or not topological or order == 1 or self.weak is not False:
            return None
        sites = protecting_sites(self.table._models, self.table._vector(self.n), order)
        return tuple(tuple(site.tolist()) for site in sites)

    @cached_property
    def decomposition(self) -> Decomposition | None:
        """For an atomic normal state, n as a sum over Wyckoff positions and site irreps."""
        if (
            self.n is None
            or self.model.bdg
            or self.verdict not in (Verdict.BOUNDARY, Verdict.TRIVIAL)
        ):
            return None
        positions = Placement.of(self.model, self.table._cell).sites
        return decompose(self.table._models, self.table._vector(self.n), positions)

    @property
    def parts_at(self) -> tuple[Momentum, ...]:
        """The momenta at which `full` has other invariants than this weak-coupling result."""
        if self.full is None:
            return ()
        own, other = self.n or {}, self.full.n or {}
        differ = {s.momentum for s in self.table.sectors if own.get(s.label) != other.get(s.label)}
        if self.n is None or self.full.n is None:
            pairs = zip(self.readings, self.full.readings, strict=True)
            differ = {
                a.momentum for a, b in pairs if (a.closed, a.in_doubt) != (b.closed, b.in_doubt)
            }
        return tuple(momentum for momentum in self.table.momenta if momentum in differ)

    def to_dict(self) -> dict[str, Any]:
        """The diagnosis as plain data, fit for JSON. Fractions are texts, such as "1/2"."""
        decomposition = self.decomposition
        keys = ["cell_dim", "order", "order_bounds", "boundary_dim", "weak", "centres", "n", "gap"]
        keys += ["mu", "filling", "params", "origin", "notes"]
        return record(
            "diagnosis",
            {"model": self.model.name, "symmetry": self.table.title}
            | {"verdict": self.verdict, "summary": self.summary}
            | {key: getattr(self, key) for key in keys}
            | {"indicators": [asdict(i) | {"value": _number(i)} for i in self.indicators]}
            | {
                key: list(map(asdict, getattr(self, key)))
                for key in ("invariants", "nodes", "readings")
            }
            | {"decomposition": decomposition and asdict(decomposition)}
            | {
                "full": self.full and self.full.to_dict(),
                "parts_at": [m.name for m in self.parts_at],
            },
        )

    def _parts(self) -> Parts:
        return wording.report(self)


def _number(indicator: Indicator) -> int | str:
    value = indicator.value
    return value.numerator if value.denominator == 1 else str(value)
