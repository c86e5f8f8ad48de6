"""Models from Kwant builders."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.io.peers_terms import Values, assemble, check_dim, fractional, periodic_model
from bandsi.model.hoppings import Hoppings
from bandsi.model.model import Model
from bandsi.symmetry.operator import Symmetry


def from_kwant(
    builder: Any,
    symmetries: Iterable[Symmetry] = (),
    *,
    params: Mapping[str, Any] | None = None,
    sites: Sequence[Any] | None = None,
    gauge: str = "atomic",
    **keywords: Any,
) -> Model:
    """Convert a translation-invariant Kwant builder. Its periods are the primitive vectors.

    H(k) = Σ builder[a, b + R] exp(ik·R), as in ``kwant.wraparound.wraparound``.

    With ``bdg=True``, the first half of each site's orbitals are particles and the rest holes. The
    rows are reordered to all sites' particles, then all sites' holes, and matrices that you pass
    must be in that order. The builder's `particle_hole`, if it has one, is the default for C.

    Parameters
    ----------
    builder : kwant.Builder
        With a `TranslationalSymmetry` of 1, 2 or 3 periods; neither finalized nor wrapped.
    symmetries : iterable of Symmetry
        Generators. Rotations and translations refer to the periods.
    params : mapping, optional
        Defaults for the arguments of the value functions, which become the Model's parameters.
    sites : sequence of Site, optional
        The unit cell: one image of each site, in the order that the rows of H are to have.
        The default is ``sorted(builder.sites())``.
    gauge : {"atomic", "periodic"}
        The gauge of the matrices in `symmetries`. In the atomic one a matrix is constant and says
        which orbital goes to which. The result is always in the periodic one, which is Kwant's.
    **keywords
        Passed to `Model`, such as `bdg`, `filling`, `name` and `tolerance`.
    """
    if not hasattr(builder, "hopping_value_pairs"):
        raise BandsiError(
            f"from_kwant takes a kwant.Builder, before it is finalized, not a "
            f"{type(builder).__name__}."
        )
    if hasattr(builder, "_wrapped_symmetry"):
        raise BandsiError("from_kwant takes the builder as it was before wraparound.")
    check_dim(builder.symmetry.num_directions, "the Kwant builder")
    cell = _Cell(builder, sites, bool(keywords.get("bdg")))
    defaults = {"lattice": cell.lattice}
    if keywords.get("bdg") and "particle_hole" not in keywords:
        defaults |= cell.particle_hole(builder.particle_hole)
    return periodic_model(
        cell.hoppings, cell.names, params, cell.positions, symmetries, gauge, defaults | keywords
    )


class _Value:
    """The value of a site or hopping: a constant, or a function of the sites and parameters."""

    def __init__(self, value: Any, *sites: Any) -> None:
        self.value, self.sites = value, sites
        arguments = inspect.signature(value).parameters if callable(value) else ()
        self.names = list(arguments)[len(sites) :]

    def block(self, values: Values) -> Array:
        value = self.value
        if callable(value):
            value = value(*self.sites, *(values[name] for name in self.names))
        block = np.atleast_2d(np.asarray(value, dtype=complex))
        shape = (self.sites[0].family.norbs, self.sites[-1].family.norbs)
        if block.shape != shape:
            where = " to ".join(map(str, self.sites))
            raise BandsiError(
                f"the value at {where} has shape {block.shape}, but norbs is {shape}."
            )
        return block


class _Cell:
    """A builder's sites and hoppings, with the row and position of every orbital."""

    def __init__(self, builder: Any, sites: Sequence[Any] | None, bdg: bool) -> None:
        self.sites = _unit_cell(builder, sites)
        self.lattice = np.array(builder.symmetry.periods, dtype=float)
        sizes = [site.family.norbs for site in self.sites]
        if None in sizes:
            raise BandsiError("give every Kwant lattice its number of orbitals, as in norbs=2.")
        if bdg and any(size % 2 for size in sizes):
            raise BandsiError(
                "with bdg=True each Kwant site must hold its particles and then its holes, so "
                "norbs must be even."
            )
        holes = np.concatenate([bdg & (2 * np.arange(size) >= size) for size in sizes])
        self.order = np.argsort(holes, kind="stable")
        places = fractional(np.array([site.pos for site in self.sites]), self.lattice)
        self.positions = np.repeat(places, sizes, axis=0)[self.order]

        to_fd, ends = builder.symmetry.to_fd, np.cumsum(sizes)
        index = {to_fd(site): i for i, site in enumerate(self.sites)}
        rows = [slice(end - size, end) for end, size in zip(ends, sizes, strict=True)]
        self.onsite = [_Value(builder[site], to_fd(site)) for site in self.sites]
        self.hops = []
        for (a, b), value in builder.hopping_value_pairs():
            i, j = index[to_fd(a)], index[to_fd(b)]
            span = fractional(np.subtract(b.pos, a.pos), self.lattice)
            cell = np.rint(span - places[j] + places[i])
            self.hops.append((cell, rows[i], rows[j], _Value(value, a, b)))
        every = self.onsite + [hop[-1] for hop in self.hops]
        self.names = [name for value in every for name in value.names]

    def hoppings(self, values: Values) -> Hoppings:
        onsite = block_diag(*(value.block(values) for value in self.onsite))
        terms = [(cell, i, j, value.block(values)) for cell, i, j, value in self.hops]
        by_site = assemble(len(self.lattice), len(onsite), onsite, terms)
        return Hoppings(by_site.vectors, by_site.matrices[:, self.order][:, :, self.order])

    def particle_hole(self, declared: Any) -> dict[str, Array]:
        """Model's keyword for the builder's own operator, which is given site by site."""
        if declared is None:
            return {}
        blocks = []
        for site in self.sites:
            value = _Value(declared[site.family] if isinstance(declared, dict) else declared, site)
            if value.names:
                raise BandsiError(
                    "the builder's particle_hole has parameters; pass a constant one."
                )
            blocks.append(value.block({}))
        return {"particle_hole": block_diag(*blocks)[np.ix_(self.order, self.order)]}


def _unit_cell(builder: Any, sites: Sequence[Any] | None) -> list[Any]:
    own = sorted(builder.sites())
    if not own:
        raise BandsiError("the Kwant builder has no sites; add some.")
    if sites is None:
        return own
    listed = list(sites) if isinstance(sites, Iterable) else []
    known = all(isinstance(site, type(own[0])) for site in listed)
    if not known or sorted(map(builder.symmetry.to_fd, listed)) != own:
        raise BandsiError(f"sites must hold one image of each of the builder's {len(own)} sites.")
    return listed
