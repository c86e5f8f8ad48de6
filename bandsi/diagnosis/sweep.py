"""The phases along one parameter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_real
from bandsi.diagnosis.diagnose import count_below
from bandsi.diagnosis.path import Path, examination_of
from bandsi.diagnosis.result import Diagnosis
from bandsi.diagnosis.wording import Footnotes, fired, interval_texts
from bandsi.errors import BandsiError
from bandsi.layout import Displayed, Grid, Parts
from bandsi.model.model import Model, Params
from bandsi.model.nambu import PairingLike
from bandsi.model.spectrum import Sample
from bandsi.progress import track
from bandsi.records import record

_PRECISION = 1e-10  # of a bisected boundary, as a share of the range
_SPLIT = 1e11  # in units of the noise, more than rounding splits even a fourfold root


@dataclass(frozen=True)
class Phase:
    """An open interval of the parameter with one n; `diagnosis` is that of its middle."""

    start: float
    stop: float
    diagnosis: Diagnosis


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Displayed):
    """The phases along a parameter. At a boundary the gap closes at a high-symmetry momentum.

    Attributes
    ----------
    parameter : str
    phases : tuple of Phase
    resolution : float
        The step of the scan: a narrower phase may be missed. It is 0 if the boundaries are exact.
    precision : float
        The greatest error of a boundary.
    """

    parameter: str
    phases: tuple[Phase, ...]
    resolution: float
    precision: float
    _gaps: Callable[[Array], Array] = field(compare=False)

    def __repr__(self) -> str:
        return f"<Sweep of {self.parameter}: {len(self.phases)} phases>"

    @property
    def exact(self) -> bool:
        """Whether the boundaries are eigenvalues, so that no phase is missed."""
        return self.resolution == 0

    @property
    def boundaries(self) -> tuple[float, ...]:
        """The values between the phases."""
        return tuple(phase.start for phase in self.phases[1:])

    def gaps(self, values: ArrayLike) -> Array:
        """The smallest gap at the high-symmetry momenta, for each value of the parameter."""
        return self._gaps(np.atleast_1d(as_real(values, self.parameter)))

    def to_dict(self) -> dict[str, Any]:
        """The sweep as plain data, fit for JSON."""
        phases = [
            {"start": phase.start, "stop": phase.stop, "diagnosis": phase.diagnosis.to_dict()}
            for phase in self.phases
        ]
        return record(
            "sweep",
            {key: getattr(self, key) for key in ("parameter", "exact", "resolution", "precision")}
            | {"phases": phases},
        )

    def _accuracy(self) -> str:
        if self.exact:
            subject = "" if self.phases[0].diagnosis.model.tolerance is None else " symmetrised"
            return (
                f"The boundaries are exact: they are eigenvalues of the{subject} Hamiltonian at "
                "the high-symmetry momenta."
            )
        return (
            f"Scanned in steps of {self.resolution:.3g}, so a narrower phase may be missed; the "
            f"boundaries are bisected to {self.precision:.1g}."
        )

    def _parts(self) -> Parts:
        first = self.phases[0].diagnosis
        notes = Footnotes([phase.diagnosis for phase in self.phases])
        texts = interval_texts([self.phases[0].start, *(phase.stop for phase in self.phases)])
        rows = [
            [*ends, notes.marked(phase.diagnosis), fired(phase.diagnosis)]
            for phase, ends in zip(self.phases, pairwise(texts), strict=True)
        ]
        return [
            f"{first.model.name or 'Model'}, along {self.parameter}. "
            f"Symmetry: {first.table.title}.",
            Grid(["From", "To", "Verdict", "Indicators"], rows),
            self._accuracy(),
            *notes.parts(),
            "Each verdict is the least that n forces; none proves a gap.",
        ]


def sweep(
    model: Model,
    parameter: str,
    start: float,
    stop: float,
    *,
    mu: float | None = None,
    filling: int | None = None,
    params: Params | None = None,
    pairing: PairingLike = None,
    singlet: bool = False,
    origin: ArrayLike | None = None,
    steps: int = 200,
) -> Sweep:
    """Find the phases as one parameter goes from `start` to `stop`.

    In μ the boundaries are exact: the eigenvalues of h(k), or the real ones of τz H(k), at the
    high-symmetry momenta. Any other parameter, and a Hamiltonian's own `mu` if that is not a plain
    shift, is scanned and bisected.

    Parameters
    ----------
    model : Model
    parameter : str
        "mu", or one of the Hamiltonian's parameters.
    start, stop : float
    mu, filling, params, origin
        What stays fixed, as for `diagnose`.
    pairing, singlet
        If given, sweep the `weak_coupling` verdict of a normal state.
    steps : int
        The number of steps of a scan.
    """
    low, high = float(as_real(start, "start", ())), float(as_real(stop, "stop", ()))
    if not low < high:
        raise BandsiError(f"a sweep needs start < stop, but they are {start} and {stop}.")
    if not isinstance(steps, int | np.integer) or steps < 1:
        raise BandsiError(f"steps must be a positive integer, not {steps!r}.")
    path = Path(examination_of(model, pairing, singlet, origin), parameter, mu, filling, params)
    samples = path.shifted_samples(low, high)
    return _scanned(path, low, high, steps) if samples is None else _exact(path, samples, low, high)


def _exact_edges(samples: list[Sample], low: float, high: float) -> Array:
    """The range's ends and, between them, the shifts at which a level passes zero."""
    noise = 2 * max(sample.noise for sample in samples)
    roots = np.sort(np.concatenate([sample.closings() for sample in samples]))
    roots = roots[(roots > low + noise) & (roots < high - noise)]
    if len(roots) > 1:
        # Roots with no gap between them are one root, split by rounding.
        apart = np.diff(roots) > noise
        near = apart & (np.diff(roots) < _SPLIT * noise)
        middles = (roots[1:] + roots[:-1])[near] / 2
        apart[near] = np.all([s.count(middles)[1] > s.noise for s in samples], axis=0)
        roots = np.array([run.mean() for run in np.split(roots, np.flatnonzero(apart) + 1)])
    return np.concatenate([[low], roots, [high]])


def _exact(path: Path, samples: list[Sample], low: float, high: float) -> Sweep:
    edges = _exact_edges(samples, low, high)
    middles = (edges[1:] + edges[:-1]) / 2
    counts = count_below(samples, middles)
    phases = []
    for row, (ends, mu) in enumerate(zip(pairwise(edges.tolist()), middles, strict=True)):
        params = path.settings(mu)[1]
        diagnosis = path.examination.diagnosis(samples, counts, row, mu, None, params, shift=mu)
        phases.append(Phase(*ends, diagnosis))

    def gaps(values: Array) -> Array:
        return np.min([sample.count(values)[1] for sample in samples], axis=0)

    return Sweep(path.parameter, tuple(phases), 0.0, max(s.noise for s in samples), gaps)


def _scanned(path: Path, low: float, high: float, steps: int) -> Sweep:
    precision = max(_PRECISION * (high - low), 4 * np.spacing(max(abs(low), abs(high))))

    def state(value: float) -> bytes:
        counts = path.counts(value)
        if counts.closed.any() or counts.doubtful.any():
            return b"closed" if counts.closed.any() else b"in doubt"
        return counts.n.tobytes()

    def changes(a: float, left: bytes, b: float, right: bytes) -> list[tuple[float, bytes]]:
        """Each value in [a, b] at which the state changes, with the state after it."""
        middle = (a + b) / 2
        if left == right or b - a <= precision:
            return [] if left == right else [(middle, right)]
        between = state(middle)
        return changes(a, left, middle, between) + changes(middle, between, b, right)

    values = np.linspace(low, high, steps + 1).tolist()
    states = [state(value) for value in track(values, f"Scanning {path.parameter}")]
    starts = [(low, states[0])]
    for left, right in pairwise(zip(values, states, strict=True)):
        starts += changes(*left, *right)
    # Where the scan lands on a boundary it finds the gap closed on a sliver, which is no phase.
    spans = []
    for (a, kind), (b, _) in pairwise([*starts, (high, b"")]):
        if b - a > ((high - low) / (2 * steps) if kind == b"closed" else 2 * precision):
            spans.append((a, b))
    inner = [(before[1] + after[0]) / 2 for before, after in pairwise(spans)]
    errors = [after[0] - before[1] for before, after in pairwise(spans)]
    phases = tuple(
        Phase(*ends, path.diagnosis((span[0] + span[1]) / 2))
        for ends, span in zip(pairwise([low, *inner, high]), spans, strict=True)
    )

    def gaps(values: Array) -> Array:
        return np.array([path.counts(value).gaps.min() for value in values.tolist()])

    return Sweep(path.parameter, phases, (high - low) / steps, max([precision, *errors]), gaps)
