"""How far several readers agree, and where they do not. "Cannot tell" counts as no answer."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from disc_jax.analysis.judgements import SETTLED, Judgements
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import SNIPPET_COLUMNS, snippet_rows
from disc_jax.corpus.snippets.numbering import with_own_index
from disc_jax.errors import InputError


def agreement_table(said: Judgements) -> pd.DataFrame:
    """A row for each two readers: over all their common uses, the random ones and the chosen."""
    readers, random = _several_readers(said), _random_rows(said)
    kinds = {"": said.by_use, "random_": random, "chosen_": said.by_use.keys() - random}
    rows = []
    for pair in itertools.combinations(readers, 2):
        row: dict[str, Any] = dict(zip(("first", "second"), pair, strict=True))
        for prefix, uses in kinds.items():
            both = _told(said, pair, uses)
            same = sum(one == other for one, other in both)
            row[f"{prefix}uses"] = len(both)
            row[f"{prefix}agreement"] = same / len(both) if both else math.nan
            row[f"{prefix}alpha"] = alpha(both)
        rows.append(row)
    return pd.DataFrame(rows).assign(alpha_of_all=alpha(_told(said, readers, said.by_use)))


def alpha(units: Sequence[Sequence[str]]) -> float:
    """Krippendorff's alpha for names: 1 − observed disagreement / that expected by chance.

    Each unit has two answers or more. It is NaN if only one name was ever given.
    """
    every = [name for unit in units for name in unit]
    if len(set(every)) < 2:
        return math.nan
    return 1 - sum(map(_disagreement, units)) / _disagreement(every)


def disagreements_table(record: Record) -> pd.DataFrame:
    """The uses that two readers gave different senses, those that are not settled first."""
    said = record.judgements
    readers, random = _several_readers(said), _random_rows(said)
    rows = sorted(disagreements(said), key=lambda row: SETTLED in said.by_use[row])

    def answers_of(reader: str) -> list[str | None]:
        given = (said.by_use[row] for row in rows)
        return [(each[reader] or "cannot tell") if reader in each else None for each in given]

    columns: dict[str, Any] = {"snippet": rows, "random": [row in random for row in rows]}
    columns |= {f"reader {name}": answers_of(name) for name in readers}
    columns["settled"] = answers_of(SETTLED)
    texts = snippet_rows(record).iloc[rows][SNIPPET_COLUMNS].reset_index(drop=True)
    return with_own_index(pd.concat([pd.DataFrame(columns), texts], axis=1))


def disagreements(said: Judgements) -> list[int]:
    return [
        row for row in said.by_use if any(len({*u}) > 1 for u in _told(said, said.readers, [row]))
    ]


def _disagreement(names: Sequence[str]) -> float:
    """The ordered pairs that differ, over one less than the number of names."""
    return (len(names) ** 2 - sum(n**2 for n in Counter(names).values())) / (len(names) - 1)


def _told(said: Judgements, readers: Sequence[str], rows: Iterable[int]) -> list[list[str]]:
    """These readers' senses for each use that at least two of them could tell."""
    units = ([*filter(None, map(said.by_use[row].get, readers))] for row in rows)
    return [unit for unit in units if len(unit) > 1]


def _random_rows(said: Judgements) -> set[int]:
    return {answer.row for answer in said.answers if answer.is_random}


def _several_readers(said: Judgements) -> tuple[str, ...]:
    if len(said.readers) < 2:
        raise InputError(
            "This needs the answers of two readers or more. Give their files together, as in "
            'apply_senses(["a.json", "b.json"]), or name each as `reader` in learn_senses.'
        )
    return said.readers
