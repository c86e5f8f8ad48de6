"""A Bloch Hamiltonian given by its hopping matrices."""

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_real
from bandsi.errors import BandsiError


class Hoppings:
    """The function H(k) = Σ_R ⟨0|H|R⟩ exp(ik·R), for use as a `Model`'s Hamiltonian.

    Parameters
    ----------
    vectors : array_like
        The lattice vectors R, as integers with shape (count, dim). List both R and −R.
    matrices : array_like
        ⟨0|H|R⟩ for each, with shape (count, size, size).
    """

    def __init__(self, vectors: ArrayLike, matrices: ArrayLike) -> None:
        cells = as_real(vectors, "the lattice vectors of the hoppings")
        try:
            self.matrices: Array = np.ascontiguousarray(matrices, dtype=complex)
        except (TypeError, ValueError) as error:
            raise BandsiError(f"the hopping matrices are not numbers ({error}).") from error
        shape = self.matrices.shape
        if cells.ndim != 2 or (cells != np.rint(cells)).any():
            raise BandsiError("hoppings need integer lattice vectors, with shape (count, dim).")
        if len(shape) != 3 or shape[0] != len(cells) or shape[1] != shape[2]:
            raise BandsiError(
                f"the hopping matrices have shape {shape}; give one square matrix for each of "
                f"the {len(cells)} lattice vectors."
            )
        self.vectors: Array = cells.astype(int)

    def __call__(self, k: ArrayLike) -> Array:
        """H(k), for k in radians."""
        return self.on(np.asarray(k, dtype=float)[None])[0]

    def on(self, momenta: Array) -> Array:
        """H at each row of `momenta`, with shape (count, size, size)."""
        phases = np.exp(1j * (momenta @ self.vectors.T))
        count, size, _ = self.matrices.shape
        flat = phases @ self.matrices.reshape(count, size * size)
        return flat.reshape(*phases.shape[:-1], size, size)

    def plus(self, onsite: Array) -> "Hoppings":
        """These hoppings with the matrix `onsite` added at R = 0."""
        home = np.flatnonzero(~self.vectors.any(axis=1))
        if not len(home):
            vectors = np.vstack([self.vectors, np.zeros(self.vectors.shape[1])])
            return type(self)(vectors, np.concatenate([self.matrices, onsite[None]]))
        matrices = self.matrices.copy()
        matrices[home[0]] += onsite
        return type(self)(self.vectors, matrices)
