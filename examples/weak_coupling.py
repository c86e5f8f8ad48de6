"""A superconductor's verdict from its normal state alone, and a check against a full BdG model."""

import numpy as np

import bandsi

inversion = bandsi.Symmetry([[-1]], [[1]], name="P")
metal = bandsi.Model(lambda k: -np.cos(k[0]), dim=1, symmetries=[inversion], name="metal")
print(bandsi.weak_coupling(metal, pairing={"P": -1}, mu=0.3), end="\n\n")

# With μ just below the band there is no Fermi surface, yet a large Δ inverts the gap at Γ.
print(bandsi.weak_coupling(bandsi.models.get("cu_bi2se3"), mu=0.9))
