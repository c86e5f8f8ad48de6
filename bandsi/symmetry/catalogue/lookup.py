"""Groups by name: line, wallpaper, layer, space and magnetic space groups."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np

from bandsi.arrays import Array
from bandsi.errors import BandsiError
from bandsi.symmetry.catalogue import magnetic, spelling
from bandsi.symmetry.catalogue.operations import Operations, primitive_group
from bandsi.symmetry.catalogue.spelling import COUNTS, Entry, loose, spellings, standard, tidy
from bandsi.symmetry.group import Group

DIMS = {"line": 1, "wallpaper": 2, "layer": 2, "space": 3, "magnetic": 3}
PREFIXES = {kind: kind for kind in DIMS} | {
    "plane": "wallpaper",
    "lg": "layer",
    "sg": "space",
    "msg": "magnetic",
    "bns": "magnetic",
}
PREFIX = re.compile(rf"(?:({'|'.join(PREFIXES)})(?:space)?(?:group)?)?(?:no\.?|[#:])?(.*)", re.I)
EXAMPLES = "give a symbol or number such as 'R-3m', 166, '166.98', 'p4mm' or 'layer 61'"


@dataclass(frozen=True)
class NamedGroup:
    """A tabulated group.

    Attributes
    ----------
    symbol
        Its Hermann–Mauguin symbol and number, such as ``R-3m1' (166.98)``.
    kind
        "line", "wallpaper", "layer", "space" or "magnetic".
    number
        Its number among the groups of that kind; for a magnetic group, the part before the dot.
    time_reversal
        Whether time reversal by itself is a symmetry.
    """

    symbol: str
    kind: str
    number: int
    time_reversal: bool
    operations: Operations = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self.symbol

    @property
    def dim(self) -> int:
        return DIMS[self.kind]

    @property
    def to_conventional(self) -> Array:
        """The matrix P with x_conventional = P x_primitive: its columns are the primitive vectors.

        Momenta go the other way: k_primitive = Pᵀ k_conventional.
        """
        return self.operations.primitive_basis()[: self.dim, : self.dim]

    def group(self, spinful: bool | None) -> Group:
        """The operations in the primitive basis, with a factor system of signs.

        On spin, an operation acts as exp(-iθ n·σ/2) for its proper part, with -π < θ ≤ π, and
        time reversal as iσy K. So P² = 1, and C_n^n = M² = T² = -1.
        """
        if spinful not in (None, True, False):
            raise BandsiError(f"spinful must be True or False, not {spinful!r}.")
        return _group(self, bool(spinful))


@lru_cache(maxsize=128)
def _group(named: NamedGroup, spinful: bool) -> Group:
    group = primitive_group(named.operations, named.dim, spinful)
    for value in vars(group).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False  # every caller gets this same object
    return group


def lookup(name: str | int, time_reversal: bool | None = None) -> NamedGroup:
    """The group that a symbol or number names.

    Parameters
    ----------
    name
        A space group (``166``, ``"R-3m"``), a magnetic one (``"166.101"``, ``"R-3m'"``), or, with a
        lower-case lattice letter, a wallpaper or layer group (``"p4mm"``, ``"p4/mmm"``). The kind
        may come first: ``"layer 61"``, ``"wallpaper 11"``, ``"line p1m"``.
    time_reversal
        Whether time reversal is a symmetry; it is, unless switched off. A BNS number or a primed
        symbol settles this itself, and a switch that contradicts it is an error.
    """
    if isinstance(name, bool) or not isinstance(name, str | int | np.integer):
        hint = "write a BNS number in quotes" if isinstance(name, float) else EXAMPLES
        raise BandsiError(f"{name!r} is not the name of a group: {hint}.")
    if time_reversal not in (None, True, False):
        raise BandsiError(f"time_reversal must be True, False or None, not {time_reversal!r}.")
    found, fixed = _parse(str(name))
    if fixed is not None and time_reversal is not None and bool(time_reversal) != fixed:
        raise BandsiError(
            f"{_named(found, fixed)} {'has' if fixed else 'lacks'} time reversal, against "
            f"time_reversal={time_reversal}: drop the switch, or name a nonmagnetic group."
        )
    return _named(found, bool(next(x for x in (fixed, time_reversal, True) if x is not None)))


def all_names(kind: str) -> list[str]:
    """A name that `lookup` accepts for every group of a kind, in the order of their numbers."""
    if kind not in DIMS:
        raise BandsiError(f"unknown kind of group {kind!r}: choose from {', '.join(DIMS)}.")
    if kind == "magnetic":
        return list(magnetic.uni_numbers())
    prefix = f"{kind} " if kind in ("line", "layer") else ""
    return [prefix + standard(kind, n).symbol for n in range(1, COUNTS[kind] + 1)]


def _parse(name: str) -> tuple[Entry | str, bool | None]:
    """A table entry or a BNS number, and time reversal if the name settles it."""
    printed = re.fullmatch(r"(.+?)\s+\((?:(\w+) )?[\d.]+\)", name.strip())
    if printed:  # a symbol as NamedGroup prints it, where no 1' means no time reversal
        found, fixed = _parse(f"{printed[2] or ''} {printed[1]}")
        if _named(found, bool(fixed)).symbol != printed[0]:
            raise BandsiError(f"the symbol and number in {name!r} disagree: give only one of them.")
        return found, bool(fixed)

    prefix, text = PREFIX.findall(tidy(name))[0]
    kind = PREFIXES.get(prefix.lower())
    if text.isdecimal() and kind != "magnetic":
        kind = kind or "space"
        if not 1 <= int(text) <= COUNTS[kind]:
            raise BandsiError(f"no {kind} group {text}: they run from 1 to {COUNTS[kind]}.")
        return standard(kind, int(text)), None
    if re.fullmatch(r"\d+\.\d+", text) and kind in (None, "space", "magnetic"):
        if text not in magnetic.uni_numbers():
            known = magnetic.family(int(text.partition(".")[0]))
            hint = f"that family runs from {known[0]} to {known[-1]}" if known else EXAMPLES
            raise BandsiError(f"no magnetic space group has the BNS number {text}: {hint}.")
        return text, _is_grey(text)

    solid = kind in ("space", "magnetic") or (kind is None and text[:1] not in "pc")
    text = (text[:1].upper() if solid else text[:1].lower()) + text[1:]
    kinds = ["space"] if solid else [kind] if kind else ["wallpaper", "layer", "line"]
    if solid and ("'" in text or re.match(r"._[A-Za-z]", text) or kind == "magnetic"):
        bns = _magnetic_symbol(text)
        if bns:
            return bns, _is_grey(bns)
    grey = text.endswith("1'")
    bare = text.removesuffix("1'").rstrip(".")
    for each in kinds:
        entry = spellings(each).get(loose(bare))
        if entry:
            return entry, grey or None
    raise BandsiError(f"unknown group {name!r}: {_suggestion(text, kind)}")


def _is_grey(bns: str) -> bool:
    return bns == magnetic.family(int(bns.partition(".")[0]))[1]


def _relatives(text: str) -> dict[str, str]:
    """The symbols and BNS numbers of every magnetic group that a symbol could be a form of."""
    plain = re.sub(r"^(.)_[A-Za-z]", r"\1", text)
    stems = (plain.replace("'", ""), plain.removesuffix("1'").rstrip("."))
    entries = filter(None, (spellings("space").get(loose(stem)) for stem in stems))
    return {magnetic.bns_symbol(b): b for entry in entries for b in magnetic.family(entry.number)}


def _magnetic_symbol(text: str) -> str | None:
    relatives = _relatives(text)
    plain = re.sub(r"^(.)_[A-Za-z]|'", r"\1", text)
    for modern, former in spelling.FORMER.items():
        if plain == former:  # swap the one letter that differs, leaving the primes in place
            letters = iter(modern[1:])
            head = 3 if text[1] == "_" else 1
            text = text[:head] + "".join(c if c == "'" else next(letters) for c in text[head:])
    if text in relatives:
        return relatives[text]
    # Screw subscripts may be left off, and so may the bar of a cubic 3.
    for pattern in (r"_(?=\d)", r"_(?=\d)|(?<=[a-z'])-(?=3)"):
        for symbol, bns in relatives.items():
            if text == re.sub(pattern, "", symbol):
                return bns
    return None


def _suggestion(text: str, kind: str | None) -> str:
    from difflib import get_close_matches

    def skeleton(symbol: str) -> str:
        return re.sub("[-/_]", "", symbol.lower())

    if "'" in text.removesuffix("1'") or text[1:2] == "_":
        close = get_close_matches(text, _relatives(text[:1].upper() + text[1:]), n=3)
        hint = f"did you mean {' or '.join(close)}?" if close else "give its BNS number."
        return f"{hint} Primed symbols are known for space groups, in the BNS setting."
    key = loose(text.removesuffix("1'"))
    names: dict[str, str] = {}
    for each in [kind] if kind in COUNTS else COUNTS:
        for known, entry in spellings(each).items():
            shown = f"{each} {entry.symbol}" if each in ("layer", "line") else entry.symbol
            if entry.hall is None or skeleton(known) == skeleton(key):
                names.setdefault(known, shown)
    # The likeliest slips first: the case of the lattice letter, and a forgotten bar or stroke.
    close = [known for known in names if skeleton(known) == skeleton(key)]
    close = list(dict.fromkeys(names[k] for k in close or get_close_matches(key, names, n=4)))
    return f"did you mean {' or '.join(close[:3])}?" if close else f"{EXAMPLES}."


@cache
def _named(found: Entry | str, time_reversal: bool) -> NamedGroup:
    import moyopy

    if isinstance(found, str):
        symbol, number = f"{magnetic.bns_symbol(found)} ({found})", int(found.partition(".")[0])
        operations = magnetic.magnetic_operations(found)
        return NamedGroup(symbol, "magnetic", number, time_reversal, operations)

    kind, number, symbol, hall = found
    if kind == "space":
        setting = moyopy.Setting.hall_number(hall) if hall else moyopy.Setting.standard()
        table = moyopy.operations_from_number(number, setting=setting)
        label = magnetic.family(number)[time_reversal]
    else:
        layers = moyopy.LayerSetting.hall_number(hall) if hall else moyopy.LayerSetting.standard()
        table = moyopy.operations_from_layer_number(spelling.layer_number(found), setting=layers)
        label = f"{kind} {number}"
    operations = Operations.from_moyo(table)
    if time_reversal:
        operations, symbol = operations.grey(), symbol + (".1'" if ":" in symbol else "1'")
    return NamedGroup(f"{symbol} ({label})", kind, number, time_reversal, operations)
