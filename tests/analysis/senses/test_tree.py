import numpy as np
import pytest

import disc_jax as dj
from disc_jax.analysis.joining import suggested_senses
from disc_jax.inference.bound_model import BoundModel
from tests.stand_ins import with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def clouds(sizes, seed=0, scale=1.0):
    """Long clouds of uses, far apart, as snippets, with each use's cloud."""
    random, cloud = np.random.default_rng(seed), np.repeat(range(len(sizes)), sizes)
    vectors = (
        random.normal(size=(len(cloud), 20)) * np.r_[2, np.ones(19)] + 8 * np.eye(20)[cloud + 1]
    )
    data = dj.Snippets.from_tokens(
        [[f"word{k}"] for k in cloud], time=random.integers(3, size=len(cloud)), label=cloud
    )
    return data.with_embeddings(scale * vectors), cloud


def halved(data, cloud, **guidance):
    """The senses suggested when each cloud is cut in two along its length."""
    group = 2 * cloud + (data.embeddings[:, 0] > 0)
    bound = BoundModel(dj.ContextDiSC(group.max() + 1), data, **guidance)
    return suggested_senses(bound, np.eye(group.max() + 1)[group]).tolist()


@pytest.mark.parametrize(("size", "scale"), [(100, 1), (100, 1e-3), (1500, 1)])
def test_halves_of_a_cloud_are_joined_and_clouds_are_not(size, scale):
    assert halved(*clouds([size, 2 * size, size // 2], scale=scale)) == [1, 1, 0, 0, 2, 2]
    assert halved(*clouds([size], scale=scale)) == [0, 0]


def test_a_stray_few_join_their_nearest_but_the_users_senses_stay_apart():
    assert halved(*clouds([300, 6])) == [0] * 4
    assert halved(*clouds([200, 100]), seeds=((0,), (0,))) == [0, 1, 2, 2]


def test_senses_with_like_words_are_joined_first(fitted):
    fit = with_known_senses(fitted, [[0.25] * 4])
    words = np.array([[8, 1, 1, 0], [0, 1, 4, 5], [7, 2, 1, 0], [0, 3, 1, 6]]) / 10
    vars(fit._record)["mean_word_probability"] = words[:, None]
    table = fit.suggest_merges()
    assert table["first"].tolist() == [["sense 1"], ["sense 2"], ["sense 1", "sense 3"]]
    assert table["second"].tolist() == [["sense 3"], ["sense 4"], ["sense 2", "sense 4"]]
    assert table["likeness"].is_monotonic_decreasing and not table["suggested"].any()


@pytest.mark.slow
@pytest.mark.parametrize("sizes", [[240], [140, 100], [100, 80, 60]])
def test_auto_fits_groups_and_merges_them(sizes, tmp_path):
    data, _ = clouds(sizes)
    options = {"starts": 2, "max_draws": 2000, "checkpoint": tmp_path / "run.ckpt"}
    fit = dj.fit(data, dj.ContextDiSC("auto"), **options)
    assert len(fit.senses) == len(sizes) and list(fit.groups) == [f"group {k}" for k in range(1, 9)]
    assert fit.score().accuracy > 0.97 and fit.diagnostics.converged
    fit.save(tmp_path / "fit.nc")
    assert "A rule merged" in dj.load(tmp_path / "fit.nc").extend(8).summary()
    assert "A rule" not in fit.unmerged().summary()
    assert dj.fit(data, dj.ContextDiSC("auto"), **options).prevalence().equals(fit.prevalence())
