import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.analysis.labels.scoring import score


def test_a_case_worked_out_on_paper():
    probability = np.array([[0.1, 0.9], [0.6, 0.4], [0.8, 0.2], [0.5, 0.5], [1.0, 0.0]])
    result = score(probability, ["s", "t"], ["a", "a", "b", None, "b"], "merge")
    assert result.matching == {"s": "b", "t": "a"} and result.snippets == 4
    assert result.brier == pytest.approx((0.02 + 0.72 + 0.08 + 0) / 4)
    assert result.confusion.to_numpy().tolist() == [[1, 1], [0, 2]] and result.accuracy == 0.75
    assert result.sensitivity.to_dict() == {"a": 0.5, "b": 1}
    assert result.specificity.to_dict() == {"a": 1, "b": 0.5}


def test_a_spare_sense_is_merged_or_dropped():
    probability = np.array([[0.6, 0.1, 0.3], [0.1, 0.8, 0.1]])
    merged, dropped = (score(probability, "stu", "ab", extra) for extra in ("merge", "drop"))
    assert merged.matching == {"s": "a", "t": "b", "u": "a"}
    assert merged.brier == pytest.approx(0.1**2 + 0.2**2)
    assert dropped.matching == {"s": "a", "t": "b", "u": None}
    assert dropped.brier == pytest.approx((1 / 7) ** 2 + (1 / 9) ** 2)


@given(seed=st.integers(0, 10**6), senses=st.integers(1, 5), labels=st.integers(1, 3))
def test_the_matching_is_the_best_of_all(seed, senses, labels):
    probability = np.random.default_rng(seed).dirichlet([0.5] * senses, 12)
    truth = np.arange(12) % labels
    best = min(
        ((probability @ np.eye(labels)[list(chosen)] - np.eye(labels)[truth]) ** 2).sum(1).mean()
        for chosen in itertools.product(range(labels), repeat=senses)
        if len(set(chosen)) == min(senses, labels)
    )
    result = score(probability, list(map(str, range(senses))), list(map(str, truth)), "merge")
    assert result.brier == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("extra", ["merge", "drop"])
def test_very_many_senses_are_still_matched(extra):
    truth = np.arange(30) % 5
    result = score(np.eye(30)[truth * 6], list(map(str, range(30))), list(map(str, truth)), extra)
    assert result.brier == pytest.approx(0)


@pytest.mark.parametrize("extra", ["merge", "drop"])
def test_a_sense_named_by_labels_cannot_be_matched_to_another(extra):
    result = score(np.eye(3)[[1, 0]], ["a", "b", "spare"], "ab", extra, pinned=2)
    assert result.brier == pytest.approx(2)


def test_no_labels_is_an_error():
    with pytest.raises(dj.InputError, match="held-out label"):
        score(np.ones((1, 1)), ["s"], [None], "merge")
