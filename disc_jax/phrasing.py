"""Numbers and users' values as they stand in a message."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from disc_jax.plain_values import plain


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def points(share: float) -> str:
    """A difference of shares in percentage points, with its sign."""
    return f"{round(100 * share):+d}".replace("-", "−").replace("+0", "0")


def quote(value: Any, width: int = 60) -> str:
    """A user's value, short and with no control characters, for a message."""
    value = plain(value)
    if isinstance(value, str) and len(value) > width:
        value = value[:width] + "…"
    return repr(value)


def listing(values: Iterable[Any], most: int = 12) -> str:
    values = list(values)
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(quote(value) for value in values[:most]) + more


def tally(counts: Counter[str], most: int = 12) -> str:
    """The commonest with their counts, as in "banks 12, banked 3, and others"."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    shown = ", ".join(f"{name[:40]} {seen:,}" for name, seen in ranked[:most])
    return f"{shown}, and others" if len(ranked) > most else shown
