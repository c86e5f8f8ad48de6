"""A progress bar that appears on a terminal only."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

_showing = False


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Yield `items`, with a bar on standard error if that is a terminal and shows none yet."""
    global _showing
    if _showing or sys.stderr is None or not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import track as with_bar

    _showing = True
    try:
        yield from with_bar(items, description, total, console=Console(stderr=True), transient=True)
    finally:
        _showing = False
