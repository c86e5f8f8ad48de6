"""The spellings of Hermann–Mauguin symbols, and the tabulated setting that each one names."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from typing import NamedTuple

# Each wallpaper group is the layer group whose operations all keep the upper side up.
# In the order of their numbers: the symbol with its other spellings, and the layer group.
WALLPAPER = {
    "p1": 1,
    "p2": 3,
    "pm p1m1": 11,
    "pg p1g1": 12,
    "cm c1m1": 13,
    "p2mm pmm": 23,
    "p2mg pmg": 24,
    "p2gg pgg": 25,
    "c2mm cmm": 26,
    "p4": 49,
    "p4mm p4m": 55,
    "p4gm p4g": 56,
    "p3": 65,
    "p3m1": 69,
    "p31m": 70,
    "p6": 73,
    "p6mm p6m": 77,
}
# Likewise for a chain along x. A mirror and an inversion act alike on the line, but not on spin.
LINE = {"p1": 1, "p1m pm": 11, "p-1": 2}
FROM_LAYERS = {"wallpaper": WALLPAPER, "line": LINE}

# The letter e, for a plane with two glides, replaced these older symbols.
FORMER = {
    "Aem2": "Abm2",
    "Aea2": "Aba2",
    "Cmce": "Cmca",
    "Cmme": "Cmma",
    "Ccce": "Ccca",
    "cm2e": "cm2a",
    "cmme": "cmma",
}
COUNTS = {"space": 230, "wallpaper": len(WALLPAPER), "layer": 80, "line": len(LINE)}


class Entry(NamedTuple):
    """A nonmagnetic group in one setting; `hall` is None for the standard one."""

    kind: str
    number: int
    symbol: str
    hall: int | None = None


def tidy(text: str) -> str:
    """A symbol in plain characters and without spaces: bars as -3, subscripts as 2_1."""
    text = re.sub(r"\\(?:bar|overline)\s*\{?(\d)\}?", r"-\1", text)
    text = re.sub("([₀-₉])", r"_\1", text)
    text = re.sub(r"(\d)\((\d)\)", r"\1_\2", text)
    text = re.sub(r"(\d)(?:[\u0304\u0305\u00af\u203e]|bar)", r"-\1", text)
    text = re.sub("[′’´`]", "'", re.sub("[−–‑]", "-", text))
    return re.sub(r"[\s${}]", "", unicodedata.normalize("NFKC", text))


def loose(symbol: str) -> str:
    """What is left of a symbol to compare: only the first letter's case carries meaning."""
    symbol = symbol.replace(" ", "")
    return symbol[:1] + symbol[1:].lower()


def standard(kind: str, number: int) -> Entry:
    import moyopy

    if kind in FROM_LAYERS:
        return Entry(kind, number, list(FROM_LAYERS[kind])[number - 1].split()[0])
    group_type = moyopy.SpaceGroupType if kind == "space" else moyopy.LayerGroupType
    return Entry(kind, number, group_type(number).hm_short.replace(" ", ""))


def layer_number(entry: Entry) -> int:
    """The layer group that supplies the operations of a layer, wallpaper or line group."""
    if entry.kind == "layer":
        return entry.number
    return list(FROM_LAYERS[entry.kind].values())[entry.number - 1]


@cache
def spellings(kind: str) -> dict[str, Entry]:
    """Every accepted spelling of a kind of group, in its loose form."""
    import moyopy

    entries = [standard(kind, number) for number in range(1, COUNTS[kind] + 1)]
    known = {loose(entry.symbol): entry for entry in entries}
    if kind in FROM_LAYERS:
        for entry, row in zip(entries, FROM_LAYERS[kind], strict=True):
            known.update((other, entry) for other in row.split())
        return known

    group_type = moyopy.SpaceGroupType if kind == "space" else moyopy.LayerGroupType
    for entry in entries:
        known.setdefault(loose(group_type(entry.number).hm_full), entry)
        known.setdefault(loose(FORMER.get(entry.symbol, entry.symbol)), entry)
        if kind == "space" and entry.number >= 200:  # Fm3m, from before the bar was written
            known.setdefault(loose(entry.symbol.replace("-3", "3")), entry)

    hall_entry = moyopy.HallSymbolEntry if kind == "space" else moyopy.LayerHallSymbolEntry
    settings = [hall_entry(h) for h in range(1, 531 if kind == "space" else 117)]
    for setting in sorted(settings, key=lambda s: str(s.setting).startswith("1")):
        code, full = str(setting.setting), setting.hm_full
        monoclinic = kind == "space" and 3 <= setting.number <= 15
        symbol = (full if monoclinic else setting.hm_short).replace(" ", "")
        entry = Entry(kind, setting.number, symbol, setting.hall_number)
        if code[:1] in ("1", "2", "H", "R"):  # a choice of origin, or of rhombohedral axes
            chosen = entry._replace(symbol=f"{symbol}:{code[0]}")
            known.setdefault(loose(chosen.symbol), chosen)
        known.setdefault(loose(symbol), entry)
        known.setdefault(loose(full), entry)
        if monoclinic and code.lstrip("-").startswith("b"):  # P2_1/n for P 1 2_1/n 1
            letter, _, middle, _ = full.split()
            known.setdefault(loose(letter + middle), entry._replace(symbol=letter + middle))
    # P3121 is a spelling of P3_121, but P3_12 is none of P312.
    return {key.replace("_", ""): entry for key, entry in known.items()} | known
