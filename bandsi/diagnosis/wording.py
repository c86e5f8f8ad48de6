"""A diagnosis in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bandsi.classification.stage import Verdict, boundary_name
from bandsi.layout import Grid, Parts
from bandsi.symmetry.notation import coordinates_text

if TYPE_CHECKING:
    from bandsi.diagnosis.result import Diagnosis

# Notes that reports and plots look for; the first two go on with the details.
WEAK_LIMIT = "Weak coupling: the verdict is for an infinitesimal Δ"
NOT_APPLICABLE = "The boundary indicators are not applicable"
NO_FERMI_SURFACE = (
    "The same number of bands lies below μ at every momentum, so no Fermi surface shows there. If "
    "μ lies in a gap of h there is no Fermi surface to pair, and the verdict is inherited from the "
    "insulator."
)

_MOST_LINES = 4
_HIDDEN = (
    "The verdict is the least that n forces: H may also have an accidental node, or a Chern or "
    "winding number that its symmetry data cannot see."
)
_UNPROVEN = {
    Verdict.GAPLESS: "that this node is the only one, or what its shape and size are.",
    Verdict.TOPOLOGICAL: f"a gap. {_HIDDEN}",
    Verdict.BOUNDARY: f"a gap, or the energy of the boundary states. {_HIDDEN}",
    Verdict.TRIVIAL: f"a gap, or that the state is trivial. {_HIDDEN}",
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
    kind = ", weak" if result.weak else ", needs translations" * (result.centres == ())
    return f"{result.stage}{kind}"


def fired(result: Diagnosis) -> str:
    return ", ".join(f"{i.name} = {i.value}" for i in result.indicators if i.value)


class Footnotes:
    """The notes of several results, but for those that start as `without` does.

    A note that all of them have is said once, and any other gets a number.
    """

    def __init__(self, results: Sequence[Diagnosis], without: str | tuple[str, ...] = ()) -> None:
        notes = dict.fromkeys(n for r in results for n in r.notes if not n.startswith(without))
        self._common = [note for note in notes if all(note in r.notes for r in results)]
        self._numbered = list(enumerate((n for n in notes if n not in self._common), start=1))

    def marked(self, result: Diagnosis) -> str:
        """The verdict, with the numbers of its notes."""
        return result.summary + "".join(f" [{i}]" for i, n in self._numbered if n in result.notes)

    def parts(self) -> list[str]:
        return [f"[{i}] {note}" for i, note in self._numbered] + [
            f"Note: {note}" for note in self._common
        ]


def interval_texts(edges: list[float]) -> list[str]:
    """The edges of some intervals, with enough digits to tell them apart."""
    scale = max(map(abs, edges))
    values = [0.0 if abs(edge) < 1e-14 * scale else edge for edge in edges]
    candidates = ([f"{value:.{digits}g}" for value in values] for digits in range(6, 18))
    return next(
        (texts for texts in candidates if len(set(texts)) == len(texts)), list(map(repr, edges))
    )


def _gapless(result: Diagnosis) -> str:
    if result.cell_dim == 0 and result.filling is None:
        return "A level lies at zero energy at a high-symmetry momentum."
    if result.cell_dim == 0:
        return "The filling cuts a multiplet at a high-symmetry momentum."
    if result.cell_dim == 1:
        lines = "; ".join(
            f"{node.name}, from {_turns(node.start)} to {_turns(node.end)}"
            for node in result.nodes[:_MOST_LINES]
        )
        return f"The ends of these lines (k/2π) are incompatible, so each holds a node: {lines}."
    where = {2: "on some surface in the zone", 3: "inside the zone", None: "elsewhere in the zone"}
    place = "inside the zone" if result.table.dim == 2 else where[result.cell_dim]
    return f"The high-symmetry lines can be gapped, but the gap must close {place}."


def _turns(k: tuple[float, ...] | None) -> str:
    return coordinates_text(np.array(k) / (2 * np.pi))


def _topological(result: Diagnosis) -> str:
    dim = result.table.dim
    low, high = result.order_bounds or (1, dim)
    outer, inner = (f"{boundary_name(dim - p, dim)}s" for p in (1, high))
    if high == 1:
        return f"If gapped, it is a strong phase, with gapless states on all its {outer}."
    bounded = f" Its order is proven only to be {low} or {high}." * (low < high)
    stack = "layers" if high < dim else "chains"
    if result.weak:
        return (
            f"If gapped, it has a weak index, as a stack of topological {stack} does. That needs "
            f"translation symmetry, and gives states on the {outer} that cut the {stack}. Do not "
            f"expect states that are bound to {inner} from this verdict.{bounded}"
        )
    if bounded or result.weak is None:
        stacked = " It may be a stack of Chern layers." * (result.weak is None)
        return f"If gapped, it is not atomic, and has gapless boundary states.{bounded}{stacked}"
    opening = f"If gapped, it is a crystalline phase, with no weak index of {stack} found."
    if not result.centres:
        return (
            f"{opening} Its indicator needs translations, as that of a stack of crystalline phases "
            "or of a glide or screw does. Look for gapless states on boundaries that keep those: "
            f"none is proven on the {inner} of a finite sample."
        )
    places = [coordinates_text(np.array(centre)) for centre in result.centres]
    partial = len(places) < len(result.table._models.sites)
    where = " or ".join(places) if partial else "any maximal Wyckoff position"
    return (
        f"{opening} A sample that keeps the point group about {where} has gapless states on "
        f"{inner}, or on larger boundaries that keep it too."
    ) + " About other centres none is proven, so it may matter where the sample is cut." * partial


def _meaning(result: Diagnosis) -> str:
    if result.verdict is Verdict.GAPLESS:
        return _gapless(result)
    if result.verdict is Verdict.TOPOLOGICAL:
        return _topological(result)
    if result.verdict is Verdict.BOUNDARY:
        place = boundary_name(result.boundary_dim or 0, result.table.dim)
        return (
            "n is that of an atomic insulator with charge centres on the cell's boundary. A sample "
            f"of whole cells has states or charge bound to its {place}s. The states need not lie "
            "in the gap, and the charge may be fractional only per symmetry sector. "
            f"{result.table._cell_text()}"
        )
    if result.verdict is Verdict.TRIVIAL:
        return "n is that of an atomic insulator."
    if result.n is None:
        return "The symmetry is only approximate, and its error may close the gap there."
    return "n is not atomic, but it is not known whether a model with this n can be gapped."


def _subject(result: Diagnosis) -> str:
    settings = {"μ": result.mu, "filling": result.filling, **result.params}
    given = ", ".join(
        f"{key} = {value:.10g}" if isinstance(value, float) else f"{key} = {value!s}"
        for key, value in settings.items()
        if value is not None and np.isscalar(value)
    )
    name = (result.model.name or "Model") + f" ({given})" * bool(given)
    return f"{name}. Symmetry: {result.table.title}."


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
    rows = [[i.name, str(i.value), i.formula] for i in result.indicators if i.value]
    if rows:
        parts.append(Grid(["Indicator", "Value", "Formula"], rows))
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
