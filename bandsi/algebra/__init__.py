"""Exact integer algebra: Smith forms, abelian groups with torsion, and indicator formulas."""

from bandsi.algebra.formulas import Formula, indicator_formulas
from bandsi.algebra.normal_forms import smith_form
from bandsi.algebra.subgroup import Homomorphism, Subgroup

__all__ = ["Formula", "Homomorphism", "Subgroup", "indicator_formulas", "smith_form"]
