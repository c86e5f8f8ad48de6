"""The pairing symmetries that a normal state's group allows."""

from __future__ import annotations

import cmath
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.symmetry.catalogue.mulliken import mulliken_names
from bandsi.symmetry.catalogue.spatial import bare_name, generating_set, in_space, signs_and_folds
from bandsi.symmetry.catalogue.spelling import tidy
from bandsi.symmetry.group import TOLERANCE, Group, turn

TYPED = 2e-3  # how far a character typed to three digits may be from the exact one


@dataclass(frozen=True)
class Pairing:
    """How the gap transforms: u_g(k) Δ(k) u_g(−k)ᵀ = χ_g Δ(gk).

    Attributes
    ----------
    name
        The Mulliken name, or the characters spelt out where no standard name can be proved.
    chi
        χ for each operation of the normal state's group.
    characters
        χ for a few operations that generate the group, by name.
    """

    name: str
    chi: tuple[complex, ...] = field(repr=False)
    characters: dict[str, complex] = field(hash=False)

    def __str__(self) -> str:
        if self.name == spelt_out(self.characters) or not self.characters:
            return self.name
        return f"{self.name} ({spelt_out(self.characters, ', ')})"


def pairings_of(group: Group) -> list[Pairing]:
    """Every one-dimensional pairing symmetry of a normal state's group, the trivial one first.

    The phase of Δ changes χ of all antiunitary operations alike; it is chosen so that χ = 1 for
    time reversal, or else for the first antiunitary operation.
    """
    if group.bdg:
        raise BandsiError("this is already a superconductor: pairings belong to a normal state.")
    return [Pairing(p.name, p.chi, dict(p.characters)) for p in _pairings(group)]


def resolve_pairing(group: Group, pairing: Pairing | str | Mapping[str, complex]) -> Array:
    """χ for each operation, from a Pairing, its name, or the χ of some operations by name.

    Generators that a mapping leaves out get χ = 1 wherever that is possible, in their order.
    """
    pairings = pairings_of(group)
    if isinstance(pairing, Pairing):
        for known in pairings:
            if known.name == pairing.name and known.characters.keys() == pairing.characters.keys():
                return np.array(known.chi)
        # It was listed for another group, such as this one without time reversal.
        pairing = pairing.characters if "=" in pairing.name else pairing.name
    if isinstance(pairing, str):
        for known in pairings:
            if pairing == known.name:
                return np.array(known.chi)
        if "=" not in pairing:
            return np.array(_by_name(pairing, pairings, group).chi)
        entries = re.findall(r"([^=]+)=([^,]*),?", pairing)
        pairing = {name.strip(): value for name, value in entries}
    if not isinstance(pairing, Mapping):
        raise BandsiError(
            f"a pairing is a name such as 'A1u' or a mapping such as {{'P': -1}}, not {pairing!r}."
        )
    return _completed(group, pairing, pairings)


@lru_cache(maxsize=64)
def _pairings(group: Group) -> tuple[Pairing, ...]:
    generators, anchor = _generators(group)
    solutions = _solutions(group, generators, anchor)
    if not len(solutions):
        return ()
    rotations, unitary = in_space(group), ~group.antiunitary
    trivial = None if rotations is None else _trivial(group, rotations, anchor)
    relative = solutions if trivial is None else solutions / trivial
    turns = np.round(np.angle(relative[:, generators]) / (2 * np.pi), 6) % 1
    names: list[str | None] = [None] * len(solutions)
    if rotations is not None and trivial is not None:
        names = mulliken_names(group, rotations[unitary], relative[:, unitary])

    def table_order(row: int) -> tuple[object, ...]:
        name = names[row] or ""
        odd = name.endswith(("u", "''"))
        return (bool(turns[row].any()), not name, odd, name.lstrip("¹²"), "²" in name, *turns[row])

    pairings = []
    for row in sorted(range(len(solutions)), key=table_order):
        chi = tuple(map(_plain, solutions[row]))
        characters = {group.names[g]: chi[g] for g in generators if g != anchor}
        pairings.append(Pairing(names[row] or spelt_out(characters), chi, characters))
    return tuple(pairings)


def _generators(group: Group) -> tuple[list[int], int | None]:
    """Generators in the group's own order, and the antiunitary one whose χ is held at 1."""
    order = list(range(len(group)))
    antiunitary = np.flatnonzero(group.antiunitary).tolist()
    if not antiunitary:
        return generating_set(group), None
    still = np.trace(group.rotations, axis1=1, axis2=2) == group.dim
    anchor = min(antiunitary, key=lambda g: (not still[g], group.names[g] != "T"))
    order.insert(antiunitary[0], anchor)
    return generating_set(group, order), anchor


def _solutions(group: Group, generators: list[int], anchor: int | None) -> Array:
    """All χ with χ_gh = χ_g χ_h / phase[g, h]², where χ_h is conjugated if g is antiunitary."""
    twist = group.phase.conj() ** 2

    def times(chi: Array, g: int, members: list[int]) -> Array:
        passed = chi[:, members].conj() if group.antiunitary[g] else chi[:, members]
        return chi[:, [g]] * passed * twist[g, members]

    # Fix the anchor first. Every other generator can then be made unitary, and has finite order.
    steps = generators
    if anchor is not None:
        others = [g for g in generators if g != anchor]
        steps = [anchor, *(group.product[anchor, g] if group.antiunitary[g] else g for g in others)]
    chi, members = np.ones((1, len(group)), dtype=complex), [0]
    for count, g in enumerate(steps, start=1):
        if g != anchor and g not in members:
            fold, scalar = _power(group, g)
            chi = np.repeat(chi, fold, axis=0)
            chi[:, g] = scalar ** (2 / fold) * turn(np.arange(len(chi)) / fold)
        seen = set(members)
        for h in members:  # grows into the subgroup that the steps so far generate
            for s in steps[:count]:
                if (new := int(group.product[s, h])) not in seen:
                    chi[:, [new]] = times(chi, s, [h])
                    members.append(new)
                    seen.add(new)
        for s in steps[:count]:
            misfit = np.abs(times(chi, s, members) - chi[:, group.product[s, members]])
            chi = chi[np.all(misfit < TOLERANCE, axis=1)]
    return chi


def _power(group: Group, g: int) -> tuple[int, complex]:
    """The order n of a unitary operator, and the scalar U_g^n, up to a lattice translation."""
    fold, power, scalar = 1, g, 1 + 0j
    while power:
        fold, power, scalar = fold + 1, group.product[g, power], scalar * group.phase[g, power]
    return fold, scalar


def _trivial(group: Group, rotations: Array, anchor: int | None) -> Array | None:
    """χ of the pairing that deserves to be called totally symmetric, if that can be told.

    Rephasing u_g by exp(iφ) multiplies χ_g by exp(2iφ). Time reversal undoes this, as pairing each
    state with its reverse is trivial. Without it, only matrices in a standard phase will do.
    """
    if anchor is not None and np.trace(rotations[anchor]) == 3:
        trivial = group.phase[:, anchor] / group.phase[anchor]
        spins = [group.phase[anchor, anchor]]
    elif np.allclose(group.phase**2, 1, atol=TOLERANCE):
        trivial, spins = np.ones(len(group)), [1, -1]
    else:
        return None
    folds = signs_and_folds(rotations)[1]
    for g in np.flatnonzero(~group.antiunitary).tolist():  # a flux, say, fits neither kind of spin
        fold, scalar = _power(group, g)
        if fold % 2 == 0:
            found = scalar / trivial[g] ** (fold // 2)
            spins = [s for s in spins if abs(found - s ** (folds[g] - 1)) < TOLERANCE]
    if anchor is not None:  # put the antiunitary operations in the gauge of the solutions
        unitary = np.flatnonzero(~group.antiunitary)
        coset = trivial[unitary].conj() / group.phase[anchor, unitary] ** 2
        trivial = trivial.astype(complex)
        trivial[group.product[anchor, unitary]] = coset
    return trivial if spins else None


def _plain(value: complex) -> complex:
    """1, -1 and ±i exactly, so that they print and compare as they are typed."""
    for exact in (1, -1, 1j, complex(0, -1)):
        if abs(value - exact) < 1e-9:
            return exact
    return complex(value)


def _text(value: complex) -> str:
    angle = cmath.phase(value) / cmath.pi
    fraction = Fraction(angle).limit_denominator(24)
    if abs(fraction - angle) > TOLERANCE:
        return f"exp({cmath.phase(value):.4f}i)"
    simple = {0: "1", 1: "-1", -1: "-1", 0.5: "i", -0.5: "-i"}
    count = {1: "", -1: "-"}.get(fraction.numerator, fraction.numerator)
    return simple.get(float(fraction), f"exp({count}πi/{fraction.denominator})")


def spelt_out(characters: Mapping[str, complex], comma: str = ",") -> str:
    return comma.join(f"{name}={_text(chi)}" for name, chi in characters.items()) or "trivial"


def _choices(pairings: list[Pairing]) -> str:
    if not pairings:
        return "This group allows no pairing between k and -k."
    shown = "; ".join(str(p) for p in pairings[:8])
    return f"Choose from {shown}{'; ... (bandsi.pairings lists all)' * (len(pairings) > 8)}."


def _by_name(name: str, pairings: list[Pairing], group: Group) -> Pairing:
    def key(text: str) -> str:
        return re.sub(r"[_^]", "", tidy(text.replace("″", "''").replace('"', "''"))).lower()

    wanted = key(name)
    known = {key(p.name): p for p in pairings}
    if wanted in known:
        return known[wanted]
    if f"1{wanted}" in known:
        first, second = known[f"1{wanted}"].name, known[f"2{wanted}"].name
        raise BandsiError(f"{name} is two pairings in this group: choose {first} or {second}.")
    if re.fullmatch(r"[12]e[12]?[gu']*", wanted) and group.antiunitary.any():
        raise BandsiError(
            f"the chiral pairing {name} is not one of this group's: it needs a group without time "
            f"reversal or vertical mirrors. {_choices(pairings)}"
        )
    if re.fullmatch(r"[12]?[etf][12]?[gu']*", wanted):
        raise BandsiError(
            f"{name} is no one-dimensional representation of this group. A gap in a "
            "multi-dimensional one breaks the symmetry: give the subgroup that it keeps, and its "
            "pairing there (see 'Multi-dimensional pairings' in docs/groups.md)."
        )
    raise BandsiError(f"unknown pairing {name!r}. {_choices(pairings)}")


def _operation(group: Group, name: object) -> int:
    if name in group.names:
        return group.names.index(name)
    wanted = re.sub(r"[·* ]", "", str(name))
    bare = [bare_name(known).replace("·", "") for known in group.names]
    for spelling in (wanted, wanted + "z", "P" if wanted == "I" else wanted):
        if bare.count(spelling) == 1:
            return bare.index(spelling)
    generators = ", ".join(group.names[g] for g in _generators(group)[0]) or "the identity"
    raise BandsiError(f"the pairing names {name!r}, but the group's generators are {generators}.")


def _number(name: object, value: object) -> complex:
    text = re.sub(r"[\s*]", "", str(value)).replace("−", "-").replace("pi", "π")
    power = re.fullmatch(r"exp\((-?)(\d+\.?\d*)?(π?)i(?:/([1-9]\d*))?\)", text)
    try:
        if power:
            angle = float(power[1] + (power[2] or "1")) * (cmath.pi if power[3] else 1)
            number = cmath.exp(1j * angle / int(power[4] or 1))
        else:
            number = complex(text.replace("i", "j"))
    except ValueError:
        number = 0
    if not abs(abs(number) - 1) < TYPED:
        raise BandsiError(f"χ for {name} must be a phase, such as 1, -1 or 1j, not {value!r}.")
    return number


def _completed(group: Group, given: Mapping[str, complex], pairings: list[Pairing]) -> Array:
    values = [(_operation(group, name), _number(name, value)) for name, value in given.items()]
    chi = np.array([p.chi for p in pairings], dtype=complex).reshape(-1, len(group))
    for g, value in [pair for pair in values if group.antiunitary[pair[0]]][:1]:
        chi[:, group.antiunitary] *= value / abs(value) / chi[:, [g]]  # a choice of Δ's phase
    for g, value in values:
        chi = chi[np.abs(chi[:, g] - value) < TYPED]
    if not len(chi):
        wanted = spelt_out({group.names[g]: value for g, value in values}, ", ")
        reason = "no one-dimensional representation of the group has these characters"
        if group.antiunitary.any() and any(abs(value.imag) > TYPED for _, value in values):
            reason += " (a chiral gap breaks time reversal)"
        raise BandsiError(f"impossible pairing {wanted}: {reason}. {_choices(pairings)}")
    generators = _generators(group)[0]
    for g in generators:
        if (even := np.abs(chi[:, g] - 1) < TOLERANCE).any():
            chi = chi[even]
    for g in generators:
        if np.abs(chi[:, g] - chi[0, g]).max() > TOLERANCE:
            raise BandsiError(
                f"the phase of its matrix rules out χ = 1 for {group.names[g]}, so the pairing "
                f"must name it. {_choices(pairings)}"
            )
    return chi[0]
