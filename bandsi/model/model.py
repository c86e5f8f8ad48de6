"""A Hamiltonian together with its symmetries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandsi.arrays import Array, as_dim, as_matrix, as_real, format_vector
from bandsi.errors import BandsiError
from bandsi.model import checks
from bandsi.model.gauge import periodic_hamiltonian, periodic_symmetry
from bandsi.model.hoppings import Hoppings
from bandsi.model.parameters import Parameters, as_params
from bandsi.symmetry.closure import Representation, close, generic_momenta
from bandsi.symmetry.group import Group
from bandsi.symmetry.operator import Symmetry

Params = Mapping[str, Any]


class Model:
    """A tight-binding Hamiltonian H(k) = Σ_R ⟨0|H|R⟩ exp(ik·R) and generators of its symmetry.

    The Hamiltonian is checked against every generator on construction, and again for each new
    set of parameters, or if it is found to have changed.

    Parameters
    ----------
    hamiltonian : callable
        H(k, **params), for k an array of length `dim` in radians along the primitive reciprocal
        axes. It returns an array, nested list, sparse matrix or, for one band, a number.
    dim : int
        1, 2 or 3.
    symmetries : iterable of Symmetry
        Generators, in the same gauge as H. Particle-hole symmetry is not listed here.
    bdg : bool
        Whether H = [[h(k), Δ(k)], [Δ(k)†, −h(−k)ᵀ]], with all particles before all holes.
    particle_hole : array_like, optional
        The unitary part of C: τx by default, iτy for the reduced spin-singlet form.
    positions : array_like, optional
        Fractional positions of the orbitals, one row each; for BdG those of the particles suffice.
    gauge : {"periodic", "atomic"}
        "atomic" if the phases of H include `positions`.
    lattice : array_like, optional
        Cartesian primitive vectors, as rows.
    name : str, optional
        How reports refer to the model.
    filling : int, optional
        The number of occupied bands of a normal state, used where no `mu` or `filling` is given.
    tolerance : float, optional
        The largest ‖U H U† − H(gk)‖ to accept, in the units of H. If given, H is symmetrised at
        each momentum used, and a verdict is given only where that is safe.
    notes : iterable of str
        Remarks on the model that every report repeats.
    """

    def __init__(
        self,
        hamiltonian: Callable[..., Any],
        dim: int,
        symmetries: Iterable[Symmetry] = (),
        *,
        bdg: bool = False,
        particle_hole: ArrayLike | None = None,
        positions: ArrayLike | None = None,
        gauge: str = "periodic",
        lattice: ArrayLike | None = None,
        name: str | None = None,
        filling: int | None = None,
        tolerance: float | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        if not callable(hamiltonian):
            raise BandsiError("the Hamiltonian must be a function of k, such as lambda k: H.")
        if gauge not in ("periodic", "atomic"):
            raise BandsiError(f'gauge must be "periodic" or "atomic", not {gauge!r}.')
        if gauge == "atomic" and positions is None:
            raise BandsiError('gauge="atomic" needs the positions of the orbitals.')
        if particle_hole is not None and not bdg:
            raise BandsiError("particle_hole belongs to a BdG model; pass bdg=True too.")
        tolerance = None if tolerance is None else float(as_real(tolerance, "tolerance", ()))
        if tolerance is not None and tolerance < 0:
            raise BandsiError(f"tolerance must not be negative, but is {tolerance}.")
        self.hamiltonian: Callable[..., Any] = hamiltonian
        self.dim: int = as_dim(dim)
        self.bdg: bool = bool(bdg)
        self.gauge: str = gauge
        self.name: str | None = name
        self.filling: int | None = filling
        self.tolerance: float | None = tolerance
        self.notes: tuple[str, ...] = (notes,) if isinstance(notes, str) else tuple(notes or ())
        self.lattice: Array | None = None if lattice is None else _lattice(lattice, self.dim)
        self._parameters: Parameters = Parameters(hamiltonian)
        self._symmetries: tuple[Symmetry, ...] = _named(symmetries)
        self._positions: ArrayLike | None = positions
        self._particle_hole: ArrayLike | None = particle_hole
        self._accuracies: dict[str | None, checks.Accuracy] = {}
        self._cache: dict[object, Any] = {}
        if not self._parameters.missing:
            self._accuracy()

    def __repr__(self) -> str:
        kind = "BdG" if self.bdg else "normal"
        names = ", ".join(str(s.name) for s in self._symmetries) or "none"
        return f"<Model {self.name or ''}: {self.dim}D, {kind}, symmetries {names}>"

    def replace(self, **changes: Any) -> Model:
        """A model made with the same arguments as this one, but for `changes`."""
        public = ("hamiltonian", "dim", "bdg", "gauge", "lattice", "name", "filling", "tolerance")
        arguments = {key: getattr(self, key) for key in (*public, "notes")}
        for key in ("symmetries", "positions", "particle_hole"):
            arguments[key] = getattr(self, f"_{key}")
        return Model(**arguments | changes)

    @property
    def parameters(self) -> dict[str, Any]:
        """The Hamiltonian's named parameters and their defaults."""
        return dict(self._parameters.defaults)

    @cached_property
    def size(self) -> int:
        """The number of rows of H."""
        k = generic_momenta(self.dim, 1)[0]
        if self._parameters.missing and self._symmetries:
            return len(self._symmetries[0].at(k))
        defaults = self._parameters.bind(dict.fromkeys(self._parameters.missing, 1.0))
        return len(self._call(defaults, k))

    @cached_property
    def positions(self) -> Array | None:
        """The fractional position of every row of H, if known."""
        if self._positions is None:
            return None
        sites = as_real(self._positions, "positions")
        if self.bdg and 2 * sites.size == self.size * self.dim:
            sites = np.concatenate([sites.reshape(-1, self.dim)] * 2)
        return as_real(sites, "positions", (self.size, self.dim))

    @cached_property
    def particle_hole(self) -> Array | None:
        """The unitary part of C, for a BdG model."""
        if not self.bdg:
            return None
        if self.size % 2:
            raise BandsiError(f"a BdG Hamiltonian has even size, but H is {self.size} wide.")
        given = [[0, 1], [1, 0]] if self._particle_hole is None else self._particle_hole
        matrix = as_matrix(given, "particle_hole")
        matrix = np.kron(matrix, np.eye(self.size // 2)) if len(matrix) == 2 else matrix
        half = len(matrix) // 2
        if np.abs(matrix[:half, :half]).max(initial=0) > checks.EXACT or not half:
            raise BandsiError("particle_hole must exchange particles and holes, as τx and iτy do.")
        return matrix

    @cached_property
    def symmetries(self) -> tuple[Symmetry, ...]:
        """The generators, in the periodic gauge."""
        converted = []
        for symmetry in self._symmetries:
            checks.check_operator(symmetry, self.dim, self.size, bool(self.tolerance))
            if self.lattice is not None:
                checks.check_isometry(symmetry, self.lattice)
            if self.gauge == "atomic" and self.positions is not None:
                symmetry = periodic_symmetry(symmetry, self.positions)
            checks.check_periodic_operator(symmetry, self.dim)
            if self.particle_hole is not None:
                checks.check_keeps_vacuum(symmetry, self.dim)
            converted.append(symmetry)
        return tuple(converted)

    @cached_property
    def _generators(self) -> tuple[Symmetry, ...]:
        if self.particle_hole is None:
            return self.symmetries
        conjugation = Symmetry.time_reversal(self.particle_hole, self.dim, "C")
        checks.check_operator(conjugation, self.dim, self.size)
        return (*self.symmetries, conjugation)

    @cached_property
    def _representation(self) -> Representation:
        return close(self._generators, self.dim, self.size, self.bdg, self.lattice)

    @property
    def group(self) -> Group:
        """The group that the generators, and C, close into. Its attributes are not public API."""
        return self._representation.group

    def operator(self, g: int, k: ArrayLike) -> Array:
        """The matrix U(k), in the periodic gauge, of operator number g of `group`."""
        matrix = self._representation.apply(g, np.asarray(k, dtype=float), None)
        return np.eye(self.size, dtype=complex) if matrix is None else matrix

    def bloch(self, mu: float | None = None, params: Params | None = None) -> checks.Bloch:
        """The function k → H(k), as a dense array in the periodic gauge.

        `mu` goes to the Hamiltonian if that has such an argument. Otherwise it is subtracted:
        h − μ, or H − μτz.
        """
        values, shift = self._bind(mu, params)
        if isinstance(self.hamiltonian, Hoppings) and self.gauge == "periodic":
            hoppings = self.hamiltonian
            return hoppings.plus(np.diag(-shift * self._charges)) if shift else hoppings
        return partial(self._evaluate, values, shift)

    @cached_property
    def _charges(self) -> Array:
        """The diagonal of the vacuum Hamiltonian: 1, or τz."""
        return np.where(self.bdg & (np.arange(self.size) >= self.size // 2), -1.0, 1.0)

    def _bind(self, mu: float | None, params: Params | None) -> tuple[dict[str, Any], float]:
        """The Hamiltonian's arguments, and the μ that is left to subtract."""
        given = as_params(params)
        if mu is not None and "mu" in given:
            raise BandsiError("mu is given twice, once among the parameters; give it once.")
        mu = given.pop("mu", mu)
        shift = 0.0 if mu is None else float(as_real(mu, "mu", ()))
        if mu is not None and "mu" in self._parameters.defaults:
            given["mu"], shift = shift, 0.0
        return self._parameters.bind(given), shift

    def _call(self, values: Params, k: Array) -> Array:
        try:
            # A copy, since the function may fill the same array at every call.
            return as_matrix(self.hamiltonian(np.array(k, dtype=float), **values), "H").copy()
        except BandsiError as error:
            raise BandsiError(f"at k = {format_vector(k)}, {error}") from error
        except Exception as error:
            raise BandsiError(
                f"the Hamiltonian raised {type(error).__name__}: {error}, at k = "
                f"{format_vector(k)}. It must take k, an array of length {self.dim}."
            ) from error

    def _evaluate(self, values: Params, shift: float, k: Array) -> Array:
        matrix = self._call(values, k)
        if len(matrix) != self.size:
            raise BandsiError(
                f"H has {len(matrix)} rows at k = {format_vector(k)}, but the model has "
                f"{self.size}; its size must not depend on k or on the parameters."
            )
        if self.gauge == "atomic" and self.positions is not None:
            matrix = periodic_hamiltonian(matrix, np.asarray(k), self.positions)
        return matrix - np.diag(shift * self._charges) if shift else matrix

    def _accuracy(self, mu: float | None = None, params: Params | None = None) -> checks.Accuracy:
        """Check the model at these parameters, unless that has been done and H is the same."""
        values, _ = self._bind(mu, params)
        key = _fingerprint(values)
        bloch = partial(self._evaluate, values, 0.0)
        if key not in self._accuracies or not self._accuracies[key].describes(bloch, self.dim):
            try:
                accuracy = checks.check_hamiltonian(
                    bloch, self.dim, self._generators, self.bdg, self.tolerance
                )
            except BandsiError as error:
                given = as_params(params) | ({} if mu is None else {"mu": mu})
                at = ", ".join(f"{k} = {v!s}" for k, v in given.items() if np.isscalar(v))
                raise BandsiError(f"with {at}, {error}" if at else str(error)) from error.__cause__
            _ = self.positions, self.group
            if key is None or len(self._accuracies) >= 1024:
                return accuracy
            self._accuracies[key] = accuracy
        return self._accuracies[key]


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise BandsiError(f"expected a bandsi.Model, but got {type(model).__name__}.")


def _fingerprint(values: Params) -> str | None:
    """A key for parameters that cannot change behind our back; None for any others."""
    plain = all(value is None or np.isscalar(value) for value in values.values())
    return repr(sorted(values.items())) if plain else None


def _lattice(lattice: ArrayLike, dim: int) -> Array:
    vectors = np.atleast_2d(as_real(lattice, "lattice"))
    if vectors.ndim != 2 or len(vectors) != dim or np.linalg.matrix_rank(vectors) != dim:
        raise BandsiError(f"lattice must hold {dim} independent vectors, as rows.")
    return vectors


def _named(symmetries: Iterable[Symmetry]) -> tuple[Symmetry, ...]:
    listed = list(symmetries) if isinstance(symmetries, Iterable) else [symmetries]
    if not all(isinstance(symmetry, Symmetry) for symmetry in listed):
        raise BandsiError("symmetries must be a list of bandsi.Symmetry objects.")
    named = [s if s.name else s._with(s.matrix, f"g{i}") for i, s in enumerate(listed, start=1)]
    names = [s.name for s in named]
    for name in names:
        if names.count(name) > 1:
            raise BandsiError(f"two symmetries are named {name!r}; give each its own name.")
    return tuple(named)
