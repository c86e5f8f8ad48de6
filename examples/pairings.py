"""What each pairing symmetry makes of a lattice model of doped Bi2Se3."""

import bandsi

model = bandsi.models.get("bi2se3")
print(bandsi.compare_pairings(model, mu=1.4), end="\n\n")

comparison = bandsi.compare_pairings(model, mu=(0, 7))
print(comparison)
bandsi.report.save_plot(comparison, "pairings.png")
