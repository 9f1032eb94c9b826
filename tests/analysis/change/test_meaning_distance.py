import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.analysis.change.meaning_distance import score
from tests.models.test_context_disc import word


def on_a_line(places):
    return np.abs(np.subtract.outer(places, places))[None]


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_it_is_the_geometric_mean_of_the_least_and_the_mean_distance(seed, senses):
    random = np.random.default_rng(seed)
    places, (before, after) = random.random(senses), random.dirichlet([0.3] * senses, (2, 3))
    found = score(before, after, np.repeat(on_a_line(places), 3, axis=0))
    for own, p, q in zip(found, before, after, strict=True):
        least = scipy.stats.wasserstein_distance(places, places, p, q)
        assert own**2 == pytest.approx(least * (p @ on_a_line(places)[0] @ q), abs=1e-6)


def test_cutting_a_sense_in_two_changes_nothing_and_nor_does_standing_still():
    before, after = np.array([[0.8, 0.2]]), np.array([[0.3, 0.7]])
    cut = score(np.array([[0.8, 0.2, 0]]), np.array([[0.3, 0.1, 0.6]]), on_a_line([0, 1, 1]))
    assert cut == pytest.approx(score(before, after, on_a_line([0, 1])))
    assert score(before, before, on_a_line([0, 1])) == pytest.approx(0, abs=1e-4)


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_rank_puts_a_move_between_distant_senses_first_and_ties_nothing(tmp_path):
    steady = {f"steady {seed}": word(shares=(0.3,) * 3, apart=9, seed=seed) for seed in range(2)}
    words = steady | {"near": word(apart=5), "far": word(apart=9)}
    table = dj.rank(
        words, model=dj.ContextDiSC(2), workers=1, out=tmp_path, reports=False, starts=2
    )
    assert table["word"][:2].tolist() == ["far", "near"] and table["rank"].is_unique
    assert table["changed"].tolist() == (table["lower"] > 0).tolist() == [True] * 2 + [False] * 2
    assert ((table["lower"] <= table["distance"]) & (table["distance"] <= table["upper"])).all()
    # The senses of "far" lie at (0, 8) and (9, 8), and money's share goes from 0.1 to 0.5.
    truth = (1 - 8 / np.hypot(9, 8)) * (0.4 * 0.5) ** 0.5
    assert table["lower"][0] < truth < table["upper"][0] and table["distance"].min() > 0
    assert "how different the senses are" in (tmp_path / "ranking.html").read_text("utf-8")
