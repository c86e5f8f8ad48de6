"""Results as JSON."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from bandsi.errors import BandsiError
from bandsi.records import FORMAT_VERSION


def to_json(result: Any, *, ascii_only: bool = False) -> str:
    """Any result as JSON: its `to_dict()`, which names its "format" and "format_version".

    With `ascii_only`, characters such as Γ are written as JSON escapes.
    """
    if not hasattr(result, "to_dict"):
        raise BandsiError(f"to_json takes a result of bandsi, not {type(result).__name__}.")
    return json.dumps(result.to_dict(), indent=2, ensure_ascii=ascii_only, allow_nan=False) + "\n"


def read_json(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The plain data in a file that holds the output of `to_json`, or of the command's --json.

    Raises
    ------
    BandsiError
        If the file holds no result, or one in a newer format than this version knows.
    """
    if not isinstance(path, str | os.PathLike):
        raise BandsiError(f"read_json takes the path of a file, not {type(path).__name__}.")
    if isinstance(path, str) and path.lstrip().startswith("{") and not os.path.exists(path):
        raise BandsiError("read_json takes the path of a file; for JSON text use json.loads.")
    try:
        # Given bytes, json knows the byte-order marks and the UTF-16 that Windows shells write.
        data = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise BandsiError(f"cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise BandsiError(f"{path} is not JSON ({error}); write it again with --json.") from error
    if not isinstance(data, dict) or not str(data.get("format")).startswith("bandsi-"):
        raise BandsiError(f'{path} is no result of bandsi: it lacks a "format" that says so.')
    version = data.get("format_version")
    if type(version) is not int or version < 1:
        raise BandsiError(f'{path} has no valid "format_version"; write it again with --json.')
    if version > FORMAT_VERSION:
        raise BandsiError(
            f"{path} has format version {version}, and this bandsi reads up to "
            f"{FORMAT_VERSION}. Upgrade bandsi."
        )
    return data
