"""A toy kind of evidence, whole in this file: each snippet may have a number, its height.

The words here are noise, so whatever a fit knows of the senses came through the new kind.
"""

import dataclasses
from typing import Any, ClassVar

import jax
import numpy as np
import numpyro
import pandas as pd
import pytest
import scipy.special
import scipy.stats
from numpyro.distributions import Normal

import disc_jax as dj
from disc_jax.analysis import cross_validation, sense_quality
from disc_jax.models import MODELS
from disc_jax.models.coordinates import Block
from disc_jax.models.counts import extended
from disc_jax.models.evidence.base import Check, Evidence, LogLikelihood
from disc_jax.models.evidence.words import Words
from disc_jax.progress import Progress

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Heights(Evidence):
    """height − centre ~ N(mean_height[sense], 1)"""

    value: Any
    seen: Any
    centre: Any

    name: ClassVar = "heights"
    noun: ClassVar = "heights"
    checks: ClassVar = {
        "tallest": Check(lambda text: text.counts.evidence["heights"].value.max(), "A giant.")
    }

    @classmethod
    def of(cls, model, data, basis):
        heights = data.metadata["height"].to_numpy(float)
        centre = np.array(np.nanmean(heights)) if basis is None else basis["centre"]
        return cls(np.nan_to_num(heights - centre), np.isfinite(heights) * 1.0, centre)

    @property
    def basis(self):
        return {"centre": self.centre}

    @property
    def present(self):
        return self.seen > 0

    def log_likelihood(self, model, sites, counts):
        return LogLikelihood(Normal(sites["mean_height"][:, None]).log_prob(self.value) * self.seen)

    def take(self, rows):
        return Heights(self.value[rows], self.seen[rows], self.centre)

    def without(self, held):
        return Heights(self.value * ~held, self.seen * ~held, self.centre)

    def padded(self, snippets):
        return Heights(extended(self.value, snippets), extended(self.seen, snippets), self.centre)

    def simulate(self, model, sites, counts, sense, random):
        return Heights(
            random.normal(sites["mean_height"][sense]) * self.seen, self.seen, self.centre
        )


@dataclasses.dataclass(frozen=True)
class HeightDiSC(dj.DiSC):
    evidence: ClassVar = (Words, Heights)
    own_axes: ClassVar = dj.DiSC.own_axes | {"mean_height": ("sense",)}

    def prior(self, counts):
        means = Normal(0.0, 5.0).expand([self.senses]).to_event(1)
        return super().prior(counts) | {"mean_height": numpyro.sample("mean_height", means)}

    def blocks(self, counts):
        means = Block(("mean_height",), np.zeros(()), np.full(self.senses, 0.3))
        return *super().blocks(counts), means


SIZE = 120
TALL = np.arange(SIZE) % 3 == 0
WORDLESS, BARE = slice(0, 12), slice(0, 3)
HEIGHTS = np.random.default_rng(0).normal(100 + 6 * TALL)
HEIGHTS[BARE] = np.nan


def snippets(heights=HEIGHTS, words_seed=1):
    tokens = np.random.default_rng(words_seed).choice(list("abcd"), (SIZE, 2)).tolist()
    tokens[WORDLESS] = [[]] * 12
    labels = np.where(TALL, "tall", "short")
    time = np.arange(SIZE) % 2
    return dj.Snippets.from_tokens(tokens, time=time, label=labels, metadata={"height": heights})


@pytest.fixture(scope="module")
def fit():
    return dj.fit(snippets(), HeightDiSC(2), starts=2, chains=2, draws=200)


def on_data(fit, data):
    """The same draws and basis, with other data."""
    bound = fit._record.bound
    bound = dataclasses.replace(bound, data=data, given_bases=bound.bases)
    return dataclasses.replace(fit._record, bound=bound)


def test_the_senses_come_from_it(fit):
    assert fit.score().accuracy > 0.95
    record = fit._record
    distinct = sense_quality.distinctness(
        record.bound, record.prevalence.mean((0, 1)), record.sense_probability
    )
    assert distinct.min() > 0.9


def test_a_snippet_has_evidence_if_it_has_either_kind(fit):
    assert np.flatnonzero(~fit._record.bound.has_evidence).tolist() == [0, 1, 2]
    suggested = set(fit.suggest_labels(SIZE)["snippet"])
    assert suggested & set(range(3, 12)) and not suggested & {0, 1, 2}


def test_numpyros_log_likelihood_holds_both_kinds(fit):
    sites = next(fit._record.each_kept_draw())
    stacked = jax.tree.map(lambda value: value[None], sites)
    [[found]] = numpyro.infer.log_likelihood(fit.model.numpyro_model(fit.data), stacked).values()
    words = scipy.special.log_softmax(sites["chi"][:, None] + sites["theta"], -1)
    centred = HEIGHTS - np.nanmean(HEIGHTS)
    for row in 0, 5, 50:
        t, ids = row % 2, [fit.data.vocabulary.index(word) for word in fit.data.tokens[row]]
        by_sense = scipy.special.log_softmax(sites["phi"][0, t]) + words[:, t, ids].sum(1)
        by_sense += np.nan_to_num(scipy.stats.norm(sites["mean_height"]).logpdf(centred[row]))
        assert found[row] == pytest.approx(scipy.special.logsumexp(by_sense), abs=1e-4)


def test_other_snippets_are_read_in_the_fits_basis(fit):
    """Centred afresh, the tall ones alone would fall halfway between the senses."""
    tall = fit.data.filter(TALL)
    expected = fit.sense_probabilities()[TALL].reset_index(drop=True)
    pd.testing.assert_frame_equal(fit.predict(tall), expected, atol=1e-4)


def test_held_out_evidence_cannot_reach_the_sampler(fit):
    held = np.arange(SIZE) % 4 == 1

    def refitted(changed, held):
        heights = np.where(changed, 200 - HEIGHTS, HEIGHTS)
        other = snippets(heights, words_seed=2)
        mixed = [(other if c else fit.data).tokens[row] for row, c in enumerate(changed)]
        data = dj.Snippets.from_tokens(mixed, time=other.times, metadata={"height": heights})
        return cross_validation.refit_without(on_data(fit, data), held, Progress(False)).prevalence

    untouched = refitted(np.zeros(SIZE, bool), held)
    np.testing.assert_array_equal(refitted(held, held), untouched)
    assert not np.array_equal(refitted(np.roll(held, 1), held), untouched)


def test_both_estimates_of_predictive_fit_score_it(fit):
    estimate = cross_validation.leave_one_out(fit._record).by_snippet
    refitted = cross_validation.cross_validate(fit._record, 3, Progress(False)).by_snippet
    np.testing.assert_allclose(estimate[BARE], 0, atol=1e-5)
    assert (refitted[3:12] < -0.9).all() and np.corrcoef(estimate, refitted)[0, 1] > 0.95


def test_the_predictive_checks_simulate_it(fit):
    assert (
        fit.predictive_checks()
        .set_index("check")["passed"][["tallest", "certainty of the senses"]]
        .all()
    )
    spoilt = dj.Fit(on_data(fit, snippets(np.r_[HEIGHTS[:-1], 130])))
    assert spoilt.predictive_checks().set_index("check")["meaning"]["tallest"] == "A giant."


def test_its_basis_is_saved_and_not_worked_out_again(fit, tmp_path, monkeypatch):
    monkeypatch.setitem(MODELS, "HeightDiSC", HeightDiSC)
    dj.Fit(on_data(fit, snippets(HEIGHTS + 50 * TALL))).save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(opened.predict(fit.data), fit.predict(fit.data))
    fit.save(tmp_path / "fit.nc")
    assert dj.load(tmp_path / "fit.nc").extend(8).draws("chi").equals(fit.extend(8).draws("chi"))


@pytest.mark.slow
def test_the_report_and_a_blocked_sampler_take_it(fit, tmp_path):
    assert "Tallest" in fit.report(tmp_path / "report.html").read_text("utf-8")
    blocked = dj.fit(fit.data, fit.model, sampler="mala", starts=2, chains=2, warmup=300, draws=300)
    assert blocked.score().accuracy > 0.95
