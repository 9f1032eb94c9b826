"""From a fit and a reader's answers to learned senses, the next questions, and predictions."""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.special

from disc_jax import hardware
from disc_jax.analysis.judgements import UNANSWERED, Judgements
from disc_jax.analysis.labels.suggestions import entropy
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.learning import skew, tally
from disc_jax.analysis.learning.learner import Learner, leads
from disc_jax.analysis.learning.traits import of_other, traits_of
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import SNIPPET_COLUMNS, snippet_rows
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.numbering import with_own_index
from disc_jax.errors import InputError
from disc_jax.inference.relabel import shares_of_the_rest


class _Taught(NamedTuple):
    learner: Learner
    scores: np.ndarray  # [snippet, choice]
    sharpness: float  # p(choice) = softmax(sharpness · score)
    undated: np.ndarray  # [snippet, choice]
    leanings: np.ndarray  # [cell, choice]

    @property
    def by_the_others(self) -> np.ndarray:
        """[answer, choice]: each answered use's probabilities, had it not been answered."""
        return scipy.special.softmax(self.sharpness * self.learner.by_the_others, 1)


@hardware.one_blas_thread()
def _taught(groups: Record, said: Judgements) -> _Taught:
    traits = traits_of(groups)
    learner, tuning = Learner(traits.tuning, said, traits.uses), traits.tuning
    scores = learner.scores(traits.uses)
    # Scores are all nearer to 0 with few answers or many senses, and are no less often right.
    sharpness = tuning.sharpness / max(leads(scores).mean(), tuning.least_lead)
    undated = scipy.special.softmax(sharpness * scores, 1)
    undated[said.answered] = np.eye(len(said.choices))[said.labels[said.answered]]
    leanings = tally.leanings(tuning, undated, _cells(groups.data), groups.uses.size)
    return _Taught(learner, scores, sharpness, undated, leanings)


def learner_of(groups: Record, said: Judgements) -> Learner:
    return _taught(groups, said).learner


def unanswered_probability(groups: Record, said: Judgements) -> np.ndarray:
    """[snippet, choice]: undated probabilities, none of which has seen its own use's answer."""
    taught = _taught(groups, said)
    scores = taught.scores.copy()
    scores[taught.learner.rows] = taught.learner.by_the_others
    return scipy.special.softmax(taught.sharpness * scores, 1)


def learned(groups: Record, said: Judgements) -> Learned:
    if not said.names_a_sense:
        raise InputError(
            "No answer names a sense. Give {snippet number: name} for the uses that "
            "suggest_labels(1, labels=answers) asks about."
        )
    groups = groups.as_found
    taught, cell, tuning = _taught(groups, said), _cells(groups.data), traits_of(groups).tuning
    dated = tally.dated(taught.undated, taught.leanings[cell])
    astray = _astray(groups, said, taught)
    counts = tally.counts(tuning, dated, said.labels >= 0, cell, groups.uses.size, astray)
    shares = shares_of_the_rest(counts, len(said.in_use))
    warning = (
        "Your answers about typical uses were often not what your other answers foretold, so the "
        "learner can hardly tell your senses apart, and the shares may be wrong by more than their "
        "intervals. Look again at the disputed answers, answer more questions, or merge senses."
    )
    return Learned.of_judgements(
        groups,
        said,
        dated.astype(np.float32),
        taught.undated.astype(np.float32),
        shares.reshape(len(shares), *groups.uses.shape, -1),
        (warning,) if astray > tuning.too_astray else (),
        functools.partial(_is_skewed, groups, said),
    )


@hardware.one_blas_thread()
def _is_skewed(groups: Record, said: Judgements) -> bool:
    """It asks every question again, so it waits until a verdict or a saved file needs it."""
    taught, cell = _taught(groups, said), _cells(groups.data)
    dated = tally.dated(taught.undated, taught.leanings[cell])
    certainty = unanswered_probability(groups, said).max(1)
    return skew.is_skewed(groups, said, next_rows, dated, cell, certainty)


def _astray(groups: Record, said: Judgements, taught: _Taught) -> float:
    """The share of uses unlike any answer, by the survey: the other questions are the hard ones."""
    traits, rows = traits_of(groups), taught.learner.rows
    is_reached = np.cumprod(said.labels[traits.survey] != UNANSWERED).astype(bool)
    given = said.labels[rows]
    # Nothing could foretell the only answer of a sense.
    fair = np.isin(rows, np.array(traits.survey)[is_reached]) & (np.bincount(given)[given] > 1)
    expected, usual = taught.by_the_others[range(len(rows)), given], taught.undated.mean(0)[given]
    return tally.share_astray(traits.tuning, expected[fair], usual[fair])


def _cells(data: Snippets) -> np.ndarray:
    return data.genre_index.astype(int) * len(data.periods) + data.period_index


@hardware.one_blas_thread()
def next_rows(groups: Record, said: Judgements, n: int) -> dict[int, str]:
    """The snippets to ask about, each with the reason. The first few and some later are typical."""
    traits, is_open = traits_of(groups), said.labels == UNANSWERED
    tuning, asked = traits.tuning, int(np.sum(~is_open))
    turns = tuning.survey_turns(asked + n) - tuning.survey_turns(asked)
    rows = dict.fromkeys([row for row in traits.survey if is_open[row]][:turns], "typical")
    is_open[[*rows]] = False
    pool = traits.order[is_open[traits.order]][: max(tuning.pool, n)]
    if len(rows) < n and len(pool):
        learner = Learner(tuning, said, traits.uses)
        places = learner.doubtful(traits.uses.take(pool), n - len(rows))
        rows |= dict.fromkeys(pool[places].tolist(), "doubtful")
    return rows


def questions_table(groups: Record, said: Judgements, n: int) -> pd.DataFrame:
    """The next questions. Once there is a sense, `information` is the doubt about each, in bits."""
    rows = dict.fromkeys([question.row for question in said.waiting[:n]], "another reader's")
    rows = rows or next_rows(groups, said, n)
    table = snippet_rows(groups).iloc[[*rows]].assign(reason=[*rows.values()])
    table = table.assign(information=np.nan, likeliest=None, probability=np.nan)
    if said.choices:
        probability = _taught(groups, said).undated[[*rows]]
        table["information"] = entropy(probability)
        table["likeliest"] = [said.choices[k] for k in probability.argmax(1)]
        table["probability"] = probability.max(1)
    columns = ["snippet", "reason", "information", "likeliest", "probability", *SNIPPET_COLUMNS]
    return with_own_index(table[columns])


def disputed_table(groups: Record, said: Judgements, n: int) -> pd.DataFrame:
    """The answers that the others would have given another sense, the least expected first."""
    taught = _taught(groups, said)
    rows, names = taught.learner.rows, np.array(said.choices, object)
    given, others = said.labels[rows], taught.by_the_others
    table = snippet_rows(groups).iloc[rows].copy()
    table["answer"], table["likeliest"] = names[given], names[others.argmax(1)]
    table["probability"] = others[range(len(rows)), given]
    table = table[(table["answer"] != table["likeliest"]) & (np.bincount(given)[given] > 1)]
    columns = ["snippet", "answer", "probability", "likeliest", *SNIPPET_COLUMNS]
    return with_own_index(table.nsmallest(n, "probability")[columns])


def predict(record: Learned, other: Snippets) -> np.ndarray:
    """[snippet, choice]"""
    taught, (uses, placed) = _taught(record.groups, record.given), of_other(record.groups, other)
    undated = scipy.special.softmax(taught.sharpness * taught.learner.scores(uses), 1)
    return tally.dated(undated, taught.leanings[_cells(placed)])
