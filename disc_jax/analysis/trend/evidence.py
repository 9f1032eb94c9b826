"""What a trend is told of each use: the classifier's probabilities, and any answer."""

from typing import NamedTuple

import numpy as np

from disc_jax.analysis.judgements import GUIDE, SETTLED
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.learning.senses import unanswered_probability
from disc_jax.analysis.record import Record
from disc_jax.analysis.undated import unguided_groups
from disc_jax.models.trend.shares import ERROR_SD, UNTAUGHT_ERROR_SD, Readings

# No classifier is surer of a real use than this, whatever it says.
_LEAST_PROBABILITY = 1e-3


class Evidence(NamedTuple):
    """A *choice* is a sense, or one past the last for what is set aside."""

    probability: np.ndarray  # [use, choice], with no regard to the use's date or its own answer
    answers: np.ndarray  # [use]: a choice, or negative
    error_sd: float = ERROR_SD
    each_reader: Readings | None = None  # where `answers` are what several agreed

    @property
    def readings(self) -> Readings:
        return self.each_reader or Readings.of_one(self.answers)

    @classmethod
    def of(cls, record: Record) -> "Evidence":
        answers = answers_of(record)
        if isinstance(record, Learned):
            probability = unanswered_probability(record.groups, record.given)
        else:
            probability = unguided_groups(record.groups) @ record.membership
        if answers.max() == probability.shape[1]:  # no group stands for uses that are set aside
            aside = np.mean(answers[answers >= 0] == answers.max())
            probability = np.c_[probability * (1 - aside), np.full(len(answers), aside)]
        probability = probability + _LEAST_PROBABILITY
        return cls.given(record, probability / probability.sum(1, keepdims=True), answers)

    @classmethod
    def given(cls, record: Record, probability: np.ndarray, answers: np.ndarray) -> "Evidence":
        return cls(probability, answers, _error_sd(record), _each_reader(record))


def _each_reader(record: Record) -> Readings | None:
    said = record.judgements
    if len(said.readers) < 2 or not isinstance(record, Learned):
        return None
    choices = {name: np.full(said.snippets, -1) for name in (*said.readers, SETTLED, GUIDE)}
    for row, given in said.by_use.items():
        for reader, choice in zip(given, said.places(given.values()), strict=True):
            choices[reader][row] = choice
    # The groups took a guiding label as certain, and no reader has answered its use since.
    certain = np.maximum(choices.pop(SETTLED), choices.pop(GUIDE))
    return Readings(np.array([*choices.values()]), certain)


def _error_sd(record: Record) -> float:
    is_corrected = record.correction is not None and not isinstance(record, Learned)
    return UNTAUGHT_ERROR_SD if is_corrected else ERROR_SD


def answers_of(record: Record) -> np.ndarray:
    """The reader's answers or random labels, or else the labels that guided the fit."""
    if record.correction is not None:
        return record.correction.labels
    known = record.bound.known
    if known is None:
        return np.full(len(record.data), -1)
    return np.where(known < 0, -1, record.choice_of_group[known])
