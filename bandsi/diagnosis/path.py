"""A model with all its parameters fixed but one, as sweeps and phase diagrams examine it."""

import numpy as np
from numpy.typing import ArrayLike

from bandsi.diagnosis.diagnose import Counts, Examination
from bandsi.diagnosis.result import Diagnosis
from bandsi.diagnosis.weak import WeakExamination
from bandsi.errors import BandsiError
from bandsi.model.model import Model, Params
from bandsi.model.nambu import PairingLike
from bandsi.model.parameters import as_params
from bandsi.model.spectrum import Sample

# Where, as shares of the range, a Hamiltonian's own μ is tested for being a plain shift.
_TRIALS = (0.382, 0.0, 0.137, 0.618, 0.859, 1.0)
_ROUNDING = 1e-14


def examination_of(
    model: Model, pairing: PairingLike, singlet: bool, origin: ArrayLike | None
) -> Examination:
    """In weak coupling if a pairing is given; else of the model as it is."""
    if pairing is not None or singlet:
        return WeakExamination(model, pairing, singlet, origin)
    return Examination(model, origin)


class Path:
    """The samples, counts and diagnosis at any value of `parameter`."""

    def __init__(
        self,
        examination: Examination,
        parameter: str,
        mu: float | None,
        filling: int | None,
        params: Params | None,
    ) -> None:
        self.examination, self.parameter = examination, parameter
        if not isinstance(parameter, str):
            raise BandsiError(f"a swept parameter goes by its name, not {parameter!r}.")
        self._mu, self._params = mu, as_params(params)
        examination.model._bind(*self.settings(1.0))
        if parameter in self._params or (parameter == "mu" and (mu, filling) != (None, None)):
            raise BandsiError(
                f"{parameter} is swept, so it cannot be fixed too; leave that value out."
            )
        self.filling = examination.filling(*self.settings(1.0)[:1], filling, self._params)

    def settings(self, value: float) -> tuple[float | None, Params]:
        """The μ and the parameters at a value."""
        if self.parameter == "mu":
            return value, self._params
        return self._mu, {**self._params, self.parameter: value}

    def samples(self, value: float) -> list[Sample]:
        return self.examination.sampler.samples(*self.settings(value))

    def counts(self, value: float) -> Counts:
        return self.examination.counts(self.samples(value), self.filling)

    def diagnosis(self, value: float) -> Diagnosis:
        mu, params = self.settings(value)
        return self.examination.at(mu, self.filling, params)

    def shifted_samples(
        self, low: float, high: float, share: float | None = None
    ) -> list[Sample] | None:
        """The samples at μ = 0, if the parameter is μ and does nothing but shift them.

        A Hamiltonian's own μ is tried at several values. With a `share` of the range, it is tried
        only there and at the ends, and the symmetry is checked only there.
        """
        model, sampler = self.examination.model, self.examination.sampler
        if self.parameter != "mu":
            return None
        if "mu" not in model.parameters:
            return self.samples(0.0)
        shares = _TRIALS if share is None else (share, 0.0, 1.0)
        values = [low + (high - low) * part for part in shares]
        first = sampler.matrices(*self.settings(values[0]))
        samples = sampler.samples(*self.settings(values[0]), first)
        noise, vacuum = 2 * max(s.noise for s in samples), np.diag(model._charges)
        for value in values[1:]:
            if share is None:
                model._accuracy(*self.settings(value))
            shift = value - values[0]
            change = sampler.matrices(*self.settings(value)) - first + shift * vacuum
            if np.abs(change).max() > noise + _ROUNDING * abs(shift):
                return None
        if share is None:  # rounding grows with μ, so the least that is allowed serves best
            values[0] = float(np.clip(0.0, low, high))
            samples = self.samples(values[0])
        return [sample.shifted(-values[0]) for sample in samples]
