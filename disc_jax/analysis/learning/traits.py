"""What the learner knows of each use: its embedding if there is one, or else its context words."""

import re
import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax import hardware
from disc_jax.analysis import prediction
from disc_jax.analysis.judgements import Judgements
from disc_jax.analysis.learning.learner import Learner, Uses
from disc_jax.analysis.learning.tuning import FOR_WORDS, Tuning
from disc_jax.analysis.record import Record, once_per_record
from disc_jax.analysis.undated import undated_groups
from disc_jax.corpus import Snippets
from disc_jax.encoders.encoder import unit
from disc_jax.errors import InputError
from disc_jax.models import EDiSC
from disc_jax.models.context_disc import embedded_like
from disc_jax.models.counts import word_counts
from disc_jax.models.grouping import space
from disc_jax.vectors import learn_vectors

# The page holds a byte for each number, and Python rounds alike so that the two agree.
_DIRECTION_STEPS, GROUP_STEPS = 127, 255
_DIMENSIONS, _WORD_DIMENSIONS = 64, 50
_MOST_USES = 3000  # from which the space is learned
_SURVEY, _NEIGHBOURS = 24, 3
_TOKEN, _CHARACTERS_A_SIDE = re.compile(r"\w+|\S"), 40


class Traits(NamedTuple):
    tuning: Tuning
    uses: Uses
    order: np.ndarray  # in which uses enter the pool of questions
    survey: list[int]  # the uses that stand for all the others best
    word_vectors: np.ndarray | None  # [word, dimension], if there are no embeddings
    space: space.Space

    def vectors_of(self, data: Snippets) -> np.ndarray:
        """For snippets that have the fit's kind of embeddings, and its vocabulary."""
        return _vectors(data, self.word_vectors)


@once_per_record
@hardware.one_blas_thread()
def traits_of(groups: Record) -> Traits:
    data = groups.data
    word_vectors = _word_vectors(groups) if data.embeddings is None else None
    vectors = _vectors(data, word_vectors)
    is_seen, shuffled = _is_seen(vectors), np.random.default_rng(0).permutation(len(data))
    seen_first = shuffled[np.argsort(~is_seen[shuffled], kind="stable")]
    sample = vectors[seen_first[: is_seen.sum().clip(1, _MOST_USES)]]
    try:
        reduced = space.learned(sample, _DIMENSIONS, data.encoder is not None)
    except InputError:  # the uses are all alike
        reduced = space.as_given(vectors.shape[1])
    uses = _uses(data, reduced.values(vectors) * is_seen[:, None], undated_groups(groups))
    if groups.carried is not None:
        uses = uses._replace(carried=groups.carried.scores.astype(float))

    # The periods take turns, so that a thin one is not lost in the pool.
    shuffled = shuffled[~np.isin(shuffled, [*groups.guiding_labels])]
    turn = pd.Series(shuffled).groupby(data.period_index[shuffled]).cumcount()
    order = shuffled[np.lexsort((turn, ~is_seen[shuffled]))]
    tuning = Tuning() if word_vectors is None else FOR_WORDS
    blank = Judgements(len(data), (), (None,) * len(groups.senses))
    survey = Learner(tuning, blank, uses).survey(uses.take(order[: tuning.pool]), _SURVEY)
    return Traits(tuning, uses, order, order[survey].tolist(), word_vectors, reduced)


def of_other(groups: Record, other: Snippets, *, anywhere: bool = False) -> tuple[Uses, Snippets]:
    """Uses that the fit has not seen, and those snippets on its periods and genres."""
    traits, placed = traits_of(groups), prediction.placed(groups, other, anywhere=anywhere)
    if traits.word_vectors is None:
        placed = embedded_like(placed, groups.data)
    counts = prediction.counts_of(groups, placed, other)
    if groups.model.fixes_groups:
        fitted = groups.bound.evidence
        grouping = counts.evidence[fitted.name].grouping._replace(sizes=fitted.grouping.sizes)
        of_groups = grouping.undated_probability(counts.log_allowed)
    else:
        usual = groups.pooled_prevalence.mean(0)[placed.genre_index, placed.period_index]
        of_groups = prediction.of_groups(groups, counts) / usual.clip(1e-30) * groups.overall_shares
    vectors = traits.vectors_of(placed)
    values = traits.space.values(vectors) * _is_seen(vectors)[:, None]
    uses = _uses(placed, values, of_groups / of_groups.sum(1, keepdims=True))
    # A use with no text of its own shares none with the fit's uses.
    text = np.where(uses.text < 0, uses.text - len(groups.data), uses.text)
    return uses._replace(text=text, carried=_carried_to(uses, traits.uses)), placed


def _carried_to(other: Uses, own: Uses) -> np.ndarray:
    """The first corpus is not at hand, so a new use takes the scores of its nearest here."""
    if not own.carried.size:
        return other.carried
    nearest = (np.argsort(-own.directions @ each)[:_NEIGHBOURS] for each in other.directions)
    return np.array([own.carried[rows].mean(0) for rows in nearest])


def _is_seen(vectors: np.ndarray) -> np.ndarray:
    return np.abs(vectors).sum(1) > 0


def _word_vectors(groups: Record) -> np.ndarray:
    """The model's own if it has any, and otherwise some that are learned from the snippets."""
    data = groups.data
    if isinstance(groups.model, EDiSC):
        return groups.model.word_vectors(data).T
    try:
        found = learn_vectors(data, dimensions=_WORD_DIMENSIONS, window=14, min_count=2)
    except InputError:  # too few words occur together, so each stands for itself
        return np.random.default_rng(0).normal(size=(len(data.vocabulary), _WORD_DIMENSIONS))
    return np.array([found.get(word, np.zeros(found.dimensions)) for word in data.vocabulary])


def _vectors(data: Snippets, word_vectors: np.ndarray | None) -> np.ndarray:
    if word_vectors is None:
        assert data.embeddings is not None
        return data.embeddings
    return unit(word_counts(data).sign() @ word_vectors)


def _uses(data: Snippets, values: np.ndarray, groups: np.ndarray) -> Uses:
    sources = enumerate(zip(data.documents, data.times, strict=True))
    return Uses(
        unit(as_bytes(values).astype(float)),
        (GROUP_STEPS * groups.astype(float)).round() / GROUP_STEPS,
        np.array([[*map(_code, words)] for words in map(_wording, data.texts, data.spans)]),
        np.array(
            [-1 - row if source[0] is None else _code(ascii(source)) for row, source in sources]
        ),
        np.zeros((len(data), 0)),
    )


def as_bytes(directions: np.ndarray) -> np.ndarray:
    """Each row as whole numbers, of which the largest is ±127."""
    largest = np.abs(directions).max(1, keepdims=True).clip(1e-12)
    return (_DIRECTION_STEPS * directions / largest).round().astype(np.int8)


def _wording(text: str | None, span: tuple[int, int] | None) -> list[str]:
    """The word before the target, its own form, and the word after it."""
    if text is None or span is None:
        return [""] * 3
    start, end = span
    before = "".join(_TOKEN.findall(text[max(start - _CHARACTERS_A_SIDE, 0) : start])[-1:])
    after = _TOKEN.search(text, end, end + _CHARACTERS_A_SIDE)
    return [before.casefold(), text[start:end].casefold(), after[0].casefold() if after else ""]


def _code(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))
