"""Real Wannier90 Hamiltonians, and the package's own example, from the files to the verdict."""

import gzip
import tracemalloc
from functools import cache

import numpy as np
import pytest

import bandsi
from bandsi.io import read_hoppings, write_example

cached_load = cache(bandsi.load)


@pytest.fixture
def material(shared):
    return lambda name, **options: cached_load(shared / "materials" / name, **options)


def odd_pairs(model, momenta, filling):
    inversion = next(s for s in model.symmetries if s.name == "P")
    counts = []
    for digits in momenta.split():
        k = np.pi * np.array(list(map(int, digits)))
        states = np.linalg.eigh(model.bloch()(k))[1][:, :filling]
        counts.append((filling - np.trace(states.conj().T @ inversion.at(k) @ states).real) / 4)
    return counts


@pytest.mark.parametrize("name", ["bi2se3", "bi2se3/wannier90.win"])
def test_bi2se3_has_its_full_group_and_parities(material, name):
    model = material(name)
    assert "R-3m1' (BNS 166.98)" in " ".join(model.notes) and len(model.group) == 24
    assert not any("order listed" in note or "wrong cell" in note for note in model.notes)
    found = odd_pairs(model, "000 100 010 001 110 011 101 111", 18)
    assert np.allclose(found, [5, 6, 6, 3, 6, 3, 3, 3], atol=0.01)


def test_mos2_keeps_its_inversion(material):
    model = material("mos2_1tp", dim=2)
    assert "P2_1/m1'" in " ".join(model.notes) and model.tolerance > 0.34
    assert np.allclose(odd_pairs(model, "00 10 01 11", 28), [6, 7, 7, 7], atol=0.01)


def test_bhz_reports_what_its_files_get_wrong(material):
    notes = " ".join(material("bhz").notes)
    for remark in ("lists 7 weights", "Zeeman field", "C4z by", "Ask for dim=2"):
        assert remark in notes


def test_real_terms_are_seen_through_real_noise(material, shared):
    from bandsi.io.wanniertools import read_wt

    for name, term, lost in [
        ("graphene", np.diag([0.002, -0.002]), "P"),
        ("mos2_1tp", np.kron(np.diag([0.03, -0.03]), np.eye(24)), "T"),
    ]:
        found = read_wt(shared / "materials" / name / "wt.in")
        model = bandsi.io.crystal_model(found.hoppings.plus(term), found.lattice, found.sites)
        assert lost not in [s.name for s in model.symmetries]
        assert 2 * len(model.group) == len(material(name).group)


def test_reading_takes_little_memory(shared):
    path = shared / "materials" / "mos2_1tp" / "wannier90_hr.dat.gz"
    size = len(gzip.decompress(path.read_bytes()))
    tracemalloc.start()
    read_hoppings(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * size


def test_the_example_reads_alike_in_both_forms_and_overwrites_nothing(tmp_path):
    folder = write_example(write_example(tmp_path / "new" / "example"))
    toml, win = bandsi.load(folder), bandsi.load(folder / "example.win")
    assert len(toml.group) == len(win.group) == 32
    assert np.allclose(toml.bloch()([1, 2, 3]), win.bloch()([1, 2, 3]))
    assert np.allclose(odd_pairs(toml, "000 100 001 110 101 111", 2), [0, 1, 1, 1, 1, 1], atol=1e-3)
    (folder / "example.win").write_text("my own")
    with pytest.raises(bandsi.BandsiError, match="exists and differs"):
        write_example(folder)
