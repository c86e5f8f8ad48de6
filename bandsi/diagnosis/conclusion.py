"""What a table makes of an n vector."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bandsi.arrays import Array
from bandsi.classification.stage import Verdict
from bandsi.classification.table import IndicatorTable


@dataclass(frozen=True)
class Locus:
    """A place in the zone where the gap must close; momenta are in radians.

    Attributes
    ----------
    name : str
    k : tuple of float
        The point itself, or one point of the line.
    directions : tuple
        Empty for a point; for a line, its direction.
    start, end : tuple of float or None
        The ends of a line.
    """

    name: str
    k: tuple[float, ...]
    directions: tuple[tuple[float, ...], ...] = ()
    start: tuple[float, ...] | None = None
    end: tuple[float, ...] | None = None


def conclude(table: IndicatorTable, n: Array) -> dict[str, Any]:
    """The fields of a Diagnosis that n decides."""
    key = n.tobytes()
    if key not in table._cache:
        if len(table._cache) > 10_000:
            table._cache.clear()
        table._cache[key] = _conclude(table, n)
    return table._cache[key]


def _conclude(table: IndicatorTable, n: Array) -> dict[str, Any]:
    stage = table.stage_of(n)
    if stage is None:
        return {"verdict": Verdict.TRIVIAL}
    fields: dict[str, Any] = {"verdict": stage.kind, "stage": stage}
    if stage.kind is Verdict.GAPLESS:
        # The stage may be wider than this n needs.
        in_bulk = stage.p is None and n in table._filtration.planar.low
        fields["cell_dim"] = 3 if in_bulk else stage.p
        fields["nodes"] = _crossed_lines(table, n) if stage.p == 1 else ()
    elif stage.kind is Verdict.TOPOLOGICAL:
        fields |= {"order": stage.p, "order_bounds": stage.bounds}
        dim = table.dim + 1 - stage.bounds[1]
        fields["weak"] = dim < table.dim and table._familiar.forces_weak_index(n, dim)
    elif stage.kind is Verdict.BOUNDARY:
        fields["boundary_dim"] = stage.bounds[0] - 1
    return fields


def _crossed_lines(table: IndicatorTable, n: Array) -> tuple[Locus, ...]:
    """The lines on which the gap must close; those of the highest symmetry stand for all."""
    crossed = [segment for segment in table._models.segments if segment.is_crossed(n)]
    lowest = min(segment.flat_dim for segment in crossed)
    lines: dict[object, Locus] = {}
    for segment in sorted(crossed, key=lambda s: np.abs(s.end - s.start).sum()):
        if segment.flat_dim == lowest:
            name = "–".join(table.momenta[star].name for star in sorted(segment.stars))
            start, end = (tuple((2 * np.pi * k).tolist()) for k in (segment.start, segment.end))
            direction = tuple((segment.end - segment.start).tolist())
            step = segment.end - segment.start
            length = round(step @ np.linalg.inv(table._models.group.metric) @ step, 6)
            lines.setdefault((name, length), Locus(name, start, (direction,), start, end))
    return tuple(lines.values())
