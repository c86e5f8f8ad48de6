"""The bands along a path through the high-symmetry momenta, with their sectors."""

from __future__ import annotations

from functools import partial
from itertools import pairwise, product

import numpy as np
from matplotlib.lines import Line2D

from bandsi.arrays import Array
from bandsi.classification.table import IndicatorTable
from bandsi.diagnosis.result import Diagnosis
from bandsi.model.sampler import Sampler
from bandsi.model.sectors import sector_spaces
from bandsi.report import style
from bandsi.report.style import Axes
from bandsi.symmetry.notation import coordinates_text, irrep_texts

_SHAPES = "os^vD<>phP"
_STEPS = 50  # along each leg of the path
_REFINEMENTS, _DIPS = 8, 12
_BANDS = 8  # shown on each side of the gap
Stop = tuple[int | None, Array]  # the index of a table's momentum, if it is one, and k in turns


def plot_bands(diagnosis: Diagnosis, ax: Axes | None = None) -> Axes:
    """The bands that were diagnosed, with each level's sector at the high-symmetry momenta.

    Filled markers are occupied. Of many bands, the view holds eight on each side of the gap;
    ``ax.set_ylim`` shows the rest.
    """
    style.expect(diagnosis, Diagnosis, "diagnose or weak_coupling")
    ax = style.axes(ax)
    table = diagnosis.table
    stops = _path(table)
    legs = list(pairwise(k for _, k in stops))
    ticks = np.cumsum([0, *(_length(table, b - a) for a, b in legs)])
    x, energies = _bands(diagnosis, ticks, np.array([k for _, k in stops]))
    ax.vlines(ticks, 0, 1, "0.85", lw=0.6, transform=ax.get_xaxis_transform())
    ax.plot(x, energies, color="0.35", lw=1)
    if diagnosis.filling is None:
        ax.axhline(0, color="0.35", lw=0.6, ls="--")
    occupied = diagnosis.filling
    if occupied is None:
        occupied = int(np.median(np.sum(energies < 0, axis=1)))
    near = energies[:, max(occupied - _BANDS, 0) : occupied + _BANDS]
    zero = [0.0] if diagnosis.filling is None else []
    low, high = min([near.min(), *zero]), max([near.max(), *zero])
    margin = 0.07 * (high - low) or 1.0
    ax.set(ylim=(low - margin, high + margin), xlim=(0, ticks[-1]), ylabel="energy")
    names = [coordinates_text(k) if p is None else table.momenta[p].name for p, k in stops]
    ax.set_xticks(ticks, names, rotation=30 * (sum(map(len, names)) > 30))
    ax.set_xlabel("momentum")
    _mark_sectors(ax, diagnosis, [(p, x) for (p, _), x in zip(stops, ticks, strict=True)])
    return ax


def _bands(diagnosis: Diagnosis, ticks: Array, corners: Array) -> tuple[Array, Array]:
    """Places on the path and their levels; closer at the gap's minima, so a node looks like one."""
    bloch, filling = diagnosis.model.bloch(diagnosis.mu, diagnosis.params), diagnosis.filling
    levels: dict[float, Array] = {}
    places = np.concatenate([np.linspace(a, b, _STEPS) for a, b in pairwise(ticks)])
    for _ in range(_REFINEMENTS):
        for place in places.tolist():
            k = np.array([np.interp(place, ticks, column) for column in corners.T])
            levels[place] = np.linalg.eigvalsh(bloch(2 * np.pi * k))
        x = np.array(sorted(levels))
        energies = np.array([levels[place] for place in x])
        if filling is None:
            gaps = np.abs(energies).min(axis=1)
        else:
            gaps = np.ptp(energies[:, max(filling - 1, 0) : filling + 1], axis=1)
        dips = 1 + np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] <= gaps[2:]))
        dips = dips[np.argsort(gaps[dips])[:_DIPS]]
        places = np.concatenate([x[dips] + x[dips - 1], x[dips] + x[dips + 1]]) / 2
    return x, energies


def _length(table: IndicatorTable, step: Array) -> float:
    return float(np.sqrt(step @ np.linalg.inv(table._models.group.metric) @ step))


def _path(table: IndicatorTable) -> list[Stop]:
    """From the first momentum always on to the nearest member of a star not yet met, and back."""
    group, points = table._models.group, table._zone.points
    shifts = np.array(list(product((0, 1, -1), repeat=table.dim)))
    # Particle-hole symmetry turns the levels over, so its images do not stand for a momentum.
    stars = [
        (np.unique(group.momenta(point.k)[~group.odd], axis=0)[:, None] + shifts).reshape(
            -1, table.dim
        )
        for point in points
    ]
    if table.dim == 1:
        inside = {
            (round(k[0], 9), p) for p, star in enumerate(stars) for k in star if abs(k) < 0.501
        }
        ends: dict[float, int | None] = {-0.5: None, 0.5: None}
        return [(p, np.array([k])) for k, p in sorted((ends | dict(inside)).items())]
    first = (0, points[0].k)
    if len(points) == 1:
        corners = points[0].k + np.tril(np.full((table.dim, table.dim), 0.5))
        return [first, *((None, k) for k in corners), first]
    stops: list[Stop] = [first]
    left = list(range(1, len(points)))
    while left:
        options = [(p, k) for p in left for k in stars[p]]
        # Of equally near momenta, those nearer the start keep the path in the first zone.
        costs = [
            _length(table, k - stops[-1][1]) + 1e-3 * _length(table, k - first[1])
            for _, k in options
        ]
        p, k = options[np.argmin(costs)]
        stops.append((p, k))
        left.remove(p)
    return [*stops, first]


def sector_levels(diagnosis: Diagnosis) -> list[list[tuple[float, str, bool]]]:
    """For each momentum, its multiplets in ascending order: energy, sector, and if occupied."""
    model, zone = diagnosis.model, diagnosis.table._zone
    samples = Sampler.of(model, zone).samples(diagnosis.mu, diagnosis.params)
    levels = []
    for point, sample in zip(zone.points, samples, strict=True):
        little = point.little
        operator = partial(_operator, diagnosis, little.members, 2 * np.pi * point.k)
        blocks = little.finite.corepresentations
        spaces = sector_spaces(little.finite, blocks, operator, model._charges)
        top = -sample.noise
        if diagnosis.filling is not None:
            top = np.append(-np.inf, sample.bands)[diagnosis.filling] + sample.noise
        found = {
            (energy, text, energy <= top)
            for space, text in zip(spaces, irrep_texts(little), strict=True)
            for energy in _distinct(np.linalg.eigvalsh(space.restrict(sample.matrix)), sample.noise)
        }
        levels.append(sorted(found))
    return levels


def _operator(diagnosis: Diagnosis, members: Array, k: Array, h: int) -> Array:
    return diagnosis.model.operator(members[h], k)


def _distinct(energies: Array, noise: float) -> list[float]:
    return energies[np.diff(energies, prepend=-np.inf) > noise].tolist()


def _mark_sectors(ax: Axes, diagnosis: Diagnosis, stops: list[tuple[int | None, float]]) -> None:
    levels, (low, high) = sector_levels(diagnosis), ax.get_ylim()
    marks: dict[tuple[str, bool], list[tuple[float, float]]] = {}
    width = ax.get_xlim()[1]
    for p, x in stops:
        previous, shift = -np.inf, 0.0
        for energy, text, occupied in [] if p is None else levels[p]:
            # Levels that would hide one another stand side by side, towards the middle.
            if energy - previous < 0.02 * (high - low):
                shift += 0.025 * width * (1 if x < width else -1)
            else:
                previous, shift = energy, 0.0
            if text:
                marks.setdefault((text, occupied), []).append((x + shift, energy))
    seen = {text for (text, _), places in marks.items() if any(low < e < high for _, e in places)}
    handles = []
    for i, text in enumerate(sorted({text for text, _ in marks}, key=lambda t: (t not in seen, t))):
        colour = style.MARKS[i % len(style.MARKS)]
        look = {"marker": _SHAPES[i % len(_SHAPES)], "color": colour, "ls": "", "ms": 5.5}
        for occupied in (True, False):
            places = np.reshape(marks.get((text, occupied), []), (-1, 2))
            face = colour if occupied else "white"
            ax.plot(*places.T, **look, mfc=face, zorder=3)
        if text in seen:
            handles.append(Line2D([], [], **look, label=style.literal(text)))  # type: ignore[arg-type]
    ax.set_xlim(-0.025 * width, 1.025 * width)
    if handles:
        size = "small" if len(handles) < 12 else "x-small"
        options = {"title": "sector (filled: occupied)", "title_fontsize": size, "fontsize": size}
        style.legend(ax, handles, ncols=1 + len(handles) // 20, alignment="left", **options)
