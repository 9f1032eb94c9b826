"""The lengths of the texts for one target, allowing for the uses that reading left out."""

import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from disc_jax.corpus.extraction.conditions import Conditions
from disc_jax.corpus.extraction.uses import Use
from disc_jax.corpus.inputs.length_table import LengthTable
from disc_jax.corpus.log import Log
from disc_jax.corpus.snippets.genres import genres_like
from disc_jax.corpus.snippets.listed_lengths import matched
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.time.timeline import Time
from disc_jax.errors import InputError
from disc_jax.plain_values import name_key

Cell = tuple[str | None, Time]  # a genre as it was read, and what places a text in its period


def lengths_of(
    data: Snippets,
    measured: TextLengths | None,
    listed: LengthTable | None,
    where: Mapping[str, Any],
    log: Log,
) -> TextLengths | None:
    """The lengths that the user listed, or else those that were measured."""
    if listed is None:
        return measured and measured.with_facts(
            genres=genres_like(measured.texts.genres, data.genres)
        )
    listed, meets_where = _rows_where(listed, where)
    allowed_for = {"cap", "drop_reprints", *(["where"] if meets_where else [])}
    left_out_by = [cause for cause in data._left_out_by if cause not in allowed_for]
    return matched(listed, data._facts, data.timeline, left_out_by, log)


def _rows_where(table: LengthTable, where: Mapping[str, Any]) -> tuple[LengthTable, bool]:
    """The rows that meet the conditions, and whether the table has the columns for them all."""
    columns = set(map(name_key, table.rows[0].text.named))
    columns |= {"document"} if table.has_documents else set()
    columns |= {"genre"} if table.has_genres else set()
    known = {name: values for name, values in where.items() if name_key(name) in columns}
    try:
        kept = set(map(id, Conditions(known, Log()).kept(row.text for row in table.rows)))
    except InputError as error:
        raise InputError(f"In {table.name}: {error}") from None
    rows = [row for row in table.rows if id(row.text) in kept]
    return table._replace(rows=rows), len(known) == len(where)


def thinned(
    lengths: TextLengths,
    data: Snippets,
    found: Mapping[Cell, int],
    held: Sequence[Use],
    single: Sequence[Use],
) -> TextLengths:
    """The lengths with the share of the uses that `data` kept in each genre and period.

    `held` are the uses that were searched for reprints, and `single` those that were none. A
    reprint is seen only where it holds the target. So a text with uses counts as far as its own
    are original, and a text with none as far as its genre and period's are.
    """

    def blocks(cells: Iterable[Cell]) -> list[tuple[str, int]]:
        genres, times = zip(*cells, strict=True)
        periods = data.timeline.place(times).tolist()
        return list(zip(genres_like(genres, data.genres), periods, strict=True))

    def in_blocks(uses: Sequence[Use]) -> Counter[tuple[str, int]]:
        return Counter(blocks((use.origin.genre, use.origin.dated.cut_by) for use in uses))

    def in_texts(uses: Sequence[Use]) -> Counter[tuple[str | None, Time]]:
        return Counter((u.origin.id, u.origin.dated.time) for u in uses if u.origin.id is not None)

    found_in: Counter[tuple[str, int]] = Counter()
    for block, uses in zip(blocks(found), found.values(), strict=True):
        found_in[block] += uses
    kept_in = Counter(blocks(zip(data._facts.genres, data._facts.cut_by, strict=True)))
    held_in, single_in = in_blocks(held), in_blocks(single)
    held_by, single_by = in_texts(held), in_texts(single)

    def share(block: tuple[str, int], text: tuple[str | None, Time]) -> float:
        if not found_in[block]:
            return 1.0
        if not (held_by[text] and single_in[block]):
            return kept_in[block] / found_in[block]
        kept = kept_in[block] * held_in[block] * single_by[text]
        return kept / (found_in[block] * single_in[block] * held_by[text])

    texts = lengths.texts
    of_texts = blocks(zip(texts.genres, texts.cut_by, strict=True))
    shares = map(share, of_texts, zip(texts.documents, texts.times, strict=True))
    sampled = tuple(map(operator.mul, shares, lengths.sampled))
    return lengths._replace(sampled=sampled).only([value > 0 for value in sampled])
