"""Simulation-based calibration of the default fit, and the coverage of its 95% intervals.

Each replicate draws parameters from the prior and data from the model, and fits them. If the
sampler is exact, the truth's rank among the posterior draws is uniform (Talts and others 2018).
"""

from typing import Any

import numpy as np
import scipy.special
import scipy.stats
from matplotlib.figure import Figure
from numpyro.diagnostics import hpdi
from scipy.optimize import linear_sum_assignment

import disc_jax as dj
from benchmarks import trend_truth
from benchmarks.common import Bench, begin
from disc_jax.analysis.trend.sampled import How
from disc_jax.inference.trend_driver import BoundTrend
from disc_jax.models import Model
from disc_jax.models.trend.shares import Shares

SIZES = {"periods": 4, "snippets": 25, "words": 30, "genres": 2}
RANKED_DRAWS = 99
BINS = 10


def prevalence_statistics(phi: np.ndarray) -> dict[str, np.ndarray]:
    return {
        "largest prevalence": phi[:, 0, 0].max(-1),
        "change in prevalence": np.abs(phi[:, 1, -1] - phi[:, 1, 0]).sum(-1),
        "gap between genres": np.abs(phi[:, 0, 1] - phi[:, 1, 1]).sum(-1),
    }


def statistics(data: dj.Snippets, phi: np.ndarray, psi: np.ndarray) -> dict[str, np.ndarray]:
    """Of φ̃[draw, genre, period, sense] and ψ̃[draw, sense, period, word], in any sense order."""
    owner = np.repeat(np.arange(len(data)), data.lengths)
    by_token = np.log(psi[:, :, data.period_index[owner], data.word_ids])
    log_words = by_token @ (owner[:, None] == np.arange(len(data)))
    log_phi = np.log(phi[:, data.genre_index, data.period_index]).swapaxes(1, 2)
    return prevalence_statistics(phi) | {
        "a word's probability": (phi[:, 0, 2] * psi[:, :, 2, 0]).sum(-1),
        "a word's largest probability": psi[:, :, 0, 1].max(-1),
        "log-likelihood": scipy.special.logsumexp(log_phi + log_words, axis=1).sum(-1),
    }


def replicate(bench: Bench, model: Model, seed: int) -> dict:
    truth = dj.simulate(model, **SIZES, seed=seed)
    fit = bench.fit(truth.data, model, seed=seed)
    words = fit.draws("word_probability")
    phi, psi = (
        draws.to_numpy().reshape(-1, *draws.shape[2:]).astype(float)
        for draws in (fit.draws("prevalence").sel(draw=words["draw"]), words)
    )
    true_phi, true_psi = truth.prevalence.to_numpy(), truth.word_probability.to_numpy()
    spaced = np.linspace(0, len(phi) - 1, RANKED_DRAWS).astype(int)
    drawn = statistics(truth.data, phi[spaced], psi[spaced])
    actual = statistics(truth.data, true_phi[None], true_psi[None])

    # Coverage needs each fitted sense matched to a true one, here by its words.
    gaps = np.abs(psi.mean(0)[:, None] - true_psi).sum((2, 3))
    order = linear_sum_assignment(gaps)[1]
    table, true_shares = fit.prevalence(), true_phi[..., order].ravel()
    lower, upper = hpdi(psi, 0.95)
    return {
        "ranks": {name: int((drawn[name] < actual[name]).sum()) for name in drawn},
        "prevalence": np.mean((table["lower"] <= true_shares) & (true_shares <= table["upper"])),
        "word probability": np.mean((lower <= true_psi[order]) & (true_psi[order] <= upper)),
        "converged": fit.diagnostics.converged,
    }


def embedded_replicate(bench: Bench, model: Model, seed: int) -> dict:
    """The fit finds its groups in a first step, so it is not the exact posterior of this data."""
    truth = dj.simulate(model, **SIZES, seed=seed)
    fit = bench.fit(truth.data, model, seed=seed)
    sense = truth.prevalence.indexes["sense"].get_indexer(truth.data.labels)
    overlap = fit.sense_probabilities().to_numpy().T @ np.eye(model.senses)[sense]
    true = truth.prevalence.to_numpy()[..., linear_sum_assignment(overlap, maximize=True)[1]]
    draws = np.concatenate(fit.draws("prevalence").to_numpy()).astype(float)
    spaced = np.linspace(0, len(draws) - 1, RANKED_DRAWS).astype(int)
    drawn, actual = prevalence_statistics(draws[spaced]), prevalence_statistics(true[None])
    row: dict = {"ranks": {name: int((drawn[name] < actual[name]).sum()) for name in drawn}}
    for level in 0.5, 0.8, 0.95:
        lower, upper = hpdi(draws, level)
        row[f"prevalence at {level:.0%}"] = np.mean((lower <= true) & (true <= upper))
    return row | {"converged": fit.diagnostics.converged}


def trend_replicate(bench: Bench, model: Shares, seed: int) -> dict:
    """Three senses in two groups of authors, with a column held constant, and 30 answers."""
    uses, truth = trend_truth.simulated(seed)
    chains = How(seed=seed).sample(BoundTrend(model, uses), False)
    draws = chains.whole_sites()
    spaced = np.linspace(0, len(draws["slope"]) - 1, RANKED_DRAWS).astype(int)
    drawn = trend_truth.statistics(uses, draws)
    actual = trend_truth.statistics(uses, {name: value[None] for name, value in truth.items()})
    row: dict = {"ranks": {name: int((drawn[name][spaced] < actual[name]).sum()) for name in drawn}}
    for name in "a share", "its change", "a contrast":
        lower, upper = np.quantile(drawn[name], [0.025, 0.975])
        row[name] = lower <= actual[name][0] <= upper
    return row | {"converged": chains.diagnostics.converged}


def calibrate(bench: Bench, model: Any, replicates: int) -> None:
    name = f"calibration_{type(model).__name__}"
    one: Any = {dj.ContextDiSC: embedded_replicate, Shares: trend_replicate}.get(
        type(model), replicate
    )
    results = [one(bench, model, seed) for seed in range(3 if bench.quick else replicates)]
    figure, rows = Figure(figsize=(9, 4.5), layout="constrained"), []
    panels = np.ravel(figure.subplots(len(results[0]["ranks"]) // 3, 3))
    for ax, statistic in zip(panels, results[0]["ranks"], strict=True):
        ranks = [result["ranks"][statistic] for result in results]
        heights, *_ = ax.hist(ranks, BINS, range=(0, RANKED_DRAWS + 1), color="#0072B2", rwidth=0.9)
        band = scipy.stats.binom.interval(0.99, len(ranks), 1 / BINS)
        ax.axhspan(*band, color="0.88", zorder=0)
        ax.set(title=statistic, xlabel="rank of the truth")
        rows.append({"statistic": statistic, "uniform p": scipy.stats.chisquare(heights).pvalue})
    figure.savefig(bench.out / f"{name}.png", dpi=110)
    bench.show(f"{name}_ranks", rows)
    shares = {
        measure: np.array([result[measure] for result in results], float)
        for measure in results[0]
        if measure != "ranks"
    }
    bench.show(
        f"{name}_coverage",
        [
            {"of": of, "share": x.mean(), "standard error": scipy.stats.sem(x), "fits": len(x)}
            for of, x in shares.items()
        ],
    )


def main() -> None:
    models = {"DiSC": (dj.DiSC(senses=3), 200), "GASC": (dj.GASC(senses=2), 100)}
    models["ContextDiSC"] = (dj.ContextDiSC(senses=3), 200)
    models["trend"] = (Shares(), 150)
    bench = begin(__doc__, list(models))
    for part in bench.parts:
        calibrate(bench, *models[part])


if __name__ == "__main__":
    main()
