"""A fit whose senses were learned from a reader's answers, and need not be made of its groups."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np

from disc_jax.analysis.lesson import CANNOT_TELL, Lesson
from disc_jax.analysis.record import ENOUGH_LABELS, Correction, Record
from disc_jax.models.word_tally import WordTally
from disc_jax.phrasing import count

MOST_UNDECIDED = 0.25  # of the answers


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Learned(Record):
    """Its `correction` holds the answers and the shares, and its `series` are the groups'."""

    correction: Correction
    of_group: tuple[int, ...]  # as in a `Lesson`
    merges: tuple[tuple[int, ...], ...]
    dated: np.ndarray  # [snippet, choice] probabilities
    undated: np.ndarray  # the same, with no regard to genre or period
    skew: bool | Callable[[], bool]  # `is_skewed`, or how to work it out when it is first wanted

    @classmethod
    def of_lesson(
        cls,
        groups: Record,
        lesson: Lesson,
        dated: np.ndarray,
        undated: np.ndarray,
        shares: np.ndarray,
        warnings: tuple[str, ...],
        is_skewed: bool | Callable[[], bool],
    ) -> Self:
        plain = groups  # itself if it can be, so that what was worked out for it is kept
        if groups.correction or groups.merged_by_rule:
            plain = dataclasses.replace(groups, correction=None, merged_by_rule=False)
        fields = {field.name: getattr(plain, field.name) for field in dataclasses.fields(Record)}
        fields |= {
            "senses": lesson.senses,
            "sense_probability": dated[:, : len(lesson.senses)],
            "unmerged": plain,
            "merged_into": tuple((groups.sense_probability.T @ dated).argmax(1).tolist()),
            "correction": Correction(lesson.labels, shares, warnings),
            "of_group": lesson.of_group,
            "merges": lesson.merges,
        }
        return cls(**fields, dated=dated, undated=undated, skew=is_skewed).with_warnings()

    def with_warnings(self) -> Self:
        """With enough answers, what is wrong with the groups no longer reaches the shares."""
        inherited = () if self.rests_on_labels else self.groups.diagnostics.warnings
        warnings = (*self.correction.warnings, *self._about_the_answers(), *inherited)
        checks = dataclasses.replace(self.diagnostics, warnings=warnings)
        return dataclasses.replace(self, diagnostics=checks)

    def _about_the_answers(self) -> Iterator[str]:
        answers = len(self.lesson.answered)
        if not self.rests_on_labels:
            yield (
                f"The senses were learned from only {count(answers, 'answer')}, so a sense may be "
                "missing and the intervals may be too narrow. Answer about 40 questions."
            )
        asked = answers + self.undecided
        if self.undecided > MOST_UNDECIDED * asked:
            yield (
                f"You could not tell the sense of {self.undecided:,} of the {asked:,} "
                "uses that you were asked about. Such uses are still counted in their likeliest "
                "senses, which may be wrong. Try fewer or wider senses."
            )

    @property
    def lesson(self) -> Lesson:
        return Lesson(self.senses, self.correction.labels, self.of_group, self.merges)

    @functools.cached_property
    def is_skewed(self) -> bool:
        """Whether the choice of the answered uses could have made a change."""
        return self.skew() if callable(self.skew) else self.skew

    @property
    def undecided(self) -> int:
        """How many answers were "cannot tell"."""
        return int(np.sum(self.correction.labels == CANNOT_TELL))

    @property
    def rests_on_labels(self) -> bool:
        return len(self.lesson.answered) >= min(ENOUGH_LABELS, len(self.data) - self.undecided)

    @property
    def why_provisional(self) -> str:
        return "" if self.rests_on_labels else "there are too few answers"

    @property
    def modelled(self) -> Record:
        return self.groups

    @property
    def choices(self) -> tuple[str, ...]:
        return self.lesson.choices

    @property
    def choice_probability(self) -> np.ndarray:
        return self.dated

    @property
    def pinned(self) -> int:
        return len(self.senses)

    @property
    def told(self) -> dict[int, str]:
        answered = {row: name for row, name in self.lesson.answers.items() if name is not None}
        return self.guiding_labels | answered

    @functools.cached_property
    def mean_word_probability(self) -> np.ndarray:
        return WordTally(self.data).word_probability(self.sense_probability)

    def each_word_probability(self, periods: list[int] | slice = slice(None)) -> Iterator[Any]:
        tally, random = WordTally(self.data), np.random.default_rng(0)
        for _ in self.each_kept_draw():
            yield tally.word_probability(self.sense_probability, periods, random)

    @property
    def kept_shares(self) -> np.ndarray:
        kept = len(self.prevalence) * len(self.kept_draws)
        return self.shares[np.arange(kept) % len(self.shares)]
