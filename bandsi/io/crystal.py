"""From a Hamiltonian, a structure and its orbitals to a Model with all its symmetry operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_real
from bandsi.errors import BandsiError
from bandsi.io import cells, slab
from bandsi.io.basis import SPIN_ORDERS, Basis, count_orbitals
from bandsi.io.findings import basis_notes, symmetry_notes
from bandsi.io.fit import ROUNDING, Fit, Spectrum, misfits, norm
from bandsi.io.orbitals import ORDERS
from bandsi.io.site import Site
from bandsi.io.structure import Structure
from bandsi.io.text import quote
from bandsi.model.hoppings import Hoppings
from bandsi.model.model import Model
from bandsi.symmetry.operator import Symmetry

SYMPREC = 0.01
SPINS = ("none", *SPIN_ORDERS)
ORBITAL_ORDERS = ("listed", *ORDERS)


def crystal_model(
    hamiltonian: Callable[..., Any],
    lattice: ArrayLike,
    sites: Iterable[Site],
    *,
    dim: int | None = None,
    spin: str | None = None,
    orbital_order: str | None = None,
    centres: ArrayLike | None = None,
    filling: int | None = None,
    tolerance: float | None = None,
    symprec: float = SYMPREC,
    name: str | None = None,
    notes: Iterable[str] = (),
) -> Model:
    """A Model with every symmetry of the structure, time reversal included, that H really has.

    Orbitals rotate as Wannier90's real harmonics, spin by the SU(2) matrix of the proper part of
    the rotation, and T = iσy K. The model's `notes` say what was kept, broken and repaired.

    Parameters
    ----------
    hamiltonian : Hoppings or callable
        H(k) in the periodic gauge. A function is examined at its default parameters.
    lattice : array_like
        Cartesian lattice vectors, as rows. With fewer than three, the further coordinates of a
        position are Cartesian heights.
    sites : iterable of Site
        The atoms, in the order of the basis.
    dim : int, optional
        Fewer dimensions than the hoppings have make a slab or wire with vacuum an isolated one.
        A function takes `dim` momenta, along the first lattice vectors.
    spin : {"none", "outer", "inner", "site"}, optional
        Where spin stands in the basis: absent, all up before all down, alternating, or up before
        down on each site. By default it is whichever fits.
    orbital_order : {"listed", "wannier90", "xyz", "m"}, optional
        The order within each shell: as listed, pz px py, px py pz or py pz px. By default it is as
        listed, unless another gives H more symmetry.
    centres : array_like, optional
        The Cartesian centre of each row of H, as a hint at the cell in which it lies.
    filling : int, optional
        The number of occupied bands.
    tolerance : float, optional
        Keep the operations with ‖U H U† − H(gk)‖ up to this energy. By default a function keeps
        the exact ones, and hoppings also those whose asymmetry looks like noise of a Wannier fit:
        it is moderate, is not confined to on-site terms, and splits no relevant levels by more
        than 0.1 to 0.3 % of the spectrum's width.
    symprec : float
        How far an atom may be from its symmetric position, in the lattice's unit.
    name, notes
        As for `Model`.
    """
    sites = list(sites) if isinstance(sites, Iterable) else [sites]
    vectors, positions = _geometry(lattice, sites)
    if not 1e-8 <= as_real(symprec, "symprec", ()) <= 0.5:
        raise BandsiError(f"symprec must be from 1e-8 to 0.5, not {symprec}.")
    given, cell = len(vectors), slab.completed(vectors)
    hamiltonian, axes, remarks = _periodic(hamiltonian, cell, positions, given, dim)
    dim = len(axes)
    bare = Model(hamiltonian, dim, tolerance=tolerance)
    if filling is not None and not (isinstance(filling, Integral) and 0 <= filling <= bare.size):
        raise BandsiError(f"filling must be from 0 to {bare.size} bands, not {quote(filling)}.")
    spins = _spin_orders(sites, bare.size, spin)
    if orbital_order not in (None, *ORBITAL_ORDERS):
        raise BandsiError(
            f"orbital_order must be one of {ORBITAL_ORDERS}, not {quote(orbital_order)}."
        )
    if centres is not None:
        fractional = as_real(centres, "centres", (bare.size, 3)) @ np.linalg.inv(cell)
        centres = fractional[:, axes]

    box, positions = slab.boxed(cell, positions, axes, given)
    structure = Structure(box, positions, sites, dim, spins != ["none"], symprec)
    spectrum = Spectrum(bare.bloch(), dim, filling)
    if structure.magnetic and spins != ["none"]:
        plain = Structure(box, positions, list(map(_without_moment, sites)), dim, True, symprec)
        if _is_time_symmetric(spectrum, plain, spins):
            structure = plain
            remarks.append("H has time reversal, so the magnetic moments are ignored.")
    bases = [Basis.build(structure, option, orbital_order or "listed") for option in spins]
    scores = misfits(spectrum, structure, bases)
    fit = Fit(spectrum, structure, bases[int(scores.round(6).argmin())], tolerance)
    rivals = [b.spin for b, s in zip(bases, scores, strict=True) if s < scores.min() + 0.1]
    rivals.remove(fit.basis.spin)
    if len(fit.full_group) < len(structure.operations):
        orders = [orbital_order] if orbital_order else ORBITAL_ORDERS
        repaired = _repaired(fit, spins, orders, centres)
        fit, rivals = repaired, rivals if repaired is fit else []

    remarks += symmetry_notes(fit) + basis_notes(fit, None if spin else rivals, bool(orbital_order))
    if bare.parameters:
        remarks.append("The symmetry is that of H at its default parameters.")
    symmetries, accepted = _operators(fit)
    return Model(
        hamiltonian,
        dim,
        symmetries,
        positions=fit.positions,
        lattice=slab.flat_lattice(structure.lattice, dim),
        name=name,
        filling=filling,
        tolerance=accepted,
        notes=[*([notes] if isinstance(notes, str) else notes), *remarks],
    )


def _geometry(lattice: ArrayLike, sites: Sequence[Site]) -> tuple[Array, Array]:
    vectors = np.atleast_2d(as_real(lattice, "lattice"))
    fits = vectors.ndim == 2 and 1 <= len(vectors) <= vectors.shape[1] <= 3
    spans = np.linalg.svd(vectors, compute_uv=False) if fits else np.zeros(1)
    if spans.min() < 0.05 or spans.max() > 1e4:
        raise BandsiError(
            "lattice must hold one to three independent vectors as rows, with lengths from 0.05 "
            "to 10000 in a unit such as Å."
        )
    if not sites or not all(isinstance(site, Site) for site in sites):
        raise BandsiError("sites must be a list of bandsi.io.Site objects.")
    for site in sites:
        if len(site.position) < len(vectors):
            where = site.place or repr(site)
            raise BandsiError(f"{where}: give {len(vectors)} coordinates, one per lattice vector.")
    return vectors, np.array([np.pad(s.position, (0, 3 - len(s.position))) for s in sites])


def _periodic(
    hamiltonian: Callable[..., Any], cell: Array, positions: Array, given: int, dim: int | None
) -> tuple[Callable[..., Any], list[int], list[str]]:
    """H as a function of `dim` momenta, the lattice vectors they belong to, and remarks."""
    if not isinstance(hamiltonian, Hoppings):
        width = given
    elif (width := hamiltonian.vectors.shape[1]) > given:
        raise BandsiError(f"the hoppings need {width} lattice vectors, but {given} are given.")
    dim = width if dim is None else dim
    if not isinstance(dim, Integral) or not 1 <= dim <= width:
        raise BandsiError(f"dim must be from 1 to {width} for this model, not {quote(dim)}.")
    if not isinstance(hamiltonian, Hoppings):
        return hamiltonian, list(range(dim)), []
    isolated = slab.isolated_axes(hamiltonian, cell, positions)
    if len(isolated) < width - dim:
        raise BandsiError(
            f"dim={dim} needs a slab or wire, but the hoppings join the crystal along "
            f"{width - len(isolated)} lattice vectors. Leave dim out, or add vacuum to the cell."
        )
    dropped, stacked = list(isolated)[: width - dim], list(isolated)[width - dim :]
    axes = [axis for axis in range(width) if axis not in dropped]
    remarks = []
    if dropped:
        hamiltonian = slab.section(hamiltonian, axes)
        dispersion = max(isolated[axis] for axis in dropped)
        lost = f", which neglects a dispersion of {dispersion:.2g}" if dispersion else ""
        remarks.append(f"Treated as {dim}D, at k = 0 along {_vector_names(dropped)}{lost}.")
    if 0 < len(stacked) < dim:
        lower = dim - len(stacked)
        remarks.append(
            f"The hoppings are confined to {'planes' if lower == 2 else 'lines'}, so this {dim}D "
            f"model is a stack along {_vector_names(stacked)}, and their topology shows as a weak "
            f"index. Ask for dim={lower} to diagnose a single one."
        )
    return hamiltonian, axes, remarks


def _vector_names(axes: list[int]) -> str:
    return " and ".join(f"a{axis + 1}" for axis in sorted(axes))


def _spin_orders(sites: Sequence[Site], size: int, spin: str | None) -> list[str]:
    if spin not in (None, *SPINS):
        raise BandsiError(f"spin must be one of {SPINS}, not {quote(spin)}.")
    without, doubled = count_orbitals(sites, False), count_orbitals(sites, True)
    polarised = any(site.spin for site in sites)
    if size == without and spin in (None, "none") and not polarised:
        return ["none"]
    if size == doubled and spin != "none":
        distinct = ["outer", "inner"] if sum(bool(s.orbitals) for s in sites) == 1 else SPIN_ORDERS
        return [spin] if spin else list(distinct)
    asked = f", and spin is {spin!r}" if spin else ""
    raise BandsiError(
        f"H has {size} rows, but the sites list {without} orbitals, or {doubled} with spin{asked}. "
        "Correct the orbitals."
    )


def _without_moment(site: Site) -> Site:
    plain = copy(site)
    plain.moment = np.zeros(3)
    return plain


def _is_time_symmetric(spectrum: Spectrum, structure: Structure, spins: Sequence[str]) -> bool:
    reversal = [operation.name for operation in structure.operations].index("T")
    fits = (Fit(spectrum, structure, Basis.build(structure, s, "listed"), None) for s in spins)
    defects = [fit.asymmetry(reversal) for fit in fits]
    return any(defect is not None and defect <= ROUNDING * spectrum.width for defect in defects)


def _repaired(fit: Fit, spins: Sequence[str], orders: Sequence[str], centres: Array | None) -> Fit:
    """The fit in another usual order, or with atoms in other cells, if H then has more symmetry."""
    spectrum, structure = fit.spectrum, fit.structure
    bloch, lattice = spectrum.bloch, structure.lattice[: structure.dim]
    moments = cells.bond_moments(bloch) if isinstance(bloch, Hoppings) else None
    bases: dict[bytes, Basis] = {}
    for spin in spins:
        listed = Basis.build(structure, spin, orders[0])
        positions, options = listed.positions(structure), [listed.shifts]
        if moments is not None:
            for bundles in (listed.sites, np.arange(len(positions))):
                options.append(cells.shortest_bonds(moments, positions, bundles, lattice))
        if centres is not None:
            options.append(cells.relative(np.rint(centres - positions).astype(int)))
        for order in orders:
            basis = Basis.build(structure, spin, order)
            for shifts in options:
                key = basis.kets.tobytes() + basis.sites.tobytes() + shifts.tobytes()
                bases.setdefault(key, replace(basis, shifts=shifts))
    # Of readings that fit equally, the one that departs least from the listing comes first.
    readings = sorted(bases.values(), key=lambda b: (b.order != orders[0]) + b.shifts.any())
    scores = misfits(spectrum, structure, [*readings, fit.basis]).round(3)
    for b in np.argsort(scores, kind="stable")[:3]:
        if scores[b] < scores[-1]:
            other = Fit(spectrum, structure, readings[b], fit.tolerance)
            fit = other if len(other.full_group) > len(fit.full_group) else fit
    return fit


def _operators(fit: Fit) -> tuple[list[Symmetry], float | None]:
    """The generators, and the tolerance that a Model needs to accept them."""
    structure, dim = fit.structure, fit.structure.dim
    symmetries, worst = [], max(fit.asymmetry(g) or 0.0 for g in fit.group)
    for g in fit.generators:
        operation = structure.operations[g]
        mixing = fit.basis.exact_matrix(structure, g, fit.group)
        worst = max(worst, norm(fit.differences(g, mixing)))
        symmetry = Symmetry.on_orbitals(
            operation.rotation[:dim, :dim],
            mixing,
            fit.positions,
            translation=operation.translation[:dim],
            antiunitary=operation.antiunitary,
            name=operation.name,
        )
        symmetries.append(symmetry)
    if worst < 1e-11 * fit.spectrum.width:
        return symmetries, fit.tolerance
    # The asymmetry was sampled at a few momenta, and may be larger at others.
    return symmetries, max(fit.tolerance or 0.0, 2 * worst)
