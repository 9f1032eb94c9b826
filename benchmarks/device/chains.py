"""Each model, each sampler and the trend on simulated data, and how far two runs lie apart."""

import functools
import itertools
import warnings
from typing import NamedTuple

import numpy as np

import disc_jax as dj
from benchmarks.device.places import on_cpu, on_device
from disc_jax.analysis.trend.sampled import SAMPLERS as TREND_SAMPLERS
from disc_jax.inference import arviz_adapter
from disc_jax.samplers.registry import SAMPLERS

USUAL, _TREND = "joint-hmc", "trend"
FEW, MANY = 4, 64
MOST_ERRORS = 5.0  # that the worst of a few dozen shares may be off by
_FEWEST_SAMPLES = 25  # effective ones, below which a standard error is itself a guess
_SIZE = {"periods": 4, "snippets": 50, "words": 60}
_ANSWERED_ONE_IN = 10
_BRIEF, _SHORTEST, _LONGEST = 20, 200, 500  # iterations of warm-up, and as many draws
_VECTORS = {f"word{n}": np.random.default_rng(n).normal(size=8) for n in range(_SIZE["words"])}
_MODELS = {
    model.name: model
    for model in (
        dj.DiSC(2),
        dj.SCAN(2),
        dj.GASC(2),
        dj.EDiSC(2, vectors=_VECTORS),
        dj.ContextDiSC(2),
    )
}


class Run(NamedTuple):
    shares: np.ndarray  # [chain, draw, ..., sense]
    seconds: float  # of the sampling, after compiling and warming up

    @property
    def samples(self) -> np.ndarray:
        return arviz_adapter.ess(self.shares, "mean")

    @property
    def variance_of_means(self) -> np.ndarray:
        return self.shares.var((0, 1)) / self.samples


class Job(NamedTuple):
    model: str
    sampler: str
    chains: int
    is_on_cpu: bool = False

    @property
    def judge(self) -> "Job":
        """The run on the CPU whose answer this one should give."""
        return Job(self.model, USUAL if SAMPLERS[self.sampler].exact else self.sampler, FEW, True)

    def run(self, briefly: bool = False) -> Run:
        kind = SAMPLERS[self.sampler]
        length = _BRIEF if briefly else min(max(kind.default_warmup, _SHORTEST), _LONGEST)
        settings = {"sampler": self.sampler, "chains": self.chains, "progress": False}
        # An approximate answer depends on its seed by more than its draws can show.
        settings |= {"seed": int(kind.exact and not self.is_on_cpu)}
        settings |= {"warmup": length, "draws": length}
        with on_cpu() if self.is_on_cpu else on_device(), warnings.catch_warnings(action="ignore"):
            if self.model == _TREND:
                done = _taught().trend(**settings)
                shares = done.to_arviz().posterior["shares"]
            else:
                model = _MODELS[self.model]
                done = dj.fit(_simulated(self.model), model, starts=FEW, word_draws=1, **settings)
                shares = done.draws("prevalence").transpose("chain", "draw", ..., "sense")
        return Run(shares.to_numpy(), done.diagnostics.sampling_seconds)


def jobs() -> list[Job]:
    """The usual sampler on every model, and then each other on the first that it can fit."""
    usual = [(model, USUAL) for model in (*_MODELS, _TREND)]
    others = [(_TREND, name) for name in TREND_SAMPLERS if name != USUAL] + [
        (next(name for name, model in _MODELS.items() if not kind().refusal(model)), kind.name)
        for kind in SAMPLERS.values()
        if kind.name != USUAL
    ]
    return [Job(*pair, n) for pairs in (usual, others) for n in (FEW, MANY) for pair in pairs]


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
def _simulated(name: str) -> dj.Snippets:
    model = _MODELS[name]
    with on_cpu():  # so that every run has the same data, to the last digit
        return dj.simulate(model, genres=2 if model.by_genre else 1, **_SIZE).data


@functools.cache
def _taught() -> dj.Fit:
    data = _simulated("ContextDiSC")
    answers = dict([*enumerate(data.labels)][::_ANSWERED_ONE_IN])
    with on_cpu():
        fit = dj.fit(data, _MODELS["ContextDiSC"], warmup=_BRIEF, draws=_BRIEF, progress=False)
        return fit.learn_senses(answers)
