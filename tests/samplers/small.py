"""The small problem of `truth`, as the package sees it."""

import dataclasses

import jax
import numpy as np

import disc_jax as dj
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.runner import Runner, chain_key
from disc_jax.samplers.registry import SAMPLERS
from tests.samplers import truth

_BATCHES = 100


def data():
    genres, periods, words = zip(*truth.SNIPPETS, strict=True)
    return dj.Snippets.from_tokens(
        [list(snippet) for snippet in words],
        time=[f"p{period}" for period in periods],
        period=[f"p{period}" for period in range(truth.PERIODS)],
        genre=[f"g{genre}" for genre in genres],
        vocabulary=list(truth.WORDS),
    )


def model(name):
    return getattr(dj, name)(truth.SENSES, **truth.SETTINGS[name])


def bound(name):
    known = [truth.KNOWN[name].get(index, -1) for index in range(len(truth.SNIPPETS))]
    return BoundModel(
        model(name), model(name).view(data()), np.array(known) if max(known) >= 0 else None
    )


def sampler(name):
    """At the paper's 50 iterations a draw, κ_φ would mix too slowly for a sharp test."""
    default = SAMPLERS[name]()
    has_interval = hasattr(default, "kappa_interval")
    return dataclasses.replace(default, kappa_interval=2) if has_interval else default


def started(model_name, sampler, warmup=1000):
    runner = Runner(bound(model_name), sampler, warmup, lambda iterations: None)
    return runner, runner.start(chain_key(0, 1))


def run(runner, chain, draws, thin=1):
    chunks = (chunk for [chunk] in runner.sample([chain], draws, thin))
    return jax.tree.map(lambda *parts: np.concatenate(parts), *chunks)


def estimate(sites):
    """The statistics' means, with standard errors from batch means."""
    sites = {name: np.asarray(value, float) for name, value in sites.items()}
    psi = sites["psi"] if "psi" in sites else sites["chi"][:, :, None] + sites["theta"][:, None]
    values = truth.statistics(sites["phi"], psi, sites.get("kappa_phi"))
    batches = values.reshape(_BATCHES, -1, values.shape[1]).mean(1)
    return truth.Estimate(values.mean(0), batches.std(0, ddof=1) / _BATCHES**0.5, values.std(0))


def z_scores(model_name, found):
    expected = truth.posterior(model_name)
    return (found.mean - expected.mean) / np.hypot(found.error, expected.error)
