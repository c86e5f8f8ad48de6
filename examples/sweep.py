"""The phases of a Rashba nanowire along μ, with exact boundaries, and their plot."""

import bandsi

result = bandsi.sweep(bandsi.models.get("rashba_nanowire"), "mu", -2, 6)
print(result)
for phase in result.phases:
    if phase.diagnosis.verdict == "topological":
        print(f"Majorana ends from {phase.start:.4f} to {phase.stop:.4f}")
bandsi.report.save_plot(result, "sweep.png")
