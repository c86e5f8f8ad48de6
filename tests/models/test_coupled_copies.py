"""The coupling between copies of the odd-parity superconductor gaps what its docstring says."""

import itertools
from functools import reduce

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import eigsh

from bandsi import models


def lowest_level(name, open_axes, k, width, **params):
    """The least |E| of a sample cut along `open_axes`; hopping is to nearest neighbours only."""
    bloch = models.get(name).bloch(params=params)
    base = np.full(3, float(k))
    base[list(open_axes)] = 0
    onsite, hops = bloch(base), []
    for axis in open_axes:
        step = 2 * np.pi / 3 * np.eye(3)[axis]
        hop = np.mean([bloch(base + j * step) * np.exp(-2j * np.pi * j / 3) for j in range(3)], 0)
        onsite = onsite - hop - hop.conj().T
        shifts = [sparse.eye(width, k=int(other == axis)) for other in open_axes]
        hops.append(reduce(sparse.kron, [*shifts, sparse.csr_matrix(hop.round(12))]))
    matrix = sparse.kron(sparse.eye(width ** len(open_axes)), sparse.csr_matrix(onsite.round(12)))
    matrix = (matrix + sum(hop + hop.conj().T for hop in hops)).tocsc()
    start = np.random.default_rng(0).normal(size=matrix.shape[0])
    levels = eigsh(matrix, k=2, sigma=1e-3, tol=1e-2, v0=start, return_eigenvectors=False)
    return np.abs(levels).min()


FACES = [(0,), (1,), (2,)]
HINGES = list(itertools.combinations(range(3), 2))
MOMENTA = [0, 0.3, 1.0, np.pi]


@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("copies", [2, 4, 8])
def test_coupling_gaps_every_face(copies, face):
    name = f"odd_parity_3d_x{copies}"
    assert lowest_level(name, face, 0, 16, coupling=0) < 0.01
    assert min(lowest_level(name, face, k, 16) for k in MOMENTA) > 0.2


@pytest.mark.parametrize("hinge", HINGES)
def test_two_copies_keep_hinge_modes(hinge):
    assert lowest_level("odd_parity_3d_x2", hinge, 0, 10) < 0.01


@pytest.mark.parametrize("hinge", HINGES)
@pytest.mark.parametrize("copies", [4, 8])
def test_more_copies_have_gapped_hinges(copies, hinge):
    assert min(lowest_level(f"odd_parity_3d_x{copies}", hinge, k, 10) for k in MOMENTA) > 0.15
