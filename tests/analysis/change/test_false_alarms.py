"""How often a change is claimed, on words that changed and on words that did not."""

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.analysis.chance import p_values
from disc_jax.analysis.change import texts
from disc_jax.models.simulation import observe
from tests.stand_ins import with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
STEADY = [[0.5, 0.3, 0.2]] * 5


def moved(*amounts):
    return np.array(STEADY) + np.outer(amounts, [-1, 0, 1])


def claimed(fitted, words, shares, **options):
    """The numbers of words with a clear change between the ends, anywhere, and by the posterior."""
    found = []
    for seed in range(words):
        fit = with_known_senses(fitted, shares, seed=seed, **options)
        ends = fit.change()
        found.append(
            [
                ends["changed"].any(),
                len(fit.largest_changes()) > 0,
                ends["probability"].max() >= 0.975,
            ]
        )
    return np.sum(found, 0)


def test_clustered_texts_seldom_pass_for_a_change_though_they_fool_the_posterior(fitted):
    ends, anywhere, by_posterior = claimed(fitted, 60, STEADY, clustering=1.5)
    assert ends <= anywhere <= 4 and by_posterior >= 25


def test_many_genres_do_not_multiply_the_false_alarms(fitted):
    assert claimed(fitted, 12, [STEADY] * 6, clustering=1.5)[1] <= 1


@pytest.mark.parametrize("amounts", [(0, 0.075, 0.15, 0.225, 0.3), (0, 0, 0.3, 0, 0)])
def test_a_real_move_is_found_wherever_it_lies(fitted, amounts):
    ends, anywhere, _ = claimed(fitted, 20, moved(*amounts))
    assert anywhere >= 18 and (ends >= 18 if amounts[-1] else ends <= 2)


def test_a_real_move_is_found_in_clustered_texts_if_they_are_many(fitted):
    assert (
        claimed(fitted, 5, moved(0, 0, 0.3, 0.3, 0.3), uses=600, text_size=4, clustering=1.5)[0]
        == 5
    )


def test_a_trend_is_found_with_one_text_a_period_but_two_texts_show_nothing(fitted):
    rising = np.linspace(0.1, 0.9, 10)
    long_texts = {"text_size": 100, "exact": True}
    assert (
        with_known_senses(fitted, np.c_[rising, 1 - rising], **long_texts).change()["changed"].all()
    )
    two = with_known_senses(fitted, [[0.1, 0.9], [0.9, 0.1]], **long_texts).change()
    assert two["verdict"].tolist() == ["chance"] * 2 and (two["probability"] == 1).all()


def test_an_early_change_in_thin_periods_is_found(fitted):
    early = np.array([0.5, 0.45, 0.2] + [0.05] * 9)
    uses = [[13, 12, 16] + [50] * 9]
    fit = with_known_senses(fitted, np.c_[early, 1 - early], uses=uses, text_size=2, exact=True)
    assert not fit.change()["changed"].any() and fit.largest_changes()["before"][0] == 1800


def test_a_steady_sense_is_not_carried_along_by_one_that_moved(fitted):
    for seed in range(8):
        fit = with_known_senses(fitted, moved(0, 0, 0.45, 0.45, 0.45), seed=seed)
        found = fit.largest_changes()
        assert set(zip(found["sense"], np.sign(found["change"]), strict=True)) == {
            ("sense 1", -1),
            ("sense 3", 1),
        }


def test_p_values_are_uniform_for_the_best_of_many_and_exact_for_one():
    random = np.random.default_rng(0)
    best = [p_values(random.gamma([1, 1, 5, 20], size=(200, 4))).min() for _ in range(300)]
    assert scipy.stats.kstest(best, "uniform").pvalue > 0.01
    assert p_values(np.array([3.0, 1, 2, 3, 4])[:, None]) == [0.6]
    assert p_values(np.ones((50, 2))).tolist() == [1, 1]


@given(st.integers(0, 10**6), st.integers(1, 1500))
def test_units_hold_each_use_once_and_never_mix_periods_or_part_a_text(seed, size):
    time, text = np.random.default_rng(seed).integers([4, size], size=(size, 2)).T
    data = dj.Snippets.from_tokens([["a"]] * size, time=time, document=text)
    gather, period = texts.units(data, np.arange(size))
    unit = gather.T @ np.arange(len(period))
    assert (gather.sum(0) == 1).all() and (period[unit.astype(int)] == data.period_index).all()
    assert len(set(zip(time, text, unit, strict=True))) == len(set(zip(time, text, strict=True)))


@pytest.mark.slow
def test_no_context_word_moves_in_a_still_corpus_even_if_its_senses_cluster():
    words = dj.simulate(dj.DiSC(2), periods=1, snippets=1, words=30).word_probability
    still, clear = words.to_numpy().repeat(4, 1), []
    for seed in range(4):
        leaning = np.random.default_rng(seed).dirichlet([0.2] * 2, (2, 4, 3)).repeat(10, 2)
        data = observe(leaning, still, 30, 7, 0.5, 0, seed, document_size=10).data
        fit = dj.fit(data, dj.DiSC(2), starts=1, draws=100)
        clear += [fit.word_change(n=30, by_sense=each)["clear"].any() for each in (False, True)]
    assert not any(clear)
