"""Draw the two pictures of the README.

Usage: python examples/readme_figures.py [FOLDER], where the folder is docs/images by default.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import bandsi

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs" / "images"

figure = Figure(figsize=(6.4, 3.4), layout="constrained")
sweep = bandsi.sweep(bandsi.models.get("bi2se3"), "mu", 0, 7, pairing="A1u")
bandsi.report.plot_sweep(
    sweep, figure.add_subplot(title="Lattice model of Bi$_2$Se$_3$, A$_{1u}$ pairing")
)
figure.savefig(folder / "sweep.png", dpi=110)

figure = Figure(figsize=(4.2, 3.4), layout="constrained")
evidence = bandsi.verify(bandsi.models.get("odd_parity_3d_x4"))
ax = bandsi.report.plot_density(evidence, figure.add_subplot(projection="3d"))
ax.set_title("Majorana corner modes of a third-order superconductor", size="small")
figure.savefig(folder / "corner_states.png", dpi=110, bbox_inches="tight")
print(f"Wrote sweep.png and corner_states.png; the corner modes are {evidence.outcome}.")
