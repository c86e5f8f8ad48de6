"""What each pairing symmetry makes of one normal state, at weak coupling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from numpy.typing import ArrayLike

from bandsi.arrays import as_real
from bandsi.classification.classify import pairings
from bandsi.classification.stage import Verdict
from bandsi.diagnosis.result import Diagnosis
from bandsi.diagnosis.sweep import Sweep, sweep
from bandsi.diagnosis.weak import weak_coupling
from bandsi.diagnosis.wording import WEAK_LIMIT, Footnotes, fired, interval_texts
from bandsi.errors import BandsiError
from bandsi.layout import Displayed, Grid, Parts
from bandsi.model.model import Model, Params, require_model
from bandsi.progress import track
from bandsi.records import record
from bandsi.symmetry.catalogue.pairing import Pairing

_RANGES_PER_LINE = 2


def pairing_data(pairing: Pairing) -> dict[str, Any]:
    """A pairing as plain data; each χ is [real part, imaginary part]."""
    characters = {name: [chi.real, chi.imag] for name, chi in pairing.characters.items()}
    return {"name": pairing.name, "characters": characters}


@dataclass(frozen=True, eq=False, repr=False)
class PairingComparison(Displayed):
    """The weak-coupling verdict for every pairing. ``comparison["A1u"]`` is one of `results`.

    Attributes
    ----------
    model : Model
        The normal state.
    pairings : tuple of Pairing
    results : tuple
        For each pairing a Diagnosis or, over a range of μ, a Sweep.
    """

    model: Model
    pairings: tuple[Pairing, ...]
    results: tuple[Any, ...]

    def __repr__(self) -> str:
        return f"<PairingComparison: {', '.join(pairing.name for pairing in self.pairings)}>"

    def __getitem__(self, name: str) -> Any:
        names = [pairing.name for pairing in self.pairings]
        if name not in names:
            raise BandsiError(f"there is no pairing {name!r}; choose from {'; '.join(names)}.")
        return self.results[names.index(name)]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain data, fit for JSON."""
        rows = [
            pairing_data(pairing) | {"result": result.to_dict()}
            for pairing, result in zip(self.pairings, self.results, strict=True)
        ]
        return record("pairing-comparison", {"model": self.model.name, "pairings": rows})

    def _parts(self) -> Parts:
        first, swept = self.results[0], isinstance(self.results[0], Sweep)
        diagnoses = self.results
        if swept:
            diagnoses = tuple(phase.diagnosis for line in self.results for phase in line.phases)
        # The note on the limit names its own pairing; the title says it once for all.
        notes = Footnotes(diagnoses, without=WEAK_LIMIT)
        rows: list[list[str]] = []
        for pairing, result in zip(self.pairings, self.results, strict=True):
            lines = _ranges(result, notes) if swept else [[notes.marked(result), fired(result)]]
            rows += [["" if i else str(pairing), *line] for i, line in enumerate(lines)]
        at = "" if swept else f" at μ = {_mu(first)}"
        return [
            f"{self.model.name or 'Model'}{at}, for each pairing with an infinitesimal Δ.",
            Grid(["Pairing", "Verdict", "Ranges of μ" if swept else "Indicators"], rows),
            *([first._accuracy()] if swept else []),
            *notes.parts(),
            "Each verdict is the least that n forces; none proves a gap, or says which pairing "
            "the material chooses.",
        ]


def _mu(diagnosis: Diagnosis) -> str:
    values = diagnosis.model.parameters | dict(diagnosis.params)
    mu = values.get("mu", 0) if diagnosis.mu is None else diagnosis.mu
    return f"{mu:.10g}" if isinstance(mu, float) else str(mu)


def _ranges(result: Sweep, notes: Footnotes) -> list[list[str]]:
    """Each verdict once with all its ranges, topological ones first, to stay short."""
    order = (Verdict.TOPOLOGICAL, Verdict.BOUNDARY, Verdict.UNDETERMINED, Verdict.GAPLESS)
    runs = [
        (verdict, list(run))
        for verdict, run in groupby(result.phases, lambda phase: notes.marked(phase.diagnosis))
    ]
    edges = interval_texts([*(run[0].start for _, run in runs), result.phases[-1].stop])
    ranges: dict[tuple[int, str], list[str]] = {}
    for i, (verdict, run) in enumerate(runs):
        rank = (*order, Verdict.TRIVIAL).index(run[0].diagnosis.verdict)
        ranges.setdefault((rank, verdict), []).append(f"{edges[i]} to {edges[i + 1]}")
    return [
        ["" if i else verdict, ", ".join(texts[i : i + _RANGES_PER_LINE])]
        for (_, verdict), texts in sorted(ranges.items())
        for i in range(0, len(texts), _RANGES_PER_LINE)
    ]


def compare_pairings(
    model: Model,
    mu: float | Sequence[float] | None = None,
    *,
    params: Params | None = None,
    singlet: bool = False,
    origin: ArrayLike | None = None,
) -> PairingComparison:
    """Diagnose a normal state at weak coupling, for each of its one-dimensional pairings.

    Parameters
    ----------
    model : Model
        A normal state.
    mu : float or (float, float), optional
        One chemical potential, or the start and stop of a range.
    params, singlet, origin
        As for `weak_coupling`.
    """
    require_model(model)
    values = [None] if mu is None else as_real(mu, "mu").ravel().tolist()
    if len(values) not in (1, 2):
        raise BandsiError(f"mu is one number, or a start and a stop; not {len(values)} numbers.")
    channels = tuple(pairings(model))
    if not channels:
        raise BandsiError("this symmetry allows no pairing between k and -k; drop a generator.")
    fixed: dict[str, Any] = {"params": params, "singlet": singlet, "origin": origin}
    results = tuple(
        weak_coupling(model, pairing, mu=values[0], **fixed)
        if len(values) == 1
        else sweep(model, "mu", *values, pairing=pairing, **fixed)
        for pairing in track(channels, "Pairings")
    )
    return PairingComparison(model, channels, results)
