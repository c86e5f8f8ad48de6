"""Symmetry-based indicators for tight-binding and Bogoliubov-de Gennes Hamiltonians."""

from bandsi.lazy import exports
from bandsi.version import __version__ as __version__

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

__all__, __getattr__, __dir__ = exports(__name__, _HOMES, ("algebra", "io", "models", "report"))
