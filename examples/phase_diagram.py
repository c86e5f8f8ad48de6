"""The phase diagram of Haldane's model, drawn on axes of your own."""

import matplotlib.pyplot as plt
import numpy as np

import bandsi

diagram = bandsi.phase_diagram(
    bandsi.models.get("haldane"),
    ("phi", np.linspace(-np.pi, np.pi, 40)),
    ("m", np.linspace(-1.5, 1.5, 40)),
)
print(diagram)

figure, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
bandsi.report.plot_phase_diagram(diagram, ax)
ax.set_title("Haldane model")
figure.savefig("phase_diagram.pdf")
