"""A fit whose senses were learned from a reader's answers, and need not be made of its groups."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np

from disc_jax.analysis.judgements import CANNOT_TELL, DISPUTED, Judgements
from disc_jax.analysis.record import ENOUGH_LABELS, Correction, Record
from disc_jax.models.word_tally import WordTally
from disc_jax.phrasing import count

MOST_UNDECIDED = 0.25  # of the answers


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Learned(Record):
    """Its `correction` holds the answers and the shares, and its `series` are the groups'."""

    correction: Correction
    given: Judgements
    dated: np.ndarray  # [snippet, choice] probabilities
    undated: np.ndarray  # the same, with no regard to genre or period
    skew: bool | Callable[[], bool]  # `is_skewed`, or how to work it out when it is first wanted

    @classmethod
    def of_judgements(
        cls,
        groups: Record,
        said: Judgements,
        dated: np.ndarray,
        undated: np.ndarray,
        shares: np.ndarray,
        warnings: tuple[str, ...],
        is_skewed: bool | Callable[[], bool],
    ) -> Self:
        plain = groups.as_found
        fields = {field.name: getattr(plain, field.name) for field in dataclasses.fields(Record)}
        fields |= {
            "senses": said.in_use,
            "sense_probability": dated[:, : len(said.in_use)],
            "unmerged": plain,
            "merged_into": tuple((groups.sense_probability.T @ dated).argmax(1).tolist()),
            "correction": Correction(said.labels, shares, warnings),
            "given": said,
            "carried": plain.carried if any(said.of_carried) else None,
        }
        return cls(**fields, dated=dated, undated=undated, skew=is_skewed).with_warnings()

    def with_warnings(self) -> Self:
        """With enough answers, what is wrong with the groups no longer reaches the shares."""
        inherited = () if self.rests_on_labels else self.groups.diagnostics.warnings
        warnings = (*self.correction.warnings, *self._about_the_answers(), *inherited)
        checks = dataclasses.replace(self.diagnostics, warnings=warnings)
        return dataclasses.replace(self, diagnostics=checks)

    def _about_the_answers(self) -> Iterator[str]:
        answers = self.answers_behind
        # So many answers here say more of these uses than their likeness to others does.
        if self.carried and len(self.given.answered) < ENOUGH_LABELS:
            yield from self.carried.warnings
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
        if self.tied > MOST_UNDECIDED * (asked + self.tied):
            yield (
                f"The readers are tied on {self.tied:,} of the {asked + self.tied:,} uses, which "
                "then teach nothing. Merge names that mean the same, and settle the rest."
            )

    @property
    def answers_behind(self) -> int:
        """How many uses taught these senses, here or in the corpus that they were carried from."""
        return len(self.given.answered) + (self.carried.answers if self.carried else 0)

    @property
    def tied(self) -> int:
        return int(np.sum(self.correction.labels == DISPUTED))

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
        return self.answers_behind >= min(ENOUGH_LABELS, len(self.data) - self.undecided)

    @property
    def why_provisional(self) -> str:
        return "" if self.rests_on_labels else "there are too few answers"

    @property
    def modelled(self) -> Record:
        return self.groups

    @property
    def choices(self) -> tuple[str, ...]:
        return self.given.choices

    @property
    def choice_probability(self) -> np.ndarray:
        return self.dated

    @property
    def pinned(self) -> int:
        return len(self.senses)

    @property
    def told(self) -> dict[int, str]:
        answered = {row: name for row, name in self.given.agreed.items() if name is not None}
        return self.groups.guiding_labels | answered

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
