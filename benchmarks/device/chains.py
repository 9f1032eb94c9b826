"""Each model, each sampler and the trend on simulated data, and how far two runs lie apart."""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import disc_jax as dj
from disc_jax.analysis.trend.sampled import SAMPLERS as TREND_SAMPLERS
from disc_jax.inference import arviz_adapter
from disc_jax.models import Model
from disc_jax.samplers.registry import SAMPLERS

USUAL = "joint-hmc"
MOST_ERRORS = 5.0  # that the worst of a few dozen shares may be off by
_FEWEST_SAMPLES = 25  # effective ones, below which a standard error is itself a guess
_SIZE = {"periods": 5, "snippets": 80, "words": 100}
_ANSWERED_ONE_IN = 10
_QUICK = {"warmup": 20, "draws": 20}


class Run(NamedTuple):
    shares: np.ndarray  # [chain, draw, ..., sense]
    seconds: float  # of the sampling, after compiling and warming up

    @property
    def samples(self) -> np.ndarray:
        return arviz_adapter.ess(self.shares, "mean")

    @property
    def variance_of_means(self) -> np.ndarray:
        return self.shares.var((0, 1)) / self.samples


class Case(NamedTuple):
    model: str
    sampler: str
    run: Callable[..., Run]  # given a sampler, a seed, a number of chains and `quick`

    @property
    def judge(self) -> str:
        """The sampler whose answer on the CPU this one should give."""
        return USUAL if SAMPLERS[self.sampler].exact else self.sampler


def errors_apart(first: Run, second: Run) -> float:
    """The largest gap between their mean shares, in Monte Carlo standard errors."""
    means, others = (run.shares.mean((0, 1)) for run in (first, second))
    orders = map(list, itertools.permutations(range(means.shape[-1])))
    order = min(orders, key=lambda order: np.abs(means - others[..., order]).sum())
    variance = first.variance_of_means + second.variance_of_means[..., order]
    return float((np.abs(means - others[..., order]) / np.sqrt(variance)).max())


def verdict(first: Run, second: Run) -> str:
    if not all(np.isfinite(run.shares).all() for run in (first, second)):
        return "DIFFERS"
    if not all(run.samples.min() >= _FEWEST_SAMPLES for run in (first, second)):
        return "too few samples"
    return "agrees" if errors_apart(first, second) <= MOST_ERRORS else "DIFFERS"


@functools.cache
def _simulated(model: Model) -> dj.Snippets:
    return dj.simulate(model, genres=2 if model.by_genre else 1, **_SIZE).data


def _fitted(model: Model, sampler: str, seed: int, chains: int, quick: bool) -> Run:
    """The slower samplers have longer warm-ups, and get as many draws as that."""
    draws = max(SAMPLERS[sampler].default_warmup, 250)
    length = _QUICK | {"starts": 1} if quick else {"draws": draws, "starts": 4}
    settings = {"sampler": sampler, "seed": seed, "chains": chains, "word_draws": chains}
    fit = dj.fit(_simulated(model), model, progress=False, **settings, **length)
    shares = fit.draws("prevalence").transpose("chain", "draw", ..., "sense")
    return Run(shares.to_numpy(), fit.diagnostics.sampling_seconds)


@functools.cache
def _taught(quick: bool) -> dj.Fit:
    model = dj.ContextDiSC(2)
    data = _simulated(model)
    answers = dict([*enumerate(data.labels)][::_ANSWERED_ONE_IN])
    return dj.fit(data, model, progress=False, **(_QUICK if quick else {})).learn_senses(answers)


def _trend(sampler: str, seed: int, chains: int, quick: bool) -> Run:
    length = _QUICK if quick else {"draws": 250}
    trend = _taught(quick).trend(sampler=sampler, seed=seed, chains=chains, **length)
    shares = trend.to_arviz().posterior["shares"]
    return Run(shares.to_numpy(), trend.diagnostics.sampling_seconds)


def cases() -> Iterator[Case]:
    """The usual sampler on every model, and then each other on the first that it can fit."""
    random = np.random.default_rng(0)
    vectors = {f"word{n}": random.normal(size=8) for n in range(_SIZE["words"])}
    models = dj.DiSC(2), dj.SCAN(2), dj.GASC(2), dj.EDiSC(2, vectors=vectors), dj.ContextDiSC(2)
    runs = {model.name: functools.partial(_fitted, model) for model in models} | {"trend": _trend}
    yield from (Case(name, USUAL, run) for name, run in runs.items())
    yield from (Case("trend", name, _trend) for name in TREND_SAMPLERS if name != USUAL)
    for name, sampler in SAMPLERS.items():
        if name != USUAL:
            model = next(model for model in models if not sampler().refusal(model))
            yield Case(model.name, name, runs[model.name])
