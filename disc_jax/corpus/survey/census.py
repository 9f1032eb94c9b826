"""How often each word is used in each period, and in how many texts."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import scipy.sparse

from disc_jax.corpus.survey.marking import Stretch
from disc_jax.corpus.survey.writers import Writers
from disc_jax.corpus.time.timeline import Time, Timeline

_USES, _TEXTS, _NAMES, _CAPITALS = _KINDS = range(4)
_MOST_WAITING = 500_000
_MOST_WORDS = 400_000
_PLACES_A_TIME = 20  # enough to tell a stray date from a well-stocked one


class Census(NamedTuple):
    timeline: Timeline
    words: list[str]
    uses: np.ndarray  # [word, period]
    texts: np.ndarray  # [word, period]: those that use it
    as_name: np.ndarray  # [word]: its uses as a proper name, which `uses` leaves out
    capitals: np.ndarray  # [word]: those of `uses` that have a capital, as a sentence's first has
    # [period], if the whole corpus was seen: its running words, and its texts.
    size: np.ndarray | None = None
    all_texts: np.ndarray | None = None

    @property
    def per_million(self) -> np.ndarray:
        """[word, period]: uses in a million running words. NaN where that is not known."""
        size = np.nan if self.size is None else np.where(self.size, self.size, np.nan)
        return (1e6 * self.uses / size).round(1)

    def only(self, rows: Iterable[int]) -> "Census":
        rows = list(rows)
        return self._replace(
            words=[self.words[row] for row in rows],
            uses=self.uses[rows],
            texts=self.texts[rows],
            as_name=self.as_name[rows],
            capitals=self.capitals[rows],
        )


class Counting:
    """Gathers a `Census`. It counts by date, because the periods are not known until the end."""

    def __init__(self, targets: Collection[str], writers: Writers) -> None:
        self._writers = writers
        self._rows = {target: row for row, target in enumerate(targets)}
        self._targets = len(self._rows)
        self._columns: dict[Time, int] = {}
        self._counts = scipy.sparse.csr_array((0, 0), dtype=np.int64)  # [word, date and kind]
        self._waiting = array("i"), array("i")
        self._size, self._all_texts = Counter[Time](), Counter[Time]()
        self._text: tuple[Time, str] | None = None
        self._in_text: set[str] = set()
        self._places: defaultdict[Time, set[str]] = defaultdict(set)
        self.forgot_rare_words = False

    @property
    def places(self) -> list[tuple[str, Time]]:
        """Some documents of each date."""
        return [(where, time) for time, some in self._places.items() for where in sorted(some)]

    def add(self, stretch: Stretch) -> None:
        time, words = stretch.dated.cut_by, [mark[2] for mark in stretch.marks]
        if self._text != (time, stretch.text):
            self._text, self._in_text = (time, stretch.text), set()
            self._all_texts[time] += 1
            self._writers.add(stretch.metadata)
        if len(self._places[time]) < _PLACES_A_TIME:
            self._places[time].add(stretch.where)
        self._size[time] += stretch.batch.stop - stretch.batch.start
        first_met = set(words) - self._in_text
        self._in_text |= first_met
        column, rows = len(_KINDS) * self._columns.setdefault(time, len(self._columns)), self._rows
        for kind, counted in enumerate((words, first_met, stretch.names, stretch.capitals)):
            self._waiting[0].extend([rows.setdefault(word, len(rows)) for word in counted])
            self._waiting[1].extend([column + kind] * len(counted))
        if len(self._waiting[0]) > _MOST_WAITING:
            self._add_up()

    def _add_up(self) -> None:
        shape = len(self._rows), len(_KINDS) * len(self._columns)
        rows, columns = (np.array(each) for each in self._waiting)
        self._counts.resize(shape)
        self._counts += scipy.sparse.csr_array((np.ones(len(rows), int), (rows, columns)), shape)
        self._waiting = array("i"), array("i")
        if len(self._rows) > self._targets + _MOST_WORDS:
            commonest = self._commonest(_MOST_WORDS // 2)
            words, self._counts = list(self._rows), self._counts[commonest]
            self._rows = {words[old]: new for new, old in enumerate(commonest)}
            self.forgot_rare_words = True

    def _commonest(self, most: int, least: int = 0) -> np.ndarray:
        """The targets' rows, and then those of the other words from the commonest down."""
        totals = (self._counts[:, _USES :: len(_KINDS)]).sum(1)
        totals += (self._counts[:, _NAMES :: len(_KINDS)]).sum(1)
        others = self._targets + np.argsort(-totals[self._targets :], kind="stable")[:most]
        return np.r_[: self._targets, others[totals[others] >= least]]

    def census(self, timeline: Timeline, least: int) -> Census:
        """The counts by period, of the targets and of the other words with `least` or more uses."""
        self._add_up()
        times, words = list(self._columns), list(self._rows)
        rows = self._commonest(len(words), least)
        in_period = timeline.place(times)[:, None] == np.arange(len(timeline.labels))
        to_period, counts = in_period.astype(int), self._counts[rows]
        uses, texts, names, capitals = (
            counts[:, kind :: len(_KINDS)] @ to_period for kind in _KINDS
        )
        size, all_texts = (
            np.array([each[time] for time in times]) @ to_period
            for each in (self._size, self._all_texts)
        )
        kept = [words[row] for row in rows]
        return Census(timeline, kept, uses, texts, names.sum(1), capitals.sum(1), size, all_texts)
