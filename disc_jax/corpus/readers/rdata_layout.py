"""R data files in the layout that the authors of DiSC publish."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.corpus.limits import MAX_PERIODS
from disc_jax.errors import InputError
from disc_jax.phrasing import listing
from disc_jax.plain_values import plain


@dataclass(frozen=True)
class RSnippets:
    words: list[str]
    word_ids: list[list[int]]  # from 0, into `words`
    periods: list[int]  # from 1, as in the file
    period_count: int
    genres: list[int]
    info: pd.DataFrame  # empty of columns where the file has none
    wording: pd.DataFrame | None


def r_objects(content: bytes, name: str) -> Any:
    import rdata

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about R classes that are not needed here
            parsed = rdata.parser.parse_data(content, extension=".rdata")
            return rdata.conversion.convert(parsed, default_encoding="utf-8")
    except Exception as error:  # the parser has no error class of its own
        raise InputError(
            f"{name} is not a readable R data file ({error}). Write it again with R's save()."
        ) from error


def parse_rdata(content: bytes, name: str) -> RSnippets:
    objects = r_objects(content, name)
    found = list(objects) if isinstance(objects, dict) else []
    if "snippets" not in found or "words.used" not in found:
        raise InputError(
            f"{name} needs the R objects 'snippets' and 'words.used', but holds "
            f"{listing(found) or 'no named object'}. Save both with R's save()."
        )
    try:
        return _layout(objects)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{name} is not in the DiSC layout ({error}). 'snippets' needs a row for each "
            "snippet: positions in 'words.used', then the columns Time, SnippetID and genre."
        ) from error


def _layout(objects: dict[str, Any]) -> RSnippets:
    table = objects["snippets"]
    if not isinstance(table, pd.DataFrame):
        table = table.to_pandas()  # a matrix with column names
    words = [str(plain(word) or "NA") for word in objects["words.used"]]
    before_time = list(table.columns).index("Time")
    width = _count(objects, "snippet.length", before_time)
    if width > before_time:
        raise ValueError("snippet.length is more than the number of columns before Time")
    cells = table.iloc[:, :width].to_numpy(float, na_value=np.nan)
    word_ids = [_positions(row[~np.isnan(row)], len(words), "words.used") for row in cells]
    periods = table["Time"].to_numpy(float, na_value=np.nan)
    period_count = _count(objects, "num.periods", int(periods.max()))
    if period_count > MAX_PERIODS:
        raise ValueError(f"{period_count:,} periods are past the limit of {MAX_PERIODS:,}")
    genres = table["genre"].to_numpy(float) if "genre" in table else np.ones(len(table))
    for name, actual in [("num.snippets", len(table)), ("num.words", len(words))]:
        if _count(objects, name, actual) != actual:
            raise ValueError(f"{name} should be {actual}")
    info = _beside(table, objects, "snippets.info")
    return RSnippets(
        words=words,
        word_ids=[[position - 1 for position in row] for row in word_ids],
        periods=_positions(periods, period_count, "the periods"),
        period_count=period_count,
        genres=_positions(genres, _count(objects, "num.genres", int(genres.max())), "the genres"),
        info=pd.DataFrame(index=range(len(table))) if info is None else info,
        wording=_beside(table, objects, "snippets.words"),
    )


def _count(objects: dict[str, Any], name: str, default: int) -> int:
    return int(np.ravel(objects[name])[0]) if name in objects else default


def _positions(values: np.ndarray, size: int, axis: str) -> list[int]:
    wrong = values[~((values >= 1) & (values <= size) & (values == np.floor(values)))]
    if len(wrong):
        raise ValueError(f"{wrong[0]:g} is not a position from 1 to {size} in {axis}")
    return values.astype(int).tolist()


def _beside(table: pd.DataFrame, objects: dict[str, Any], name: str) -> pd.DataFrame | None:
    """Another table's rows, in the order of the snippets."""
    other = objects.get(name)
    if not isinstance(other, pd.DataFrame):
        return None
    if "SnippetID" in other and "SnippetID" in table:
        other = other.set_index("SnippetID").loc[table["SnippetID"].to_numpy()]
    if len(other) != len(table):
        raise ValueError(f"{name} has {len(other)} rows for {len(table)} snippets")
    return other.reset_index(drop=True)
