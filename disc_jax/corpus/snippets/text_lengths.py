"""The running words of every text, with a use of the target or without."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import pandas as pd

from disc_jax.corpus.genre_merges import rename, renaming
from disc_jax.corpus.snippets.facts import Facts, for_each_text, metadata_frame
from disc_jax.corpus.snippets.genres import genres_like
from disc_jax.corpus.time.timeline import Period, Timeline

COLUMNS = ("document", "time", "period", "genre", "words", "sampled")


class TextLengths(NamedTuple):
    """Kept by column, so that the targets of one corpus share all that they have in common."""

    texts: Facts
    words: tuple[int, ...]
    sampled: tuple[float, ...]  # a text's kept uses ~ Poisson(words × rate × sampled)

    def only(self, keep: Sequence[bool]) -> "TextLengths":
        if all(keep):
            return self
        words, sampled = tuple(compress(self.words, keep)), tuple(compress(self.sampled, keep))
        return TextLengths(self.texts.only(keep), words, sampled)

    def within(self, timeline: Timeline) -> "TextLengths":
        return self.only((timeline.place(self.texts.cut_by) >= 0).tolist())

    def with_facts(self, **changed: Any) -> "TextLengths":
        return self._replace(texts=self.texts._replace(**changed))

    def in_periods(self, period: Period, by_name: bool) -> "TextLengths":
        lengths = self if by_name else self.with_facts(cut_by=self.texts.times)
        return lengths.within(period) if isinstance(period, Timeline) else lengths

    def in_genres(self, genre: Any, uses: Facts, new: Sequence[str]) -> "TextLengths | None":
        """`genre` is what `regroup` was given, and `new` is the genre that it gave each use."""
        names: Sequence[Any] | None
        if isinstance(genre, Mapping):
            renamed = renaming(genre)
            new_name = {old: rename(old, renamed) for old in set(self.texts.genres)}
            names = [new_name[old] for old in self.texts.genres]
        elif isinstance(genre, str) and genre in dict(uses.columns):
            names = dict(self.texts.columns).get(genre)
        else:
            names = for_each_text(new, uses, self.texts)
        return None if names is None else self.with_facts(genres=genres_like(names, set(new)))

    def to_frame(self, timeline: Timeline, metadata: Iterable[str]) -> pd.DataFrame:
        """A row for each distinct text, with those of the `metadata` columns that are known."""
        texts, known = self.texts, dict(self.texts.columns)
        names = [name for name in metadata if name in known and name not in COLUMNS]
        periods = [None if t < 0 else timeline.labels[t] for t in timeline.place(texts.cut_by)]
        cells = texts.documents, texts.times, periods, texts.genres, *(known[n] for n in names)
        words: Counter[tuple[Any, ...]] = Counter()
        searched: defaultdict[tuple[Any, ...], float] = defaultdict(float)
        for *text, length, share in zip(*cells, self.words, self.sampled, strict=True):
            words[tuple(text)] += length
            searched[tuple(text)] += length * share
        document, time, period, genre, *further = zip(*words, strict=True)
        own = {
            "document": pd.Series(document, dtype=object),
            "time": time,
            "period": pd.Series(period, dtype=object if None in period else None),
            "genre": genre,
            "words": list(words.values()),
            "sampled": [searched[text] / length for text, length in words.items()],
        }
        rest = metadata_frame(zip(names, further, strict=True), len(words))
        return pd.concat([pd.DataFrame(own), rest], axis=1)

    def to_record(self) -> dict[str, Any]:
        texts = self.texts
        return {
            "documents": list(texts.documents),
            "times": list(texts.times),
            "cut_by": list(texts.cut_by),
            "genres": list(texts.genres),
            "metadata": [{"name": name, "values": list(values)} for name, values in texts.columns],
            "words": list(self.words),
            "sampled": list(self.sampled),
        }

    @classmethod
    def from_record(cls, saved: Mapping[str, Any]) -> "TextLengths":
        """Damage raises KeyError, TypeError or ValueError."""
        keys = "documents", "times", "cut_by", "genres", "words", "sampled"
        documents, times, cut_by, genres, words, sampled = (tuple(saved[key]) for key in keys)
        columns = tuple((c["name"], tuple(c["values"])) for c in saved["metadata"])
        sizes = {len(saved[key]) for key in keys} | {len(values) for _, values in columns}
        if len(sizes) > 1 or min(words) <= 0 or min(sampled) <= 0:
            raise ValueError("lengths of texts that are incomplete")
        return cls(Facts(documents, times, cut_by, genres, columns), words, sampled)
