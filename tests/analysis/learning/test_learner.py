"""The learner's algebra against plain refitting, and its shares against known senses."""

import dataclasses

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.analysis.judgements import Answer, Judgements
from disc_jax.analysis.learning import tally
from disc_jax.analysis.learning.learner import Learner, Uses
from disc_jax.analysis.learning.tuning import Tuning
from disc_jax.analysis.record import Correction
from disc_jax.encoders.encoder import unit
from disc_jax.inference.relabel import shares_of_the_rest
from tests.stand_ins import answered, with_hidden_senses, with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
TUNING = Tuning()
FADED = TUNING.fading / (TUNING.fading + 12)
RISING = [[0.8, 0.1, 0.1], [0.5, 0.3, 0.2], [0.2, 0.7, 0.1]]


def example(seed, size=40):
    """Two tight clouds, in which no answer is disputed, and the kernel written out."""
    random, sense = np.random.default_rng(seed), np.arange(size) % 2
    uses = Uses(
        unit(random.normal(size=(size, 5)) + 9 * np.eye(5)[sense]),
        random.dirichlet(np.ones(3), size),
        random.integers(2, size=(size, 3)),
        random.integers(9, size=size),
        np.zeros((size, 0)),
    )
    kernel = np.array([[_between(uses, u, v) for v in range(size)] for u in range(size)])
    said = Judgements(size, ("a", "b"), ("a", None, None), ((1, 2),), purpose="learn")
    return uses, kernel, said.with_answers(Answer(row, "ab"[sense[row]]) for row in range(12))


def _between(uses, u, v):
    first, second = uses.take(u), uses.take(v)
    log = TUNING.steepness * (first.directions @ second.directions - 1)
    log -= TUNING.other_wording * np.sum(first.wording != second.wording)
    groups = TUNING.in_group * first.groups @ second.groups
    groups += FADED * TUNING.in_sense * first.groups[1:].sum() * second.groups[1:].sum()
    return np.exp(log) + groups + TUNING.in_text * (first.text == second.text)


def regressed(kernel, rows, values):
    noisy = kernel[np.ix_(rows, rows)] + TUNING.noise * np.eye(len(rows))
    return kernel[:, rows] @ np.linalg.solve(noisy, values[rows])


@pytest.mark.parametrize("seed", range(3))
def test_scores_with_and_without_each_answer_are_those_of_a_plain_regression(seed):
    uses, kernel, said = example(seed)
    learner, rows = Learner(TUNING, said, uses), said.answered
    start = FADED * TUNING.start * np.outer(uses.groups[:, 0], [1, 0])
    surprises = np.eye(2)[np.arange(len(kernel)) % 2] - start
    np.testing.assert_allclose(learner.scores(uses), start + regressed(kernel, rows, surprises))
    without = [(start + regressed(kernel, rows[rows != r], surprises))[r] for r in rows]
    np.testing.assert_allclose(learner.by_the_others, without)


@pytest.mark.parametrize("seed", range(3))
def test_with_a_basis_of_some_answers_all_of_them_are_fitted(seed):
    uses, kernel, said = example(seed)
    learner, rows = Learner(TUNING._replace(basis=6), said, uses), said.answered
    basis = [int((uses.directions == own).all(1).argmax()) for own in learner._basis.directions]
    within = kernel[np.ix_(basis, basis)] + TUNING.jitter * np.eye(6)
    through = kernel[:, basis] @ np.linalg.solve(within, kernel[basis])
    start = FADED * TUNING.start * np.outer(uses.groups[:, 0], [1, 0])
    surprises = np.eye(2)[np.arange(len(kernel)) % 2] - start
    assert sorted(np.array(basis) % 2) == [0, 0, 0, 1, 1, 1]
    np.testing.assert_allclose(learner.scores(uses), start + regressed(through, rows, surprises))
    without = [(start + regressed(through, rows[rows != r], surprises))[r] for r in rows]
    np.testing.assert_allclose(learner.by_the_others, without)


@pytest.mark.parametrize("seed", range(3))
def test_each_question_of_the_survey_leaves_the_least_variance(seed):
    uses, kernel, said = example(seed)
    known, pool = [*said.answered], np.arange(12, len(kernel))
    for place in Learner(TUNING, said, uses).survey(uses.take(pool), 4):
        left = {
            row: (kernel - regressed(kernel, [*known, row], kernel)).diagonal()[pool].sum()
            for row in set(pool) - set(known)
        }
        assert pool[place] == min(left, key=left.get)
        known.append(pool[place])


def test_the_draws_have_the_spread_of_the_coin_tosses_where_nothing_else_is_in_doubt():
    plain = TUNING._replace(tilt=0, unseen=0, steadying=1e9)
    probability, cell = np.random.default_rng(0).dirichlet(np.ones(3), 400), np.arange(400) % 2
    drawn = tally.counts(plain, probability, np.zeros(400, bool), cell, 2, astray=0)
    for place in range(2):
        own = probability[cell == place]
        np.testing.assert_allclose(drawn[:, place].mean(0), own.sum(0))
        tossed = np.diag(own.sum(0)) - own.T @ own
        error = np.sqrt(2 / tally.DRAWS) * tossed.max()
        np.testing.assert_allclose(np.cov(drawn[:, place].T), tossed, atol=4 * error)


@pytest.mark.parametrize("seed", range(20))
def test_no_draw_contradicts_the_answers(seed):
    random, cells = np.random.default_rng(seed), 5
    senses, sets_aside, size = random.integers(2, 5), seed % 2, random.integers(8, 80)
    choices, cell = senses + sets_aside, random.integers(cells - 1, size=size)
    probability = random.dirichlet(np.full(choices, random.uniform(0.1, 2)), size)
    is_answered = random.random(size) < random.uniform(0, 1.3, cells)[cell]
    probability[is_answered] = np.eye(choices)[probability[is_answered].argmax(1)]
    drawn = tally.counts(TUNING, probability, is_answered, cell, cells, random.uniform(0, 0.6))
    shares = shares_of_the_rest(drawn, senses)
    assert np.isfinite(shares).all()
    for place in range(cells):
        known = probability[is_answered & (cell == place), :senses].sum(0)
        unanswered = np.sum(~is_answered & (cell == place))
        if most := known.sum() + unanswered:
            assert (shares[:, place] >= known / most - 1e-12).all()
            assert (shares[:, place] <= (known + unanswered) / most + 1e-12).all()


@pytest.mark.slow
def test_a_period_with_no_use_left_has_no_share(fitted):
    fit = with_hidden_senses(fitted, [[[0.5, 0.5]] * 3] * 2, uses=[[20, 20, 20], [0, 20, 20]])
    aside = dict.fromkeys(range(20, 40), "set aside")
    mine = fit.learn_senses(answered(fit, 12, step=12) | aside)
    is_empty = np.array([[False, True, False], [True, False, False]])
    table, draws = mine.prevalence(), mine.draws("prevalence")
    assert (is_empty.repeat(2) == table[["mean", "lower", "upper"]].isna().T).all(axis=None)
    assert (draws.isnull() == is_empty[..., None]).all()
    assert np.isfinite(mine._record.shares).all() and fit.prevalence().notna().all(axis=None)


def test_labels_and_not_the_model_say_whether_a_corrected_period_has_uses(fitted):
    shares = [[0, 1, 0], [0.5, 0.5, 0], [0, 0, 1], [0, 0, 1]]
    record = with_known_senses(fitted, shares, uses=4).merge_senses({}, set_aside="sense 3")._record
    labels = np.array([2] * 4 + [-1] * 4 + [0, -1, -1, -1] + [-1] * 4)
    correction = Correction(labels, record.pooled_prevalence, ())
    fit = dj.Fit(dataclasses.replace(record, correction=correction))
    assert fit.prevalence()["mean"].isna().tolist()[::2] == [True, False, False, True]
    assert np.isnan(fit.draws("prevalence")[0, 0, 0, :, 0]).to_numpy().tolist() == [1, 0, 0, 1]


@pytest.fixture(scope="module")
def words(fitted):
    """Senses that overlap, so that about one use in eight cannot be placed."""
    fits = [with_hidden_senses(fitted, RISING, gap=3.2, uses=150, seed=seed) for seed in range(12)]
    return [(fit, answered(fit, 40, step=4)) for fit in fits]


def measured(words):
    """For each word, the share of its intervals that hold, and its change over the true change."""
    found = []
    for fit, answers in words:
        table, data = fit.learn_senses(answers).prevalence(), fit.data
        labels, periods = np.array(data.labels), np.array(data.periods)[data.period_index]
        true = [np.mean(labels[periods == r.period] == r.sense) for r in table.itertuples()]
        own = table.assign(true=true).query("sense == 'b'")[["mean", "true"]].to_numpy()
        held = np.mean((table["lower"] <= true) & (true <= table["upper"]))
        found.append((held, np.divide(*(own[-1] - own[0]))))
    return np.mean(found, 0), np.std(found, 0, ddof=1) / np.sqrt(len(words))


def test_intervals_hold_although_the_questions_were_chosen_and_change_is_not_understated(words):
    (held, change), (held_error, change_error) = measured(words)
    assert held > 0.95 - 3 * held_error and abs(change - 1) < 3 * change_error


def test_that_fails_if_the_periods_shares_are_not_fed_back(words, monkeypatch):
    monkeypatch.setattr(tally, "dated", lambda undated, leaning: undated)
    (_, change), (_, error) = measured(words)
    assert change < 1 - 3 * error


def test_that_fails_if_the_draws_are_too_narrow(words, monkeypatch):
    monkeypatch.setattr(tally, "NORMAL", tally.NORMAL / 4)
    (held, _), (error, _) = measured(words)
    assert held < 0.95 - 3 * error


def test_intervals_narrow_as_answers_come_in(words):
    fit, answers = words[0]
    every = answers | dict(enumerate(fit.data.labels))
    tables = (fit.learn_senses(dict([*every.items()][:n])).prevalence() for n in (12, 40, 200, 450))
    widths = [(table["upper"] - table["lower"]).mean() for table in tables]
    assert widths == sorted(widths, reverse=True) and widths[-1] < 1e-6


@pytest.mark.samples_long
@pytest.mark.parametrize("drift", [2, 3])
@pytest.mark.slow
def test_a_drifting_style_is_no_change_however_the_questions_fell(fitted, drift):
    claims, said = [], []
    for seed in range(4):
        fit = with_hidden_senses(fitted, [[0.5, 0.5]] * 4, drift=drift, text_size=2, seed=seed)
        a, b = (np.flatnonzero(np.array(fit.data.labels) == name).tolist() for name in "ab")
        by_era = dict.fromkeys(a[:10], "a") | dict.fromkeys(b[-10:], "b")
        at_random = {row: fit.data.labels[row] for row in fit.sample_to_label(10)["snippet"]}
        ways = [answered(fit, 40, step=8), at_random, by_era]
        ways += [by_era | {a[-1]: "a", b[0]: "b"}, by_era | answered(fit, 6)]
        claims += [len(fit.learn_senses(answers).largest_changes()) > 0 for answers in ways]
        said.append(" ".join(fit.learn_senses(by_era).summary().split()))
    assert sum(claims) <= 1
    assert all("an era's style may have been learned" in text for text in said)


def test_a_sense_that_wholly_replaces_another_is_a_change_if_the_learner_chose_the_uses(fitted):
    fit = with_hidden_senses(fitted, [[1, 0], [1, 0], [0, 1], [0, 1]], text_size=2)
    mine = fit.learn_senses(answered(fit, 24, step=8))
    assert mine.change()["changed"].all() and "era's style" not in mine.summary()
