"""Checks on the numbers and names that users pass."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

from disc_jax.errors import InputError


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or not least <= value <= most:
        span = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def number_between(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """Both ends are excluded."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_real or not low < value < high:
        span = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be a finite number {span}, not {value!r}.")
    return float(value)


def position_of(name: str, value: Any, choices: Iterable[Any]) -> int:
    """Where `value` stands among `choices`; the error lists them, or the nearest of many."""
    options = list(choices)
    if value in options:
        return options.index(value)
    if len(options) <= 50:
        raise InputError(f"There is no {name} {value!r}. Choose from {_listed(options)}.")
    near = difflib.get_close_matches(str(value), [str(option) for option in options], n=5)
    cure = f"Did you mean {_listed(near)}?" if near else f"Some are {_listed(options[:5])}."
    raise InputError(f"There is no {name} {value!r} among the {len(options):,} here. {cure}")


def _listed(options: Iterable[Any]) -> str:
    return ", ".join(repr(option) for option in options)
