"""Checks on the numbers and names that users pass."""

import difflib
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from disc_jax.errors import InputError
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import is_collection, name_key, plain


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    number = plain(value)
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if isinstance(number, bool) or not isinstance(number, int) or not least <= number <= most:
        span = f"of {least} or more" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"`{name}` must be a whole number {span}, not {quote(value)}.")
    return number


def number_between(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """The value as a float, if it lies strictly between the two ends."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_real or not low < value < high:
        span = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be a finite number {span}, not {value!r}.")
    return float(value)


def per_snippet(name: str, values: Any, size: int) -> list[Any]:
    """A value for each snippet. A single value stands for all of them."""
    if isinstance(values, Mapping | Set):
        raise InputError(f"`{name}` needs a list in the order of the snippets.")
    if not is_collection(values):
        return [values] * size
    values = list(values)
    if len(values) != size:
        raise InputError(
            f"`{name}` has {count(len(values), 'value')} for {count(size, 'snippet')}. "
            "Give one for each snippet."
        )
    return values


def position_of(kind: str, wanted: Any, choices: Iterable[Any]) -> int:
    """Where `wanted` stands among the choices, spelt exactly."""
    options = list(choices)
    if wanted not in options:
        raise _not_among(kind, wanted, options)
    return options.index(wanted)


def position_of_name(kind: str, wanted: Any, choices: Sequence[Any]) -> int:
    """Where a name stands among the choices, ignoring case and spacing."""
    keys = [name_key(choice) for choice in choices]
    if name_key(wanted) not in keys:
        raise _not_among(kind, wanted, choices)
    return keys.index(name_key(wanted))


def _not_among(kind: str, wanted: Any, choices: Sequence[Any]) -> InputError:
    by_key = {name_key(choice): choice for choice in choices}
    near = difflib.get_close_matches(name_key(wanted), by_key, n=1)
    hint = f" Did you mean {quote(by_key[near[0]])}?" if near else ""
    known = f"Choose from {listing(choices, 20)}." if by_key else "The data has none."
    return InputError(f"There is no {kind} {quote(wanted)}.{hint} {known}")
