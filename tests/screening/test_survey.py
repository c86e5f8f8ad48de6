"""The run over all groups of a family."""

import pytest
from screening_files import lines

import bandsi
from bandsi.classification import survey
from bandsi.cli import main


@pytest.mark.parametrize(
    ("family", "count"),
    [("normal", 1651 * 2), ("superconductors", 230 * 4), ("low-dimensional", (3 + 17 + 80) * 4)],
)
def test_a_family_has_every_group(family, count):
    assert len(set(survey.cases(family))) == count


def test_a_record_of_inversion_without_time_reversal():
    (record,) = survey.records(survey.Case("2.4", None, False, False))
    assert (record["rank"], record["compatible_rank"]) == (9, 9)
    assert record["indicator_group"] == [2, 2, 2, 4] and not record["time_reversal"]
    assert {"kind": "gapless", "bounds": [3, 3], "group": [2]} in record["stages"]
    assert record["decided"] and record["cells_exact"] and record["orders_exact"]


def test_shares_are_never_rounded_up_to_all():
    good = {"time_reversal": True, "spinful": True, "decided": True, "exact": False}
    rows = survey.shares([good] * 9999 + [good | {"decided": False}]).rows
    assert [(row[2], row[-1]) for row in rows] == [("99.9% (9999)", "0.0% (0)")] * 2


def test_a_survey_resumes_within_a_group_and_retries_failures(tmp_path, capsys, monkeypatch):
    path = tmp_path / "tables.jsonl"
    command = ["survey", "low-dimensional-superconductors", "--every", "98", "-o", str(path)]
    monkeypatch.setattr(survey, "all_names", lambda kind: ["p2"])
    assert main(command) == 0
    whole, report = path.read_bytes(), capsys.readouterr().out
    assert [r["pairing"] for r in lines(path)] == [p.name for p in bandsi.pairings("p2")] * 4
    path.write_bytes(whole[: whole.index(b"\n") + 30])
    with monkeypatch.context() as broken:
        broken.setattr(survey, "_findings", lambda table: 1 / 0)
        assert main(command) == 1
    assert "12.5% (1)" in capsys.readouterr().out
    assert main(command) == 0
    assert (path.read_bytes(), capsys.readouterr().out) == (whole, report)


@pytest.mark.parametrize("words", [["metals"], ["normal", "--every", "0"], ["normal", "-j", "0"]])
def test_bad_requests_write_nothing(tmp_path, words):
    assert main(["survey", *words, "-o", str(tmp_path / "out")]) == 1
    assert not list(tmp_path.iterdir())
