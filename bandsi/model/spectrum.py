"""A Hamiltonian at the high-symmetry momenta, split into sectors, for any shift of μ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bandsi.arrays import Array
from bandsi.model.checks import norm_bound
from bandsi.model.sectors import SectorSpace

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
        if self.charges[-1] > 0:
            return True
        half = len(self.charges) // 2
        matrices = [self.matrix, *([] if self.deviations is None else self.deviations)]
        return not any(matrix[:half, half:].any() for matrix in matrices)

    @cached_property
    def _rigid_levels(self) -> list[Array]:
        """Without Δ: for each state of each sector, the shift at which it lies at zero."""
        return list(map(SectorSpace.rigid_levels, self.spaces, self.blocks))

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
                levels = space.charges * (self._rigid_levels[i] - shifts[:, None])
                own = space.invariant(None, levels), np.abs(levels).min(axis=1, initial=np.inf)
            else:
                own = space.count(block[None], np.zeros(len(shifts), dtype=int), shifts)
            gaps = np.minimum(gaps, own[1])
            if space.block.order != 1:
                n.append(own[0])
        return np.array(n, dtype=int).reshape(len(n), len(shifts)).T, gaps

    def closings(self) -> Array:
        """The shifts that put a level at zero: the real eigenvalues of τz H."""
        if self.unpaired:
            return np.concatenate(self._rigid_levels)
        pairs = zip(self.spaces, self.blocks, strict=True)
        roots = np.concatenate([np.linalg.eigvals(s.charges[:, None] * b) for s, b in pairs])
        # Rounding splits a double root by its square root, so the levels themselves decide.
        roots = roots[np.abs(roots.imag) <= np.sqrt(self.noise * norm_bound(self.matrix))]
        real = np.abs(roots.imag) <= self.noise
        real[~real] = self.count(roots.real[~real])[1] <= self.noise
        return roots.real[real]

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

    def closed(self, gaps: Array) -> Array:
        """Whether gaps are zero. A level that symmetrising has moved to zero is only in doubt."""
        return (gaps <= self.noise) & (self.error <= self.noise)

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
        # A gap that is wide at both ends is wide all along.
        given = np.linalg.eigvalsh(self.matrix + self.deviations)
        if (
            gap + np.min(given[:, filling] - given[:, filling - 1])
            > 2 * self.error + 4 * self._margin
        ):
            return False
        gaps = self._rigid_path[:, filling] - self._rigid_path[:, filling - 1]
        return bool(gaps.min() <= 2 * self._margin)
