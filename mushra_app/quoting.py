"""Lists of rows and names, short enough for a message."""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any


def listed(values: Collection[object], most: int = 5, *, show: Callable[[Any], str] = str) -> str:
    shown = ", ".join(map(show, islice(values, most)))
    return f"{shown} and {len(values) - most:,} more" if len(values) > most else shown


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def names(values: Collection[str], most: int = 12) -> str:
    return listed(values, most, show=quoted)
