"""Results as JSON, LaTeX, plots and a web page."""

from importlib import import_module
from typing import Any

# Names load on first use, so that JSON does not wait for matplotlib.
_HOMES = {
    "to_json": "data",
    "read_json": "data",
    "to_latex": "latex",
    "to_html": "page",
    "save_plot": "figures",
    "plot_bands": "bands",
    "plot_sweep": "phases",
    "plot_phase_diagram": "phases",
    "plot_pairings": "phases",
    "plot_nodes": "evidence",
    "plot_boundary_spectrum": "evidence",
    "plot_density": "evidence",
    "plot_wilson_loops": "evidence",
}

__all__: list[str] = []
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"bandsi.report.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'bandsi.report' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
