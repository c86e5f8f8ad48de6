"""A Hamiltonian at the high-symmetry momenta, split into sectors, for any shift of μ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bandsi.arrays import Array
from bandsi.model.checks import EXACT, Bloch, check_hermitian, norm_bound
from bandsi.model.model import Model, Params
from bandsi.model.sectors import SectorSpace, sector_spaces
from bandsi.symmetry.zone import Point, Zone

_ROUNDING = 2e-14  # relative error of an eigenvalue, per square root of the size
_PATH_STEPS = 16


@dataclass(frozen=True, eq=False)
class Sample:
    """H at one momentum. Its methods take an array of shifts s, and refer to H − s τz or h − s.

    With approximate symmetry `matrix` is the symmetrised H, and `deviations` holds what the given
    H adds to it, at each member of the star. Levels within `noise` count as equal.
    """

    spaces: list[SectorSpace]
    multiplets: list[int]
    matrix: Array
    charges: Array
    deviations: Array | None
    noise: float

    def shifted(self, shift: float) -> Sample:
        return replace(self, matrix=self.matrix - shift * np.diag(self.charges))

    @cached_property
    def blocks(self) -> list[Array]:
        return [space.restrict(self.matrix) for space in self.spaces]

    @cached_property
    def unpaired(self) -> bool:
        """Whether Δ vanishes here, so that each level moves rigidly with the shift."""
        half = np.sum(self.charges > 0)
        matrices = [self.matrix, *([] if self.deviations is None else self.deviations)]
        return not any(matrix[:half, half:].any() for matrix in matrices)

    @cached_property
    def _rigid_levels(self) -> list[Array]:
        """Without Δ: for each state of each sector, the shift at which it lies at zero."""
        levels = []
        for space, block in zip(self.spaces, self.blocks, strict=True):
            half = np.sum(space.charges > 0)
            parts = (
                np.linalg.eigvalsh(block[:half, :half]),
                -np.linalg.eigvalsh(block[half:, half:]),
            )
            levels.append(np.concatenate(parts))
        return levels

    @property
    def bands(self) -> Array:
        """The sorted levels of a normal state, each as often as it is degenerate."""
        return np.sort(np.concatenate(list(map(np.repeat, self._rigid_levels, self.multiplets))))

    @cached_property
    def _normal_levels(self) -> Array:
        half = np.sum(self.charges > 0)
        return np.linalg.eigvalsh(self.matrix[:half, :half])

    def particles_below(self, shift: float) -> int:
        """How many bands of the normal state h lie below the shift."""
        return int(np.searchsorted(self._normal_levels, shift))

    def count(self, shifts: Array) -> tuple[Array, Array]:
        """For each shift, this momentum's part of n and the least |E|."""
        n, gaps = [], np.full(len(shifts), np.inf)
        for i, (space, block) in enumerate(zip(self.spaces, self.blocks, strict=True)):
            if self.unpaired:
                matrices = None
                levels = space.charges * (self._rigid_levels[i] - shifts[:, None])
            else:
                matrices = block - shifts[:, None, None] * np.diag(space.charges)
                levels = np.linalg.eigvalsh(matrices)
            gaps = np.minimum(gaps, np.abs(levels).min(axis=1, initial=np.inf))
            if space.block.order != 1:
                n.append(space.invariant(matrices, levels))
        return np.array(n, dtype=int).reshape(len(n), len(shifts)).T, gaps

    def closings(self) -> Array:
        """The shifts that put a level at zero: the real eigenvalues of τz H."""
        if self.unpaired:
            return np.concatenate(self._rigid_levels)
        pairs = zip(self.spaces, self.blocks, strict=True)
        roots = np.concatenate([np.linalg.eigvals(s.charges[:, None] * b) for s, b in pairs])
        # Rounding splits a double root by its square root, so the levels themselves decide.
        roots = roots[np.abs(roots.imag) <= np.sqrt(self.noise * norm_bound(self.matrix))]
        return roots.real[
            (self.count(roots.real)[1] <= self.noise) | (np.abs(roots.imag) <= self.noise)
        ]

    @cached_property
    def error(self) -> float:
        """The spectral norm of the change that symmetrising made."""
        if self.deviations is None:
            return 0.0
        return float(np.abs(np.linalg.eigvalsh(self.deviations)).max())

    def _along_path(self, matrix: Array, deviations: Array) -> Array:
        """The levels on the way from the symmetrised H to the given one, at each of its steps."""
        steps = np.linspace(0, 1, _PATH_STEPS + 1)[:, None, None, None]
        return np.linalg.eigvalsh(matrix + steps * deviations).reshape(-1, len(matrix))

    @cached_property
    def _rigid_path(self) -> Array:
        """Without Δ: the same for the shifts at which the levels lie at zero."""
        assert self.deviations is not None
        signs = self.charges[:, None]
        return self._along_path(signs * self.matrix, signs * self.deviations)

    @property
    def _margin(self) -> float:
        """The most that a level moves before it meets a step of the path."""
        return self.error / (2 * _PATH_STEPS)

    def in_doubt(self, shifts: Array, gaps: Array) -> Array:
        """Whether the gap may close between the symmetrised H and the given one.

        If it does not, both have the same invariants. What matters is thus how far the levels near
        zero move, which can be much less than `error`.
        """
        doubt = gaps <= self.error + self.noise
        if self.deviations is None or not doubt.any():
            return doubt
        if self.unpaired:
            low, high = self._rigid_path.min(axis=0), self._rigid_path.max(axis=0)
            crossed = (shifts[:, None] >= low - self._margin) & (
                shifts[:, None] <= high + self._margin
            )
            return doubt & crossed.any(axis=1)
        for i in np.flatnonzero(doubt):
            levels = self._along_path(
                self.matrix - shifts[i] * np.diag(self.charges), self.deviations
            )
            doubt[i] = np.abs(levels).min() <= self._margin
        return doubt

    def filling_in_doubt(self, filling: int, gap: float) -> bool:
        """The same for the gap above the lowest `filling` bands."""
        if self.deviations is None or gap > 2 * self.error:
            return False
        gaps = self._rigid_path[:, filling] - self._rigid_path[:, filling - 1]
        return bool(gaps.min() <= 2 * self._margin)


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
        spaces = sector_spaces(
            little.finite,
            blocks,
            lambda h: model.operator(little.members[h], 2 * np.pi * point.k),
            model._charges,
        )
        return spaces, [sizes[block.irrep] * len(set(block.partners)) for block in blocks]

    def samples(self, mu: float | None, params: Params | None) -> list[Sample]:
        """H at every momentum, after checking the model at these parameters."""
        model = self.model
        accuracy = model._accuracy(mu, params)
        return self.unchecked(model.bloch(mu, params), accuracy.scale, accuracy.defect)

    def unchecked(self, bloch: Bloch, scale: float, defect: float) -> list[Sample]:
        """The same for a Hamiltonian whose scale and asymmetry are known."""
        model, samples = self.model, []
        for p, point in enumerate(self.zone.points):
            k = 2 * np.pi * point.k
            matrix, deviations = bloch(k), None
            size = max(scale, norm_bound(matrix))
            noise = _ROUNDING * np.sqrt(model.size) * size
            check_hermitian(matrix, k, max(EXACT * size, model.tolerance or 0))
            if model.tolerance is None:
                noise += 4 * defect
            else:
                matrix, deviations = self._symmetrised(bloch, p)
            samples.append(Sample(*self._spaces[p], matrix, model._charges, deviations, noise))
        return samples

    @cached_property
    def _carriers(self) -> list[Array]:
        """For each momentum, the matrices that bring H there from the members of its star."""
        everything = range(len(self.zone.group))
        return [
            np.array([self.model.operator(g, 2 * np.pi * point.sources[g]) for g in everything])
            for point in self.zone.points
        ]

    def _symmetrised(self, bloch: Bloch, p: int) -> tuple[Array, Array]:
        """The mean of H's images under the whole group, and some images' differences from it."""
        group, point = self.zone.group, self.zone.points[p]
        members = group.product[point.little.members].min(axis=0)
        star, member = np.unique(members, return_inverse=True)
        matrices = np.array([bloch(2 * np.pi * point.sources[g]) for g in star])[member]
        matrices = np.where(group.antiunitary[:, None, None], matrices.conj(), matrices)
        carriers = self._carriers[p]
        images = carriers @ matrices @ carriers.conj().transpose(0, 2, 1)
        images = (images + images.conj().transpose(0, 2, 1)) / 2
        images[group.odd] *= -1
        mean = images.mean(axis=0)
        return mean, images[star] - mean
