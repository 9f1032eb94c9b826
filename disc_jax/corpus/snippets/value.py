"""The uses of one word, ready to model."""

import functools
import html
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from disc_jax.corpus.snippets import as_json, filtering, from_tokens
from disc_jax.corpus.snippets.embeddings import EncoderId, NearWords, checked_embeddings
from disc_jax.corpus.snippets.facts import Facts, metadata_frame
from disc_jax.corpus.snippets.identity import Uses
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.snippets.vocabulary import choose_vocabulary, word_counts, word_fields
from disc_jax.corpus.time.timeline import Time, Timeline
from disc_jax.errors import DataWarning
from disc_jax.phrasing import count
from disc_jax.plain_values import Plain
from disc_jax.validation import whole_number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Snippets:
    """The context words of each use of a word, with its date, genre, source and label.

    Make one with `read_snippets`, `datasets.load` or `Snippets.from_tokens`. It never changes:
    `filter` and `regroup` give new ones.
    """

    target: str | None
    vocabulary: tuple[str, ...]
    genres: tuple[str, ...]
    timeline: Timeline
    word_ids: NDArray[np.int32]  # flat, snippet after snippet
    # The rest hold one value a snippet.
    lengths: NDArray[np.int32]
    period_index: NDArray[np.int32]
    genre_index: NDArray[np.int32]
    times: tuple[Time, ...]
    documents: tuple[str | None, ...]
    labels: tuple[str | None, ...]
    texts: tuple[str | None, ...]
    spans: tuple[tuple[int, int] | None, ...]  # of the target within the text
    embeddings: NDArray[np.float32] | None = None  # [snippet, dimension]
    encoder: EncoderId | None = None  # none for the user's own embeddings
    near_words: NearWords | None = None  # from that encoder, if it gives them
    language: str | None = None  # that it was read as, if it was read
    _columns: tuple[tuple[str, tuple[Plain, ...]], ...] = ()
    _words: tuple[str, ...] | None = None  # the word that was matched, if there were several
    _text_lengths: TextLengths | None = None
    _left_out_by: tuple[str, ...] = ()  # the options, or "filter", that may have dropped uses
    _around: tuple[tuple[str, str], ...] | None = None  # more of the text, before it and after
    _documents_are_rows: bool = False  # of a table, and so numbers that another order would change
    # These two outlast a filter: each snippet's number before any, and its `Use.repeat`.
    _first_numbers: tuple[int, ...] | None = None
    _repeats: tuple[str | None, ...] | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in as_json.ARRAYS:
            array = np.array(getattr(self, name), np.int32)
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if self.embeddings is not None:
            object.__setattr__(self, "embeddings", checked_embeddings(self.embeddings, len(self)))

    @classmethod
    def from_tokens(
        cls,
        tokens: Iterable[Iterable[str]],
        *,
        time: Any,
        period: Any = None,
        genre: Any = None,
        document: Any = None,
        label: Any = None,
        text: Any = None,
        span: Iterable[tuple[int, int] | None] | None = None,
        target: str | None = None,
        metadata: pd.DataFrame | Mapping[str, Any] | None = None,
        vocabulary: Sequence[str] | None = None,
        min_count: int = 1,
        stopwords: Iterable[str] = (),
    ) -> "Snippets":
        """Take context words that are ready to model. Nothing is filtered unless you ask.

        Args:
            tokens: A list of words for each snippet, without the target.
            time: Each snippet's year, date or period name.
            period: A width in years, "quarter", "month", "week", a list of edges, or a list of
                names in order. Without it, each distinct time is a period.
            genre, document, label, text: A value for each snippet, or one for all.
            span: The target's start and end within each text.
            target: The word under study.
            metadata: Further columns, with a row for each snippet.
            vocabulary: The words to model, in order. Others are dropped and counted.
            min_count: Drop words that occur less often than this.
            stopwords: Drop these words.
        """
        words = from_tokens.checked_tokens(tokens)
        listed = None if vocabulary is None else from_tokens.checked_words("vocabulary", vocabulary)
        dropped = from_tokens.checked_words("stopwords", stopwords)
        counts = word_counts(words)
        chosen, notes = choose_vocabulary(counts, min_count, listed=listed, stopwords=dropped)
        return cls(
            target=None if target is None else str(target),
            notes=notes,
            **word_fields(words, chosen),
            **from_tokens.time_fields(time, period, len(words)),
            **from_tokens.genre_fields(genre, len(words)),
            **from_tokens.source_fields(document, label, text, span, metadata, len(words)),
        )

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def periods(self) -> tuple[Any, ...]:
        """Each period's first year, or its name. Empty periods are included."""
        return self.timeline.labels

    @functools.cached_property
    def tokens(self) -> tuple[tuple[str, ...], ...]:
        """Each snippet's context words."""
        words = [self.vocabulary[word] for word in self.word_ids.tolist()]
        ends = np.cumsum(self.lengths).tolist()
        return tuple(
            tuple(words[end - length : end])
            for end, length in zip(ends, self.lengths.tolist(), strict=True)
        )

    @property
    def counts(self) -> pd.DataFrame:
        """The number of snippets, with a row for each genre and a column for each period."""
        shape = (len(self.genres), len(self.periods))
        cells = np.bincount(self.genre_index * shape[1] + self.period_index, None, math.prod(shape))
        axes = pd.Index(self.genres, name="genre"), pd.Index(self.periods, name="period")
        return pd.DataFrame(cells.reshape(shape), *axes)

    @property
    def metadata(self) -> pd.DataFrame:
        """The source's further columns, with a row for each snippet."""
        return metadata_frame(self._columns, len(self))

    @property
    def text_lengths(self) -> pd.DataFrame | None:
        """The running words of every text, also of those with no use, or None if unknown.

        The columns are document, time, period, genre, words, sampled, and the metadata that is
        known for whole texts. `sampled` is the share of the uses that was kept, which `cap` and
        `drop_reprints` lower. The texts of a very large corpus are pooled, and then have no
        document. The uses set the axes, so a text with none may have no period, or a genre that
        is not in `genres`.
        """
        if self._text_lengths is None:
            return None
        return self._text_lengths.to_frame(self.timeline, dict(self._columns))

    @functools.cached_property
    def _uses(self) -> Uses:
        return Uses(self)

    @property
    def _facts(self) -> Facts:
        periods = (self.periods[t] for t in self.period_index)
        cut_by = self.times if self.timeline.edges else tuple(periods)
        genres = tuple(self.genres[g] for g in self.genre_index)
        return Facts(self.documents, self.times, cut_by, genres, self._columns)

    def to_frame(self) -> pd.DataFrame:
        """A row for each snippet, in input order."""
        return pd.DataFrame(
            {
                "time": list(self.times),
                "period": [self.periods[t] for t in self.period_index],
                "genre": [self.genres[g] for g in self.genre_index],
                "document": list(self.documents),
                "label": list(self.labels),
                "tokens": pd.Series([list(words) for words in self.tokens], dtype=object),
                "text": list(self.texts),
            }
        )

    def filter(
        self,
        mask: Any = None,
        *,
        genre: Any = None,
        period: Any = None,
        time: tuple[float | None, float | None] | None = None,
        label: Any = None,
        document: Any = None,
        min_length: int = 0,
        min_count: int | None = None,
    ) -> "Snippets":
        """Keep the snippets that meet every condition. All the periods stay on the axis.

        `text_lengths` follows where the conditions choose whole texts, and is otherwise lost.

        Args:
            mask: True or False for each snippet.
            genre, period, label, document: A value or a list of values to keep.
                `label=True` keeps the labelled snippets and `label=False` the others.
            time: The first and last year to keep, both included. Either can be None.
            min_length: Keep snippets with at least this many words.
            min_count: Choose the vocabulary afresh, from the words that occur this often in
                the snippets kept. Without it the vocabulary stays as it is.
        """
        shortest = whole_number("min_length", min_length, 0)
        kept = filtering.filtered(self, mask, genre, period, time, label, document, shortest)
        return filtering.with_min_count(kept, min_count)

    def regroup(self, *, period: Any = None, genre: Any = None) -> "Snippets":
        """The same snippets and vocabulary, in other periods or genres.

        Args:
            period: As for `from_tokens`.
            genre: A mapping ({old: new} or {new: [old, ...]}), a genre for each snippet, the
                name of a metadata column, or any other name to merge all genres under it.
        """
        return filtering.regrouped(self, period, genre)

    def with_embeddings(self, embeddings: Any) -> "Snippets":
        """The same snippets with your own vectors for `ContextDiSC`: a row for each, in order.

        A row of zeros stands for a snippet that has none.

        Args:
            embeddings: An array of [snippet, dimension].
        """
        checked = checked_embeddings(embeddings, len(self))
        return replace(self, embeddings=checked, encoder=None, near_words=None)

    def with_text_lengths(self, table: Any) -> "Snippets":
        """The same snippets with the lengths of their texts, which a concordance does not show.

        Args:
            table: A path or a DataFrame, with the columns `document` and `words`. List the texts
                with no use too, each with its date, genre and metadata. A table with `year` in
                place of `document` gives the words of each year, or of each year and genre. If
                the uses are a random sample, give the share that it took in a column `sampled`.
        """
        # The readers of tables are slow to import, and `disc-jax --help` must not wait for them.
        from disc_jax.corpus.snippets.listed_lengths import from_table

        lengths, log = from_table(table, self._facts, self.timeline, self._left_out_by)
        for message in log.warnings:
            warnings.warn(message, DataWarning, stacklevel=2)
        return replace(self, _text_lengths=lengths, notes=(*self.notes, *log.lines))

    def summary(self) -> str:
        """What is here, what was read, and what was dropped and why."""
        names = self.timeline.names
        empty_periods = len(names) - len(np.unique(self.period_index))
        empty = int(np.sum(self.lengths == 0))
        labelled = sum(label is not None for label in self.labels)
        lines = [
            f"{self._headline()}, with {count(len(self.word_ids), 'context word')} "
            f"from a vocabulary of {len(self.vocabulary):,}.",
            f"{count(len(names), 'period')}, {self.timeline.extent}"
            + (f"; {empty_periods:,} empty." if empty_periods else "."),
            f"{count(len(self.genres), 'genre')}: {', '.join(self.genres)}.",
            f"Labelled: {count(labelled, 'snippet')}." if labelled else "",
            f"With no context word: {count(empty, 'snippet')}." if empty else "",
            self._embedded(),
            *self.notes,
        ]
        return "\n".join(line for line in lines if line)

    def _embedded(self) -> str:
        if self.embeddings is None:
            return ""
        source = f"the encoder {self.encoder.name!r}" if self.encoder else "you"
        lacking = int(np.sum(~self.embeddings.any(1)))
        return f"Embeddings of {count(self.embeddings.shape[1], 'number')}, from {source}" + (
            f"; none for {count(lacking, 'snippet')}." if lacking else "."
        )

    def _headline(self) -> str:
        return count(len(self), "snippet") + (f" of {self.target!r}" if self.target else "")

    def __repr__(self) -> str:
        return (
            f"<Snippets: {self._headline()}, {count(len(self.vocabulary), 'word')}, "
            f"{count(len(self.periods), 'period')} {self.timeline.extent}, "
            f"{count(len(self.genres), 'genre')}>"
        )

    def _repr_html_(self) -> str:
        table = self.counts.set_axis(self.timeline.names, axis=1).T.rename_axis(columns=None)
        text = f"{self.summary()}\n\nSnippets in each period\n{table.to_string()}"
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'

    def __eq__(self, other: object) -> bool:
        """Compare the content. How it was read, and so the summary, does not count."""
        if not isinstance(other, Snippets):
            return NotImplemented
        return as_json.content(self) == as_json.content(other)

    def __hash__(self) -> int:
        return hash((self.vocabulary, self.word_ids.tobytes()))


def wording_of(data: Snippets, row: int) -> str:
    """A snippet's text, or its context words if it came with no text."""
    return data.texts[row] or " ".join(data.tokens[row])


def identities_of(data: Snippets) -> Uses:
    return data._uses


def text_around(data: Snippets, row: int) -> tuple[str, str]:
    """What stood before a snippet's text and after it, as far as reading kept it."""
    return ("", "") if data._around is None else data._around[row]


def numbers_before_filtering(data: Snippets) -> tuple[int, ...] | None:
    return data._first_numbers


def metadata_of(data: Snippets) -> tuple[tuple[str, tuple[Plain, ...]], ...]:
    """Each further column's name and values as they were read, which pandas might convert."""
    return data._columns


def matched_words(data: Snippets) -> tuple[str | None, ...]:
    """Which of several words each snippet is a use of, such as "big" for "Bigger".

    Where one word was read, or reading did not record it, this is the hit in lower case. With no
    hit it is the target.
    """
    if data._words is not None:
        return data._words
    return tuple(
        (text and span and text[slice(*span)].lower()) or data.target
        for text, span in zip(data.texts, data.spans, strict=True)
    )
