"""Pairings are the one-dimensional representations, under names that phases cannot change."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from bandsi.errors import BandsiError
from bandsi.symmetry.catalogue.lookup import all_names, lookup
from bandsi.symmetry.catalogue.pairing import pairings_of, resolve_pairing
from bandsi.symmetry.closure import close
from bandsi.symmetry.operator import Symmetry

SX, SY, SZ = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def named(name, time_reversal=None, spinful=True):
    return lookup(name, time_reversal).group(spinful)


def closed(*generators):
    dim = len(generators[0].rotation)
    return close(generators, dim, len(generators[0].matrix), False, None).group


def names(group):
    return [pairing.name for pairing in pairings_of(group)]


def name_of(group, pairing):
    chi = resolve_pairing(group, pairing)
    (name,) = (p.name for p in pairings_of(group) if np.allclose(p.chi, chi))
    return name


def rephased(group, seed):
    z = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(group)))
    z[0] = 1
    passed = np.where(group.antiunitary[:, None], z.conj(), z)
    return replace(group, phase=group.phase * z[:, None] * passed / z[group.product]), z


@pytest.mark.parametrize(
    ("group", "time_reversal", "expected"),
    [
        ("P1", False, "A"),
        ("P-1", True, "Ag Au"),
        ("Pm", True, "A' A''"),
        ("C2/c", True, "Ag Bg Au Bu"),
        ("Pnma", True, "Ag B1g B2g B3g Au B1u B2u B3u"),
        ("p4/mmm", True, "A1g A2g B1g B2g A1u A2u B1u B2u"),
        ("p4", False, "A B ¹E ²E"),
        ("p4", True, "A B"),
        ("p6", False, "A B ¹E1 ²E1 ¹E2 ²E2"),
        ("R-3", False, "Ag ¹Eg ²Eg Au ¹Eu ²Eu"),
        ("R-3m", True, "A1g A2g A1u A2u"),
        ("R-3m'", None, "Ag ¹Eg ²Eg Au ¹Eu ²Eu"),
        ("P-6m2", True, "A1' A2' A1'' A2''"),
        ("F23", False, "A ¹E ²E"),
        ("Fd-3m", True, "A1g A2g A1u A2u"),
        ("P4'", None, "A"),
    ],
)
def test_listing(group, time_reversal, expected):
    assert names(named(group, time_reversal)) == expected.split()


def w(x, y, sign):
    return x + sign * 1j * y


@pytest.mark.parametrize(
    ("name", "functions"),
    [
        ("I4/mmm", {"B1g": lambda x, y, z: x * x - y * y, "B2g": lambda x, y, z: x * y}),
        ("I4/mmm", {"A2u": lambda x, y, z: z, "B1u": lambda x, y, z: x * y * z}),
        ("P4mm", {"B1": lambda x, y, z: x * x - y * y}),
        ("P-42m", {"B2": lambda x, y, z: z}),
        ("I-4m2", {"B2": lambda x, y, z: z}),
        ("Cmcm", {"B1u": lambda x, y, z: z, "B2u": lambda x, y, z: y, "B3u": lambda x, y, z: x}),
        ("Amm2", {"B1": lambda x, y, z: x, "B2": lambda x, y, z: y}),
        ("P-6m2", {"A2''": lambda x, y, z: z}),
        ("R-3m", {"A2u": lambda x, y, z: z}),
        ("P6/mmm", {"B1u": lambda x, y, z: y * (3 * x * x - y * y)}),
        ("P6mm", {"B1": lambda x, y, z: y * (3 * x * x - y * y)}),
        ("P4/m", {"¹Eu": lambda x, y, z: w(x, y, 1), "²Eu": lambda x, y, z: w(x, y, -1)}),
        ("P6", {"¹E1": lambda x, y, z: w(x, y, 1), "²E2": lambda x, y, z: w(x, y, 1) ** 2}),
        ("R3", {"¹E": lambda x, y, z: w(x, y, 1)}),
        ("Im-3m", {"A2u": lambda x, y, z: x * y * z}),
    ],
)
def test_textbook_basis_functions(name, functions):
    group = named(name, False)
    cartesian = group.lattice.T @ group.rotations @ np.linalg.inv(group.lattice.T)
    k = np.array([0.3, 0.8, -0.5])
    for label, f in functions.items():
        assert np.allclose(resolve_pairing(group, label) * f(*(cartesian @ k).T), f(*k)), label


def test_every_space_group_has_as_many_as_its_abelianisation():
    for name in all_names("space"):
        group = named(name, False)
        table, inverse = group.product, group.inverse
        derived = np.unique(table[table, table[inverse][:, inverse]])
        derived = np.unique(table[np.ix_(derived, derived)])
        found = pairings_of(group)
        assert len({p.name for p in found}) == len(group) // len(derived), name
        assert not any("=" in p.name for p in found), name
        assert set(found[0].chi) == {1}


@pytest.mark.parametrize(
    "name", ["2.6", "3.3", "75.3", "75.4", "81.35", "143.3", "25.59", "149.23"]
)
def test_magnetic_groups_against_brute_force(name):
    group = named(name)
    unitary, anchor = np.flatnonzero(~group.antiunitary), group.antiunitary.argmax()
    accepted = 0
    roots = np.exp(2j * np.pi * np.arange(len(unitary)) / len(unitary))
    for values in product(roots, repeat=len(unitary) - 1):
        chi = np.ones(len(group), dtype=complex)
        chi[unitary[1:]] = values
        chi[group.product[unitary, anchor]] = chi[unitary]
        try:
            group.with_pairing(chi)
            accepted += 1
        except BandsiError:
            pass
    assert len(pairings_of(group)) == accepted


def test_rephasing_the_operators_rephases_chi():
    for seed, name in enumerate(all_names("magnetic")[::23] + all_names("layer")[::5]):
        group = named(name, spinful=seed % 2)
        other, z = rephased(group, seed)
        unitary = ~group.antiunitary
        before, after = pairings_of(group), pairings_of(other)
        assert len(before) == len(after) == len({p.name for p in after})
        for pairing in after:
            other.with_pairing(np.array(pairing.chi))
            undone = (pairing.chi / z**2)[unitary]
            (twin,) = (p for p in before if np.allclose(np.array(p.chi)[unitary], undone))
            assert pairing.name == twin.name or "=" in pairing.name or pairing.name == "trivial"
            assert pairing.name == twin.name or not lookup(name).time_reversal
            assert np.allclose(resolve_pairing(other, pairing.characters), pairing.chi)


def test_time_reversal_tells_which_pairing_is_s_wave():
    group = closed(Symmetry.cn(2, SZ, 2), Symmetry.time_reversal(1j * SY, 2))
    assert [str(p) for p in pairings_of(group)] == ["A (C2=-1)", "B (C2=1)"]
    assert np.allclose(SZ @ SY @ SZ.T, -SY)  # the singlet is odd under this choice of phase


def test_a_layer_whose_mirror_is_a_mere_phase_takes_the_names_of_its_plane_group():
    group = closed(Symmetry.inversion(-SX, 2), Symmetry.cn(6, SX, 2))
    assert names(group) == ["A", "B", "¹E1", "²E1", "¹E2", "²E2"]


def test_no_standard_name_without_proof():
    assert names(closed(Symmetry.inversion(SZ, 2))) == ["Ag", "Au"]
    assert names(closed(Symmetry.cn(2, SZ, 2))) == ["A", "B"]
    assert names(closed(Symmetry(-np.eye(2), SZ, name="g"))) == ["g=1", "g=-1"]
    assert names(closed(Symmetry(np.eye(3), SZ, name="Sz"))) == ["Sz=1", "Sz=-1"]
    assert names(closed(Symmetry.inversion(np.exp(0.25j * np.pi) * SZ, 3))) == ["P=i", "P=-i"]
    flux = closed(
        Symmetry.mirror(SX, 2, 0), Symmetry.mirror(SZ, 2, 1), Symmetry.time_reversal(np.eye(2), 2)
    )
    assert names(flux) == ["Mx=1,My=1", "Mx=1,My=-1", "Mx=-1,My=1", "Mx=-1,My=-1"]


@pytest.mark.parametrize(
    ("group", "pairing", "expected"),
    [
        ("P4/mmm", "b1G", "B1g"),
        ("P4/mmm", "A_{1u}", "A1u"),
        ("P4/mmm", "A₂g", "A2g"),
        ("P4/mmm", {}, "A1g"),
        ("P4/mmm", {"P": -1}, "A1u"),
        ("P4/mmm", {"Mz": -1}, "A1u"),
        ("P4/mmm", {"C4": -1}, "B1g"),
        ("P4/mmm", "P=-1, C4z=-1", "B1u"),
        ("P4_2/mnm", {"C4z": -1, "C2x": -1}, "B2g"),
        ("P-6m2", "A1″", "A1''"),
        ("83.43", "1Eu", "¹Eu"),
        ("83.43", "^2E_u", "²Eu"),
        ("83.43", {"C4z": -1j, "P": -1}, "¹Eu"),
        ("143.1", {"C3z": -0.5 + 0.866j}, "²E"),
        ("143.1", "C3z=exp(-2πi/3)", "¹E"),
    ],
)
def test_resolving(group, pairing, expected):
    assert name_of(named(group), pairing) == expected


def test_chi_of_time_reversal_is_a_gauge():
    group = named("P-1")
    chi = resolve_pairing(group, {"P": -1, "T": 1j})
    assert np.allclose(chi, [1, -1, 1j, -1j])
    assert group.with_pairing(chi).bdg


def test_a_pairing_of_another_group_goes_by_name():
    odd = pairings_of(named("P-1", False))[1]
    assert name_of(named("P-1", True), odd) == "Au"


@pytest.mark.parametrize(
    ("group", "pairing", "hint"),
    [
        ("R-3m", "Eu", "subgroup"),
        ("Pm-3m", "T1u", "subgroup"),
        ("83.43", "Eu", "¹Eu or ²Eu"),
        ("P4/m", "1Eu", "time reversal"),
        ("P4/m", {"C4z": 1j}, "time reversal"),
        ("R-3m", "B1g", "A1g"),
        ("R-3m", {"C3z": -1}, "impossible"),
        ("R-3m", {"C4z": -1}, "generators are P, C3z"),
        ("R-3m", {"P": 2}, "phase"),
        ("R-3m", {"P": "odd"}, "phase"),
        ("R-3m", {"P": float("nan")}, "phase"),
        ("R-3m", -1, "mapping"),
    ],
)
def test_refusals(group, pairing, hint):
    with pytest.raises(BandsiError, match=hint):
        resolve_pairing(named(group), pairing)


def test_an_unnamed_generator_is_not_guessed():
    group = closed(Symmetry.inversion(np.exp(0.3j) * SZ, 3))
    with pytest.raises(BandsiError, match="must name it"):
        resolve_pairing(group, {})
