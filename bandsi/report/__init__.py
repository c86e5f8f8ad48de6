"""Results as JSON, LaTeX, plots and a web page."""

from bandsi.lazy import exports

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

__all__, __getattr__, __dir__ = exports(__name__, _HOMES)
