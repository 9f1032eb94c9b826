"""Numbers and users' values as they stand in a message."""

from collections.abc import Iterable
from typing import Any

from disc_jax.plain_values import plain


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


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
