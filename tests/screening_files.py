"""Model files for the tests of batches."""

import json
from pathlib import Path

CHAIN = """import numpy as np
import bandsi

MU = {mu}
Y, Z = np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
model = bandsi.Model(lambda k: (-np.cos(k[0]) - MU) * Z + np.sin(k[0]) * Y, 1, bdg=True)
{extra}
"""


def chains(folder, mus, extra=""):
    """The names of new files in the folder, each with a Kitaev chain."""
    names = [f"chain{i}.py" for i in range(len(mus))]
    for name, mu in zip(names, mus, strict=True):
        (folder / name).write_text(CHAIN.format(mu=mu, extra=extra))
    return names


def verdict_at(mu):
    return "gapless" if abs(mu) == 1 else "topological" if abs(mu) < 1 else "trivial"


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]
