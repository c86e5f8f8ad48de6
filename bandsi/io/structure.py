"""A crystal structure, idealised so that it has its space group exactly."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.orbitals import rotated
from bandsi.io.site import Site, element
from bandsi.symmetry.catalogue.magnetic import bns_symbol, uni_numbers
from bandsi.symmetry.catalogue.operations import GRID, rotation_axis, spinor_and_name

MAX_SITES = 2_000


@dataclass(frozen=True, eq=False)
class Operation:
    """x → Rx + t in three dimensions, which takes atom a to atom `permutation[a]`."""

    rotation: Array
    translation: Array
    antiunitary: bool
    permutation: Array
    cartesian: Array
    on_harmonics: Array
    spinor: Array
    label: str

    def momentum(self, k: Array) -> Array:
        return np.linalg.solve(self.rotation[: len(k), : len(k)].T, k) * (-1) ** self.antiunitary

    @property
    def still(self) -> bool:
        """Whether it is a translation or the identity, with or without time reversal."""
        return bool(np.trace(self.rotation) == 3)

    @property
    def name(self) -> str:
        label = "t" if self.still and self.permutation[0] != 0 else self.label
        return label if not self.antiunitary else "T" if label == "1" else f"{label}·T"


class Structure:
    """Atoms in a cell that is periodic along its first `dim` vectors, and their operations.

    `operations` starts with the identity, and holds every product with time reversal that the
    magnetic moments allow. Those fit for generators come first.
    """

    def __init__(
        self,
        lattice: Array,
        positions: Array,
        sites: Sequence[Site],
        dim: int,
        spinful: bool,
        symprec: float,
    ) -> None:
        self.sites, self.dim = sites, dim
        first, self.atom_of = _atoms(lattice, positions, sites, symprec)
        atoms = positions[first]
        kinds = np.unique([element(sites[s].species) for s in first], return_inverse=True)[1]
        rotations, permutations, cells = _search(lattice, atoms, kinds, dim, symprec)
        self.lattice = _ideal_lattice(lattice, rotations)
        ideal, translations = _ideal_atoms(atoms, rotations, permutations, cells)
        self.distortion = float(np.linalg.norm((ideal - atoms) @ lattice, axis=1).max())
        margin = symprec * np.linalg.norm(np.linalg.inv(lattice), axis=0)
        nudge = _nudge(rotations, translations, margin)
        translations = translations + nudge - rotations @ nudge
        translations -= np.floor(translations + 1e-9)
        translations[translations < 1e-9] = 0
        offsets = np.rint(positions - atoms[self.atom_of])
        self.site_positions = ((ideal + nudge)[self.atom_of] + offsets)[:, :dim]

        moments = np.zeros((len(first), 3))
        for site, atom in zip(sites, self.atom_of, strict=True):
            moments[atom] = site.moment if site.moment.any() else moments[atom]
        self.magnetic = bool(moments.any())
        spatial = map(self._operation, rotations, translations, permutations)
        grey = [replace(op, antiunitary=anti) for op in spatial for anti in (False, True)]
        self.operations = sorted((g for g in grey if _keeps(g, moments, spinful)), key=_priority)
        self._index = {
            _key(g.rotation, g.permutation[0], g.antiunitary): i
            for i, g in enumerate(self.operations)
        }

    def _operation(self, rotation: Array, translation: Array, permutation: Array) -> Operation:
        axes = self.lattice.T
        cartesian = axes @ rotation @ np.linalg.inv(axes)
        axis = axes @ rotation_axis(rotation * round(np.linalg.det(rotation)))
        # Inverted axes give the same rotation, named after +x rather than −x.
        spinor, label = spinor_and_name(rotation, axes * np.sign(axis[np.abs(axis).argmax()]))
        harmonics = rotated(cartesian)
        return Operation(
            rotation, translation, False, permutation, cartesian, harmonics, spinor, label
        )

    def multiply(self, g: int, h: int) -> int:
        a, b = self.operations[g], self.operations[h]
        key = _key(
            a.rotation @ b.rotation, a.permutation[b.permutation[0]], a.antiunitary ^ b.antiunitary
        )
        if key not in self._index:
            raise BandsiError(
                "the structure's approximate symmetries form no group. Give positions and moments "
                "to more digits, or change symprec."
            )
        return self._index[key]

    def closure(self, generators: Iterable[int]) -> list[int]:
        generators, group, seen = list(generators), [0], {0}
        for h in group:  # grows as new products turn up
            fresh = {self.multiply(g, h) for g in generators} - seen
            seen |= fresh
            group += sorted(fresh)
        return group

    def symbol(self, group: Iterable[int]) -> str | None:
        """The magnetic space group of some operations, or of a stack of such layers or wires."""
        import moyopy

        members = [self.operations[g] for g in group]
        try:
            found = moyopy.MagneticSpaceGroup(
                [g.rotation.tolist() for g in members],
                [g.translation.tolist() for g in members],
                [g.antiunitary for g in members],
                basis=self.lattice.tolist(),
            )
        except ValueError:
            return None
        bns = list(uni_numbers())[found.uni_number - 1]
        return f"{bns_symbol(bns)} (BNS {bns})"


def _key(rotation: Array, image: int, antiunitary: bool) -> tuple[bytes, int, bool]:
    return rotation.astype(np.int64).tobytes(), int(image), bool(antiunitary)


def _priority(g: Operation) -> tuple[object, ...]:
    """1, T, P, then rotations from the highest order down, with Cartesian axes first."""
    kinds = ("1", "P", "C6", "C4", "C3", "S3", "S4", "S6", "M", "C2")
    kind = next(i for i, start in enumerate(kinds) if g.label.startswith(start))
    plain = g.still and g.permutation[0] == 0
    axis = "zxy".find(g.label[-1]) % 4
    shift = round(float(np.abs(g.translation - np.rint(g.translation)).sum()), 6)
    return not plain, g.antiunitary, kind, "^" in g.label, axis, "-" in g.label, shift, g.label


def _keeps(g: Operation, moments: Array, spinful: bool) -> bool:
    """Moments are axial vectors, odd under T. For one spin channel they only colour the atoms."""
    moved = moments
    if spinful:
        moved = moments @ g.cartesian.T * np.linalg.det(g.cartesian) * (-1) ** g.antiunitary
    return bool(np.abs(moments[g.permutation] - moved).max() <= 0.01 * np.abs(moments).max())


def _distances(a: Array, b: Array, lattice: Array) -> Array:
    steps = a[:, None] - b
    return np.linalg.norm((steps - np.rint(steps)) @ lattice, axis=-1)


def _atoms(
    lattice: Array, positions: Array, sites: Sequence[Site], symprec: float
) -> tuple[Array, Array]:
    """The first site at each distinct position, and which of those each site shares."""
    if len(sites) > MAX_SITES:
        raise BandsiError(f"{len(sites)} sites exceed the limit of {MAX_SITES}.")
    earliest = np.argmax(_distances(positions, positions, lattice) < 2 * symprec, axis=1)
    return np.unique(earliest, return_inverse=True)


def _search(
    lattice: Array, atoms: Array, kinds: Array, dim: int, symprec: float
) -> tuple[Array, Array, Array]:
    """Each operation's R, where it takes every atom, and into which cell."""
    import spglib

    failure = BandsiError(
        f"no space group fits the structure at symprec = {symprec:g}. Check the lattice and "
        "positions, or change symprec."
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about its way to report errors
            found = spglib.get_symmetry((lattice, atoms % 1, kinds), symprec=symprec)  # type: ignore[arg-type]
    except Exception as error:
        raise failure from error
    if found is None:
        raise failure
    rotations, permutations, cells = [], [], []
    for rotation, translation in zip(found["rotations"], found["translations"], strict=True):
        if rotation[:dim, dim:].any() or rotation[dim:, :dim].any():
            continue
        images = atoms @ rotation.T + translation
        distances = _distances(images, atoms, lattice)
        permutation = np.where(kinds[:, None] == kinds, distances, np.inf).argmin(axis=1)
        if len(set(permutation)) < len(atoms):
            raise failure
        rotations.append(rotation)
        permutations.append(permutation)
        cells.append(np.rint(images - atoms[permutation]))
    return np.array(rotations, dtype=int), np.array(permutations), np.array(cells)


def _ideal_lattice(lattice: Array, rotations: Array) -> Array:
    """The lattice, strained but not turned, on which the rotations are exactly orthogonal."""
    inverse = np.linalg.inv(lattice)
    metric = np.mean(rotations.transpose(0, 2, 1) @ lattice @ lattice.T @ rotations, axis=0)
    squares, axes = np.linalg.eigh(inverse @ metric @ inverse.T)
    return lattice @ (axes * np.sqrt(squares)) @ axes.T


def _ideal_atoms(
    atoms: Array, rotations: Array, permutations: Array, cells: Array
) -> tuple[Array, Array]:
    """Positions and translations that obey R x + t = x' + cell exactly."""
    centre = atoms.mean(axis=0)
    translations = centre - rotations @ centre + cells.mean(axis=1)
    targets = atoms[permutations] + cells - translations[:, None]
    return np.mean(targets @ np.linalg.inv(rotations).transpose(0, 2, 1), axis=0), translations


def _nudge(rotations: Array, translations: Array, margin: Array) -> Array:
    """The tiny shift of the atoms that makes nearly simple translations exactly so."""
    errors = np.rint(translations * GRID) / GRID - translations
    near = np.abs(errors) < np.minimum(margin, 0.1 / GRID)
    equations = (np.eye(3) - rotations)[near]
    shift = np.linalg.lstsq(equations, errors[near], rcond=None)[0]
    return shift if np.abs(equations @ shift - errors[near]).max() < 1e-10 else np.zeros(3)
