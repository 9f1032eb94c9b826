"""The trend against the same model in textbook NumPyro, and how its cost grows with the uses."""

import dataclasses
import functools
import time
import warnings
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.distributions import Beta, HalfNormal, Normal
from numpyro.infer import NUTS

import disc_jax as dj
from benchmarks import trend_truth
from benchmarks.accuracy import dated_words, trends
from benchmarks.common import Bench
from benchmarks.machine import in_fresh_process, megabytes_now, peak_megabytes
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.inference import arviz_adapter, compiling

WARMUP, DRAWS, CHAINS = 500, 500, 4
SIZES = (3125, 12_500, 50_000)
USES_A_TEXT, TEXTS_AN_AUTHOR = 10, 3
_TIMES = np.linspace(0, 1, 9)


def textbook(trend: Sampled) -> None:
    """Non-centred, with a row for each use."""
    places, (probability, answers, *_) = trend.layout.places, trend.evidence
    overall, rows = probability.mean(0), np.flatnonzero(answers >= 0)
    like = trend_truth.from_prior(places, len(overall), 1, np.random.default_rng(0))
    scales = [trend_truth.SPREADS[name] for name in trend_truth.parts_of(places)]
    priors = {name: Normal().expand(value.shape[1:]) for name, value in like.items()} | {
        "spread": HalfNormal(np.outer(scales, trend_truth.LAYERS)),
        "slope": Normal(1, 0.5),
        "wrong": Beta(1, 15),
    }
    sites = {name: numpyro.sample(name, prior)[None] for name, prior in priors.items()}
    reading, sense = (np.log(overall) + p[0] for p in trend_truth.predictors(places, sites, jnp))
    evidence, wrong = np.log(probability / overall), sites["wrong"]
    numpyro.factor("evidence", jax.nn.logsumexp(jax.nn.log_softmax(reading) + evidence, 1).sum())
    true = jax.nn.softmax(sense[rows] + sites["slope"] * evidence[rows])[
        np.arange(len(rows)), answers[rows]
    ]
    numpyro.factor(
        "answers", jnp.log(true * (1 - wrong) + (1 - true) * wrong / (len(overall) - 1)).sum()
    )


def _of_textbook(trend: Sampled, warmup: int, draws: int) -> tuple[dict, float, float]:
    """Its draws, and the core-seconds of its warm-up and of its sampling, without compiling."""
    kernel = NUTS(functools.partial(textbook, trend))

    def run(state: Any) -> Any:
        return jax.lax.scan(
            lambda s, _: (new := kernel.sample(s, (), {}), new.z), state, length=draws
        )

    advance, chains, seconds = (
        compiling.program(run, like=(), options=compiling.ONE_THREAD),
        [],
        np.zeros(2),
    )
    advance(kernel.init(jax.random.PRNGKey(99), warmup, None, (), {}))[0].i.block_until_ready()
    for seed in range(CHAINS):
        state = kernel.init(jax.random.PRNGKey(seed), warmup, None, (), {})
        for stage in 0, 1:
            began = time.process_time()
            state, drawn = jax.block_until_ready(advance(state))
            seconds[stage] += time.process_time() - began
        chains.append(
            drawn | {"spread": np.exp(drawn["spread"]), "wrong": jax.nn.sigmoid(drawn["wrong"])}
        )
    return {name: np.concatenate([c[name] for c in chains]) for name in chains[0]}, *seconds


def _ess(trend: Sampled, sites: dict) -> tuple[np.ndarray, np.ndarray]:
    """Of the shares at nine dates, and their means."""
    curves = trend.curves_at(sites, _TIMES)
    return arviz_adapter.ess(curves.reshape(CHAINS, -1, *curves.shape[1:])), curves.mean(0)


def _compared(bench: Bench, name: str, fit: dj.Fit, **columns: str) -> dict:
    draws = 20 if bench.quick else DRAWS
    fit.trend(seed=1, draws=20, **columns)  # to compile
    ours = fit.trend(draws=2 * draws, **columns)
    trend, row = ours._sampled, {"data": name, "uses": len(fit.data)}
    theirs, _, seconds = _of_textbook(trend, draws, draws)
    (fast, mean), (slow, other) = _ess(trend, trend.chains.sites()), _ess(trend, theirs)
    fast, slow = fast / ours.diagnostics.sampling_cpu_seconds, slow / seconds
    for label, of in ("median", np.median), ("worst", np.min):
        row |= {
            f"{label} ESS/s": of(fast),
            f"textbook's {label}": of(slow),
            f"{label} ratio": of(fast) / of(slow),
        }
    return row | {"largest gap of means": np.abs(mean - other).max()}


def against_textbook(bench: Bench) -> None:
    """Effective samples of the shares for each core-second of sampling."""
    rows = []
    with warnings.catch_warnings(action="ignore"):
        for word in ("party",) if bench.quick else ("party", "plant"):
            fit = trends.taught(bench, dated_words.message(word))
            rows.append(_compared(bench, word, fit, unit="author"))
        if not bench.quick:
            data = dated_words.novel("train-all.tsv")
            fit = bench.fit(data, dj.ContextDiSC(8)).learn_senses(
                data.metadata["answer"].dropna().to_dict()
            )
            rows.append(_compared(bench, "train", fit, unit="author"))
    bench.show("trend_speed", rows)


def _large(uses: int) -> dj.Snippets:
    """Three senses, of which one rises, among authors with habits."""
    random, text = np.random.default_rng(0), np.arange(uses) // USES_A_TEXT
    author = text // TEXTS_AN_AUTHOR
    year = (
        random.integers(1800, 1990, author.max() + 1)[author] + text % TEXTS_AN_AUTHOR * 5
    ).astype(int)
    logits = random.normal(size=(author.max() + 1, 3))[author] + np.outer(
        (year - 1900) / 100, [1, 0, 0]
    )
    sense = (logits + random.gumbel(size=logits.shape)).argmax(1)
    data = dj.Snippets.from_tokens(
        [["word"]] * uses, time=year, period=20, document=text, metadata={"author": author}
    )
    labelled = dataclasses.replace(data, labels=tuple("abc"[k] for k in sense))
    return labelled.with_embeddings(random.normal(size=(uses, 16)) + 3 * np.eye(16)[sense])


def _cost(bench: Bench, uses: int) -> dict:
    fit = trends.taught(bench, _large(uses))
    answers, before, began = fit.answers, megabytes_now(), time.perf_counter()
    trend = fit.trend(unit="author", progress=False)
    trend.change()
    seconds, checks, began = time.perf_counter() - began, trend.diagnostics, time.perf_counter()
    fit.unmerged().learn_senses(answers).suggest_labels(1)
    return {
        "uses": uses,
        "seconds": seconds,
        "of which sampling": checks.sampling_seconds,
        "draws": checks.draws,
        "converged": checks.converged,
        "peak MB": peak_megabytes(),
        "above the fit's": peak_megabytes() - before,
        "seconds to ask": time.perf_counter() - began,
    }


def growth(bench: Bench) -> None:
    """Each size runs in a new process, so its seconds include compiling."""
    sizes = (300,) if bench.quick else SIZES
    bench.show("trend_growth", [in_fresh_process(_cost, bench, uses) for uses in sizes])
