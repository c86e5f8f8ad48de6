"""The indicator table of a named group, for a normal state and for a superconductor."""

from pathlib import Path

import bandsi

table = bandsi.classify("P-1", spinful=True)
print(table, end="\n\n")
Path("table.tex").write_text(bandsi.report.to_latex(table, standalone=True))

for pairing in bandsi.pairings("P-1", spinful=True):
    paired = bandsi.classify("P-1", spinful=True, pairing=pairing)
    print(pairing, paired.indicator_group)
