"""The groups of one word, as the arrays that a fit keeps: its basis.

The dates play no part, with one exception. Labels or seed words that come from different eras
can teach the groups the eras' styles, and `_across_eras` looks out for that.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.special

from disc_jax import hardware
from disc_jax.corpus import Snippets
from disc_jax.models.grouping import mixture, space, texts
from disc_jax.models.grouping.mixture import Mixture
from disc_jax.models.guidance import Hints
from disc_jax.models.leaning import leaning

_Arrays = Mapping[str, np.ndarray]

_MOST_USES, _MOST_LABELS_A_SENSE = 4000, 500
_LEANING = 3.0  # times the log weights of `leaning`
_BALANCING_STEPS = 20
_STYLE_STEPS = 3
_FAR_CLEARER, _AGREES, _AGREES_BETTER = 1.5, 0.85, 0.05  # see `_across_eras`
EMPTY = -50.0  # the bias of a group for which there are not enough different uses
_NEIGHBOURS, _MOST_FOR_CONTACT = 16, 1500


class _Sample(NamedTuple):
    embeddings: np.ndarray
    values: np.ndarray
    period: np.ndarray  # [use, period], one-hot
    hints: Hints


class _Division(NamedTuple):
    groups: Mixture
    style: np.ndarray  # [period, dimension], taken from the values before they are grouped

    def plain(self, sample: _Sample) -> np.ndarray:
        return sample.values - sample.period @ self.style


@hardware.one_blas_thread()
def basis(
    model: Any, data: Snippets, hints: Hints, earlier: _Arrays | None, held: np.ndarray | None
) -> _Arrays:
    """Find the groups, in the space of any `earlier` basis and without the `held` uses."""
    assert data.embeddings is not None
    seen = np.asarray(data.embeddings.any(1))
    rows = _sampled_rows(seen if held is None else seen & ~held, hints.known)
    embeddings = data.embeddings[rows]
    if earlier:
        reduction = space.of(earlier)
    elif model.project and len(rows):
        reduction = space.learned(embeddings, model.dimensions, has_halves=data.encoder is not None)
    else:
        reduction = space.as_given(embeddings.shape[1])
    period = np.eye(len(data.periods))[data.period_index[rows]]
    sample = _Sample(embeddings, reduction.values(embeddings), period, hints.take(rows))
    found = _groups(sample, model.senses, model.noise)
    probability = found.pop("probability")
    alike = 0.0 if model.document_effect else texts.likeness(probability, data, rows)
    return reduction._asdict() | found | {"likeness_in_texts": np.array(alike)}


def _sampled_rows(usable: np.ndarray, known: np.ndarray | None) -> np.ndarray:
    """Enough rows to find the groups in, in a random order, with labelled ones of every sense."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero(usable))
    chosen = np.arange(len(rows)) < _MOST_USES
    for sense in range(0 if known is None else known.max() + 1):
        chosen[np.flatnonzero(known[rows] == sense)[:_MOST_LABELS_A_SENSE]] = True  # type: ignore[index]
    return rows[chosen]


def _groups(sample: _Sample, wanted: int, noise: float | None) -> dict[str, np.ndarray]:
    """The groups' arrays, with the guided groups first, and then from the largest down."""
    dimensions, periods = sample.values.shape[1], sample.period.shape[1]
    found = {
        "centres": np.zeros((wanted, dimensions)),
        "noise": np.array(noise or 1.0),
        "sizes": np.full(wanted, 1e-9),
        "bias": np.full(wanted, EMPTY),
        "contact": np.eye(wanted),
        "style": np.zeros((periods, dimensions)),
        "probability": np.zeros((len(sample.values), wanted)),
    }
    if not len(sample.values):
        return found  # too few to fit, as the caller will say
    pinned = sample.hints.pinned
    groups = min(wanted, max(len(np.unique(sample.embeddings, axis=0)), pinned))
    division = _across_eras(sample, groups, noise)
    values = division.plain(sample)
    sizes = division.groups.weights
    order = np.r_[:pinned, pinned + np.argsort(-sizes[pinned:], kind="stable")]
    ordered = division.groups._replace(centres=division.groups.centres[order], weights=sizes[order])
    joint = ordered.joint(values)
    bias = _balancing_bias(joint, ordered.weights)
    probability = scipy.special.softmax(joint + bias[:, None], 0)
    found["centres"][:groups], found["bias"][:groups] = ordered.centres, bias
    found["sizes"][:groups] = ordered.weights
    some = slice(_MOST_FOR_CONTACT)
    known = np.full(len(values), -1) if sample.hints.known is None else sample.hints.known
    found["contact"][:groups, :groups] = _contact(
        values[some], probability.argmax(0)[some], known[some], groups
    )
    found["probability"][:, :groups] = probability.T
    return found | {"noise": ordered.noise, "style": division.style}


def _balancing_bias(joint: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """What to add to each group's log density, so that it keeps its size with no guidance."""
    bias = np.zeros(len(weights))
    for _ in range(_BALANCING_STEPS):
        sizes = scipy.special.softmax(joint + bias[:, None], 0).sum(1) + 1
        bias += np.log(weights * sizes.sum() / sizes)
    return bias - np.log(weights @ np.exp(bias))


def _contact(values: np.ndarray, group: np.ndarray, known: np.ndarray, groups: int) -> np.ndarray:
    """[group, group]: where the nearest neighbours of each group's uses lie.

    A labelled use is in no doubt, so it touches only its own group.
    """
    group = np.where(known < 0, group, known)
    distances = space.squared_distances(values, values)
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, 1, kind="stable")[:, :_NEIGHBOURS]
    # A small group has too few uses to be all of its own neighbours, however far off it lies.
    counted = np.arange(nearest.shape[1]) < np.bincount(group)[group, None] - 1
    links = 1e-6 * np.eye(groups)
    touched = np.where(known[:, None] < 0, group[nearest], group[:, None])
    np.add.at(links, (group[:, None], touched), counted)
    return links / links.sum(1, keepdims=True)


def _across_eras(sample: _Sample, groups: int, noise: float | None) -> _Division:
    """The plain division, unless one without the periods' styles suits the guidance far better.

    Taking the styles out would hide real change, so it needs both a clearer division within the
    periods and one that agrees with what the user said.
    """
    no_style = np.zeros((sample.period.shape[1], sample.values.shape[1]))
    if not sample.hints.pinned:
        return _divided(sample, no_style, None, groups, noise)
    pull, guidance = (
        _pull(sample.embeddings, sample.hints, groups),
        sample.hints.log_weights(groups),
    )
    plain = _divided(sample, no_style, pull, groups, noise)
    if not guidance.any() or sample.period.any(0).sum() < 2:
        return plain
    levelled = _within_periods(sample.embeddings, sample) + sample.embeddings.mean(0)
    pull, residuals = _pull(levelled, sample.hints, groups), sample.values
    for _ in range(_STYLE_STEPS):
        styled = _divided(sample, mixture.means(sample.period.T, residuals), pull, groups, noise)
        members = styled.groups.probability(styled.plain(sample), pull)
        residuals = sample.values - members.T @ styled.groups.centres
    explained, agrees = _explained_and_agreement(plain, sample, guidance)
    explained_now, agrees_now = _explained_and_agreement(styled, sample, guidance)
    enough = explained if agrees_now > agrees + _AGREES_BETTER else _FAR_CLEARER * explained
    return styled if explained_now > enough and agrees_now >= _AGREES else plain


def _divided(
    sample: _Sample, style: np.ndarray, pull: np.ndarray | None, groups: int, noise: float | None
) -> _Division:
    found = mixture.fitted(sample.values - sample.period @ style, groups, noise, pull)
    return _Division(found, style)


def _pull(embeddings: np.ndarray, hints: Hints, groups: int) -> np.ndarray:
    leanings = leaning(embeddings, groups, hints.defined, hints.known)
    return hints.log_weights(groups, leanings and _LEANING * leanings.log_weights(embeddings))


def _explained_and_agreement(
    division: _Division, sample: _Sample, guidance: np.ndarray
) -> tuple[float, float]:
    """The part of the variance within periods that it explains, and its accord with the user."""
    probability = division.groups.probability(division.plain(sample))
    values = _within_periods(sample.values, sample)
    hard = _within_periods(np.eye(len(probability))[probability.argmax(0)], sample)
    explained = hard @ np.linalg.lstsq(hard, values, rcond=1e-6)[0]
    is_guided = guidance.any(0)
    accord = (probability * (guidance == guidance.max(0))).sum(0)[is_guided].mean()
    return float((explained**2).sum() / max((values**2).sum(), 1e-12)), float(accord)


def _within_periods(values: np.ndarray, sample: _Sample) -> np.ndarray:
    return values - sample.period @ mixture.means(sample.period.T, values)
