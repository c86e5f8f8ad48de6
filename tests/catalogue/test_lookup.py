"""Names resolve to the right group, and every tabulated group obeys the group laws."""

import csv
from collections import defaultdict

import moyopy
import numpy as np
import pytest
import spglib

from bandsi.errors import BandsiError
from bandsi.symmetry.catalogue.lookup import all_names, lookup
from bandsi.symmetry.catalogue.magnetic import bns_symbol
from bandsi.symmetry.catalogue.spatial import bare_name
from bandsi.symmetry.catalogue.spelling import spellings

COUNTS = {"line": 3, "wallpaper": 17, "layer": 80, "space": 230, "magnetic": 1651}


@pytest.mark.parametrize(
    ("names", "symbol"),
    [
        ([166, "166", "#166", "SG 166", "166.98", "R-3m", "R -3 2/m", "r-3m"], "R-3m1' (166.98)"),
        (["Fm3̅m", "Fm3m", "F m -3 m", r"$Fm\bar{3}m$", "FM-3M", "Fm−3m"], "Fm-3m1' (225.117)"),
        (["P2_1/c", "P21/c", "P2₁/c", "P 1 21/c 1", "P2(1)/c", "P2_{1}/c"], "P2_1/c1' (14.76)"),
        (["Cmca", "Cmce", "space group 64"], "Cmce1' (64.470)"),
        (["P21/n"], "P2_1/n1' (14.76)"),
        (["Pbnm"], "Pbnm1' (62.442)"),
        (["Fd-3m:1"], "Fd-3m:1.1' (227.129)"),
        (["P3121", "P3_121"], "P3_1211' (152.34)"),
        (["P4/mmm", "P4/mmm1'", "P4/mmm.1'"], "P4/mmm1' (123.340)"),
        (["p4/mmm", "layer 61", "LG61", "Layer group P4/mmm"], "p4/mmm1' (layer 61)"),
        (["p4mm", "p4m", "wallpaper 11", "plane group 11"], "p4mm1' (wallpaper 11)"),
        (["p2"], "p21' (wallpaper 2)"),
        (["p1m", "line 2", "line pm"], "p1m1' (line 2)"),
        (["R-3m'", "R3̅m′", "BNS 166.101"], "R-3m' (166.101)"),
        (["Pn'ma'"], "Pn'ma' (62.448)"),
        (["Cm'ca'"], "Cm'ce' (64.476)"),
        (["P6_3'/m'm'c", "P63'/m'm'c"], "P6_3'/m'm'c (194.268)"),
        (["Fd-3m'", "Fd3m'"], "Fd-3m' (227.131)"),
        (["R_I-3c"], "R_I-3c (167.108)"),
        (["P_c4"], "P_c4 (75.4)"),
        (["P_C4"], "P_C4 (75.5)"),
        (["P21'"], "P21' (3.2)"),
        (["P2_1'"], "P2_1' (4.9)"),
        (["16.3"], "P2'2'2 (16.3)"),
        (["44.231"], "Im'm2' (44.231)"),
    ],
)
def test_spellings(names, symbol):
    assert {lookup(name).symbol for name in [*names, symbol]} == {symbol}


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("P4mmm", "P4/mmm"),
        ("pnma", "Pnma"),
        ("P63/mcc", "P6_3/m"),
        ("P3_12", "P312"),
        ("Pn'mb'", "BNS"),
        ("p4'", "BNS"),
        ("166.5", "166.97 to 166.102"),
        ("231.1", "such as"),
        (231, "1 to 230"),
        ("layer 0", "1 to 80"),
        (62.44, "quotes"),
        (True, "such as"),
        (None, "such as"),
        ("", "such as"),
        ("R-3m1' (166.97)", "disagree"),
    ],
)
def test_a_miss_gets_a_hint(name, hint):
    with pytest.raises(BandsiError, match=hint):
        lookup(name)


def test_time_reversal_switch():
    assert lookup("R-3m").time_reversal
    assert lookup("R-3m", False).symbol == "R-3m (166.97)"
    assert not lookup("R-3m", False).group(True).antiunitary.any()
    assert lookup("166.98", True).time_reversal
    for name, switch in [("166.98", False), ("166.97", True), ("166.102", True), ("p41'", False)]:
        with pytest.raises(BandsiError, match="drop the switch"):
            lookup(name, switch)


@pytest.mark.parametrize("kind", COUNTS)
def test_all_names_resolve_to_distinct_groups(kind):
    groups = [lookup(name) for name in all_names(kind)]
    assert {group.kind for group in groups} == {kind}
    assert len({group.symbol.split()[0] for group in groups}) == COUNTS[kind]
    assert [lookup(group.symbol).symbol for group in groups] == [group.symbol for group in groups]


@pytest.mark.parametrize("kind", ["space", "layer"])
def test_dropping_subscripts_confuses_no_two_groups(kind):
    numbers = defaultdict(set)
    for key, entry in spellings(kind).items():
        numbers[key.replace("_", "")].add(entry.number)
    assert all(len(found) == 1 for found in numbers.values())


def test_bns_numbers_match_the_reference(shared):
    with open(shared / "reference" / "indicator_groups.csv") as file:
        names = all_names("magnetic")
        assert all(names[int(row["uni"]) - 1] == row["bns"] for row in csv.DictReader(file))


@pytest.mark.parametrize("kind", COUNTS)
def test_group_laws(kind):
    for name in all_names(kind)[:: 7 if kind == "magnetic" else 1]:
        group = lookup(name).group(spinful=True)
        r, t, product, phase = group.rotations, group.translations, group.product, group.phase.real
        assert group.names[0] == "1"
        assert len(set(group.names)) == len(group)
        assert np.all((t >= 0) & (t < 1))
        assert np.array_equal(r[:, None] @ r, r[product])
        moved = t[:, None] + np.einsum("gij,hj->ghi", r, t)
        assert np.allclose(moved, t[product] + group.carry), name
        assert np.allclose(group.metric, group.lattice @ group.lattice.T), name
        assert set(group.phase.ravel()) <= {1, -1}
        assert np.array_equal(phase[:, :, None] * phase[product], phase * phase[:, product]), name
        assert np.all(lookup(name).group(spinful=False).phase == 1)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_spglib_finds_the_group_and_no_more_in_a_generic_crystal():
    for number in range(1, 231, 3):
        group = lookup(number, False).group(False)
        sites = [group.positions(x) for x in np.random.default_rng(number).random((3, 3))]
        cell = (10 * group.lattice, np.concatenate(sites), np.repeat(range(3), len(group)))
        found = spglib.get_symmetry_dataset(cell)
        assert (found.number, len(found.rotations)) == (number, len(group))


def test_primes_sit_on_the_group_that_moyopy_identifies():
    for bns in ["16.3", "27.80", "32.137", "34.158", "35.167", "37.182", "42.221", "43.226"]:
        group = lookup(bns).group(False)
        found = moyopy.MagneticSpaceGroup(
            group.rotations.tolist(),
            group.translations.tolist(),
            group.antiunitary.tolist(),
            basis=group.lattice.tolist(),
        )
        assert moyopy.MagneticSpaceGroupType(found.uni_number).bns_number == bns
        assert bns_symbol(bns)[2] == "'"


@pytest.mark.parametrize(
    ("name", "powers"),
    [
        ("Pm-3m", {"P": (2, 1), "C4z": (4, -1), "C3[111]": (3, -1), "Mx": (2, -1), "T": (2, -1)}),
        ("p6/mmm", {"C6z": (6, -1), "C3z": (3, -1), "C2z": (2, -1), "Mz": (2, -1), "P": (2, 1)}),
        ("p2", {"C2z": (2, -1), "C2z·T": (2, 1)}),
        ("line p1m", {"Mx": (2, -1)}),
        ("line p-1", {"P": (2, 1), "P·T": (2, -1)}),
    ],
)
def test_spinful_powers(name, powers):
    group = lookup(name).group(spinful=True)
    for operation, (n, expected) in powers.items():
        g, power, sign = group.names.index(operation), 0, 1
        for _ in range(n):
            power, sign = group.product[g, power], sign * group.phase[g, power]
        assert (power, sign) == (0, expected)
    t = group.names.index("T")
    assert np.array_equal(group.phase[t], group.phase[:, t])


@pytest.mark.parametrize(
    ("name", "operation", "degrees", "z"),
    [
        ("I4_1/amd", "C4z", 90, 1),
        ("I-4", "S4z", 90, -1),
        ("R-3", "C3z", 120, 1),
        ("R-3", "S6z", 60, -1),
        ("P-6", "S3z^-1", -120, -1),
        ("P6_1", "C6z", 60, 1),
    ],
)
def test_names_give_the_sense_of_rotation(name, operation, degrees, z):
    group = lookup(name).group(False)
    rotation = group.rotations[[bare_name(known) for known in group.names].index(operation)]
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    cartesian = group.lattice.T @ rotation @ np.linalg.inv(group.lattice.T)
    assert np.allclose(cartesian, [[c, -s, 0], [s, c, 0], [0, 0, z]])


def test_inversion_is_at_the_origin():
    for name in all_names("space") + all_names("layer"):
        assert not any(n.startswith("{P|") for n in lookup(name, False).group(False).names), name
