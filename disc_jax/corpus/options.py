"""Every choice that a user can make about reading, checked before any file is opened."""

import codecs
import dataclasses
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from disc_jax.corpus.limits import MAX_WINDOW
from disc_jax.corpus.segmenters import SEGMENTERS, segmenter
from disc_jax.corpus.snippets.genres import renaming
from disc_jax.corpus.time.timeline import parse_period
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_frame, as_list, as_name, plain
from disc_jax.validation import position_of_name, whole_number

Words = Iterable[str] | os.PathLike[str]
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `read_snippets`, which describes them."""

    language: str | None = None
    period: Any = None
    window: int = 7

    lemmatize: bool = True
    fold_case: bool = True
    tokenizer: Callable[[str], Iterable[Any]] | str | None = None
    stopwords: Words | bool = True
    extra_stopwords: Words = ()
    spellings: Mapping[str, Any] | str | os.PathLike[str] | None = None
    exclude: Words = ()
    drop_names: bool = False
    drop_reprints: bool = False
    where: Mapping[str, Any] | None = None
    content_only: bool = False
    min_count: int | None = None
    coverage: float | None = None
    cap: int | None = None
    seed: int = 0
    genres: Mapping[str, Any] | str | None = None

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    quotes: bool | None = None
    sheet: str | None = None
    text_column: str | None = None
    date_column: str | None = None
    genre_column: str | None = None
    document_column: str | None = None
    label_column: str | None = None
    left_column: str | None = None
    hit_column: str | None = None
    right_column: str | None = None
    token_columns: Iterable[str] | None = None
    metadata: str | os.PathLike[str] | pd.DataFrame | None = None
    day_first: bool | None = None
    years_as_dates: bool | None = None
    skip_bad_dates: bool = False
    progress: bool | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """None stands for the default, whatever the option."""
        names = [field.name for field in dataclasses.fields(cls)]
        given = {
            names[position_of_name("option", k, names)]: v
            for k, v in given.items()
            if v is not None
        }
        return cls(**{k: _CHECKS[k](v) if k in _CHECKS else v for k, v in given.items()})

    def changed(self) -> list[str]:
        """The options that are not at their defaults."""
        return [
            field.name
            for field in dataclasses.fields(self)
            if type(getattr(self, field.name)) is not type(field.default)
            or getattr(self, field.name) != field.default
        ]

    def column(self, role: str) -> str | None:
        return getattr(self, f"{role}_column")


def _coverage(value: Any) -> float:
    share = plain(value)
    if isinstance(share, bool) or not isinstance(share, int | float) or not 0 < share <= 1:
        raise InputError(f"`coverage` must be above 0 and at most 1, not {quote(value)}.")
    return float(share)


def _encoding(value: Any) -> str:
    try:
        "".encode(value)  # refuses codecs that are not for text
        return codecs.lookup(value).name
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"There is no encoding {quote(value)}. Give one such as utf-8, cp1252 (Western), "
            "cp1250 (Central European), cp1251 (Cyrillic), cp1253 (Greek) or mac-roman."
        ) from None


def _delimiter(value: Any) -> str:
    delimiter = _DELIMITER_NAMES.get(str(value).lower(), str(value))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"`delimiter` must be one character or 'tab', not {quote(value)}.")
    return delimiter


def _tokenizer(value: Any) -> Any:
    if value == "whitespace":
        return str.split
    if isinstance(value, str) and value in SEGMENTERS:
        return segmenter(value)
    if not callable(value):
        raise InputError(
            f"`tokenizer` must be 'whitespace', {listing(SEGMENTERS)} or a function from text to "
            f"tokens, not {quote(value)}."
        )
    return value


def _genres(value: Any) -> dict[str, str]:
    if isinstance(value, str) and as_name(value):
        return renaming({"*": value})
    if not isinstance(value, Mapping):
        raise InputError(
            "`genres` needs a mapping such as {'prose': ['fiction', 'news']}, or one name "
            "to merge every genre under."
        )
    return renaming(value)


def _metadata(value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        return value
    if (frame := as_frame(value)) is None:
        raise InputError(f"`metadata` needs a table's path or a DataFrame, not {quote(value)}.")
    return frame


def _where(value: Any) -> dict[str, list[Any]]:
    if not isinstance(value, Mapping) or not all(map(as_list, value.values())):
        raise InputError(
            "`where` needs columns with their values, such as {'country': ['UK', 'US']}."
        )
    return {str(column): as_list(values) for column, values in value.items()}


def _flag(name: str) -> Callable[[Any], bool]:
    def check(value: Any) -> bool:
        if not isinstance(plain(value), bool):
            raise InputError(f"`{name}` must be True or False, not {quote(value)}.")
        return bool(value)

    return check


_FLAGS = (
    *("lemmatize", "fold_case", "content_only", "drop_names", "drop_reprints", "quotes"),
    *("day_first", "years_as_dates", "skip_bad_dates", "progress"),
)
_CHECKS: dict[str, Callable[[Any], Any]] = {
    "period": parse_period,
    "window": lambda value: whole_number("window", value, 1, MAX_WINDOW),
    "min_count": lambda value: whole_number("min_count", value, 1),
    "cap": lambda value: whole_number("cap", value, 1),
    "seed": lambda value: whole_number("seed", value, 0),
    "coverage": _coverage,
    "encoding": _encoding,
    "delimiter": _delimiter,
    "tokenizer": _tokenizer,
    "genres": _genres,
    "metadata": _metadata,
    "where": _where,
    **{name: _flag(name) for name in _FLAGS},
}
