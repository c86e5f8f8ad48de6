"""From a model to its verdict."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_real
from bandsi.classification.classify import table_of
from bandsi.classification.stage import Verdict
from bandsi.diagnosis.conclusion import Locus, conclude
from bandsi.diagnosis.placement import Placement
from bandsi.diagnosis.result import Diagnosis, FrozenDict, Reading
from bandsi.diagnosis.wording import NOT_APPLICABLE
from bandsi.errors import BandsiError
from bandsi.model.model import Model, Params, require_model
from bandsi.model.sampler import Sampler
from bandsi.model.spectrum import Sample


def diagnose(
    model: Model,
    *,
    mu: float | None = None,
    filling: int | None = None,
    params: Params | None = None,
    origin: ArrayLike | None = None,
) -> Diagnosis:
    """Say what a model's invariants at the high-symmetry momenta force.

    Parameters
    ----------
    model : Model
    mu : float, optional
        Goes to the Hamiltonian if that has such an argument; else it is subtracted (h − μ, or
        H − μτz). States below zero are occupied.
    filling : int, optional
        For a normal state: occupy this many of the lowest bands instead.
    params : mapping, optional
        Values for the Hamiltonian's parameters.
    origin : array_like, optional
        The centre of the unit cell that the boundary indicators refer to.
    """
    return Examination(model, origin).at(mu, filling, params)


@dataclass(frozen=True)
class Counts:
    """n, and each momentum's gap and its state, for one or more values of μ (first axis)."""

    n: Array
    gaps: Array
    closed: Array
    doubtful: Array
    errors: list[float]


def count_below(samples: list[Sample], shifts: Array) -> Counts:
    """The counts with the states below each shift occupied."""
    n, gaps = zip(*(sample.count(shifts) for sample in samples), strict=True)
    closed = np.array(list(map(Sample.closed, samples, gaps))).T
    doubtful = np.array([s.in_doubt(shifts, gap) for s, gap in zip(samples, gaps, strict=True)]).T
    errors = [sample.error for sample in samples]
    return Counts(np.hstack(n), np.array(gaps).T, closed, doubtful & ~closed, errors)


def count_filled(samples: list[Sample], filling: int) -> Counts:
    """The counts with the lowest bands occupied."""
    n, gaps, doubtful = [], [], []
    for sample in samples:
        bands = np.concatenate([[-np.inf], sample.bands, [np.inf]])
        below, above = bands[filling : filling + 2]
        n.append(sample.count(np.array([(below + above) / 2]))[0])
        gaps.append(above - below)
        doubtful.append(sample.filling_in_doubt(filling, above - below))
    closed = np.array([gaps]) <= [2 * sample.noise for sample in samples]
    errors = [sample.error for sample in samples]
    return Counts(np.hstack(n), np.array([gaps]), closed, np.array([doubtful]) & ~closed, errors)


class Examination:
    """A model with its table, ready to be diagnosed at any parameters."""

    def __init__(self, model: Model, origin: ArrayLike | None) -> None:
        require_model(model)
        self.model = model
        self.table = table_of(model.group, origin)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler.of(self.model, self.table._zone)

    def filling(self, mu: float | None, filling: int | None, params: Params | None) -> int | None:
        """The filling in force: the one given, or without a μ the model's own."""
        model = self.model
        if filling is None:
            if mu is not None or "mu" in (params or {}) or model.filling is None:
                return None
            filling = model.filling
        if mu is not None:
            raise BandsiError("mu and filling each fix the occupied states; give only one.")
        if model.bdg:
            raise BandsiError("a BdG model has no filling; give mu instead.")
        if not isinstance(filling, Real) or filling not in range(model.size + 1):
            raise BandsiError(
                f"filling counts bands, from 0 to {model.size}; it cannot be {filling!r}."
            )
        return int(filling)

    def counts(self, samples: list[Sample], filling: int | None) -> Counts:
        return (
            count_below(samples, np.zeros(1)) if filling is None else count_filled(samples, filling)
        )

    def at(self, mu: float | None, filling: int | None, params: Params | None) -> Diagnosis:
        samples = self.sampler.samples(mu, params)
        filling = self.filling(mu, filling, params)
        return self.diagnosis(samples, self.counts(samples, filling), 0, mu, filling, params)

    def remarks(self, samples: list[Sample], shift: float) -> tuple[str, ...]:
        """Notes on how the model was examined."""
        return ()

    def diagnosis(
        self,
        samples: list[Sample],
        counts: Counts,
        row: int,
        mu: float | None,
        filling: int | None,
        params: Params | None,
        shift: float = 0.0,
    ) -> Diagnosis:
        """The diagnosis for one row of the counts, which belongs to this shift of the samples."""
        model, table = self.model, self.table
        columns = (counts.gaps[row].tolist(), counts.errors, counts.closed[row].tolist())
        readings = tuple(map(Reading, table.momenta, *columns, counts.doubtful[row].tolist()))
        notes = (*model.notes, *self.remarks(samples, shift))
        fields: dict[str, Any] = {"verdict": Verdict.UNDETERMINED, "n": None}
        if counts.closed[row].any():
            nodes = tuple(Locus(r.momentum.name, r.momentum.k) for r in readings if r.closed)
            fields |= {"verdict": Verdict.GAPLESS, "cell_dim": 0, "nodes": nodes}
        elif not counts.doubtful[row].any():
            n = counts.n[row]
            fields = conclude(table, n)
            if fields["verdict"] in (Verdict.BOUNDARY, Verdict.TRIVIAL):
                fields, notes = self._placed(fields, notes)
            labels = (sector.label for sector in table.sectors)
            fields = fields | {"n": FrozenDict(zip(labels, n.tolist(), strict=True))}
        if any(sample.error > sample.noise for sample in samples):
            notes += (_symmetrised(fields["verdict"], max(counts.errors)),)
        return Diagnosis(
            **fields,
            table=table,
            model=model,
            readings=readings,
            mu=None if mu is None else float(as_real(mu, "mu", ())),
            filling=filling,
            params=FrozenDict(params or {}),
            notes=notes,
        )

    def _placed(
        self, fields: dict[str, Any], notes: tuple[str, ...]
    ) -> tuple[dict[str, Any], tuple[str, ...]]:
        """An atomic verdict, given where the model's own orbitals lie in the cell."""
        placement = Placement.of(self.model, self.table._cell)
        if placement.misfit:
            cell = self.table._cell_text()
            note = f"{NOT_APPLICABLE}: {placement.misfit}. {cell}"
            return {"verdict": Verdict.TRIVIAL}, (*notes, note)
        if placement.regrouped:
            notes += (
                "Some positions lie outside the cell centred on the origin, so ξ refers to another "
                "termination than the model's own cell R = 0. Move the origin to ask about that.",
            )
        return fields, notes


def _symmetrised(verdict: Verdict, error: float) -> str:
    note = f"H was symmetrised, which changed it by up to {error:.2g} at these momenta."
    if verdict is Verdict.GAPLESS:
        note += (
            " The node is that of the symmetric H: the asymmetry may open a small gap there. If it"
            " is real and not noise, load the material with a tolerance of 0, or leave out the"
            " broken symmetry."
        )
    elif verdict is not Verdict.UNDETERMINED:
        note += (
            " The verdict is that of the symmetric H. It holds for the given one if the asymmetry"
            " closes the gap nowhere else in the zone either."
        )
    return note
