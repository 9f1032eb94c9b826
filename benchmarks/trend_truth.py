"""The trend's model written out a second time, use by use, to draw from and to check against."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from disc_jax.analysis.trend import layout
from disc_jax.analysis.trend.sampled import watched_columns
from disc_jax.models.trend import rates, shares
from disc_jax.models.trend.predictor import Places

LAYERS = np.array([1.0, 0.4])
SPREADS = {"curve": 0.75, "group_curves": 0.5, "unit": 1.5, "text": 1.5}
GAP = 2.0  # between the clouds of the senses' evidence, in standard deviations
_POINTS = 16


class Observed(NamedTuple):
    places: Places
    overall: np.ndarray  # [sense]
    likelihood: np.ndarray  # [use, sense]
    answers: np.ndarray  # [use] or [reader, use], with -1 for none
    settled: np.ndarray | None = None  # [use]: the true sense, or -1


def places_of(uses: int, texts: int, authors: int, seed: int, groups: int = 2) -> Places:
    random = np.random.default_rng(seed)
    text = np.r_[np.arange(texts), random.integers(texts, size=uses - texts)]
    author, time = np.arange(texts) % authors, random.random(texts)
    held = random.normal(size=(texts, groups - 1))
    rows = layout.rows_of(time[text], author[text] % groups, held[text])
    return Places(rows, layout.owners_of(author[text], text))


def columns_by_term(places: Places) -> dict[str, np.ndarray]:
    """Each term's columns, in the order of the model's coefficients."""
    time, group, held = places.rows
    waves = np.arange(1, 13)
    curve = np.c_[
        np.sqrt(3) * (2 * time - 1), np.sqrt(2) * np.cos(np.pi * time[:, None] * waves) / waves
    ]
    levels = group - 1 / group.shape[1] if group.shape[1] > 1 else group[:, :0]
    own = np.concatenate([curve[:, :0], *(level[:, None] * curve[:, :4] for level in levels.T)], 1)
    fixed = np.c_[0.75 * curve[:, 0], levels, held, np.full(len(time), 1.5)]
    return {"curve": curve[:, 1:]} | ({"group_curves": own} if own.size else {}) | {"fixed": fixed}


def parts_of(places: Places) -> list[str]:
    return [name for name in (*columns_by_term(places), *places.owners) if name != "fixed"]


def from_prior(places: Places, senses: int, draws: int, random: np.random.Generator) -> dict:
    scales = np.outer([SPREADS[name] for name in parts_of(places)], LAYERS)
    sizes = {"coefficient": sum(each.shape[1] for each in columns_by_term(places).values())}
    sizes |= {name: owner.max() + 1 for name, owner in places.owners.items()}
    return {name: random.normal(size=(draws, size, 2, senses)) for name, size in sizes.items()} | {
        "spread": np.abs(random.normal(size=(draws, *scales.shape))) * scales,
        "slope": random.normal(1, 0.5, draws),
        "style": random.normal(0, 1, draws),
        "wrong": random.beta(1, 15, draws),
    }


def predictors(places: Places, sites: dict, xp: Any = np) -> tuple[Any, Any]:
    """[draw, use, sense]: what is added to the logits of the reading, and to those of the sense."""
    spread = dict(zip(parts_of(places), xp.moveaxis(sites["spread"], 1, 0), strict=True))
    spread["fixed"], terms, first = LAYERS[None], 0, 0
    for name, columns in columns_by_term(places).items():
        own = sites["coefficient"][:, first : first + columns.shape[1]]
        terms += xp.einsum("uc,dclk->dulk", columns, spread[name][:, None, :, None] * own)
        first += columns.shape[1]
    offsets = (spread[n][:, None, :, None] * sites[n][:, o] for n, o in places.owners.items())
    both = terms + sum(offsets)
    return both[:, :, 0], both.sum(2) - sites["style"][:, None, None] * terms[:, :, 0]


def log_likelihood(seen: Observed, sites: dict) -> np.ndarray:
    """[draw]"""
    reading, sense = (np.log(seen.overall) + each for each in predictors(seen.places, sites))
    evidence, senses = np.log(seen.likelihood), np.arange(len(seen.overall))
    of_evidence = logsumexp(reading + evidence, 2) - logsumexp(reading, 2)
    joint = softmax(sense + sites["slope"][:, None, None] * evidence, 2)
    errors = sites["wrong"].reshape(len(joint), -1).T[..., None, None]
    for answers, wrong in zip(np.atleast_2d(seen.answers)[..., None], errors, strict=True):
        chance = np.where(answers == senses, 1 - wrong, wrong / (len(senses) - 1))
        joint = joint * np.where(answers < 0, 1, chance)
    if seen.settled is not None:
        joint = joint * ((seen.settled[:, None] < 0) | (seen.settled[:, None] == senses))
    return of_evidence.sum(1) + np.log(joint.sum(2)).sum(1)


def observe(places: Places, overall: np.ndarray, truth: dict, answers: int, seed: int) -> Observed:
    """Evidence is a point from the cloud of the use's reading. `truth` holds one draw."""
    random, senses = np.random.default_rng(seed), len(overall)

    def chosen(logits: np.ndarray) -> np.ndarray:
        return (np.log(overall) + logits + random.gumbel(size=logits.shape)).argmax(1)

    reading, sense = (each[0] for each in predictors(places, truth))
    points = random.normal(size=reading.shape) + GAP * np.eye(senses)[chosen(reading)]
    likelihood = softmax(GAP * points + np.log(overall), 1) / overall
    true = chosen(sense + truth["slope"] * np.log(likelihood))
    is_wrong = random.random(len(true)) < truth["wrong"]
    given = (true + is_wrong * random.integers(1, senses, len(true))) % senses
    return Observed(
        places, overall, likelihood, np.where(random.permutation(len(true)) < answers, given, -1)
    )


def arranged(seen: Observed) -> shares.Uses:
    """For the package's model, with the overall shares as they are known to be."""
    rows, probability = seen.places.rows, seen.likelihood * seen.overall
    points = rates.points_of(rows, probability, np.ones(len(probability)), _POINTS)
    watched = rates.Question(watched_columns(rows, range(rows.group.shape[1])), points)
    settled = np.full(len(probability), -1) if seen.settled is None else seen.settled
    readings = shares.Readings(np.atleast_2d(seen.answers), settled)
    uses = shares.arranged(seen.places, probability, readings, watched)
    ratio = probability.mean(0) / seen.overall
    return uses._replace(
        log_overall=np.log(seen.overall),
        likelihood=np.where(uses.likelihood == 1, 1, uses.likelihood * ratio[:, None]),
        answer_evidence=uses.answer_evidence + np.log(ratio),
    )


def simulated(seed: int) -> tuple[shares.Uses, dict]:
    places = places_of(200, 60, 30, seed)
    truth = from_prior(places, 3, 1, np.random.default_rng([seed, 1]))
    seen = observe(places, np.array([0.5, 0.3, 0.2]), truth, 30, seed + 10**6)
    return arranged(seen), {name: value[0] for name, value in truth.items()}


def statistics(uses: shares.Uses, sites: dict) -> dict[str, np.ndarray]:
    """Of many draws. The curves are at four dates in the first group, and then in the second."""
    curves = rates.in_new_units(uses.design, uses.log_overall, sites, uses.watched, np)[..., 0]
    return {
        "a share": curves[:, 1],
        "its change": curves[:, 3] - curves[:, 0],
        "a contrast": curves[:, :4].mean(1) - curves[:, 4:].mean(1),
        **dict(zip(("curve's spread", "groups' spread"), sites["spread"][:, :2, 0].T, strict=True)),
        "authors' spread": sites["spread"][:, 2, 0],
        **{name: sites[name] for name in ("slope", "style", "wrong")},
    }
