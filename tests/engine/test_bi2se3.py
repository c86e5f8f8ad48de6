"""A real Hamiltonian, with inversion and time reversal built by hand."""

import numpy as np
import pytest
from toys import S0, SY

import bandsi
from bandsi import Symmetry

FERMI_LEVEL = 4.4195


@pytest.fixture(scope="module")
def model(shared):
    hoppings = bandsi.io.read_hoppings(shared / "materials/bi2se3/wannier90_hr.dat.gz")
    atoms = [
        [0.399, 0.399, 0.697],
        [0.601, 0.601, 0.303],
        [0, 0, 0.5],
        [0.206, 0.206, 0.118],
        [0.794, 0.794, 0.882],
    ]
    positions = np.tile(np.repeat(atoms, 3, axis=0), (2, 1))
    parity = np.kron(S0, np.kron(np.eye(5)[[1, 0, 2, 4, 3]], -np.eye(3)))
    symmetries = [
        Symmetry.on_orbitals(-np.eye(3), parity, positions, name="P"),
        Symmetry.time_reversal(np.kron(1j * SY, np.eye(15)), 3),
    ]
    return bandsi.Model(hoppings, 3, symmetries, tolerance=0.05)


def test_it_is_a_strong_topological_insulator(model):
    result = bandsi.diagnose(model, filling=18)
    assert (result.verdict, result.order) == ("topological", 1)
    odd = {
        "".join(str(round(x / np.pi)) for x in s.momentum.k): result.n[s.label]
        for s in result.table.sectors
        if s.irrep == "P=-1"
    }
    momenta = ["000", "100", "010", "001", "110", "011", "101", "111"]
    assert [odd[k] for k in momenta] == [5, 6, 6, 3, 6, 3, 3, 3]
    assert [i.value for i in result.invariants] == [1, 0, 0, 0, 3]
    assert bandsi.diagnose(model, mu=FERMI_LEVEL).n == result.n


def test_odd_parity_pairing_gives_a_first_order_superconductor(model):
    sweep = bandsi.sweep(model, "mu", FERMI_LEVEL, FERMI_LEVEL + 0.6, pairing={"P": -1})
    insulator = sweep.phases[0].diagnosis
    doped = next(phase for phase in sweep.phases if phase.stop - phase.start > 0.2)
    assert (doped.start - FERMI_LEVEL, doped.stop - FERMI_LEVEL) == pytest.approx(
        (0.16, 0.44), abs=0.005
    )
    assert (doped.diagnosis.verdict, doped.diagnosis.order) == ("topological", 1)
    nu8 = [
        next(i.value for i in d.invariants if i.name.startswith("ν8"))
        for d in (insulator, doped.diagnosis)
    ]
    assert nu8 == [2, 1]
    assert "no Fermi surface to pair" in " ".join(insulator.notes)
    assert "Fermi surface" not in " ".join(doped.diagnosis.notes)
