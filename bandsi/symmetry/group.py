"""A crystal's symmetry group, as one operator per coset of its lattice translations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError

TOLERANCE = 1e-6  # on fractional coordinates, phases and characters, which are all of order one


def is_integer(values: Array) -> Array:
    """Whether each vector along the last axis is a lattice vector."""
    return np.all(np.abs(values - np.rint(values)) < TOLERANCE, axis=-1)


def turn(fraction: Array | float) -> Array:
    """The phase exp(2πi fraction)."""
    return np.exp(2j * np.pi * np.asarray(fraction))


@dataclass(frozen=True, eq=False)
class Group:
    """Operators U_g, with U_0 = 1, that represent a crystal's symmetry up to translations T_a.

    They multiply as U_g U_h = phase[g, h] T_{carry[g, h]} U_{product[g, h]}. Momenta are in turns
    here and in everything derived from a group: T_a = exp(-2πi k·a) on states of momentum k.

    Attributes
    ----------
    rotations, translations
        The action x → Rx + t on fractional coordinates, with shapes (n, d, d) and (n, d).
    antiunitary
        Which operators conjugate i.
    odd
        Which anticommute with the Hamiltonian: particle-hole symmetry and its products.
    product, phase
        The multiplication table and the factor system.
    names
        A name for each operator.
    lattice
        Cartesian primitive vectors as rows, if known.
    shifts
        What each operator adds to a momentum after rotating it. Zero, except on a section of the
        zone that misses its centre.
    """

    rotations: Array
    translations: Array
    antiunitary: Array
    odd: Array
    product: Array
    phase: Array
    names: tuple[str, ...]
    lattice: Array | None = None
    shifts: Array | None = None

    def __len__(self) -> int:
        return len(self.rotations)

    @property
    def dim(self) -> int:
        return int(self.rotations.shape[1])

    @property
    def bdg(self) -> bool:
        return bool(self.odd.any())

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for groups whose tables are the same in every detail."""
        arrays = (self.rotations, self.translations, self.antiunitary, self.odd, self.product)
        arrays += (self.phase, self.metric, self.k_shifts)  # type: ignore[assignment]
        return (self.names, *((np.round(a * 1.0, 7) + 0.0).tobytes() for a in arrays))

    @cached_property
    def carry(self) -> Array:
        moved = np.einsum("gij,hj->ghi", self.rotations, self.translations)
        return np.rint(self.translations[:, None] + moved - self.translations[self.product])

    @cached_property
    def inverse(self) -> Array:
        return np.argmax(self.product == 0, axis=1)

    @cached_property
    def k_rotations(self) -> Array:
        """The linear action on momenta: the inverse transpose, negated if antiunitary."""
        signs = np.where(self.antiunitary, -1, 1)[:, None, None]
        return signs * self.rotations[self.inverse].transpose(0, 2, 1)

    @cached_property
    def k_shifts(self) -> Array:
        return np.zeros((len(self), self.dim)) if self.shifts is None else self.shifts

    @cached_property
    def metric(self) -> Array:
        """An invariant metric a_i·a_j: the lattice's own, if that is known."""
        seed = np.eye(self.dim) if self.lattice is None else self.lattice @ self.lattice.T
        return np.mean(self.rotations.transpose(0, 2, 1) @ seed @ self.rotations, axis=0)

    @cached_property
    def onsite(self) -> Array:
        """The operators that, with a lattice translation, fix every point of space."""
        still = np.all(self.rotations == np.eye(self.dim), axis=(1, 2))
        return np.flatnonzero(still & is_integer(self.translations))

    def momenta(self, k: Array) -> Array:
        """The image of the momentum k under every operator."""
        return self.k_rotations @ k + self.k_shifts

    def positions(self, x: Array) -> Array:
        """The image of the position x under every operator."""
        return self.rotations @ x + self.translations

    def multiply(self, g: Array, a: Array, h: Array, b: Array) -> tuple[Array, Array, Array]:
        """(T_a U_g)(T_b U_h) = z T_c U_f, returned as (f, c, z); all arguments broadcast."""
        moved = np.einsum("...ij,...j->...i", self.rotations[g], b)
        phase = self.phase[g, h] * turn(np.sum(self.k_shifts[g] * moved, axis=-1))
        return self.product[g, h], a + moved + self.carry[g, h], phase

    def conjugate(self, g: Array, a: Array, x: Array, b: Array) -> tuple[Array, Array, Array]:
        """(T_a U_g)(T_b U_x) = ω (T_b U_x)(T_c U_f), returned as (f, c, ω)."""
        joint, cell, phase = self.multiply(g, a, x, b)
        f = self.product[self.inverse[x], joint]
        back = self.rotations[self.inverse[x]]
        c = np.einsum("...ij,...j->...i", back, cell - b - self.carry[x, f])
        return f, c, phase / self.multiply(x, b, f, c)[2]

    def generated(self, generators: list[int]) -> Array:
        """The subgroup that some operators generate."""
        members = np.unique([0, *generators])
        while len(grown := np.unique(self.product[np.ix_(members, members)])) > len(members):
            members = grown
        return members

    def generating(self, members: Array) -> list[int]:
        """Generators for a subgroup: each operator that those before it do not generate."""
        generators: list[int] = []
        reached = self.generated(generators)
        for g in members.tolist():
            if g not in reached:
                generators.append(g)
                reached = self.generated(generators)
        return generators

    def leaders(self, members: Array) -> Array:
        """The first operator of each left coset of a subgroup."""
        return np.unique(self.product[:, members].min(axis=1))

    def subgroup(self, members: Array) -> Group:
        """The group of the given operators, in that order, with all lattice translations."""
        index = np.full(len(self), -1)
        index[members] = np.arange(len(members))
        block = np.ix_(members, members)
        return Group(
            self.rotations[members],
            self.translations[members],
            self.antiunitary[members],
            self.odd[members],
            index[self.product[block]],
            self.phase[block],
            tuple(self.names[g] for g in members),
            self.lattice,
            self.k_shifts[members],
        )

    def with_pairing(self, chi: Array, singlet: bool = False) -> Group:
        """The group of a superconductor: diag(U_g, χ_g U_g*) for each g, then each of those × C.

        C is τx K, or iτy K in the reduced spin-singlet form.
        """
        chi = np.asarray(chi, dtype=complex)
        flip = self.antiunitary[:, None]
        hole_phase = chi[:, None] * np.where(flip, chi.conj(), chi) * self.phase.conj()
        if not np.allclose(hole_phase, self.phase * chi[self.product], atol=TOLERANCE):
            raise BandsiError(
                "impossible pairing: these χ are no one-dimensional representation of the group. "
                "bandsi.pairings lists the possible ones."
            )
        # C U_h = χ_h* U_h C, and that scalar then passes through U_g.
        passing = np.where(flip, chi, chi.conj()) * self.phase
        square = -1 if singlet else 1
        n = len(self)
        return replace(
            self,
            rotations=np.concatenate([self.rotations] * 2),
            translations=np.concatenate([self.translations] * 2),
            antiunitary=np.concatenate([self.antiunitary, ~self.antiunitary]),
            odd=np.arange(2 * n) >= n,
            product=np.block([[self.product, self.product + n], [self.product + n, self.product]]),
            phase=np.block([[self.phase, self.phase], [passing, square * passing]]),
            names=(*self.names, "C", *(f"{name}·C" for name in self.names[1:])),
            shifts=None,
        )
