"""Matrices and lattices that the ready models share."""

from functools import reduce

import numpy as np

from bandsi.arrays import Array

_PAULI = {
    "0": np.eye(2),
    "x": np.array([[0.0, 1.0], [1.0, 0.0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.diag([1.0, -1.0]),
}


def pauli(letters: str) -> Array:
    """A Kronecker product of Pauli matrices, outermost first: "yx" is kron(τy, σx)."""
    return reduce(np.kron, (_PAULI[letter] for letter in letters), np.eye(1))


HEXAGONAL = np.array([[1, 0], [-1 / 2, np.sqrt(3) / 2]])  # primitive vectors, 120° apart
THIRD_TURN = np.array([[0, -1], [1, -1]])  # anticlockwise, on that lattice
TRIAD = np.array([[1, 0], [0, 1], [-1, -1]])  # the lattice vectors that it permutes

# The origin is the centre of a hexagon. The first site's neighbours are in the cells BONDS.
HONEYCOMB = np.array([[1, -1], [-1, 1]]) / 3
BONDS = np.array([[1, -1], [1, 0], [0, -1]])
