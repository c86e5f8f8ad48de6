"""Strong invariants: those that need no symmetry but on-site ones, as in the tenfold way."""

import numpy as np

from bandsi.algebra.subgroup import Subgroup
from bandsi.arrays import Array
from bandsi.symmetry.clifford import DiracModels, dirac_models
from bandsi.symmetry.flats import on_space
from bandsi.symmetry.group import Group
from bandsi.symmetry.stabiliser import Conjugation, Stabiliser


class StrongInvariants:
    """The invariants that some on-site operators protect, in the group's full dimension.

    With the identity alone, in two dimensions, this is the Chern number.
    """

    def __init__(self, group: Group, members: Array) -> None:
        self.group = group
        self.site = Stabiliser.of_site(group, np.zeros(group.dim), members)
        self._models = self.dirac_models(self.site)
        self.orders = self._models.orders

    def dirac_models(self, source: Stabiliser) -> DiracModels:
        """The source's Dirac models of full dimension."""
        return dirac_models(source, np.eye(self.group.dim, dtype=int))

    def of(self, source: Stabiliser, movers: Array, cells: Array | None = None) -> Array:
        """The invariants of each of the source's Dirac models, summed over its images."""
        group, models = self.group, self.dirac_models(source)
        conjugation = Conjugation.of(self.site, movers, cells)
        signs = np.where(group.antiunitary[movers] ^ group.odd[movers], -1, 1) ** group.dim
        handedness = signs * np.rint(np.linalg.det(group.rotations[movers]))
        return self._models.strong_invariants(
            source.moved(models.fillings, conjugation, source.k).sum(axis=-1),
            source.moved(models.chiralities, conjugation, source.k) @ handedness,
        )

    def possible(self) -> Subgroup:
        """An upper bound on the values that gapped models take, for all on-site operators.

        Every operator must keep the value, and around every Wyckoff position the state must look
        like a Dirac model of its site symmetry.
        """
        group, identity = self.group, np.zeros(1, dtype=int)
        own = self.of(self.site, identity)
        moves = [(np.array([g]), None) for g in group.generating(np.arange(len(group)))]
        moves += [(identity, cell[None]) for cell in np.eye(group.dim)]
        changes = np.hstack([self.of(self.site, *move) - own for move in moves])
        kept = Subgroup(np.tile(self.orders, len(moves))).preimage(changes, [0] * len(own))
        bound = Subgroup(self.orders, kept.basis @ own)
        for flat in on_space(group).minimal:
            bound &= Subgroup(self.orders, self.of(Stabiliser.of_site(group, flat.point), identity))
        return bound
