"""The phases on a grid of two parameters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_real
from bandsi.diagnosis.diagnose import Counts, count_below
from bandsi.diagnosis.result import Diagnosis, plain
from bandsi.diagnosis.sweep import Path, examination_of
from bandsi.errors import BandsiError
from bandsi.layout import Displayed, Grid, Parts
from bandsi.model.model import Model, Params
from bandsi.model.nambu import PairingLike
from bandsi.parallel import run_all
from bandsi.progress import track
from bandsi.version import __version__

Axis = tuple[str, ArrayLike]


@dataclass(frozen=True, eq=False, repr=False)
class PhaseDiagram(Displayed):
    """The verdict at every point of a grid. Entry [i, j] of each array is at x[i], y[j].

    Attributes
    ----------
    parameters : tuple of str
        The names of x and y.
    x, y : ndarray
    phases : tuple of Diagnosis
        One for each distinct n, taken where its gap is largest. Points at which the gap is closed
        or in doubt at the same high-symmetry momenta share one too.
    grid : ndarray of int
        Each point's index in `phases`.
    gaps : ndarray
        Each point's smallest gap at the high-symmetry momenta.
    """

    parameters: tuple[str, str]
    x: Array
    y: Array
    phases: tuple[Diagnosis, ...]
    grid: Array
    gaps: Array

    def __repr__(self) -> str:
        return f"<PhaseDiagram of {' and '.join(self.parameters)}: {len(self.phases)} phases>"

    @property
    def verdicts(self) -> Array:
        """Each point's verdict, as text."""
        return np.array([str(phase.verdict) for phase in self.phases])[self.grid]

    def to_dict(self) -> dict[str, Any]:
        """The diagram as plain data, fit for JSON."""
        return plain(
            {"format": "bandsi-phase-diagram", "format_version": 1, "bandsi": __version__}
            | {key: getattr(self, key) for key in ("parameters", "x", "y", "grid", "gaps")}
            | {"phases": [phase.to_dict() for phase in self.phases]}
        )

    def _parts(self) -> Parts:
        first, rows = self.phases[0], []
        for index, phase in enumerate(self.phases):
            i, j = np.nonzero(self.grid == index)
            spans = [f"{v.min():.4g} to {v.max():.4g}" for v in (self.x[i], self.y[j])]
            fired = ", ".join(f"{i.name} = {i.value}" for i in phase.indicators if i.value)
            rows.append([str(index), str(len(i)), *spans, phase.summary, fired])
        common = [note for note in first.notes if all(note in p.notes for p in self.phases)]
        return [
            f"{first.model.name or 'Model'}, on {len(self.x)} × {len(self.y)} values of "
            f"{' and '.join(self.parameters)}. Symmetry: {first.table.title}.",
            Grid(["Phase", "Points", *self.parameters, "Verdict", "Indicators"], rows),
            *(f"Note: {note}" for note in common),
            "A phase narrower than the grid may be missed. Each verdict is the least that n "
            "forces; none proves a gap.",
        ]


def phase_diagram(
    model: Model,
    x: Axis,
    y: Axis,
    *,
    mu: float | None = None,
    filling: int | None = None,
    params: Params | None = None,
    pairing: PairingLike = None,
    singlet: bool = False,
    origin: ArrayLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> PhaseDiagram:
    """Diagnose a model at every point of a grid of two parameters.

    If one of them is μ, and that is a plain shift, H is evaluated and checked once for each value
    of the other.

    Parameters
    ----------
    model : Model
    x, y : (str, array_like)
        Each a parameter's name, or "mu", and its values.
    mu, filling, params, origin
        What stays fixed, as for `diagnose`.
    pairing, singlet
        If given, map the `weak_coupling` verdict of a normal state.
    jobs : int
        The number of processes; -1 is one per core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the work.
    """
    (x_name, x_values), (y_name, y_values) = _axis(x), _axis(y)
    if x_name == y_name:
        raise BandsiError(f"both axes are {x_name}; a phase diagram needs two parameters.")
    # Lines run along μ, where that is an axis.
    turned = x_name == "mu"
    (across, steps), (along, values) = [(x_name, x_values), (y_name, y_values)][:: 1 - 2 * turned]
    examination = examination_of(model, pairing, singlet, origin)
    if across in (params or {}):
        raise BandsiError(f"{across} is swept, so it cannot be fixed too; leave that value out.")
    paths = [
        Path(examination, along, mu, filling, {**(params or {}), across: step})
        for step in steps.tolist()
    ]
    lines = run_all(partial(_line, values), paths, jobs, scheduler)
    states, gaps = map(np.concatenate, zip(*track(lines, "Mapping", len(paths)), strict=True))
    _, grid = np.unique(states, axis=0, return_inverse=True)
    grid = grid.ravel()
    phases = []
    for index in range(grid.max() + 1):
        line, place = divmod(np.argmax(np.where(grid == index, gaps, -1)), len(values))
        phases.append(paths[line].diagnosis(float(values[place])))
    arrays = [array.reshape(len(steps), len(values)) for array in (grid, gaps)]
    arrays = [array.T if turned else array for array in arrays]
    for array in (x_values, y_values, *arrays):
        array.flags.writeable = False
    return PhaseDiagram((x_name, y_name), x_values, y_values, tuple(phases), *arrays)


def _axis(axis: Axis) -> tuple[str, Array]:
    if not isinstance(axis, tuple | list) or len(axis) != 2 or not isinstance(axis[0], str):
        raise BandsiError('an axis is a name and its values, as in ("mu", np.linspace(-2, 2, 50)).')
    values = as_real(axis[1], f"the values of {axis[0]}")
    if values.ndim != 1 or not len(values):
        raise BandsiError(f"the values of {axis[0]} must be a list of one or more numbers.")
    return axis[0], values


def _line(values: Array, path: Path) -> tuple[Array, Array]:
    """The state and the smallest gap at each value."""
    low, high = float(values.min()), float(values.max())
    samples = path.shifted_samples(low, high)
    if samples is not None:
        return _states(count_below(samples, values))
    states, gaps = zip(*(_states(path.counts(value)) for value in values.tolist()), strict=True)
    return np.concatenate(states), np.concatenate(gaps)


def _states(counts: Counts) -> tuple[Array, Array]:
    """Rows of integers that are equal where the diagnoses are, and the smallest gaps."""
    closed = counts.closed.any(axis=1, keepdims=True)
    doubtful = counts.doubtful & ~closed
    n = np.where(closed | doubtful.any(axis=1, keepdims=True), 0, counts.n)
    return np.hstack([counts.closed, doubtful, n]), counts.gaps.min(axis=1)
