"""What is known of some uses or some texts, in one form, so that the two can be matched."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import compress
from typing import NamedTuple, TypeVar

import pandas as pd

from disc_jax.corpus.time.timeline import Time
from disc_jax.plain_values import Plain

MetadataColumns = tuple[tuple[str, tuple[Plain, ...]], ...]
_Value = TypeVar("_Value", bound=Hashable)


class Facts(NamedTuple):
    """Columns with a value for each use, or for each text."""

    documents: tuple[str | None, ...]
    times: tuple[Time, ...]
    cut_by: tuple[Time, ...]  # the time, or the period's name where that is what places it
    genres: tuple[str, ...]
    columns: MetadataColumns

    def only(self, keep: Sequence[bool]) -> "Facts":
        return Facts(
            tuple(compress(self.documents, keep)),
            tuple(compress(self.times, keep)),
            tuple(compress(self.cut_by, keep)),
            tuple(compress(self.genres, keep)),
            tuple((name, tuple(compress(values, keep))) for name, values in self.columns),
        )


def for_each_text(values: Sequence[_Value], uses: Facts, texts: Facts) -> list[_Value] | None:
    """Extend a value for each use to every text, or give None if that would be a guess.

    The values must follow from the genre, the document or a metadata column, and the uses must
    show what each text's own genre, document or cell leads to.
    """
    if len(set(values)) == 1:
        return [values[0]] * len(texts.times)
    of_texts = dict(texts.columns)
    pairs: list[tuple[Sequence[Plain], Sequence[Plain]]] = [(uses.genres, texts.genres)]
    pairs.append((uses.documents, texts.documents))
    pairs += [(cells, of_texts[name]) for name, cells in uses.columns if name in of_texts]
    found = set()
    for use_cells, text_cells in pairs:
        leads_to = dict(zip(use_cells, values, strict=True))
        follows = all(leads_to[c] == value for c, value in zip(use_cells, values, strict=True))
        if follows and leads_to.keys() == set(text_cells):
            found.add(tuple(map(leads_to.__getitem__, text_cells)))
    return list(found.pop()) if len(found) == 1 else None


def metadata_frame(columns: Iterable[tuple[str, Sequence[Plain]]], rows: int) -> pd.DataFrame:
    # Beside a blank, pandas would round a long id to a float.
    series = {
        name: pd.Series(values, dtype=object if any(map(_is_long_number, values)) else None)
        for name, values in columns
    }
    return pd.DataFrame(series, index=pd.RangeIndex(rows))


def _is_long_number(value: Plain) -> bool:
    return isinstance(value, int) and abs(value) > 2**53
