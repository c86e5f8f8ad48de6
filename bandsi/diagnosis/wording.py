"""A diagnosis in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bandsi.classification.stage import Verdict, boundary_name
from bandsi.layout import Grid, Parts
from bandsi.symmetry.notation import coordinates_text

if TYPE_CHECKING:
    from bandsi.diagnosis.result import Diagnosis

_MOST_LINES = 4
_HIDDEN = "an accidental node, or a Chern or winding number that its symmetry data cannot see"
_UNPROVEN = {
    Verdict.GAPLESS: "that this node is the only one, or what its shape and size are.",
    Verdict.TOPOLOGICAL: f"a gap. The verdict is the least that n forces; H may also have {_HIDDEN}.",
    Verdict.BOUNDARY: f"a gap, or the energy of the boundary states. H may also have {_HIDDEN}.",
    Verdict.TRIVIAL: f"a gap, or that the state is trivial. H may have {_HIDDEN}.",
    Verdict.UNDETERMINED: "either a gap or a node. A direct search, by verify, may settle it.",
}


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:_MOST_LINES]) + (", …" if len(names) > _MOST_LINES else "")


def summary(result: Diagnosis) -> str:
    places = _listed([node.name for node in result.nodes])
    if result.verdict is Verdict.GAPLESS and places:
        return f"gapless {'at' if result.cell_dim == 0 else 'on'} {places}"
    if result.verdict is Verdict.GAPLESS and result.cell_dim:
        return f"gapless in a {result.cell_dim}-cell"
    if result.n is None:
        doubtful = [reading.momentum.name for reading in result.readings if reading.in_doubt]
        return f"undetermined: in doubt at {_listed(doubtful)}"
    if result.stage is None:
        return "trivial: no indicator fires"
    if result.verdict is Verdict.BOUNDARY:
        return f"boundary: {result.stage}"
    return f"{result.stage}{', weak' * result.weak}"


def _gapless(result: Diagnosis) -> str:
    if result.cell_dim == 0:
        cause = (
            "A level lies at zero energy"
            if result.filling is None
            else "The filling cuts a multiplet"
        )
        return f"{cause} at a high-symmetry momentum."
    if result.cell_dim == 1:
        lines = "; ".join(
            f"{node.name}, from {coordinates_text(np.array(node.start) / (2 * np.pi))} to "
            f"{coordinates_text(np.array(node.end) / (2 * np.pi))}"
            for node in result.nodes[:_MOST_LINES]
        )
        return f"The gap must close on each of these lines (k/2π), whose ends are incompatible: {lines}."
    where = {
        2: "in a plane of the zone",
        3: "inside the zone",
        None: "in a plane or inside the zone",
    }
    place = "inside the zone" if result.table.dim == 2 else where[result.cell_dim]
    return f"The high-symmetry lines can be gapped, but the gap must close {place}."


def _topological(result: Diagnosis) -> str:
    dim = result.table.dim
    low, high = result.order_bounds or (1, dim)
    if result.weak:
        stack = "layers" if dim + 1 - high == 2 else "chains"
        return (
            f"If gapped, it has a weak index, as a stack of topological {stack} does. That needs "
            f"translation symmetry, and gives states on the {boundary_name(dim - 1, dim)}s that cut "
            f"the {stack}. Do not expect {boundary_name(dim - high, dim)} states from this verdict."
        )
    if high == 1:
        return f"If gapped, it is a strong phase, with gapless states on every {boundary_name(dim - 1, dim)}."
    places = " or ".join(f"{boundary_name(dim - p, dim)}s" for p in range(low, high + 1))
    text = f"If gapped, it is no atomic insulator, and a symmetric sample has gapless states on {places}"
    if low < high:
        return f"{text}. Its order is proven to lie between {low} and {high}."
    return (
        f"{text}, or on larger boundaries that keep a protecting symmetry. No weak index is forced, "
        "so this is a crystalline higher-order phase rather than a mere stack."
    )


def _meaning(result: Diagnosis) -> str:
    if result.verdict is Verdict.GAPLESS:
        return _gapless(result)
    if result.verdict is Verdict.TOPOLOGICAL:
        return _topological(result)
    if result.verdict is Verdict.BOUNDARY:
        return (
            "n is that of an atomic insulator with charge centres on the cell's boundary. A sample "
            "of whole cells has in-gap states or fractional charge on its "
            f"{boundary_name(result.boundary_dim or 0, result.table.dim)}s. {result.table._cell_text()}"
        )
    if result.verdict is Verdict.TRIVIAL:
        return "n is that of an atomic insulator."
    if result.n is None:
        return "The symmetry is only approximate, and its error may close the gap there."
    return "n is not atomic, but it is not known whether a model with this n can be gapped."


def _subject(result: Diagnosis) -> str:
    settings = {"μ": result.mu, "filling": result.filling, **result.params}
    given = ", ".join(
        f"{key} = {value:.10g}" if isinstance(value, float) else f"{key} = {value}"
        for key, value in settings.items()
        if value is not None and np.isscalar(value)
    )
    return f"{result.model.name or 'Model'}{f' ({given})' * bool(given)}. Symmetry: {result.table.title}."


def _n_text(result: Diagnosis, momentum: object) -> str:
    if result.n is None:
        return ""
    sectors = [sector for sector in result.table.sectors if sector.momentum == momentum]
    return "; ".join(f"{s.irrep}{': ' * bool(s.irrep)}{result.n[s.label]}" for s in sectors) or "-"


def _readings(result: Diagnosis) -> Parts:
    approximate = result.model.tolerance is not None
    gap = "Least |E|" if result.filling is None else "Gap"
    header = ["Momentum / 2π", gap, *["Symmetrised by"] * approximate, "n by sector"]
    rows = [
        [
            str(r.momentum),
            "0" if r.closed else f"{r.gap:.4g}",
            *[f"{r.error:.2g}"] * approximate,
            "closed" if r.closed else "in doubt" if r.in_doubt else _n_text(result, r.momentum),
        ]
        for r in result.readings
    ]
    least = min(result.readings, key=lambda reading: reading.gap)
    size = "0" if least.closed else f"{least.gap:.4g}"
    return [Grid(header, rows), f"Smallest gap at these momenta: {size}, at {least.momentum.name}."]


def _comparison(result: Diagnosis) -> Parts:
    if result.full is None:
        return []
    text = f"With its Δ, the full BdG model is: {result.full.summary}."
    if not result.parts_at:
        return [f"{text} The two agree at every momentum."]
    rows = [[str(m), _n_text(result, m), _n_text(result.full, m)] for m in result.parts_at]
    return [
        f"{text} The two part here:",
        Grid(["Momentum / 2π", "From h(k) alone", "Full BdG"], rows),
    ]


def report(result: Diagnosis) -> Parts:
    parts: Parts = [_subject(result), f"Verdict: {result.summary}. {_meaning(result)}"]
    fired = [[i.name, str(i.value), i.formula] for i in result.indicators if i.value]
    if fired:
        parts.append(Grid(["Indicator", "Value", "Formula"], fired))
    if result.invariants:
        parts.append(f"In familiar terms: {'; '.join(map(str, result.invariants))}.")
    parts += _readings(result) + _comparison(result)
    if result.decomposition:
        parts += result.decomposition._parts()
    return [
        *parts,
        *(f"Note: {note}" for note in result.notes),
        f"Not proven: {_UNPROVEN[result.verdict]}",
    ]
