"""Every Python block of the manual runs, and so does every `$ bandsi` line of a console block."""

import re
import shlex
from pathlib import Path

import pytest

from bandsi.cli import main

ROOT = Path(__file__).parents[1]
# The page on other packages is run by the tests of those, in environments that have them.
PAGES = [ROOT / "README.md", *sorted(set(ROOT.glob("docs/*.md")) - {ROOT / "docs" / "peers.md"})]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def runnable(page):
    return any(kind == "python" or "$ bandsi" in text for kind, _, text in blocks(page))


@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "manual"}
    for kind, filename, text in blocks(page):
        if filename:
            Path(filename).write_text(text, "utf-8")
        if kind == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif kind == "console":
            for line in re.findall(r"^\$ bandsi (.*)", text, re.MULTILINE):
                assert exit_code(shlex.split(line, comments=True)) == 0, line


def exit_code(arguments):
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code
