"""From a normal state and a pairing to a Bogoliubov-de Gennes model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from bandsi.arrays import Array, as_matrix
from bandsi.errors import BandsiError
from bandsi.model.checks import EXACT
from bandsi.model.gauge import periodic_hamiltonian
from bandsi.model.hoppings import Hoppings
from bandsi.model.model import Model, Params
from bandsi.model.parameters import REQUIRED, Parameters, signature_of
from bandsi.symmetry.catalogue.lookup import lookup
from bandsi.symmetry.catalogue.pairing import Pairing, pairings_of, resolve_pairing
from bandsi.symmetry.closure import generic_momenta
from bandsi.symmetry.group import Group
from bandsi.symmetry.operator import Symmetry

PairingLike = Pairing | str | Mapping[str, complex] | None


def named_group(
    name: str | int,
    spinful: bool | None,
    time_reversal: bool | None,
    pairing: PairingLike,
    singlet: bool = False,
) -> tuple[Group, str]:
    """The group of a named symmetry, normal or with a pairing, and a title for it."""
    named = lookup(name, time_reversal)
    group = named.group(spinful)
    title = f"{named}, {'spinful' if spinful else 'spinless'}"
    if pairing is None:
        return group, f"{title}, normal state"
    chi = resolve_pairing(group, pairing)
    title += f", {'singlet ' * singlet}pairing {_listed(group, chi).name}"
    return group.with_pairing(chi, singlet), title


def _listed(group: Group, chi: Array) -> Pairing:
    """The entry of `pairings_of` with these χ, whatever the phase of Δ."""
    unitary = ~group.antiunitary
    return next(
        p for p in pairings_of(group) if np.allclose(np.array(p.chi)[unitary], chi[unitary])
    )


def pairing_text(model: Model, pairing: PairingLike) -> str:
    """A pairing in words. The χ of generators follow their phases, so the irrep is named too."""
    if not isinstance(pairing, Mapping):
        return str(pairing)
    given = (
        ", ".join(f"{name}={chi}" for name, chi in pairing.items()) or "χ = 1 for each generator"
    )
    name = _listed(model.group, _on_operators(model, pairing)[1]).name
    return given if "=" in name or name == "trivial" else f"{given} ({name})"


def superconductor(
    model: Model,
    pairing: PairingLike = None,
    delta: Callable[..., Any] | None = None,
    *,
    singlet: bool = False,
) -> Model:
    """The BdG model H = [[h(k), Δ(k)], [Δ(k)†, −h(−k)ᵀ]] of a normal state h.

    Each symmetry u becomes diag(u(k), χ u(−k)*), where u(k) Δ(k) u(−k)ᵀ = χ Δ(gk).

    Parameters
    ----------
    model : Model
        The normal state.
    pairing : mapping, str or Pairing, optional
        χ by generator's name, with 1 for those left out; or an entry of `pairings(model)`, or its
        name. If not given it is read from `delta`, and the operations that Δ breaks are dropped.
    delta : callable, optional
        Δ(k, **params), in the gauge of h. Without it Δ = 0: the limit of weak coupling.
    singlet : bool
        Whether this is the reduced form for one spin of a singlet state, with C = iτy K.
    """
    if not isinstance(model, Model) or model.bdg:
        raise BandsiError("a pairing is added to a normal state: pass a Model without bdg=True.")
    if delta is not None and not callable(delta):
        raise BandsiError("delta must be a function of k, such as lambda k: Δ.")
    if pairing is None and delta is None:
        raise BandsiError('give a pairing, such as {"P": -1}, or {} for χ = 1 throughout.')
    nambu = _Nambu(model, delta)
    generators, notes = model.symmetries, model.notes
    if pairing is None:
        generators, notes = _kept_by_gap(model, nambu)
    asked = {} if pairing is None else _characters(model, pairing)
    characters = [_character(g, nambu, asked.get(g.name)) for g in generators]
    return Model(
        nambu.as_hoppings() or nambu,
        model.dim,
        [_doubled(g, chi) for g, chi in zip(generators, characters, strict=True)],
        bdg=True,
        particle_hole=[[0, 1], [-1, 0]] if singlet else None,
        positions=model.positions,
        lattice=model.lattice,
        name=model.name,
        tolerance=model.tolerance,
        notes=notes,
    )


class _Nambu:
    """The BdG Hamiltonian in the periodic gauge, with the parameters of both h and Δ."""

    def __init__(self, model: Model, delta: Callable[..., Any] | None) -> None:
        self.model, self.delta = model, delta
        self.own = Parameters(delta or (lambda k: 0))
        given = {name: v for name, v in model.parameters.items() if v is not REQUIRED}
        for name, own in self.own.defaults.items():
            if own is not REQUIRED and name in given and not np.array_equal(own, given[name]):
                raise BandsiError(
                    f"h and Δ share the parameter {name}, but their defaults differ. Give both the "
                    "same default, or rename one of the two."
                )
        self.defaults = model.parameters | self.own.defaults | given
        self.__signature__ = signature_of(self.defaults, model._parameters.open or self.own.open)

    def gap(self, k: Array, values: Params) -> Array:
        size = self.model.size
        if self.delta is None:
            return np.zeros((size, size))
        try:
            given = self.delta(k, **_taken(self.own, values))
        except Exception as error:
            raise BandsiError(
                f"delta raised {type(error).__name__}: {error}. It must take k, an array of "
                f"length {self.model.dim}."
            ) from error
        matrix = as_matrix(given, "Δ")
        if len(matrix) != size:
            raise BandsiError(f"Δ has {len(matrix)} rows but h has {size}; they must agree.")
        if self.model.gauge == "atomic" and self.model.positions is not None:
            return periodic_hamiltonian(matrix, k, self.model.positions)
        return matrix

    def __call__(self, k: Array, **values: Any) -> Array:
        values = self.defaults | values
        normal = self.model.bloch(None, _taken(self.model._parameters, values) | _mu_of(values))
        gap = self.gap(k, values)
        return np.block([[normal(k), gap], [gap.conj().T, -normal(-k).T]])

    def as_hoppings(self) -> Hoppings | None:
        """The same as hoppings, if h and Δ are."""
        normal, gap = self.model.hamiltonian, self.delta
        if self.model.gauge == "atomic" or not isinstance(normal, Hoppings):
            return None
        if gap is not None and not isinstance(gap, Hoppings):
            return None
        self.gap(np.zeros(self.model.dim), {})
        parts = [(normal.vectors, 0, 0, normal.matrices)]
        parts.append((-normal.vectors, 1, 1, -normal.matrices.transpose(0, 2, 1)))
        if gap is not None:
            parts.append((gap.vectors, 0, 1, gap.matrices))
            parts.append((-gap.vectors, 1, 0, gap.matrices.conj().transpose(0, 2, 1)))
        vectors, places = np.unique(np.vstack([p[0] for p in parts]), axis=0, return_inverse=True)
        size, places = self.model.size, places.ravel()
        matrices = np.zeros((len(vectors), 2, size, 2, size), dtype=complex)
        for _, row, column, blocks in parts:
            for place, block in zip(places, blocks, strict=False):
                matrices[place, row, :, column] += block
            places = places[len(blocks) :]
        return Hoppings(vectors, matrices.reshape(-1, 2 * size, 2 * size))


def _taken(parameters: Parameters, values: Params) -> dict[str, Any]:
    return {k: v for k, v in values.items() if parameters.open or k in parameters.defaults}


def _mu_of(values: Params) -> dict[str, Any]:
    """μ shifts h even if only Δ names it."""
    return {"mu": values["mu"]} if "mu" in values else {}


def _characters(model: Model, pairing: PairingLike) -> dict[str | None, complex]:
    """χ of each generator."""
    closure, names = model._representation, [g.name for g in model.symmetries]
    if not isinstance(pairing, Mapping):
        chi = resolve_pairing(model.group, pairing)  # type: ignore[arg-type]
        return dict(zip(names, chi[closure.elements] * closure.scalars**2, strict=True))
    return dict(zip(names, _on_operators(model, pairing)[0], strict=True))


def _on_operators(model: Model, pairing: Mapping[str, complex]) -> tuple[Array, Array]:
    """χ of each generator, and of each operator of the group."""
    closure, names = model._representation, [g.name for g in model.symmetries]
    for name in pairing.keys() - set(names):
        listed = ", ".join(map(str, names)) or "none"
        raise BandsiError(f"the pairing names {name!r}, but the model's generators are: {listed}.")
    try:
        given = np.array([complex(pairing.get(str(name), 1)) for name in names])
    except (TypeError, ValueError) as error:
        raise BandsiError(f"each χ of a pairing is a number such as -1 or 1j ({error}).") from error
    chi = np.ones(len(closure.words), dtype=complex)
    for g, word in enumerate(closure.words):
        for s in word:
            chi[g] = given[s] * (
                chi[g].conjugate() if closure.generators[s].antiunitary else chi[g]
            )
    implied = chi[closure.elements] * closure.scalars**2
    if not np.allclose(np.abs(given), 1, atol=1e-8) or not np.allclose(implied, given, atol=1e-6):
        raise BandsiError(
            f"impossible pairing {dict(pairing)}: no Δ but zero transforms so on these orbitals. "
            "Each χ is a phase; bandsi.pairings lists the possible ones."
        )
    model.group.with_pairing(chi)
    return given, chi


def _read(operator: Symmetry, nambu: _Nambu) -> complex | None:
    """χ as Δ shows it: 0 if Δ vanishes, None if the operator does not keep Δ up to a phase."""
    values = nambu.defaults | {name: 1.0 for name, v in nambu.defaults.items() if v is REQUIRED}
    images, targets = [], []
    for k in generic_momenta(nambu.model.dim, 3):
        gap = nambu.gap(k, values)
        images.append(
            operator.at(k) @ (gap.conj() if operator.antiunitary else gap) @ operator.at(-k).T
        )
        targets.append(nambu.gap(operator.momentum(k), values))
    image, target = np.array(images), np.array(targets)
    if not target.any():
        return 0
    chi = np.exp(1j * np.angle(np.vdot(target, image)))
    return chi if np.abs(image - chi * target).max() <= EXACT * np.abs(target).max() else None


def _character(generator: Symmetry, nambu: _Nambu, asked: complex | None) -> complex:
    found = _read(generator, nambu)
    # The phase of Δ is free, and an antiunitary operator's χ follows it.
    if found == 0 or (found and asked and not generator.antiunitary and abs(found - asked) < 1e-6):
        return asked or 1
    if found is None or (asked and not generator.antiunitary):
        shown = "no χ" if found is None else f"χ = {found:.3g}"
        raise BandsiError(
            f"Δ does not have the pairing symmetry given: under {generator.name} it has {shown}. "
            "Leave out the pairing to have it read from Δ."
        )
    return found


def _kept_by_gap(model: Model, nambu: _Nambu) -> tuple[tuple[Symmetry, ...], tuple[str, ...]]:
    """Generators of the subgroup that Δ keeps, and the model's notes with what it breaks."""
    readings = [_read(generator, nambu) for generator in model.symmetries]
    if 0 in readings:
        raise BandsiError("Δ is zero at its default parameters, so give its pairing symmetry too.")
    if None not in readings:
        return model.symmetries, model.notes
    group = model.group
    operators = [
        Symmetry(
            group.rotations[g],
            partial(model.operator, g),
            translation=group.translations[g],
            antiunitary=group.antiunitary[g],
            name=group.names[g],
        )
        for g in range(len(group))
    ]
    kept = np.flatnonzero([_read(operator, nambu) is not None for operator in operators])
    generators = tuple(operators[g] for g in group.generating(kept))
    broken = ", ".join(
        str(g.name) for g, chi in zip(model.symmetries, readings, strict=True) if chi is None
    )
    note = f"Δ breaks {broken}; the {len(kept)} of {len(group)} operations that it keeps are used."
    return generators, (*model.notes, note)


def _doubled(generator: Symmetry, chi: complex) -> Symmetry:
    matrix = partial(_nambu_matrix, generator, chi)
    return generator._with(matrix if callable(generator.matrix) else matrix(np.zeros(1)))


def _nambu_matrix(generator: Symmetry, chi: complex, k: Array) -> Array:
    particles, holes = generator.at(k), chi * generator.at(-k).conj()
    return np.block([[particles, 0 * holes], [0 * holes, holes]])
