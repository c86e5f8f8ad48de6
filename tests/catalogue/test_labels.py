"""Standard labels, in the tabulated frame and in any other."""

import subprocess
import sys
from dataclasses import replace
from itertools import combinations, product

import moyopy
import numpy as np
import pytest

from bandsi.errors import BandsiError
from bandsi.symmetry.catalogue.labels import (
    group_symbol,
    momentum_names,
    wyckoff_names,
    wyckoff_position,
)
from bandsi.symmetry.catalogue.lookup import all_names, lookup
from bandsi.symmetry.catalogue.wyckoff import LETTERS
from bandsi.symmetry.closure import close
from bandsi.symmetry.group import is_integer
from bandsi.symmetry.operator import Symmetry

SPREAD = all_names("magnetic")[::11] + all_names("wallpaper") + all_names("layer")[::2]


def named(name, time_reversal=None):
    return lookup(name, time_reversal).group(True)


def reframed(group, basis, origin=0.0):
    """The same crystal in coordinates y, where x = basis @ y + origin."""
    origin, back = np.broadcast_to(origin, group.dim), np.linalg.inv(basis)
    return replace(
        group,
        rotations=np.rint(back @ group.rotations @ basis).astype(int),
        translations=(group.positions(origin) - origin) @ back.T,
        lattice=np.transpose(basis) @ group.lattice,
    )


def unimodular(rng, dim):
    shears = np.tril(rng.integers(-1, 2, (2, dim, dim)), -1) + np.eye(dim, dtype=int)
    return rng.permutation(shears[0] @ shears[1].T)


def grid(dim):
    points = [list(product(np.arange(n) / n, repeat=dim)) for n in (4, 6)]
    return np.unique(np.concatenate(points), axis=0)


def sites(group):
    found = {}
    for letter in LETTERS:
        try:
            found[letter] = wyckoff_position(group, letter)
        except BandsiError:
            break
    return found


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("line p1m", {"Γ": [1], "X": [-0.5], None: [0.25]}),
        ("p4mm", {"Γ": [0, 0], "X": [0.5, 0], "M": [0.5, 0.5], None: [0.25, 0]}),
        ("p2mm", {"X": [0.5, 0], "Y": [0, 0.5], "S": [0.5, 0.5]}),
        ("c2mm", {"Y": [0.5, 0.5], "S": [0, 0.5]}),
        ("p6mm", {"M": [0.5, 0.5], "K": [2 / 3, 2 / 3]}),
        ("143.1", {"K": [1 / 3, 1 / 3, 0], "KA": [2 / 3, 2 / 3, 0], "HA": [2 / 3, 2 / 3, 0.5]}),
        ("P-1", {"X": [0.5, 0, 0], "V": [0.5, 0.5, 0], "R": [0.5, 0.5, 0.5]}),
        ("P2_1/c", {"Z": [0, 0.5, 0], "B": [0, 0, 0.5], "Y": [0.5, 0, 0]}),
        ("R-3m", {"T": [0.5, 0.5, 0.5], "L": [0.5, 0, 0], "F": [0.5, 0.5, 0]}),
        ("Fm-3m", {"X": [0.5, 0.5, 0], "L": [0.5, 0.5, 0.5], "W": [0.5, 0.25, 0.75]}),
        ("Im-3m", {"H": [0.5, -0.5, 0.5], "P": [0.25, 0.25, 0.25], "N": [0, 0, 0.5]}),
        ("I4/mmm", {"M": [0.5, 0.5, -0.5], "X": [0, 0, 0.5], "N": [0, 0.5, 0]}),
        ("Pbnm", {"X": [0, 0.5, 0], "Y": [0, 0, 0.5], "Z": [0.5, 0, 0]}),
    ],
)
def test_momentum_names(name, expected):
    assert momentum_names(named(name), np.array(list(expected.values()))) == list(expected)


def test_one_name_is_one_star_and_every_trim_has_one():
    for name in SPREAD:
        group = named(name)
        points = grid(group.dim)
        stars = {}
        for label, k in zip(momentum_names(group, points), points, strict=True):
            assert label or not is_integer(2 * k), name
            if label:
                assert is_integer(group.momenta(stars.setdefault(label, k)) - k).any(), name


def test_only_black_and_white_lattices_lack_wyckoff_letters():
    for name in SPREAD:
        group = named(name)
        label = wyckoff_names(group, np.array([0.071, 0.223, 0.341][: group.dim]))[0]
        assert (label is None) == (lookup(name).symbol[1] == "_"), name


def test_labels_survive_a_change_of_basis_and_origin():
    rng = np.random.default_rng(3)
    for name in SPREAD:
        group = named(name)
        basis, origin = unimodular(rng, group.dim), rng.uniform(-0.02, 0.02, group.dim)
        other = reframed(group, basis, origin)
        assert group_symbol(other) == group_symbol(group) is not None, name
        points = np.array(list(sites(group).values())).reshape(-1, group.dim)
        moved = wyckoff_names(other, (points - origin) @ np.linalg.inv(basis).T)
        for before, after in zip(wyckoff_names(group, points), moved, strict=True):
            assert after is None or after[:-1] == before[:-1], name
        points = grid(group.dim)
        before, after = momentum_names(group, points), momentum_names(other, points @ basis)
        if any(g.lstrip("{").startswith(("C3", "C4", "S4")) for g in group.names):
            # Such an axis leaves no choice but that of K against KA.
            assert [n and n[0] for n in before] == [n and n[0] for n in after], name
        assert all(b or not a for b, a in zip(before, after, strict=True)), name


def test_symbols_of_tabulated_groups():
    for name in all_names("magnetic")[::5] + all_names("wallpaper") + all_names("line"):
        assert group_symbol(named(name)) == lookup(name).symbol.split()[0]
    assert group_symbol(named("Pbnm", False)) == "Pnma"
    assert group_symbol(named("p4/mmm")) == "p4/mmm1'"
    screw = named("P4_1", False)
    assert group_symbol(replace(screw, lattice=-screw.lattice)) == "P4_3"


def test_particle_hole_symmetry_is_ignored():
    group = named("p3", False)
    bdg = group.with_pairing(np.ones(3))
    assert group_symbol(bdg) == "p3"
    assert momentum_names(bdg, np.array([[1, 1], [2, 2]]) / 3) == ["K", "KA"]
    assert wyckoff_names(bdg, np.array([[1, 2], [2, 1]]) / 3) == ["1b", "1c"]


def test_a_users_honeycomb_at_sixty_degrees():
    rotation = Symmetry([[0, -1], [1, 1]], [[1]], name="C6")
    mirror = Symmetry([[0, 1], [1, 0]], [[1]], name="M")
    group = close([rotation, mirror], 2, 1, False, None).group
    assert group_symbol(group) == "p6mm"
    assert momentum_names(group, np.array([[1 / 3, 2 / 3], [0.5, 0.5]])) == ["K", "M"]
    assert wyckoff_names(group, np.array([[0, 0], [2, 2], [3, 0]]) / 6) == ["1a", "2b", "3c"]


def test_what_is_uncertain_has_no_name():
    unnamed = close([Symmetry(-np.eye(2), [[1]], name="g")], 2, 1, False, None).group
    assert group_symbol(unnamed) is None
    between = reframed(named("p4mm"), np.eye(2), [0.25, 0.25])
    points = np.array([[0, 0], [0.5, 0.5], [0.5, 0]]) - 0.25
    assert wyckoff_names(between, points) == [None, None, "2c"]
    assert wyckoff_names(named("P_c4"), np.zeros((1, 3))) == [None]
    chain = reframed(named("line p-1"), np.eye(1), 0.25)
    assert wyckoff_names(chain, np.array([[0.25], [0.1]])) == [None, "2c"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("line p-1", {"1a": [0], "1b": [0.5], "2c": [0.3]}),
        ("p2", {"1b": [0, 0.5], "1c": [0.5, 0], "2e": [0.1, 0.2]}),
        ("p4gm", {"2a": [0.5, 0.5], "2b": [0, 0.5], "4c": [0.1, 0.6], "8d": [0.1, 0.2]}),
        ("p4/mmm", {"1a": [0, 0], "1b": [0.5, 0.5], "2c": [0.5, 0]}),
        ("R-3m", {"3a": [0, 0, 0], "3b": [0, 0, 0.5], "6c": [0, 0, 0.4], "9e": [0.5, 0, 0]}),
        ("Fd-3m", {"8a": [0.125] * 3, "16c": [0, 0, 0], "16d": [0.5] * 3, "32e": [0.26] * 3}),
        ("Fd-3m:1", {"8a": [0, 0, 0], "8b": [0.5] * 3, "16c": [0.125] * 3}),
        ("Pbnm", {"4c": [0.1, 0.2, 0.25], "8d": [0.1, 0.2, 0.3]}),
        ("P6_3/mm'c'", {"2a": [0, 0, 0], "2c": [1 / 3, 2 / 3, 0.25], "6h": [0.1, 0.2, 0.25]}),
    ],
)
def test_wyckoff_names(name, expected):
    points = np.array(list(expected.values())) @ np.linalg.inv(lookup(name).to_conventional).T
    assert wyckoff_names(named(name), points) == list(expected)


@pytest.mark.parametrize("number", range(2, 231, 6))
def test_wyckoff_letters_agree_with_moyopy(number):
    group, to_conventional = named(number, False), lookup(number).to_conventional
    own = list(sites(group).values())
    orbits = []
    for x in [*own, np.array([0.071, 0.223, 0.341]), np.array([0.313, 0.057, 0.119])]:
        images = group.positions(x)
        twins = {
            j for i, j in combinations(range(len(group)), 2) if is_integer(images[i] - images[j])
        }
        orbits.append(np.delete(images, list(twins), axis=0))
    species = [i for i, orbit in enumerate(orbits) for _ in orbit]
    cell = moyopy.Cell((10 * group.lattice).tolist(), np.concatenate(orbits).tolist(), species)
    found = moyopy.MoyoDataset(cell, setting=moyopy.Setting.standard())
    # moyopy names the sites as seen from an origin and axes of its own choosing.
    seen = (own - np.array(found.std_origin_shift)) @ np.linalg.inv(found.std_linear).T
    cells = round(1 / np.linalg.det(to_conventional))
    expected = [
        f"{len(orbits[i]) * cells}{found.wyckoffs[species.index(i)]}" for i in range(len(own))
    ]
    assert wyckoff_names(group, seen @ np.linalg.inv(to_conventional).T) == expected
    assert len(orbits[len(own) - 1]) == len(group)


@pytest.mark.parametrize(
    ("name", "label", "hint"),
    [("p4mm", "3c", "2c"), ("p4/mmm", "2d", "1a, 1b, 2c"), ("P_c4", "a", "coordinates")],
)
def test_unknown_positions(name, label, hint):
    with pytest.raises(BandsiError, match=hint):
        wyckoff_position(named(name), label)


def test_a_chain_loads_no_crystallographic_library():
    script = """
import sys
from bandsi.symmetry.catalogue import labels, pairing
from bandsi.symmetry.closure import close
from bandsi.symmetry.operator import Symmetry
group = close([Symmetry.inversion([[1]], 1)], 1, 1, False, None).group
labels.momentum_names(group, [[0.5]]), labels.wyckoff_names(group, [[0]])
pairing.pairings_of(group)
print(labels.group_symbol(group), {"moyopy", "spglib"} & set(sys.modules))
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "p-1 set()\n"
