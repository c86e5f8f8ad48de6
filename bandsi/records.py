"""Results as plain data, fit for JSON."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

import numpy as np

from bandsi.version import __version__

FORMAT_VERSION = 1


def record(kind: str, data: Mapping[str, Any]) -> dict[str, Any]:
    """The data, after the name and version of their format, and the version of bandsi."""
    header = {"format": f"bandsi-{kind}", "format_version": FORMAT_VERSION, "bandsi": __version__}
    return plain({**header, **data})


def plain(value: Any) -> Any:
    """A value in terms of JSON's types; what has none becomes text, and infinity None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)
