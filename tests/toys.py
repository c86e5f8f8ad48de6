"""Small helpers that several test files share."""

import csv
from fractions import Fraction

import numpy as np

import bandsi

S0, SX, SY, SZ = np.array(
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]
)


def kitaev(k, mu=0.0, delta=0.5):
    return (-np.cos(k[0]) - mu) * SZ + delta * np.sin(k[0]) * SY


def groups_of(table):
    """The stages that are not empty, as {(kind, p): group}."""
    return {(str(s.kind), s.p): s.group for s in table.stages if s.group}


def answer(result):
    return result.verdict, result.cell_dim, result.order, result.weak


def reference_rows(shared, name):
    with (shared / "reference" / name).open() as stream:
        return list(csv.DictReader(stream))


def factors(row):
    return tuple(map(int, row["indicator_group"].split()))


def superconductor_table(row):
    """The table for a row of the reference file of superconductors."""
    switches = {"spinful": row["spin"] == "spinful", "time_reversal": row["time_reversal"] == "yes"}
    name = row["group"].lstrip("pP")
    order = {"-1": 1, "-3": 3}.get(name) or int(name[0])
    operations = [f"C{order}{'y' if row['group'] == 'P2' else 'z'}"] * (order > 1)
    operations += ["P"] * ("-" in name or "/" in name)
    turns = [float(Fraction(text)) for text in row["pairing"].split()]
    chi = dict(zip(operations, np.exp(2j * np.pi * np.array(turns)), strict=True))
    return bandsi.classify(row["group"], pairing=chi, **switches)
