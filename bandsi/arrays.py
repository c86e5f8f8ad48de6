"""The array type used in annotations, and the checks that turn users' input into arrays."""

from math import isfinite
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bandsi.errors import BandsiError

Array: TypeAlias = NDArray[Any]


def as_matrix(value: Any, what: str) -> Array:
    """A finite, square, complex array from a list, scalar, array or sparse matrix."""
    try:
        matrix = np.asarray(value.toarray() if hasattr(value, "toarray") else value, dtype=complex)
    except (TypeError, ValueError) as error:
        raise BandsiError(f"{what} is not a matrix of numbers ({error}).") from error
    if value is None:
        raise BandsiError(f"{what} is None; return a square matrix.")
    if matrix.size == 1:
        matrix = matrix.reshape(1, 1)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise BandsiError(f"{what} has shape {matrix.shape}; it must be a square matrix.")
    if not np.isfinite(matrix).all():
        raise BandsiError(f"{what} holds NaN or infinity; every entry must be finite.")
    return matrix


def as_real(value: Any, what: str, shape: tuple[int, ...] | None = None) -> Array:
    """A finite real array. Axes of length one in `shape` may be left out of `value`."""
    if type(value) is float and not shape and isfinite(value):  # as at each step of a scan
        return np.array(value)
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        array = np.array(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise BandsiError(f"{what} must consist of real numbers ({error}).") from error
    if not np.isfinite(array).all():
        raise BandsiError(f"{what} must be finite, not {value!r}.")
    if shape is None:
        return array
    if array.squeeze().shape != tuple(size for size in shape if size != 1):
        wanted = f"have shape {shape}" if shape else "be one number"
        raise BandsiError(f"{what} has shape {array.shape}; it must {wanted}.")
    return array.reshape(shape)


def as_dim(dim: Any) -> int:
    if not isinstance(dim, Integral) or dim not in (1, 2, 3):
        raise BandsiError(f"dim must be 1, 2 or 3, not {dim!r}.")
    return int(dim)


def generic_vector(size: int, rate: float = 1.0) -> Array:
    """Phases with no pattern that a symmetry could share, to probe a matrix with."""
    return np.exp(1j * rate * np.arange(size) ** 2)


def format_vector(vector: Array) -> str:
    """A short text for a vector of floats."""
    return "(" + ", ".join(f"{x + 0.0:.4g}" for x in vector) + ")"
