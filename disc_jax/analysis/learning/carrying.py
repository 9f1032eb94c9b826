"""Senses that were learned in one corpus, as the start of the learning in another."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from disc_jax.analysis.judgements import Judgements
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.learning import senses, traits
from disc_jax.analysis.record import Carried, Record
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.value import identities_of
from disc_jax.encoders.encoder import unit
from disc_jax.inference.options import completed, prepare
from disc_jax.inference.request import Request
from disc_jax.models.context_disc import ContextDiSC, embedded_like

_FAR = 0.1  # the share of the first corpus's own uses that are called far from every answer
_TOO_MANY_FAR, _CHANCE = 0.25, 3.0  # of the other's; and in standard errors above `_FAR`
_MOST_COMPARED = 2000


def request_for(source: Learned, other: Snippets, progress: bool | None) -> Request:
    """A fit of the other snippets by the source's model and settings, with no guidance."""
    data = other if source.data.embeddings is None else embedded_like(other, source.data)
    # The snippets now have the source's embeddings, whatever its encoder's name has come to mean.
    model = source.model
    if isinstance(model, ContextDiSC):
        model = dataclasses.replace(model, encoder=None)
    options: dict[str, Any] = dataclasses.asdict(source.settings) | {"chain_method": "auto"}
    return completed(prepare(data, model, sampler=source.sampler, **options), progress)


def carried(source: Learned, groups: Record) -> tuple[Record, Judgements]:
    """The other corpus's groups with the source's scores of its uses, and its judgements.

    The scores are found among the source's uses, where every sense is known to occur.
    """
    said, other = source.judgements, groups.data
    uses, placed = traits.of_other(source.groups, other, anywhere=True)
    learner = senses.learner_of(source.groups, said)
    scores, every = learner.scores(uses), source.every_answer
    rows = identities_of(other).rows_of([use for use, _ in every])
    # An answer that both corpora hold is learned again here, and must not count twice.
    without_it = dict(zip(learner.rows.tolist(), learner.by_the_others, strict=True))
    for (_, answer), row in zip(every, rows, strict=True):
        if row >= 0 and answer.row in without_it:
            scores[row] = without_it[answer.row]
    pairs = list(zip(every, rows, strict=True))
    here = Judgements(
        len(other),
        said.senses,
        (None,) * len(groups.senses),
        elsewhere=tuple((use, answer._replace(row=row)) for (use, answer), row in pairs if row < 0),
        definitions=said.definitions,
        reader=said.reader,
        of_carried=said.choices,
        purpose="learn",
    ).with_answers(answer._replace(row=row) for (_, answer), row in pairs if row >= 0)
    doubts = (*source.correction.warnings, *_if_unlike(source, placed))
    answers = source.answers_behind - len(here.answered)
    found = Carried(scores.astype(np.float32), max(answers, 0), doubts)
    return dataclasses.replace(groups, carried=found), here


def share_far(source: Learned, other: Snippets) -> float:
    """The share of the other uses that are further from every answer than most of the source's."""
    known, answered = traits.traits_of(source.groups), source.judgements.answered
    own, others = (unit(known.vectors_of(data)) for data in (source.data, other))
    if source.carried:  # whose answers are not at hand, so its own uses stand for them
        answered = known.order[: 2 * len(known.order) // 3][: max(source.answers_behind, 1)]
    answers = own[answered[:_MOST_COMPARED]]
    rest = np.delete(own, answered, 0)
    if len(rest) < 1 / _FAR:  # too few are left, so each answer is set beside the others
        usual = np.sort(own[:_MOST_COMPARED] @ answers.T, 1)[:, -2:].min(1)
    else:
        usual = (rest @ answers.T).max(1)
    return float(np.mean((others @ answers.T).max(1) < np.quantile(usual, _FAR)))


def _if_unlike(source: Learned, other: Snippets) -> Iterator[str]:
    far = share_far(source, other)
    error = np.sqrt(_FAR * (1 - _FAR) * (1 / len(other) + 1 / len(source.data)))
    if far > max(_TOO_MANY_FAR, _FAR + _CHANCE * error):
        yield (
            f"These uses are unlike those that were answered: {far:.0%} are far from every "
            f"answer, against {_FAR:.0%} in the first corpus. They may have other senses, and the "
            "shares may be wrong by more than their intervals. Answer about 20 questions here."
        )
