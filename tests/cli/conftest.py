import shlex
from typing import NamedTuple

import pytest

from bandsi.cli import main


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BANDSI_DEBUG", raising=False)

    def run(line):
        status = main(shlex.split(line))
        return Ran(status, *capsys.readouterr())

    return run
