"""Imports point one way, and importing the package is cheap."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import bandsi

ROOT = Path(__file__).parents[1]
LAYERS = ["algebra", "symmetry", "model", "models", "classification", "diagnosis", "evidence"]
LAYERS += ["io", "report", "cli", "__main__"]
SOURCES = sorted([*ROOT.glob("bandsi/**/*.py"), *ROOT.glob("models/*.py")])


def height(module):
    """The place of a module's folder among the layers; the small shared modules come first."""
    name = module.removeprefix("bandsi.").split(".")[0]
    return LAYERS.index(name) if name in LAYERS else -1


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_each_layer_imports_only_from_those_below():
    assert len(SOURCES) > 100
    for path in SOURCES:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for other in imported(path):
            if other.startswith("bandsi."):
                assert height(other) <= height(module), f"{module} imports {other}"


def test_the_evidence_never_sees_a_formula():
    allowed = ("bandsi.classification.stage.", "bandsi.classification.labels.")
    for path in ROOT.glob("bandsi/evidence/*.py"):
        for other in imported(path):
            assert not other.startswith("bandsi.classification") or other.startswith(allowed), path


def test_a_plain_diagnosis_loads_no_heavy_library():
    script = (
        "import sys, bandsi\n"
        "assert 'numpy' not in sys.modules\n"
        "print(bandsi.diagnose(bandsi.models.get('kitaev')).verdict, *sys.modules)"
    )
    words = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert words[0] == "topological"
    assert not {"sympy", "matplotlib", "spglib", "moyopy", "joblib", "rich"} & set(words)


@pytest.mark.parametrize("name", bandsi.__all__)
def test_public_names_load_and_are_documented(name):
    assert getattr(bandsi, name).__doc__
    assert name in (ROOT / "docs" / "api.md").read_text("utf-8")
