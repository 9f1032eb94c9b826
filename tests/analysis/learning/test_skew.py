"""The guard against answers that were picked by era."""

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.analysis.learning import senses, skew
from tests.stand_ins import answered, with_hidden_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
UNCHANGED = [[0.5, 0.5]] * 4
RISING = [[0.8, 0.1, 0.1], [0.5, 0.3, 0.2], [0.2, 0.7, 0.1]]
REPLACED = [[1, 0], [1, 0], [0, 1], [0, 1]]


def is_skewed(fit, answers):
    return fit.learn_senses(answers)._record.is_skewed


def by_era(fit, n):
    """The first `n` uses of one sense, and the last `n` of another."""
    a, b = (np.flatnonzero(np.array(fit.data.labels) == name).tolist() for name in "ab")
    return dict.fromkeys(a[:n], "a") | dict.fromkeys(b[-n:], "b")


def at_random(fit, n, seed):
    rows = np.random.default_rng(seed).permutation(len(fit.data))[:n].tolist()
    return {row: fit.data.labels[row] for row in rows}


@pytest.fixture(scope="module")
def unchanged(fitted):
    return [
        with_hidden_senses(fitted, UNCHANGED, drift=2 + seed % 2, text_size=2, seed=seed)
        for seed in range(12)
    ]


@pytest.mark.parametrize("suggested", [0, 6, 20])
def test_suggested_answers_do_not_hide_those_picked_by_era(unchanged, suggested):
    flags = [is_skewed(fit, answered(fit, suggested) | by_era(fit, 7)) for fit in unchanged]
    assert sum(flags) >= 11


def test_one_contrary_answer_at_each_end_does_not_hide_them(unchanged):
    flags = []
    for fit in unchanged:
        labels = np.array(fit.data.labels)
        contrary = {np.flatnonzero(labels == "a")[-1]: "a", np.flatnonzero(labels == "b")[0]: "b"}
        flags.append(is_skewed(fit, by_era(fit, 10) | contrary))
    assert sum(flags) >= 11


def test_a_style_that_is_learned_in_full_is_caught_although_the_shares_agree(fitted):
    fits = [with_hidden_senses(fitted, UNCHANGED, gap=3, drift=3, seed=seed) for seed in range(6)]
    assert all(is_skewed(fit, answered(fit, 6) | by_era(fit, 7)) for fit in fits)


@pytest.mark.parametrize("shares", [UNCHANGED, RISING, REPLACED], ids=["flat", "rise", "replaced"])
def test_suggested_and_random_answers_pass_whether_or_not_the_word_changed(fitted, shares):
    flags = []
    for seed in range(8):
        fit = with_hidden_senses(fitted, shares, gap=4, drift=seed % 3, text_size=2, seed=seed)
        sample = {row: fit.data.labels[row] for row in fit.sample_to_label(5)["snippet"]}
        assert not is_skewed(fit, sample)
        ways = [answered(fit, 24, step=(4, 8, 24)[seed % 3]), at_random(fit, 20, seed + 100)]
        ways += [at_random(fit, 40, seed + 200), answered(fit, 6) | at_random(fit, 14, seed + 300)]
        flags += [is_skewed(fit, answers) for answers in ways]
    assert sum(flags) <= 2


def test_the_replay_finds_every_question_and_leaves_the_picked(fitted):
    fit = with_hidden_senses(fitted, RISING, gap=4, uses=300)
    named = fit.merge_senses({"a": "sense 1", "rest": ["sense 2", "sense 3"]})
    truth = [{"a": "a", "c": None}.get(label, "rest") for label in fit.data.labels]
    for start, answers in (fit, answered(fit, 24)), (named, answered(named, 24, truth)):
        picked = {row: "a" for row in by_era(fit, 7) if row not in answers}
        record = start.learn_senses(answers | picked)._record
        found = skew.were_suggested(record.groups, record.given, senses.next_rows)
        assert found[[*answers]].all() and found[[*picked]].sum() <= 2


def test_confirming_first_uses_is_no_skew(fitted):
    for seed in range(3):
        fit = with_hidden_senses(fitted, REPLACED, text_size=2, seed=seed)
        mine = fit.learn_senses(answered(fit, 24))
        rows = [row for name in "ab" for row in mine.earliest(name)["snippet"]]
        assert not is_skewed(mine, {row: fit.data.labels[row] for row in rows})


def test_the_check_waits_until_it_is_wanted_and_is_saved(fitted, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(skew, "is_skewed", lambda *given: calls.append(given) or True)
    mine = fitted.learn_senses(answered(fitted, 6)).learn_senses({})
    mine.suggest_labels(1)
    assert not calls
    mine.save(tmp_path / "mine.nc")
    assert mine._record.is_skewed and dj.load(tmp_path / "mine.nc")._record.is_skewed is True
    assert len(calls) == 1
