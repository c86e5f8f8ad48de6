"""Writing to streams that may be closed, full, or unable to show Greek letters."""

from __future__ import annotations

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

from bandsi.errors import BandsiError

_SIGNS = {"−": "-", "–": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "±": "+-", "→": "->"}
_SIGNS |= {"‖": "||", "†": "^+", "⊕": "+", "√": "sqrt", "⟨": "<", "⟩": ">", "Å": "A", "λ": "lambda"}


def _spelling(character: str) -> str:
    words = unicodedata.name(character, "").split()
    if character not in _SIGNS and words[:1] == ["GREEK"]:
        return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SIGNS.get(character) or plain or ascii(character)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


def prepare() -> None:
    """Have the standard streams spell out what they cannot encode: mu for μ."""
    codecs.register_error("bandsi-spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="bandsi-spell")


def is_unicode() -> bool:
    """Whether standard output takes every character as it is."""
    return "utf" in (getattr(sys.stdout, "encoding", None) or "utf-8").lower()


def write(text: str) -> None:
    """Write to standard output at once, so that a failure shows here and not at exit."""
    if sys.stdout is None:
        raise BandsiError("standard output is closed; send it to a terminal, pipe or file.")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        discard_output()
        raise BandsiError(f"cannot write the output: {error.strerror}.") from error


def discard_output() -> None:
    """Keep Python from flushing a broken standard output again when it exits."""
    with suppress(OSError, ValueError), open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), sys.stdout.fileno())


def complain(message: str) -> None:
    """One line on standard error."""
    if sys.stderr is not None:
        with suppress(OSError):
            print("bandsi:", *message.split(), file=sys.stderr, flush=True)
