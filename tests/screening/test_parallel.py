"""Processes, and a real Dask cluster on loopback."""

import os

import numpy as np
import pytest
from screening_files import chains, lines, verdict_at

import bandsi
from bandsi.cli import main
from bandsi.parallel import run_all

KILL_ONCE = """import os, pathlib, signal
mark = pathlib.Path(__file__).with_name("killed")
if MU == 0.5 and not mark.exists():
    mark.write_text(str(os.getpid()))
    os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
    ) as cluster:
        yield cluster.scheduler_address


def test_workers_share_the_cores(monkeypatch):
    from joblib import cpu_count

    def threads(_):
        from threadpoolctl import threadpool_info

        np.linalg.eigvalsh(np.eye(2))
        return os.getpid(), max(pool["num_threads"] for pool in threadpool_info())

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "64")
    for process, count in run_all(threads, range(4), jobs=2):
        assert process != os.getpid() and count <= max(1, cpu_count() // 2)


@pytest.mark.parametrize("jobs", [0, -2, 1.5, True, "2"])
def test_bad_jobs(jobs):
    with pytest.raises(bandsi.BandsiError, match="jobs counts"):
        list(run_all(abs, [1], jobs))


def test_a_batch_survives_the_death_of_a_worker(scheduler, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mus = np.arange(-2, 2.1, 0.25).tolist()
    names = chains(tmp_path, mus, KILL_ONCE)
    assert main(["diagnose", *names, "--scheduler", scheduler, "-o", "out.jsonl"]) == 0
    assert int((tmp_path / "killed").read_text()) != os.getpid()
    found = [(record["input"], record["verdict"]) for record in lines("out.jsonl")]
    assert found == list(zip(names, map(verdict_at, mus), strict=True))


def test_a_diagram_is_the_same_wherever_it_runs(scheduler):
    model, values = bandsi.models.get("bhz"), np.linspace(-3, 3, 13)
    here, *others = (
        bandsi.phase_diagram(model, ("m", values), ("mu", values), pairing={"P": -1}, **where)
        for where in ({}, {"jobs": 2}, {"scheduler": scheduler})
    )
    for other in others:
        assert np.array_equal(other.grid, here.grid)
        assert [phase.n for phase in other.phases] == [phase.n for phase in here.phases]


def test_a_survey_is_the_same_on_a_cluster(scheduler, capsys):
    command = ["survey", "low-dimensional", "--every", "40"]
    assert main(command) == 0
    here = capsys.readouterr().out
    assert main([*command, "--scheduler", scheduler]) == 0
    assert capsys.readouterr().out == here
