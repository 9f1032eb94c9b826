"""Cells and arguments as people type them, turned into plain values."""

import datetime
import math
import numbers
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

Plain = str | int | float | bool | None


def plain(value: Any) -> Plain:
    """The value as one that strict JSON can hold. Whatever is missing becomes None."""
    if isinstance(value, str):
        return str(value)
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value)


def as_name(value: Any) -> str | None:
    """A genre, label or id without stray spaces, or None if blank. 1.0 and 1 are one name."""
    value = plain(value)
    if value is None:
        return None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value).encode(errors="replace").decode()  # JSON can hold half a character
    name = " ".join(unicodedata.normalize("NFC", text).split())
    is_whole_number = name.endswith(".0") and name[:-2].lstrip("-").isdecimal()
    return name[:-2] if is_whole_number else name or None


def name_key(value: Any) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", as_name(value) or "").casefold().removesuffix(".")


def unify(values: Iterable[Any]) -> list[str | None]:
    """Spell names that differ only in case, spacing or a final stop in their commonest way."""
    names = [as_name(value) for value in values]
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(name_key(name), name)
        for name, _ in Counter(filter(None, names)).most_common()
    }
    return [name and spelling[name] for name in names]


def as_frame(table: Any) -> pd.DataFrame | None:
    """A pandas, polars or Arrow table as a DataFrame with every value as it was, or else None."""
    if isinstance(table, pd.DataFrame):
        return table
    library = type(table).__module__.partition(".")[0]
    if library == "polars" and hasattr(table, "lazy"):
        return pd.DataFrame(table.lazy().collect().to_dict(as_series=False), dtype=object)
    if library == "pyarrow" and hasattr(table, "to_pydict"):
        return pd.DataFrame(table.to_pydict(), dtype=object)
    return None


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list."""
    return list(value) if is_collection(value) else [value]


def is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
