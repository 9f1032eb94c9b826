"""The stretches of time that a scan samples and compares. Each is a period, or a few together."""

from typing import Any, NamedTuple

import numpy as np

from disc_jax.corpus.log import Log
from disc_jax.corpus.time.timeline import Timeline
from disc_jax.errors import InputError

MOST_STAGES = 24


class Stages(NamedTuple):
    timeline: Timeline
    periods: list[np.ndarray]  # of each stage, rising

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def of_period(self) -> list[int]:
        """The stage of each period, or -1 if it is in none."""
        stage = np.full(len(self.timeline.labels), -1)
        for number, periods in enumerate(self.periods):
            stage[periods] = number
        return stage.tolist()

    @property
    def edges(self) -> list[int]:
        """Of periods that take in every date, and among which each stage is one."""
        edges = self.timeline.edges or ()
        starts = {0, *(own[0] for own in self.periods), *(own[-1] + 1 for own in self.periods)}
        return [edges[at] for at in sorted({*starts, len(edges) - 1})]

    def totals(self, by_period: np.ndarray) -> np.ndarray:
        return np.stack([by_period[..., periods].sum(-1) for periods in self.periods], -1)

    def name(self, start: int, stop: int) -> str:
        return self.timeline.span(self.periods[start][0], self.periods[stop - 1][-1])


def stages_of(timeline: Timeline, size: np.ndarray, before: Any, after: Any, log: Log) -> Stages:
    """The stages to compare, given the `size` of each period's text."""
    filled = np.flatnonzero(size)
    if len(filled) < 2:
        raise InputError(
            f"All the text is in {timeline.names[size.argmax()]}, so there is nothing to compare. "
            "Give a narrower `period`, or add text of other dates."
        )
    if before is None and after is None:
        if len(filled) > MOST_STAGES:
            log.note(f"Joined the {len(filled):,} periods with text into {MOST_STAGES} stretches.")
        return Stages(timeline, np.array_split(filled, min(len(filled), MOST_STAGES)))
    first = filled[0] if before is None else timeline.position(before)
    last = filled[-1] if after is None else timeline.position(after)
    if first >= last:
        raise InputError(
            f"`before` is in {timeline.names[first]} and `after` in {timeline.names[last]}. Name "
            "an earlier and a later period, or give a narrower `period`."
        )
    empty = [timeline.names[period] for period in (first, last) if not size[period]]
    if empty:
        raise InputError(f"There is no text in {empty[0]}. Name other `before` and `after`.")
    return Stages(timeline, [np.array([first]), np.array([last])])


def smaller_side(uses: np.ndarray) -> np.ndarray:
    """For [word, stage] counts, the uses on the poorer side of each word's most even division."""
    before = uses.cumsum(-1)
    return np.minimum(before, before[..., -1:] - before).max(-1)
