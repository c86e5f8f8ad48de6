"""Symmetry-based indicators for tight-binding and Bogoliubov-de Gennes Hamiltonians."""

from importlib import import_module
from typing import Any

from bandsi.version import __version__

# Names load on first use, so that importing the package costs nothing.
_HOMES = {
    "BandsiError": "errors",
    "Symmetry": "symmetry.operator",
    "Hoppings": "model.hoppings",
    "Model": "model.model",
    "random_model": "model.random",
    "superconductor": "model.nambu",
    "IndicatorTable": "classification.table",
    "Verdict": "classification.stage",
    "classify": "classification.classify",
    "pairings": "classification.classify",
    "Diagnosis": "diagnosis.result",
    "diagnose": "diagnosis.diagnose",
    "weak_coupling": "diagnosis.weak",
    "sweep": "diagnosis.sweep",
    "phase_diagram": "diagnosis.diagram",
    "compare_pairings": "diagnosis.channels",
    "verify": "evidence.verify",
    "load": "io.load",
}
_PACKAGES = ("algebra", "io", "models", "report")

__all__ = ["__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"bandsi.{_HOMES[name]}"), name)
    if name in _PACKAGES:
        return import_module(f"bandsi.{name}")
    raise AttributeError(f"module 'bandsi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
