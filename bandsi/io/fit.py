"""Which of a structure's operations a Hamiltonian has, and in which reading of its rows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from bandsi.arrays import Array
from bandsi.io.basis import Basis
from bandsi.io.structure import Structure
from bandsi.model.hoppings import Hoppings
from bandsi.symmetry.closure import generic_momenta

# These four are shares of the width of the spectrum.
ROUNDING = 1e-5  # what the digits of a file leave of an exact symmetry
BASIS_NOISE = 0.15  # the largest asymmetry of H that may be noise of a Wannier basis
SHORT_RANGE_NOISE = 0.01  # the same for hoppings within adjacent cells, which are no such fit
LEVEL_NOISE = (1e-3, 3e-3)  # levels this close may be one, in a clean and in a noisy basis

MIXING = 0.25  # the most of a state that an operation may carry to other levels


class TypedHoppings(Hoppings):
    """Hoppings that a model file lists one by one. Every term of them is meant."""


class Spectrum:
    """A Hamiltonian, with the momenta at which it is examined."""

    def __init__(self, bloch: Callable[[Array], Array], dim: int, filling: int | None) -> None:
        self.bloch, self.dim = bloch, dim
        self.generic = generic_momenta(dim, 6)
        self.matrices = [bloch(k) for k in self.generic]
        corners = [bloch(np.array(k)) for k in product((0, np.pi), repeat=dim)]
        levels = np.array([np.linalg.eigvalsh(h) for h in self.matrices + corners])
        self.width = float(max(np.ptp(levels), 1e-9 * np.abs(levels).max(), 1e-100))
        # The top of a Wannier spectrum is poorly fitted, and has no bearing on the verdict.
        occupied = int(np.sum(levels < 0, axis=1).max()) if filling is None else filling
        self.bands = max(occupied + 2, (levels.shape[1] + 1) // 2)

    @property
    def noise(self) -> float:
        """The largest asymmetry that need not be real. A function is no fit, and has no noise."""
        if isinstance(self.bloch, TypedHoppings) or not isinstance(self.bloch, Hoppings):
            return ROUNDING * self.width
        far = self.bloch.matrices[np.abs(self.bloch.vectors).max(axis=1) > 1].any()
        return (BASIS_NOISE if far else SHORT_RANGE_NOISE) * self.width

    @cached_property
    def special(self) -> list[Array]:
        """Momenta that include the places where symmetry makes bands meet."""
        grids = (product(steps, repeat=self.dim) for steps in ((0, 6, 4, 8), (3, 9)))
        return [np.pi / 6 * np.array(k) for grid in grids for k in grid] + list(self.generic)


@dataclass(frozen=True)
class Flaw:
    """Why an operation is not kept, with its asymmetry max ‖U H U† − H(gk)‖ if it has one."""

    reason: str
    asymmetry: float | None = None


class Fit:
    """The group that H has in one basis. All work is in the atomic gauge, where U is constant."""

    def __init__(
        self, spectrum: Spectrum, structure: Structure, basis: Basis, tolerance: float | None
    ) -> None:
        self.spectrum, self.structure, self.basis = spectrum, structure, basis
        self.tolerance = tolerance
        self.positions = basis.positions(structure)
        self._asymmetries: dict[int, float | None] = {0: 0.0}
        self._flaws: dict[int, Flaw | None] = {}

    def _atomic(self, matrix: Array, k: Array) -> Array:
        phases = np.exp(1j * self.positions @ k)
        return phases.conj()[:, None] * matrix * phases

    def _image(self, g: int, mixing: Array, k: Array) -> Array:
        """H(gk), carried back to k."""
        operation = self.structure.operations[g]
        gk = operation.momentum(k)
        back = mixing.conj().T @ self._atomic(self.spectrum.bloch(gk), gk) @ mixing
        return back.conj() if operation.antiunitary else back

    def differences(self, g: int, mixing: Array) -> list[Array]:
        pairs = zip(self.spectrum.generic, self.spectrum.matrices, strict=True)
        return [self._image(g, mixing, k) - self._atomic(here, k) for k, here in pairs]

    def asymmetry(self, g: int) -> float | None:
        """max ‖U H U† − H(gk)‖, or None if the basis has no such U."""
        if g not in self._asymmetries:
            mixing = self.basis.matrix(self.structure.operations[g])
            self._asymmetries[g] = None if mixing is None else norm(self.differences(g, mixing))
        return self._asymmetries[g]

    def flaw(self, g: int) -> Flaw | None:
        if g not in self._flaws:
            self._flaws[g] = self._size_flaw(g) or self._noise_flaw(g)
        return self._flaws[g]

    def _size_flaw(self, g: int) -> Flaw | None:
        asymmetry = self.asymmetry(g)
        if asymmetry is None:
            return Flaw("which takes orbitals out of the basis")
        allowed = self.spectrum.noise
        if self.tolerance is not None:
            allowed = max(self.tolerance, 1e-9 * self.spectrum.width)
        return Flaw("", asymmetry) if asymmetry > allowed else None

    def _noise_flaw(self, g: int) -> Flaw | None:
        """Noise of the basis turns states but spares levels; a term that breaks g splits them."""
        asymmetry, width = self.asymmetry(g) or 0.0, self.spectrum.width
        mixing = self.basis.matrix(self.structure.operations[g])
        if self.tolerance is not None or asymmetry <= ROUNDING * width or mixing is None:
            return None
        back = mixing.conj().T @ self._onsite @ mixing
        onsite = (back.conj() if self.structure.operations[g].antiunitary else back) - self._onsite
        rest = norm([difference - onsite for difference in self.differences(g, mixing)])
        if rest <= min(ROUNDING * width, asymmetry / 10):
            return Flaw("in the on-site terms alone", asymmetry)
        pairs = (
            (self._atomic(self.spectrum.bloch(k), k), self._image(g, mixing, k))
            for k in self.spectrum.special
        )
        splitting = max(_splitting(*pair, self.spectrum.bands) for pair in pairs)
        if splitting / width > np.clip(asymmetry / 8 / width, *LEVEL_NOISE):
            return Flaw(f"splitting levels by {splitting:.2g}", asymmetry)
        return None

    @cached_property
    def _onsite(self) -> Array:
        hoppings, atoms = self.spectrum.bloch, self.basis.atoms
        assert isinstance(hoppings, Hoppings)
        rows, columns = np.nonzero(atoms[:, None] == atoms)
        cells = np.rint(self.positions[rows] - self.positions[columns])
        at_home = np.all(hoppings.vectors[:, None] == cells, axis=-1)
        matrix = np.zeros((len(atoms), len(atoms)), dtype=complex)
        matrix[rows, columns] = np.sum(hoppings.matrices[:, rows, columns] * at_home, axis=0)
        return matrix

    @cached_property
    def translations(self) -> list[int]:
        """The fractions of a lattice vector that take the structure to itself."""
        operations = enumerate(self.structure.operations)
        return [g for g, op in operations if g and op.still and not op.antiunitary]

    def _grown(self, chosen: list[int], barred: set[int]) -> list[int]:
        """These generators and as many more as H allows, with nothing `barred` in their group."""
        closure = self.structure.closure
        group = set(closure(chosen))
        for g in range(len(self.structure.operations)):
            if g in group or not barred.isdisjoint(larger := closure([*chosen, g])):
                continue
            # A product of sound operations is sound, unless their noise adds up.
            others = (self._flaws.get(h) or self._size_flaw(h) for h in larger)
            if not self.flaw(g) and not any(others):
                chosen, group = [*chosen, g], set(larger)
        return chosen

    @cached_property
    def generators(self) -> list[int]:
        """A few operations that generate a largest group that H has, without `translations`."""
        closure, chosen = self.structure.closure, self._grown([], set(self.translations))
        for g in reversed(chosen):
            rest = [h for h in chosen if h != g]
            chosen = rest if len(closure(rest)) == len(closure(chosen)) else chosen
        return chosen

    @cached_property
    def group(self) -> list[int]:
        return self.structure.closure(self.generators)

    @cached_property
    def full_generators(self) -> list[int]:
        """Generators of all that H has, which is more than `group` in a cell not primitive."""
        return self._grown(self.generators, set())

    @cached_property
    def full_group(self) -> list[int]:
        return self.structure.closure(self.full_generators)


def norm(matrices: Sequence[Array]) -> float:
    """The largest spectral norm of some Hermitian matrices."""
    return float(max(np.abs(np.linalg.eigvalsh(matrix)).max() for matrix in matrices))


def _splitting(here: Array, image: Array, bands: int) -> float:
    """The largest energy between levels that would be equal if the two matrices were."""
    (levels, states), (others, partners) = np.linalg.eigh(here), np.linalg.eigh(image)
    weights = np.abs(states.conj().T @ partners) ** 2
    # Of the lowest n states together, the weight that lands among the higher ones.
    escaped = np.arange(1, len(levels) + 1) - weights.cumsum(axis=0).cumsum(axis=1).diagonal()
    gaps = (np.diff(levels) * (escaped[:-1] > MIXING))[: bands - 1]
    return float(max(np.abs(levels - others)[:bands].max(), gaps.max(initial=0)))


def misfits(spectrum: Spectrum, structure: Structure, bases: Sequence[Basis]) -> Array:
    """A cheap score of each basis, lower for better: Σ_g log ‖(U H − H(gk) U) v‖ for one v."""
    k, here = spectrum.generic[0], spectrum.matrices[0]
    probe = np.exp(2j * np.pi * np.random.default_rng(0).random(len(here))) / np.sqrt(len(here))
    positions = [basis.positions(structure) for basis in bases]
    scores = np.zeros(len(bases))
    for operation in structure.operations[1 :: 1 + len(structure.operations) // 200]:
        gk = operation.momentum(k)
        there = spectrum.bloch(gk)
        mixings = {(b.spin, b.order): b for b in bases}
        matrices = {key: basis.matrix(operation) for key, basis in mixings.items()}
        for b, (basis, x) in enumerate(zip(bases, positions, strict=True)):
            mixing, error = matrices[basis.spin, basis.order], spectrum.width
            if mixing is not None:
                states = np.exp(-1j * x @ k) * np.array([probe, here @ probe])
                states = (states.conj() if operation.antiunitary else states) @ mixing.T
                moved, moved_product = np.exp(1j * x @ gk) * states
                error = float(np.linalg.norm(moved_product - there @ moved))
            scores[b] += np.log(np.clip(error / spectrum.width, ROUNDING, BASIS_NOISE))
    return scores
