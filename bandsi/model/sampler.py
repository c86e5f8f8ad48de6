"""Evaluating a model at the high-symmetry momenta, and symmetrising it there."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from bandsi.arrays import Array, generic_vector
from bandsi.model.checks import EXACT, check_hermitian, norm_bound
from bandsi.model.hoppings import Hoppings
from bandsi.model.model import Model, Params
from bandsi.model.projectors import LARGE, packed
from bandsi.model.sectors import SectorSpace, sector_spaces
from bandsi.model.spectrum import Sample
from bandsi.symmetry.zone import Point, Zone

_ROUNDING = 2e-14  # relative error of an eigenvalue, per square root of the size


class Sampler:
    """What a model's operators fix once and for all: its sectors' spaces at each momentum."""

    def __init__(self, model: Model, zone: Zone) -> None:
        self.model, self.zone = model, zone
        self._spaces = [self._spaces_at(point) for point in zone.points]

    @staticmethod
    def of(model: Model, zone: Zone) -> Sampler:
        if "sampler" not in model._cache:
            model._cache["sampler"] = Sampler(model, zone)
        return model._cache["sampler"]

    def _spaces_at(self, point: Point) -> tuple[list[SectorSpace], list[int]]:
        little, model = point.little, self.model
        blocks = [little.finite.corepresentations[i] for i in little.finite.distinct]
        sizes = little.finite.irreps[:, 0].real.round().astype(int)
        operator = _operators(model, 2 * np.pi * point.k)
        spaces = sector_spaces(
            little.finite, blocks, lambda h: operator(little.members[h]), model._charges
        )
        return spaces, [sizes[block.irrep] * len(set(block.partners)) for block in blocks]

    @cached_property
    def _stars(self) -> list[Array]:
        """For each momentum, one operator that leads there from each member of its star."""
        if self.model.tolerance is None:
            return [np.zeros(1, dtype=int) for _ in self.zone.points]
        product = self.zone.group.product
        return [np.unique(product[p.little.members].min(axis=0)) for p in self.zone.points]

    @cached_property
    def _momenta(self) -> Array:
        pairs = zip(self.zone.points, self._stars, strict=True)
        return 2 * np.pi * np.vstack([point.sources[star] for point, star in pairs])

    def matrices(self, mu: float | None, params: Params | None) -> Array:
        """H as given, at every momentum; with approximate symmetry, at all of each star."""
        model = self.model
        values, shift = model._bind(mu, params)
        if isinstance(model.hamiltonian, Hoppings) and model.gauge == "periodic":
            matrices = model.hamiltonian.on(self._momenta)
        else:
            matrices = np.array([model._evaluate(values, 0.0, k) for k in self._momenta])
        if shift:
            diagonal = np.arange(model.size)
            matrices[:, diagonal, diagonal] -= shift * model._charges
        return matrices

    def samples(
        self, mu: float | None, params: Params | None, matrices: Array | None = None
    ) -> list[Sample]:
        """H at every momentum, after checking the model at these parameters."""
        model, samples, start = self.model, [], 0
        accuracy = model._accuracy(mu, params)
        matrices = self.matrices(mu, params) if matrices is None else matrices
        for p, star in enumerate(self._stars):
            matrix, deviations = matrices[start], None
            size = max(accuracy.scale, norm_bound(matrix))
            noise = _ROUNDING * model.size**0.5 * size
            if not _plainly_hermitian(matrix, noise):
                allowed = max(EXACT * size, model.tolerance or 0)
                check_hermitian(matrix, self._momenta[start], allowed)
            if model.tolerance is None:
                noise += 4 * accuracy.defect
            else:
                matrix, deviations = self._symmetrised(matrices[start : start + len(star)], p)
            samples.append(Sample(*self._spaces[p], matrix, model._charges, deviations, noise))
            start += len(star)
        return samples

    @cached_property
    def _averages(self) -> list[list[tuple[Array, Array]]]:
        """For each momentum, the operators of its star and of each step to its whole little group.

        The mean over a group is that over the cosets of a subgroup, of the subgroup's mean.
        """
        group, averages = self.zone.group, []
        for point, star in zip(self.zone.points, self._stars, strict=True):
            generators, steps = group.generating(point.little.members), [star]
            for i in range(len(generators)):
                inner, outer = group.generated(generators[:i]), group.generated(generators[: i + 1])
                steps.append(np.unique(group.product[np.ix_(outer, inner)].min(axis=1)))
            momenta = 2 * np.pi * point.sources
            carriers = ([self.model.operator(g, momenta[g]) for g in step[1:]] for step in steps)
            averages.append([(s[1:], np.array(c)) for s, c in zip(steps, carriers, strict=True)])
        return averages

    def _symmetrised(self, matrices: Array, p: int) -> tuple[Array, Array]:
        """The mean of H's images under the whole group, and some images' differences from it."""
        star, *steps = self._averages[p]
        images = (matrices + matrices.conj().swapaxes(1, 2)) / 2
        if len(images) > 1:
            images[1:] = self._moved(images[1:], *star)
        mean = images.mean(axis=0)
        for operators, carriers in steps:
            mean = (mean + self._moved(mean, operators, carriers).sum(axis=0)) / (len(carriers) + 1)
        mean = (mean + mean.conj().T) / 2
        return mean, images - mean

    def _moved(self, matrices: Array, operators: Array, carriers: Array) -> Array:
        group = self.zone.group
        matrices = np.where(group.antiunitary[operators, None, None], matrices.conj(), matrices)
        images = carriers @ matrices @ carriers.conj().swapaxes(1, 2)
        images[group.odd[operators]] *= -1
        return images


def _plainly_hermitian(matrix: Array, noise: float) -> bool:
    """Whether a large matrix and its adjoint act alike on a generic vector: a cheap first test."""
    if len(matrix) < LARGE:
        return False
    probe = generic_vector(len(matrix))
    return bool(np.abs(matrix @ probe - (probe.conj() @ matrix).conj()).max() <= noise)


def _operators(model: Model, k: Array) -> Callable[[int], Any]:
    """The same as `model.operator` at k, but multiplying sparse generators as such."""
    closure, known = model._representation, {}

    def operator(g: int) -> Any:
        product, q = None, k
        for s in closure.words[g]:
            generator = closure.generators[s]
            key = (s, (np.round(q / (2 * np.pi), 9) % 1).tobytes() * callable(generator.matrix))
            if key not in known:
                known[key] = packed(generator.at(q))
            if product is not None and generator.antiunitary:
                product = product.conj()
            product = known[key] if product is None else known[key] @ product
            q = generator.momentum(q)
        return packed(np.eye(model.size)) if product is None else product

    return operator
