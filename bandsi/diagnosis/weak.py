"""The verdict on a superconductor in the limit Δ → 0, from its normal state alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array
from bandsi.diagnosis.diagnose import Counts, Examination, diagnose
from bandsi.diagnosis.result import Diagnosis
from bandsi.diagnosis.wording import NO_FERMI_SURFACE, WEAK_LIMIT
from bandsi.errors import BandsiError
from bandsi.model.model import Model, Params, require_model
from bandsi.model.nambu import PairingLike, pairing_text, superconductor
from bandsi.model.parameters import signature_of
from bandsi.model.spectrum import Sample


def weak_coupling(
    model: Model,
    pairing: PairingLike = None,
    *,
    mu: float | None = None,
    params: Params | None = None,
    singlet: bool = False,
    origin: ArrayLike | None = None,
) -> Diagnosis:
    """Diagnose a superconductor from h(k) alone, as if its Δ were infinitesimal.

    Parameters
    ----------
    model : Model
        A normal state; or a BdG model, whose own diagnosis then stands beside the result, as
        `full`, with the momenta where the two differ as `parts_at`.
    pairing : mapping, str or Pairing
        For a normal state: χ by generator's name, where u(k) Δ(k) u(−k)ᵀ = χ Δ(gk) and a
        generator left out has χ = 1; or an entry of `pairings(model)`, or its name.
    singlet : bool
        For a normal state: treat h as one spin of a singlet superconductor, with C² = −1.
    mu, params, origin
        As for `diagnose`.
    """
    result = WeakExamination(model, pairing, singlet, origin).at(mu, None, params)
    if not model.bdg:
        return result
    return replace(result, full=diagnose(model, mu=mu, params=params, origin=origin))


class WeakExamination(Examination):
    """The BdG model with Δ = 0, whose levels are those of h."""

    def __init__(
        self, model: Model, pairing: PairingLike, singlet: bool, origin: ArrayLike | None
    ) -> None:
        require_model(model)
        if model.bdg and (pairing is not None or singlet):
            raise BandsiError("a BdG model's matrices fix its pairing; leave that argument out.")
        described = sorted(pairing.items(), key=str) if isinstance(pairing, Mapping) else pairing
        key = ("unpaired", repr(described), singlet)
        if key not in model._cache:
            if model.bdg:
                model._cache[key] = model.replace(hamiltonian=_Unpaired(model)), f"{WEAK_LIMIT}."
            else:
                unpaired = superconductor(model, pairing, singlet=singlet)
                limit = f"{WEAK_LIMIT} with the pairing {pairing_text(model, pairing)}."
                model._cache[key] = unpaired, limit
        unpaired, self._limit = model._cache[key]
        super().__init__(unpaired, origin)

    def counts(self, samples: list[Sample], filling: int | None) -> Counts:
        """A level of h at μ is a node only if n changes there; else Δ may gap it."""
        counts = super().counts(samples, filling)
        if not counts.closed.any():
            return counts
        sides = [sample.count(np.array([-4.0, 4.0]) * sample.noise)[0] for sample in samples]
        changes = np.array([(below != above).any() for below, above in sides])
        return replace(counts, n=np.hstack(sides)[:1], closed=counts.closed & changes)

    def remarks(self, samples: list[Sample], shift: float) -> tuple[str, ...]:
        if len({sample.particles_below(shift) for sample in samples}) > 1:
            return (self._limit,)
        return (self._limit, NO_FERMI_SURFACE)


class _Unpaired:
    """A BdG Hamiltonian without its Δ."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.__signature__ = signature_of(model.parameters, model._parameters.open)

    def __call__(self, k: Array, **values: Any) -> Array:
        charges = self.model._charges
        return self.model._call(values, k) * np.equal.outer(charges, charges)
