"""One symmetry operator, as the user gives it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_dim, as_matrix, as_real
from bandsi.errors import BandsiError

Matrix = ArrayLike | Callable[[Array], Any]

SAME_SITE = 0.02  # in fractional coordinates; structures are given to three or four digits

_PLANE_ROTATIONS = {
    2: [[-1, 0], [0, -1]],
    3: [[0, -1], [1, -1]],
    4: [[0, -1], [1, 0]],
    6: [[1, -1], [1, 0]],
}


class Symmetry:
    """One generator g of a model's symmetry group: U(k) H(k) U(k)† = H(gk).

    It moves a point with fractional coordinates x to Rx + t, so gk = R⁻ᵀk. If g is antiunitary,
    gk is negated and H(k)* stands in place of H(k).

    Parameters
    ----------
    rotation : array_like
        The integer matrix R. It is the identity for time reversal and on-site symmetries.
    matrix : array_like or callable
        U, or a function of k in radians that returns it. Its constant phase is arbitrary.
        Inversion of an orbital at x = ½ is U(k) = exp(−ik).
    translation : array_like, optional
        The fractional translation t; zero by default.
    antiunitary : bool
        Whether the operator is U K, with K complex conjugation.
    name : str, optional
        How reports, and the `pairing` argument, refer to the operator.
    """

    def __init__(
        self,
        rotation: ArrayLike,
        matrix: Matrix,
        *,
        translation: ArrayLike | None = None,
        antiunitary: bool = False,
        name: str | None = None,
    ) -> None:
        self.name = name
        self.antiunitary = bool(antiunitary)
        self._title = f"symmetry {name}" if name else "a symmetry"
        self.rotation = _lattice_rotation(rotation, self._title)
        dim = len(self.rotation)
        self.translation = np.zeros(dim)
        if translation is not None:
            self.translation = as_real(translation, f"the translation of {self._title}", (dim,))
        sign = -1 if antiunitary else 1
        self._k_rotation = sign * np.rint(np.linalg.inv(self.rotation).T)
        self.matrix = matrix if callable(matrix) else self._checked(matrix).copy()

    def __repr__(self) -> str:
        return (
            f"Symmetry({self.rotation.tolist()}, ..., translation={self.translation.tolist()}, "
            f"antiunitary={self.antiunitary}, name={self.name!r})"
        )

    def _checked(self, matrix: Any) -> Array:
        return as_matrix(matrix, f"the matrix of {self._title}")

    def at(self, k: ArrayLike) -> Array:
        """The matrix U(k), for k in radians."""
        if not callable(self.matrix):
            return self.matrix
        try:
            matrix = self.matrix(np.array(k, dtype=float))
        except Exception as error:
            raise BandsiError(
                f"the matrix of {self._title} raised {type(error).__name__}: {error}. "
                f"It must take k, an array of length {len(self.rotation)}."
            ) from error
        return self._checked(matrix)

    def momentum(self, k: ArrayLike) -> Array:
        """The momentum gk."""
        return self._k_rotation @ np.asarray(k)

    def _with(self, matrix: Matrix, name: str | None = None) -> Symmetry:
        """The same operation of space with another matrix."""
        return Symmetry(
            self.rotation,
            matrix,
            translation=self.translation,
            antiunitary=self.antiunitary,
            name=name or self.name,
        )

    @classmethod
    def inversion(cls, matrix: Matrix, dim: int, name: str = "P") -> Symmetry:
        """Inversion through the origin."""
        return cls(-np.eye(as_dim(dim)), matrix, name=name)

    @classmethod
    def time_reversal(cls, matrix: Matrix, dim: int, name: str = "T") -> Symmetry:
        """Time reversal, `matrix` × K."""
        return cls(np.eye(as_dim(dim)), matrix, antiunitary=True, name=name)

    @classmethod
    def mirror(cls, matrix: Matrix, dim: int, axis: int, name: str | None = None) -> Symmetry:
        """The mirror that negates coordinate `axis` (0, 1 or 2); on-site if the model lacks it."""
        if axis not in (0, 1, 2):
            raise BandsiError(f"a mirror's axis is 0, 1 or 2, not {axis!r}.")
        signs = np.where(np.arange(as_dim(dim)) == axis, -1, 1)
        return cls(np.diag(signs), matrix, name=name or f"M{'xyz'[axis]}")

    @classmethod
    def cn(cls, n: int, matrix: Matrix, dim: int, name: str | None = None) -> Symmetry:
        """The anticlockwise n-fold rotation of the plane of a₁ and a₂.

        These are 90° apart for n = 4, and 120° apart for n = 3 and 6.
        """
        if n not in _PLANE_ROTATIONS or dim not in (2, 3):
            raise BandsiError("a lattice rotation has n = 2, 3, 4 or 6, in 2 or 3 dimensions.")
        rotation = np.eye(as_dim(dim))
        rotation[:2, :2] = _PLANE_ROTATIONS[n]
        return cls(rotation, matrix, name=name or f"C{n}")

    @classmethod
    def on_orbitals(
        cls,
        rotation: ArrayLike,
        matrix: ArrayLike,
        positions: ArrayLike,
        *,
        translation: ArrayLike | None = None,
        antiunitary: bool = False,
        name: str | None = None,
    ) -> Symmetry:
        """The operator that takes orbital j to Σᵢ Dᵢⱼ × orbital i, with D the constant `matrix`.

        With the orbitals at the fractional `positions` x, this is
        Uᵢⱼ(k) = Dᵢⱼ exp(−i gk·(R xⱼ + t − xᵢ)) in the periodic gauge.
        """
        bare = cls(rotation, matrix, translation=translation, antiunitary=antiunitary, name=name)
        mixing = bare.at(np.zeros(len(bare.rotation)))
        shape = (len(mixing), len(bare.rotation))
        sites = as_real(positions, f"the orbital positions of {bare._title}", shape)
        rows, columns = np.nonzero(np.abs(mixing) > 1e-12)
        offsets = sites[columns] @ bare.rotation.T + bare.translation - sites[rows]
        cells = np.rint(offsets)
        misfit = np.abs(offsets - cells).max(axis=1, initial=0)
        if misfit.max(initial=0) > SAME_SITE:
            worst = np.argmax(misfit)
            raise BandsiError(
                f"{bare._title} takes orbital {columns[worst]} to orbital {rows[worst]}, but does "
                "not take the one's position to the other's. Check positions and translation."
            )
        if not cells.any():
            return bare
        return bare._with(partial(_with_phases, mixing, rows, columns, cells @ bare._k_rotation))


def _with_phases(mixing: Array, rows: Array, columns: Array, cells: Array, k: Array) -> Array:
    matrix = np.zeros_like(mixing)
    matrix[rows, columns] = mixing[rows, columns] * np.exp(-1j * cells @ k)
    return matrix


def _lattice_rotation(rotation: ArrayLike, title: str) -> Array:
    matrix = np.atleast_2d(as_real(rotation, f"the rotation of {title}"))
    if matrix.shape not in ((1, 1), (2, 2), (3, 3)):
        raise BandsiError(f"the rotation of {title} has shape {matrix.shape}; give dim × dim.")
    if np.abs(matrix - np.rint(matrix)).max() > 1e-9 or round(abs(np.linalg.det(matrix))) != 1:
        raise BandsiError(
            f"the rotation of {title} must be an integer matrix of determinant ±1: it acts on "
            "fractional coordinates, not Cartesian ones."
        )
    return np.rint(matrix).astype(int)
