"""What a Group's operators do in three-dimensional space, as far as that can be known."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import product

import numpy as np

from bandsi.arrays import Array
from bandsi.symmetry.group import Group

FOLDS = {3: 1, -1: 2, 0: 3, 1: 4, 2: 6}  # the order of a proper rotation, by its trace
NAME = re.compile(
    r"(?:(?P<kind>[CS])_?(?P<fold>[2346])|(?P<mirror>M|mirror)|(?P<inversion>P|I|inv|inversion))"
    r"_?(?P<axis>[xyz]{0,2}|\[[-\d]+\])",
    re.IGNORECASE,
)


def normal_part(group: Group) -> Group:
    """The operators that commute with the Hamiltonian."""
    return group.subgroup(np.flatnonzero(~group.odd)) if group.bdg else group


def generating_set(group: Group, order: Iterable[int] | None = None) -> list[int]:
    """Each operator, in the given order, that the earlier ones do not generate."""
    chosen: list[int] = []
    reached = np.arange(len(group)) == 0
    for g in range(len(group)) if order is None else order:
        if not reached[g]:
            chosen.append(int(g))
            while not reached[new := group.product[reached][:, chosen]].all():
                reached[new] = True
    return chosen


def signs_and_folds(rotations: Array) -> tuple[Array, Array]:
    """The determinant of each 3 × 3 rotation, and the order of its proper part."""
    signs = np.rint(np.linalg.det(rotations)).astype(int)
    traces = signs * np.trace(rotations, axis1=1, axis2=2)
    return signs, np.array([FOLDS[trace] for trace in traces.tolist()], dtype=int)


def rotation_axis(proper: Array) -> Array:
    """The shortest lattice vector that a proper rotation fixes; its first nonzero entry is > 0."""
    projector, power = np.eye(3, dtype=int), proper
    while np.trace(power) != 3:
        projector, power = projector + power, power @ proper
    axis = projector[:, np.abs(projector).sum(axis=0).argmax()]
    return axis // np.gcd.reduce(axis) * np.sign(axis[np.flatnonzero(axis)[0]])


def padded(matrices: Array) -> Array:
    """Matrices enlarged to 3 × 3, as the identity on the missing axes."""
    dim = matrices.shape[-1]
    result = np.tile(np.eye(3, dtype=matrices.dtype), (*matrices.shape[:-2], 1, 1))
    result[..., :dim, :dim] = matrices
    return result


def bare_name(name: str) -> str:
    """An operation's name without its translation: C2z for {C2z|0,0,1/2}."""
    return re.sub(r"\{([^|]*)\|[^}]*\}", r"\1", name)


def in_space(group: Group) -> Array | None:
    """Each operator's 3 × 3 rotation, or None if they are not all known to be distinct ones.

    In two dimensions R = -1 may be inversion or a twofold rotation, so the names must tell.
    """
    rotations = group.rotations if group.dim == 3 else _from_names(group, generating_set(group))
    if rotations is None and group.dim == 2:
        # If Mz is a mere phase, as in graphene, P and C2z are one operator. Those that keep the
        # upper side up then make the whole group.
        each = zip(group.names, group.rotations, group.antiunitary.tolist(), strict=True)
        lifts = [_as_named(*operator) for operator in each]
        upright = [g for g, lift in enumerate(lifts) if lift is not None and lift[2, 2] == 1]
        rotations = _from_names(group, generating_set(group, [*upright, *range(len(group))]))
    if rotations is None:
        return None
    distinct = {(r.tobytes(), a) for r, a in zip(rotations, group.antiunitary, strict=True)}
    return rotations if len(distinct) == len(group) else None


def _from_names(group: Group, generators: list[int]) -> Array | None:
    rotations = padded(group.rotations)
    known = np.arange(len(group)) == 0
    named = []
    for g in generators:
        rotation = _as_named(group.names[g], group.rotations[g], bool(group.antiunitary[g]))
        if rotation is None:
            return None
        named.append((g, rotation))
    while not known.all():
        for g, rotation in named:
            targets = group.product[g, known]
            rotations[targets] = rotation @ rotations[known]
            known[targets] = True
    consistent = all(np.all(r @ rotations == rotations[group.product[g]]) for g, r in named)
    return rotations if consistent and np.trace(rotations[0]) == 3 else None


def _as_named(name: str, rotation: Array, antiunitary: bool) -> Array | None:
    """The rotation of space that has this name and restricts to `rotation`."""
    dim, name = len(rotation), bare_name(name)
    if antiunitary:
        name, count = re.subn(r"^[TΘ][·* ]?(?=[CSMPI])|[·* ]?(?:TRS?|T|Θ|')$", "", name, count=1)
        if not count:
            return None
        if name in ("", "1"):
            return padded(rotation) if np.trace(rotation) == dim else None
    match = NAME.fullmatch(name)
    if not match:
        return None
    proper = (match["kind"] or "").upper() == "C"
    fold = int(match["fold"] or (2 if match["mirror"] else 1))
    if match["kind"] and not proper:
        fold = {2: 1, 3: 6, 4: 4, 6: 3}[fold]
    options = np.array(
        [padded(rotation) * [*[1] * dim, *signs] for signs in product((1, -1), repeat=3 - dim)]
    )
    signs, folds = signs_and_folds(options)
    options = options[((signs > 0) == proper) & (folds == fold)]
    if len(options) > 1:  # on a line, My and Mz are alike but for the letter
        axis = {"x": 0, "y": 1}.get(match["axis"].lower(), 2)
        options = options[options[:, axis, axis] == (1 if proper else -1)]
    return options[0] if len(options) == 1 else None
