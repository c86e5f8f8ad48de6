"""Checks of a Hamiltonian and its operators, at generic momenta.

A false symmetry often holds at the special momenta, so those would prove nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bandsi.arrays import Array, format_vector, generic_vector
from bandsi.errors import BandsiError
from bandsi.symmetry.closure import generic_momenta
from bandsi.symmetry.operator import Symmetry

Bloch = Callable[[Array], Array]

EXACT = 1e-10  # the largest relative defect that still counts as rounding
_ROUNDED = 1e-7
_MOMENTA = 4
_SMALL = 32


@dataclass(frozen=True)
class Accuracy:
    """A Hamiltonian's energy scale, the largest defect of its symmetries, and its fingerprint."""

    scale: float
    defect: float
    trace: complex

    def describes(self, bloch: Bloch, dim: int) -> bool:
        """Whether H is as it was: a function may read variables that have changed since."""
        change = _generic_trace(bloch(generic_momenta(dim, _MOMENTA)[0])) - self.trace
        return abs(change) <= 1e-3 * EXACT * self.scale


def _generic_trace(matrix: Array) -> complex:
    """A sum of all entries, with weights that no symmetry makes cancel."""
    size = len(matrix)
    return complex(generic_vector(size) @ matrix @ generic_vector(size, 2**0.5)) / size


def norm_bound(matrix: Array) -> float:
    """The largest absolute row sum, which bounds the spectral norm of a Hermitian matrix."""
    return float(np.abs(matrix).sum(axis=-1).max())


def is_periodic(function: Bloch, dim: int, scale: float) -> bool:
    k = generic_momenta(dim, 1)[0]
    matrix = function(k)
    return all(
        np.abs(function(k + step) - matrix).max() <= EXACT * scale
        for step in 2 * np.pi * np.eye(dim)
    )


def _probes(size: int) -> Array:
    """Unit vectors that stand in for a whole matrix when that is large."""
    if size <= _SMALL:
        return np.eye(size)
    return np.exp(2j * np.pi * np.random.default_rng(0).random((size, 4))) / np.sqrt(size)


def check_operator(symmetry: Symmetry, dim: int, size: int, rounded: bool = False) -> None:
    """Raise unless U(k) is a unitary of the right size; to eight digits, if it may be `rounded`."""
    if len(symmetry.rotation) != dim:
        raise BandsiError(
            f"symmetry {symmetry.name} acts in {len(symmetry.rotation)} dimensions, "
            f"but the model has dim={dim}; give a {dim} × {dim} rotation."
        )
    probes = _probes(size)
    for k in generic_momenta(dim, 2):
        matrix = symmetry.at(k)
        if len(matrix) != size:
            raise BandsiError(
                f"symmetry {symmetry.name} is {len(matrix)} × {len(matrix)}, but H is "
                f"{size} × {size}; they must act on the same orbitals."
            )
        defect = np.abs(((matrix @ probes).conj().T @ matrix).conj().T - probes).max()
        if defect > (_ROUNDED if rounded else EXACT):
            raise BandsiError(
                f"symmetry {symmetry.name} is not unitary: U†U differs from 1 by {defect:.2g}. "
                "Give a unitary matrix, to full precision."
            )


def check_periodic_operator(symmetry: Symmetry, dim: int) -> None:
    if callable(symmetry.matrix) and not is_periodic(symmetry.at, dim, 1.0):
        raise BandsiError(
            f"symmetry {symmetry.name} is not 2π-periodic in k. If its phases include the orbital "
            'positions, pass gauge="atomic" with positions, and check its translation.'
        )


def check_isometry(symmetry: Symmetry, lattice: Array) -> None:
    """Raise unless the rotation keeps the lattice's lengths and angles, to a few per cent."""
    metric = lattice @ lattice.T
    lengths = np.sqrt(metric.diagonal())
    change = symmetry.rotation.T @ metric @ symmetry.rotation - metric
    if np.abs(change / np.outer(lengths, lengths)).max() > 0.1:
        raise BandsiError(
            f"the rotation of {symmetry.name} does not keep the lattice's lengths and angles. It "
            "acts on fractional coordinates: write it for these lattice vectors."
        )


def check_keeps_vacuum(symmetry: Symmetry, dim: int) -> None:
    """Raise unless a BdG operator keeps particles and holes apart."""
    matrix = symmetry.at(generic_momenta(dim, 1)[0])
    half = len(matrix) // 2
    if max(np.abs(matrix[:half, half:]).max(), np.abs(matrix[half:, :half]).max()) > EXACT:
        raise BandsiError(
            f"symmetry {symmetry.name} mixes particles and holes, so the vacuum τz lacks it. Order "
            "the basis as all particles, then all holes, and do not list particle-hole or chiral "
            "symmetry among the symmetries."
        )


def check_hermitian(matrix: Array, k: Array, allowed: float) -> float:
    """Raise if H − H† has an entry above `allowed`; return the largest."""
    defect = float(np.abs(matrix - matrix.conj().T).max())
    if defect > allowed:
        raise BandsiError(
            f"H is not Hermitian at k = {format_vector(k)}: H − H† reaches {defect:.3g}. "
            "Check that every hopping comes with its conjugate."
        )
    return defect


def check_hamiltonian(
    bloch: Bloch, dim: int, generators: Sequence[Symmetry], bdg: bool, tolerance: float | None
) -> Accuracy:
    """Raise unless H is Hermitian, periodic and symmetric; for BdG the last generator is C."""
    momenta = generic_momenta(dim, _MOMENTA)
    matrices = [bloch(k) for k in momenta]
    scale = max(map(norm_bound, matrices))
    allowed = max(EXACT * scale, tolerance or 0.0)
    worst = max(check_hermitian(h, k, allowed) for k, h in zip(momenta, matrices, strict=True))
    if not is_periodic(bloch, dim, scale):
        raise BandsiError(
            "H is not 2π-periodic in k. Take k in radians along the primitive reciprocal axes; if "
            'the phases include the orbital positions, pass gauge="atomic" with positions.'
        )
    for s, generator in enumerate(generators):
        sign = -1 if bdg and s == len(generators) - 1 else 1
        for k, matrix in zip(momenta, matrices, strict=True):
            image = sign * bloch(generator.momentum(k))
            defect = _asymmetry(generator, k, matrix, image, EXACT * scale)
            if defect > allowed:
                raise BandsiError(_lacks(generator, sign, k, defect, tolerance))
            worst = max(worst, defect)
    return Accuracy(scale, worst, _generic_trace(matrices[0]))


def _asymmetry(generator: Symmetry, k: Array, matrix: Array, image: Array, small: float) -> float:
    """‖U H U† − image‖, or an estimate from a few vectors if that is below `small`."""
    unitary = generator.at(k)
    matrix = matrix.conj() if generator.antiunitary else matrix
    if len(matrix) <= _SMALL:
        residual = unitary @ matrix - image @ unitary
    else:
        probes = _probes(len(matrix))
        residual = unitary @ (matrix @ probes) - image @ (unitary @ probes)
    estimate = float(np.vdot(residual, residual).real * len(matrix) / residual.shape[1]) ** 0.5
    if estimate <= small:
        return estimate
    return float(np.linalg.norm(unitary @ matrix - image @ unitary, 2))


def _lacks(generator: Symmetry, sign: int, k: Array, defect: float, tolerance: float | None) -> str:
    where = f"by {defect:.3g} at k = {format_vector(k)}"
    if sign < 0:
        return (
            f"H lacks particle-hole symmetry: C H(k)* C† differs from −H(−k) {where}. Write "
            "H = [[h(k), Δ(k)], [Δ(k)†, −h(−k)ᵀ]] with Δ(k)ᵀ = −Δ(−k), or pass particle_hole=iτy "
            "for the reduced spin-singlet form."
        )
    remedy = "pass a tolerance" if tolerance is None else f"raise the tolerance ({tolerance:.3g})"
    return (
        f"H lacks symmetry {generator.name}: U H U† differs from H(gk) {where}. Check its matrix "
        f"and rotation, leave it out, or {remedy} if it is approximate."
    )
