"""Many models in one run: bad files, interruptions, and files that are not ours."""

import csv
import json
import subprocess
import sys

import pytest
from screening_files import CHAIN, chains, lines, verdict_at

from bandsi.cli import main

MUS = [-1.5, -0.5, 0.5, 1.0, 1.5]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(path):
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_bad_files_do_not_stop_the_rest(tmp_path, capsys):
    good = chains(tmp_path, MUS, "print('chatter')")
    (tmp_path / "broken.toml").write_bytes(b"\xff\x00 = [")
    (tmp_path / "leaves.py").write_text("raise SystemExit(0)")
    bad = ["broken.toml", "leaves.py", "absent.win"]
    assert main(["diagnose", *bad, *good, "./" + good[0], "ssh"]) == 1
    found = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [record["input"] for record in found] == [*bad, *good, "ssh"]
    assert all(name in record["error"] for name, record in zip(bad, found, strict=False))
    assert [record["verdict"] for record in found[:-1]] == [None] * 3 + list(map(verdict_at, MUS))


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
def test_a_run_cut_at_any_byte_ends_as_an_unbroken_one(tmp_path, name):
    command = ["diagnose", *chains(tmp_path, MUS[:3]), "-o", name]
    assert main(command) == 0
    whole = (tmp_path / name).read_bytes()
    ends = [i for i, byte in enumerate(whole) if byte == 10]
    inside_a_letter = [i for i, byte in enumerate(whole) if byte > 127][1:2]
    for cut in [0, 5, *inside_a_letter, *(end + step for end in ends for step in (-9, 0, 1, 6))]:
        (tmp_path / name).write_bytes(whole[:cut])
        assert main(command) == 0
        assert (tmp_path / name).read_bytes() == whole


def test_a_killed_process_is_resumed_without_redoing_anything(tmp_path):
    names = chains(tmp_path, MUS, "open('calls', 'a').write(str(MU) + ' ')")
    original = (tmp_path / names[3]).read_text()
    (tmp_path / names[3]).write_text("import os; os._exit(9)")
    command = ["diagnose", *names, "-o", "out.jsonl"]
    program = "import sys, bandsi.cli; bandsi.cli.main(sys.argv[1:])"
    assert subprocess.run([sys.executable, "-c", program, *command]).returncode == 9
    assert len(lines("out.jsonl")) == 3
    (tmp_path / names[3]).write_text(original)
    assert main(command) == 0
    assert [record["verdict"] for record in lines("out.jsonl")] == list(map(verdict_at, MUS))
    assert (tmp_path / "calls").read_text().split() == list(map(str, MUS))


def test_a_failure_is_tried_again_and_other_options_are_other_results(tmp_path):
    command = ["diagnose", "kitaev", "late.py", "-o", "out.csv"]
    assert main([*command, "--mu", "0"]) == 1
    (tmp_path / "late.py").write_text(CHAIN.format(mu=0, extra=""))
    assert main([*command, "--mu", "0"]) == main([*command, "--mu", "2"]) == 0
    assert [(row["options"], row["verdict"], row["error"]) for row in rows("out.csv")] == [
        *[("mu=0.0", "topological", "")] * 2,
        *[("mu=2.0", "trivial", "")] * 2,
    ]


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
@pytest.mark.parametrize(
    "content", [b"my notes", b"a,b\n1,2\n", b'{"format": "bandsi-survey"}\n', b"\x89PNG\n\xff"]
)
def test_other_files_are_left_alone(tmp_path, capsys, name, content):
    main(["diagnose", "ssh", "-o", name])
    for before in (content, (tmp_path / name).read_bytes() + content):
        (tmp_path / name).write_bytes(before)
        assert main(["diagnose", "kitaev", "-o", name]) == 1
        assert "left as it is" in capsys.readouterr().err
        assert (tmp_path / name).read_bytes() == before


def test_two_runs_cannot_share_a_file(capsys):
    fcntl = pytest.importorskip("fcntl")
    with open("out.jsonl", "w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert main(["diagnose", "ssh", "-o", "out.jsonl"]) == 1
    assert "another run" in capsys.readouterr().err


def test_text_stays_text_in_csv(tmp_path):
    names = ["=1+1.py", "@a,b.py", '+"c".py', "d\ne.py"]
    for name in names:
        (tmp_path / name).write_text(CHAIN.format(mu=0, extra="model.notes = (' =2\\r\\n=3',)"))
    for _ in range(2):
        assert main(["diagnose", *names, "-o", "out.csv"]) == 0
    found = rows("out.csv")
    assert [row["input"] for row in found] == ["'=1+1.py", "'@a,b.py", '\'+"c".py', "d\\ne.py"]
    assert found[0]["notes"] == "' =2\\r\\n=3" and float(found[0]["gap"]) == 1


def test_each_python_file_gets_its_own_neighbours(tmp_path):
    for name, mu in (("a", 0), ("b", 2)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "level.py").write_text(f"MU = {mu}")
        (tmp_path / name / "m.py").write_text(CHAIN.format(mu="__import__('level').MU", extra=""))
    assert main(["diagnose", "a/m.py", "b/m.py", "-o", "out.jsonl"]) == 0
    assert [record["verdict"] for record in lines("out.jsonl")] == ["topological", "trivial"]


def test_a_file_that_kills_its_worker_fails_alone(tmp_path):
    names = chains(tmp_path, MUS[:3])
    (tmp_path / names[1]).write_text("import os; os._exit(9)")
    assert main(["diagnose", *names, "-o", "out.jsonl", "--jobs", "2"]) == 1
    found = lines("out.jsonl")
    assert [record["verdict"] for record in found] == ["trivial", None, "topological"]
    assert "died" in found[1]["error"]


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
def test_an_edited_model_is_diagnosed_again(tmp_path, name):
    command = ["diagnose", *chains(tmp_path, [0.5, -0.5]), "-o", name]
    assert main(command) == 0
    chains(tmp_path, [1.5])
    assert main(command) == 0
    found = [(r["input"], r["verdict"]) for r in (rows if name.endswith("csv") else lines)(name)]
    assert found == [("chain1.py", "topological"), ("chain0.py", "trivial")]
