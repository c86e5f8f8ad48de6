"""Whole figures for results, drawn without pyplot or a screen."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from bandsi.diagnosis.channels import PairingComparison
from bandsi.diagnosis.diagram import PhaseDiagram
from bandsi.diagnosis.result import Diagnosis
from bandsi.diagnosis.sweep import Sweep
from bandsi.errors import BandsiError
from bandsi.evidence.result import Verification
from bandsi.files import write_atomically
from bandsi.report import bands, evidence, phases, style

_PLOTS: dict[type, tuple[str, Callable[..., Any]]] = {
    Diagnosis: ("Bands, with the sectors at the high-symmetry momenta", bands.plot_bands),
    Sweep: ("Phases, and the gap at the high-symmetry momenta", phases.plot_sweep),
    PhaseDiagram: ("Phase diagram", phases.plot_phase_diagram),
    PairingComparison: ("Phases for each pairing", phases.plot_pairings),
}
_MOST = 2  # spectra, and samples, of one verification
# Without a date, the same result gives the same file.
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Panel:
    """One plot of a result; `solid` if it needs three-dimensional axes."""

    caption: str
    plot: Callable[..., Any]
    subject: Any
    solid: bool = False


def panels(result: Any) -> list[Panel]:
    """The plots that show a result. A verification may have none."""
    if type(result) in _PLOTS:
        return [Panel(*_PLOTS[type(result)], result)]
    if not isinstance(result, Verification):
        raise BandsiError(f"there is no plot of a {type(result).__name__}; print it instead.")
    found = []
    if result.nodes:
        solid = result.diagnosis.table.dim == 3
        found.append(Panel("Nodes in the zone", evidence.plot_nodes, result, solid))
    for spectrum in result.spectra[:_MOST]:
        caption = f"Spectrum of a {spectrum.shape}"
        found.append(Panel(caption, evidence.plot_boundary_spectrum, spectrum))
    for sample in result.samples[:_MOST]:
        found.append(Panel(str(sample), evidence.plot_density, sample, sample.sites.shape[1] == 3))
    for invariant in result.flows[:1]:
        if invariant.value:
            found.append(Panel("Wilson loops", evidence.plot_wilson_loops, invariant))
    return found


def rendered(shown: list[Panel], kind: str) -> bytes:
    """The panels side by side, as the content of a file of that kind."""
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = -(-len(shown) // columns)
    width, height = style.SIZE if columns == 1 else (4.6, style.SIZE[1])
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    for i, panel in enumerate(shown, start=1):
        ax = figure.add_subplot(rows, columns, i, projection="3d" if panel.solid else None)
        panel.plot(panel.subject, ax)
    if kind not in figure.canvas.get_supported_filetypes():
        raise BandsiError(
            f"a plot cannot be saved as {kind!r}; end its name in .png, .pdf or .svg."
        )
    stream = io.BytesIO()
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "bandsi"}):
        options = {"metadata": _UNDATED[kind]} if kind in _UNDATED else {}
        figure.savefig(stream, format=kind, dpi=200, bbox_inches="tight", **options)
    return stream.getvalue()


def save_plot(result: Any, path: str | os.PathLike[str]) -> None:
    """Write the figure that fits a result, as the command's --plot does.

    The ending of `path` gives the format. A verification with nothing else to draw gets its bands.
    """
    shown = panels(result) or panels(result.diagnosis)
    write_atomically(path, rendered(shown, Path(path).suffix[1:].lower()))
