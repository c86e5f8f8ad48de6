"""Sweeps: exact in μ, scanned in anything else."""

import json

import numpy as np
import pytest
from toys import S0, SX, SY, SZ, answer, kitaev

import bandsi
from bandsi import Model, Symmetry

KITAEV = Model(kitaev, 1, [Symmetry.inversion(SZ, 1)], bdg=True)


def verdicts(sweep):
    return [str(phase.diagnosis.verdict) for phase in sweep.phases]


def test_kitaev_and_its_normal_state():
    metal = Model(lambda k: [[-np.cos(k[0])]], 1, [Symmetry([[-1]], [[1]], name="P")])
    for sweep in (
        bandsi.sweep(KITAEV, "mu", -2, 2),
        bandsi.sweep(metal, "mu", -2, 2, pairing={"P": -1}),
    ):
        assert sweep.exact and verdicts(sweep) == ["trivial", "topological", "trivial"]
        assert sweep.boundaries == pytest.approx([-1, 1], abs=1e-14)
        assert sweep.gaps([-1.25, 0.5]) == pytest.approx([0.25, 0.5])
        assert json.loads(json.dumps(sweep.to_dict()))["phases"][1]["diagnosis"]["order"] == 1


def test_a_phase_a_billionth_wide_is_found():
    narrow = Model(lambda k: (0.3 - 0.5e-9 * np.cos(k[0])) * SZ + np.sin(k[0]) * SY, 1, bdg=True)
    sweep = bandsi.sweep(narrow, "mu", -2, 2)
    assert verdicts(sweep) == ["trivial", "topological", "trivial"]
    assert np.diff(sweep.boundaries) == pytest.approx(1e-9, rel=1e-5)
    assert "0.2999999995" in str(sweep) or "0.299999999" in str(sweep)


def wire(k, field=0.5):
    normal = [(1 - np.cos(q)) * S0 + field * SX + 0.3 * np.sin(q) * SY for q in (k[0], -k[0])]
    return np.block([[normal[0], 0.3j * SY], [-0.3j * SY, -normal[1].T]])


def test_boundaries_with_a_gap_are_the_real_roots():
    model = Model(wire, 1, bdg=True)
    assert bandsi.sweep(model, "mu", -1, 3).boundaries == pytest.approx([-0.4, 0.4, 1.6, 2.4])
    assert bandsi.sweep(model, "mu", -1, 3, params={"field": 0.2}).boundaries == ()
    touching = bandsi.sweep(model, "mu", -1, 3, params={"field": 0.3})
    assert touching.boundaries == pytest.approx([0, 2], abs=1e-7)
    assert set(verdicts(touching)) == {"trivial"}


def test_another_parameter_is_scanned_and_says_so():
    sweep = bandsi.sweep(Model(wire, 1, bdg=True), "field", 0, 1, mu=0.4, steps=10)
    assert verdicts(sweep) == ["trivial", "topological"]
    assert sweep.boundaries == pytest.approx([0.5], abs=sweep.precision) and sweep.precision < 1e-9
    assert (sweep.exact, sweep.resolution) == (False, 0.1) and "steps of 0.1" in str(sweep)


def test_an_own_mu_that_is_no_shift_is_scanned():
    sweep = bandsi.sweep(
        Model(lambda k, mu=0.0: kitaev(k, mu**3 / 8), 1, bdg=True), "mu", -3, 3, steps=7
    )
    assert not sweep.exact and sweep.boundaries == pytest.approx([-2, 2], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "pairing"), [("p4", None), ("p3", "A"), ("P-1", "Ag"), ("P2_1/m", "Bu")]
)
def test_each_phase_is_what_diagnose_finds_all_along_it(name, pairing):
    model = bandsi.random_model(name, spinful=True, time_reversal=False, pairing=pairing, seed=4)
    sweep = bandsi.sweep(model, "mu", -3, 3)
    assert len(sweep.phases) > 2
    for phase in sweep.phases:
        for share in (0.001, 0.999):
            direct = bandsi.diagnose(model, mu=phase.start + share * (phase.stop - phase.start))
            assert (direct.n, answer(direct)) == (phase.diagnosis.n, answer(phase.diagnosis))
    assert max(sweep.gaps(sweep.boundaries)) < 1e-10


def test_a_flat_closing_is_a_boundary_and_no_phase():
    model = Model(lambda k, x=1.0: kitaev(k, 1 - x**3), 1, bdg=True)
    sweep = bandsi.sweep(model, "x", -1, 1, steps=20)
    assert verdicts(sweep) == ["trivial", "topological"]
    assert abs(sweep.boundaries[0]) <= sweep.precision < 1e-3


def test_a_wide_range_costs_no_precision():
    sweep = bandsi.sweep(Model(kitaev, 1, bdg=True), "mu", -1e15, 1e15)
    assert sweep.boundaries == pytest.approx([-1, 1], abs=1e-12)
