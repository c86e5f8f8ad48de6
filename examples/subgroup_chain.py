"""Indicator formulas for a chain of subgroups of your own.

In a chain with inversion, n counts the even and the odd occupied states at Γ and at X.
"""

from bandsi.algebra import Subgroup, indicator_formulas

symbols = ["Γ+", "Γ-", "X+", "X-"]
orders = [0, 0, 0, 0]  # each count lies in Z; a Pfaffian's sign would have order 2
at_centre = [[1, 0, 1, 0], [0, 1, 0, 1]]  # an s or a p orbital at x = 0
at_edge = [[1, 0, 0, 1], [0, 1, 1, 0]]  # the same at x = 1/2

chain = [Subgroup.whole(orders), Subgroup(orders, at_centre + at_edge), Subgroup(orders, at_centre)]
for name, formulas in zip(["gapless", "end charge"], indicator_formulas(chain), strict=True):
    for formula in formulas:
        print(f"{name}: {formula.text(symbols)}; for s at x = 1/2 it is {formula(at_edge[0])}")
