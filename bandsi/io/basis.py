"""What each row of H stands for, and the matrices with which operations mix the rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bandsi.arrays import Array
from bandsi.io import orbitals
from bandsi.io.site import Site
from bandsi.io.structure import Operation, Structure

SPIN_ORDERS = {
    "outer": "as the outer index (all up, then all down)",
    "inner": "as the inner index (up and down in turn)",
    "site": "site by site (each site's up, then its down)",
}
LEAK = 3e-4  # the weight an orbital may lose under an operation: its axes are off by 1°
_TIME_REVERSAL = np.array([[0, 1], [-1, 0]])  # iσy


def count_orbitals(sites: Sequence[Site], spinful: bool) -> int:
    return sum(len(site.orbitals) * (2 if spinful and not site.spin else 1) for site in sites)


@dataclass(frozen=True, eq=False)
class Basis:
    """One reading of the rows of H.

    Row i is the state `kets[i]`, in the space of harmonics × spin, with radial function
    `shells[i]`. It belongs to `sites[i]` of the user's list and to `atoms[i]` of the structure,
    and lies `shifts[i]` cells from where that list puts it.
    """

    spin: str
    order: str
    sites: Array
    atoms: Array
    shells: Array
    kets: Array
    shifts: Array

    @classmethod
    def build(cls, structure: Structure, spin: str, order: str) -> Basis:
        states = []
        for s, site in enumerate(structure.sites):
            names = site.orbitals if order == "listed" else orbitals.reorder(site.orbitals, order)
            frame, up_down = orbitals.rotated(site._frame), orbitals.spinors(site._spin_axis)
            spins = {None: (0, 1), "up": (0,), "down": (1,)}[site.spin]
            for name in names:
                shape = frame @ orbitals.amplitudes(name)
                if spin == "none":
                    states.append((s, 0, shape))
                else:
                    states += [
                        (s, sigma, np.outer(shape, up_down[sigma]).ravel()) for sigma in spins
                    ]
        if spin in ("outer", "site"):
            states.sort(key=lambda state: state[1] if spin == "outer" else state[:2])
        sites = np.array([state[0] for state in states])
        kets = np.array([state[2] for state in states], dtype=complex)
        atoms = structure.atom_of[sites]
        shifts = np.zeros((len(sites), structure.dim), dtype=int)
        return cls(spin, order, sites, atoms, _shells(atoms, kets), kets, shifts)

    def positions(self, structure: Structure) -> Array:
        return structure.site_positions[self.sites] + self.shifts

    def matrix(self, operation: Operation) -> Array | None:
        """D, with g|j⟩ = Σᵢ Dᵢⱼ|i⟩; None if g takes an orbital out of the basis."""
        action = operation.on_harmonics
        if self.spin != "none":
            flip = _TIME_REVERSAL if operation.antiunitary else np.eye(2)
            action = np.kron(action, operation.spinor @ flip)
        images = action @ (self.kets.conj() if operation.antiunitary else self.kets).T
        reached = self.atoms[:, None] == operation.permutation[self.atoms]
        matrix = (self.kets.conj() @ images) * (reached & (self.shells[:, None] == self.shells))
        leak = np.abs(np.sum(np.abs(matrix) ** 2, axis=0) - 1).max()
        if leak > LEAK:
            return None
        return matrix if leak < 1e-12 else _unitary(matrix)

    def exact_matrix(self, structure: Structure, g: int, group: Sequence[int]) -> Array:
        """The D of operation g, corrected so that the matrices multiply as the group does.

        An incomplete shell whose axes are slightly off gives matrices that do so only nearly.
        Averaging D_h⁻¹ D_hg over the group squares that error.
        """

        def matrix(h: int) -> Array:
            found = self.matrix(structure.operations[h])
            assert found is not None
            return found

        rough = matrix(g)
        total = np.zeros_like(rough)
        for h in group:
            term = matrix(h).conj().T @ matrix(structure.multiply(h, g))
            term = term.conj() if structure.operations[h].antiunitary else term
            total += term * np.sign(np.vdot(rough, term).real)
        exact = total / len(group)
        return rough if np.abs(exact - rough).max() < 1e-12 else _unitary(exact)


def _unitary(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    nearest = left @ right
    return np.where(np.abs(nearest) < 1e-11, 0, nearest)


def _shells(atoms: Array, kets: Array) -> Array:
    """A state that overlaps an earlier one on its atom must have another radial function."""
    shells = np.zeros(len(atoms), dtype=int)
    for i in range(len(atoms)):
        earlier = np.flatnonzero(atoms[:i] == atoms[i])
        taken = set(shells[earlier[np.abs(kets[earlier].conj() @ kets[i]) > 0.02]].tolist())
        shells[i] = min(set(range(len(taken) + 1)) - taken)
    return shells
