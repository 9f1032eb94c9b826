"""ContextDiSC's first step, which needs no sampler."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.inference.bound_model import BoundModel
from disc_jax.models.grouping import texts
from tests.models.test_context_disc import SIZE, WIDTH, early_and_late, word

pytestmark = pytest.mark.quick


def grouped(data, groups=2, known=None):
    bound = BoundModel(dj.ContextDiSC(groups), data, known)
    return bound.undated_probability, bound.bases["embeddings"]


def in_texts(text, period):
    return dj.Snippets.from_tokens([[]] * len(text), time=period, document=text)


def test_the_dates_have_no_say_in_the_groups():
    data = word(style=2.0)
    shuffled = np.random.default_rng(0).permutation(data.period_index)
    other = dataclasses.replace(data, period_index=shuffled, times=tuple(shuffled.tolist()))
    np.testing.assert_allclose(grouped(other, 5)[0], grouped(data, 5)[0], atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_eight_groups_all_hold_uses_and_a_sense_of_one_use_in_ten_has_its_own(seed):
    data = word(shares=(0.1,) * 3, apart=5, seed=seed)
    group, is_rare = grouped(data, 8)[0].argmax(1), np.array(data.labels) == "money"
    sizes = np.bincount(group, minlength=8)
    assert sizes.min() >= 3
    assert (np.bincount(group, is_rare) > sizes / 2)[group][is_rare].mean() > 0.8


def test_a_few_far_strays_do_not_make_two_senses_fall_together():
    data = word(shares=(0.5,) * 3, apart=5)
    strays = np.outer(np.arange(SIZE) % 60 == 0, 16 * np.eye(WIDTH)[7])
    probability = grouped(data.with_embeddings(data.embeddings + strays))[0]
    assert probability.max(1).mean() > 0.8


def test_groups_touch_by_as_much_as_they_overlap_however_small_they_are():
    contact = [grouped(word(apart=apart))[1]["contact"] for apart in (2, 4, 12)]
    assert np.trace(contact[0]) < np.trace(contact[1]) < np.trace(contact[2]) == pytest.approx(2)
    known = (np.array(word().labels) == "money").astype(int)
    assert np.trace(grouped(word(apart=2), known=known)[1]["contact"]) == pytest.approx(2)
    few = grouped(word(shares=(0.04,) * 3, apart=20))[1]
    assert few["sizes"][1] < 0.05 and np.trace(few["contact"]) == pytest.approx(2)


@pytest.mark.parametrize(("apart", "style"), [(6, 4), (4, 2), (4, 3), (3, 2), (4, 1)])
def test_labels_from_two_eras_do_not_turn_a_drift_of_style_into_a_change(apart, style):
    def swing(shares, style):
        data = word(shares, apart, style)
        known = np.full(SIZE, -1)
        for row, label in early_and_late(data).items():
            known[row] = label == "money"
        money = grouped(data, known=known)[0][:, 1]
        return money[data.period_index == 2].mean() - money[data.period_index == 0].mean()

    assert abs(swing((0.5,) * 3, style)) < 0.15
    assert swing((0.1, 0.5, 0.9), 0) > 0.55 and swing((0, 0, 1), 0) > 0.7


@pytest.mark.parametrize("alike", [0, 0.3, 0.8])
def test_the_likeness_within_texts_is_measured_and_can_be_made(alike):
    """The shares differ between the periods, which is not the texts' doing."""
    random = np.random.default_rng(0)
    text = np.sort(random.integers(1500, size=6000))
    data = in_texts(text, period := text // 500)
    apart = np.eye(2)[(random.random(6000) < np.array([0.1, 0.5, 0.8])[period]).astype(int)]
    copied = apart[texts.copied_within(*texts.places(data), alike, random)]
    assert texts.likeness(copied, data, np.arange(6000)) == pytest.approx(alike, abs=0.04)


def test_with_one_text_a_period_any_change_may_be_the_texts_doing():
    text = np.arange(90) // 30
    assert texts.likeness(np.eye(3)[text], in_texts(text, text), np.arange(90)) == 1


@given(st.lists(st.integers(0, 8), min_size=1, max_size=40), st.floats(0, 1))
def test_uses_count_for_no_more_than_their_number_and_a_text_for_at_least_one(text, alike):
    worth = texts.worth(in_texts(text, [0] * len(text)), np.ones(len(text)), alike)
    assert 1 - 1e-9 <= worth.sum() <= len(text)
    assert (worth == 1).all() or len(set(text)) < len(text)
