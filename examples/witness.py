"""Gapped models that realise the topological classes of a table."""

import bandsi

table = bandsi.classify("p4", time_reversal=False)
print("Indicator group:", table.indicator_group)
for model in table.witnesses():
    print(f"{model.size} bands:", bandsi.diagnose(model).summary)
    print(bandsi.verify(model))
