"""A material from Wannier90's files, with no symmetry matrix typed.

It writes a made-up material first. For a real one, give `load` your .win, wt.in or model file.
"""

import bandsi

folder = bandsi.io.write_example("material")
result = bandsi.diagnose(bandsi.load(folder / "example.win"), filling=2)
print(result)
bandsi.report.save_plot(result, "bands.png")
