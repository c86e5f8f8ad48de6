"""Verdicts and phase boundaries of the standard models, against their closed forms."""

import numpy as np
import pytest

import bandsi
from bandsi import models

TRIVIAL = ("trivial", None)


def summary(result):
    """The verdict, with its cell_dim, order or boundary_dim."""
    details = (result.cell_dim, result.order, result.boundary_dim)
    return str(result.verdict), next((x for x in details if x is not None), None)


def diagnose(name, keep=None, **params):
    model = models.get(name)
    if keep is not None:
        model = model.replace(symmetries=[g for g in model.symmetries if g.name in keep])
    return bandsi.diagnose(model, params=params)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ssh", ("boundary", 0)),
        ("haldane", ("topological", 1)),
        ("kane_mele", ("topological", 1)),
        ("bhz", ("topological", 1)),
        ("p_plus_ip", ("topological", 1)),
        ("rashba_nanowire", ("topological", 1)),
        ("bi2se3", ("topological", 1)),
        ("cu_bi2se3", ("topological", 1)),
        ("bbh", ("boundary", 0)),
        ("breathing_kagome", ("boundary", 0)),
        ("d_wave", ("gapless", 1)),
        ("axion_insulator", ("topological", 2)),
        ("glide_chain", ("gapless", 1)),
    ],
)
def test_verdict_at_the_defaults(name, expected):
    assert summary(diagnose(name)) == expected


HALDANE = 3 * np.sqrt(3) * 0.2  # 3√3 t2 sin φ
WIRE = np.sqrt(1.0**2 - 0.6**2)  # √(V² − Δ²)
FIELD = np.sqrt(3) * 0.35
FIRST, SECOND, CORNER, WEYL = (
    ("topological", 1),
    ("topological", 2),
    ("boundary", 0),
    ("gapless", 3),
)


@pytest.mark.parametrize(
    ("name", "parameter", "edges", "phases"),
    [
        ("ssh", "v", [-2.1, -1, 1, 2], [TRIVIAL, CORNER, TRIVIAL]),
        # Its orbitals lie on the boundary of the cell, so ξ does not apply to the atomic phases.
        ("haldane", "phi", [0, np.arcsin(0.2 / HALDANE), 2], [TRIVIAL, FIRST]),
        ("haldane", "m", [-2, -HALDANE, HALDANE, 2], [TRIVIAL, FIRST, TRIVIAL]),
        ("kane_mele", "t1", [0.1, 2, 3], [FIRST, CORNER]),
        ("bhz", "m", [-3.1, -2, 0, 2, 3], [TRIVIAL, FIRST, FIRST, TRIVIAL]),
        ("p_plus_ip", "mu", [-3, -2, 0, 2, 3], [TRIVIAL, FIRST, FIRST, TRIVIAL]),
        ("rashba_nanowire", "zeeman", [0, 0.6, np.hypot(4, 0.6), 5], [TRIVIAL, FIRST, TRIVIAL]),
        (
            "rashba_nanowire",
            "mu",
            [-2, -WIRE, WIRE, 4 - WIRE, 4 + WIRE, 6],
            [TRIVIAL, FIRST, TRIVIAL, FIRST, TRIVIAL],
        ),
        ("bi2se3", "m", [-2.9, 0, 1], [FIRST, TRIVIAL]),
        ("bbh", "gamma", [-2.1, -1, 1, 2], [TRIVIAL, CORNER, TRIVIAL]),
        ("breathing_kagome", "ta", [0.1, 1, 2], [CORNER, TRIVIAL]),
        ("axion_insulator", "m", [2, 3 - FIELD, 3 + FIELD, 4], [SECOND, WEYL, TRIVIAL]),
    ],
)
def test_phase_diagram(name, parameter, edges, phases):
    found = bandsi.sweep(models.get(name), parameter, edges[0], edges[-1]).phases
    assert [phase.start for phase in found] == pytest.approx(edges[:-1], abs=1e-5)
    assert [summary(phase.diagnosis) for phase in found] == phases


def test_cu_bi2se3_is_first_order_while_its_fermi_surface_encloses_gamma_alone():
    phases = bandsi.sweep(models.get("cu_bi2se3"), "mu", 0, 2.2).phases
    (first,) = [phase for phase in phases if summary(phase.diagnosis) == FIRST]
    assert (first.start, first.stop) == pytest.approx(np.sqrt([1 - 0.36, 4 - 0.36]))


def test_cu_bi2se3_at_weak_coupling():
    normal = models.get("bi2se3")
    odd = bandsi.weak_coupling(normal, pairing={"P": -1, "Mx": -1}, mu=1.4)
    assert odd.n == diagnose("cu_bi2se3").n
    assert summary(odd) == FIRST
    assert summary(bandsi.weak_coupling(normal, pairing={}, mu=1.4)) == TRIVIAL


def test_bbh_needs_c4_to_show_its_corner_charge():
    """The mirrors anticommute, so each momentum has one irrep, and both phases have one n."""
    for keep in {"C4"}, {"C4", "T"}:
        assert summary(diagnose("bbh", keep, gamma=0.5)) == CORNER
        assert summary(diagnose("bbh", keep, gamma=1.5)) == TRIVIAL
    quadrupole, plain = (diagnose("bbh", {"Mx", "My", "T"}, gamma=gamma) for gamma in (0.5, 1.5))
    assert quadrupole.n == plain.n
    assert summary(quadrupole) == TRIVIAL


def test_d_wave_is_nodal_on_the_diagonal_only_with_a_fermi_line():
    nodes = diagnose("d_wave").nodes
    assert nodes
    for line in nodes:
        for k in np.linspace(line.start, line.end, 5):
            assert np.cos(k[0]) == pytest.approx(np.cos(k[1]))
    assert summary(diagnose("d_wave", mu=-2.1)) == TRIVIAL
    assert summary(diagnose("d_wave", mu=2.1)) == TRIVIAL


def test_glide_forces_a_crossing_at_odd_filling_only():
    chain = models.get("glide_chain")
    assert bandsi.diagnose(chain, filling=2).verdict != "gapless"
    for phi in 0.1, 1.0, 2.5:
        assert summary(diagnose("glide_chain", phi=phi)) == ("gapless", 1)
        assert np.allclose(chain.bloch(params={"phi": phi})([np.pi - 2 * phi]), 0)
    assert summary(diagnose("glide_chain", phi=0)) == ("gapless", 0)
