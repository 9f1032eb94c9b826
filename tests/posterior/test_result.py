import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

import disc_jax as dj
from disc_jax.analysis.senses import sense_words
from disc_jax.analysis.tables import interval_table
from disc_jax.inference import arviz_adapter

pytestmark = pytest.mark.quick


def test_prevalence_summarises_its_draws(fitted):
    table, draws = fitted.prevalence(), fitted.draws("prevalence")
    assert list(table) == ["genre", "period", "sense", "mean", "lower", "upper"]
    assert draws.dims == ("chain", "draw", "genre", "period", "sense") and len(table) == 16
    for row in table.itertuples():
        own = draws.sel(genre=row.genre, period=row.period, sense=row.sense)
        assert float(own.mean()) == pytest.approx(row.mean, abs=1e-5)
        assert float(((own >= row.lower) & (own <= row.upper)).mean()) == pytest.approx(
            0.95, abs=0.006
        )


def test_intervals_are_highest_density_not_equal_tailed():
    skewed = -np.log(np.linspace(0, 1, 4001)[1:]).reshape(4, 1000, 1)
    row = interval_table(skewed, {"x": ["x"]}, 0.9).iloc[0]
    assert (row["lower"], row["upper"]) == pytest.approx((0, np.log(10)), abs=0.01)


def test_word_probabilities_are_the_softmax_of_chi_plus_theta(fitted):
    chi, theta = fitted.draws("chi").to_numpy(), fitted.draws("theta").to_numpy()
    psi = softmax(chi[:, :, :, None] + theta[:, :, None], axis=-1)
    draws = fitted.draws("word_probability", words=["w07", "w02"])
    assert draws.dims == ("chain", "draw", "sense", "period", "word")
    np.testing.assert_allclose(draws, psi[..., [6, 1]], rtol=1e-4)

    mean = psi.mean((0, 1), dtype=float)
    over_time = fitted.word_probability("w07")
    assert list(over_time) == ["word", "sense", "period", "mean", "lower", "upper"]
    np.testing.assert_allclose(over_time["mean"], mean[..., 6].ravel(), rtol=1e-4)
    for period, expected in (None, mean.mean(1)), (3, mean[:, 2]):
        top = fitted.top_words(4, period=period)
        assert list(top) == ["sense", "rank", "word", "probability"]
        assert top["rank"].tolist() == [1, 2, 3, 4] * 2
        assert top["word"].tolist() == [f"w{v + 1:02}" for v in np.argsort(-expected)[:, :4].flat]
        np.testing.assert_allclose(
            top["probability"], -np.sort(-expected)[:, :4].ravel(), rtol=1e-4
        )


def test_a_distinctive_word_is_neither_shared_nor_rare():
    shared, telling, rare = range(3)
    probability = np.array([[0.7, 0.29, 0.01, 0.0], [0.7, 0.03, 1e-6, 0.27]])
    assert np.argsort(-sense_words.distinctiveness(probability)[0])[:3].tolist() == [
        telling,
        rare,
        shared,
    ]


def test_examples_are_the_surest_snippets(fitted):
    probability, frame = fitted.sense_probabilities(), fitted.data.to_frame()
    for (sense, period), rows in fitted.examples(2, by_period=True).groupby(["sense", "period"]):
        expected = probability[sense][frame["period"] == period].nlargest(2)
        np.testing.assert_allclose(rows["probability"], expected, atol=1e-5)
        assert rows["text"].tolist() == [" ".join(frame["tokens"][i]) for i in rows["snippet"]]
    assert fitted.examples(3)["sense"].tolist() == ["sense 1"] * 3 + ["sense 2"] * 3


def test_prediction_follows_the_order_words_and_genres_of_the_new_snippets(fitted):
    frame = fitted.data.to_frame().query("genre == 'genre 2' and period > 1")[::-3]
    tokens = [[*reversed(words), "unseen"] for words in frame["tokens"]]
    other = dj.Snippets.from_tokens(tokens, time=frame["time"], genre="genre 2")
    with pytest.warns(dj.DataWarning, match=f"^{len(frame)} of") as caught:
        predicted = fitted.predict(other)
    assert caught[0].filename == __file__
    np.testing.assert_allclose(predicted, fitted.sense_probabilities().loc[frame.index], atol=0.04)


def test_a_snippet_of_unseen_words_takes_the_prevalence(fitted):
    with pytest.warns(dj.DataWarning):
        predicted = fitted.predict(dj.Snippets.from_tokens([["new"]], time=3, genre="genre 1"))
    expected = fitted.draws("prevalence").sel(
        genre="genre 1", period=3, draw=fitted.draws("phi").draw
    )
    np.testing.assert_allclose(predicted.iloc[0], expected.mean(("chain", "draw")), atol=1e-4)


def test_names_reach_every_result_and_leave_the_first_fit_alone(fitted):
    named = fitted.name_senses({"sense 2": "river"})
    assert named.senses == ("sense 1", "river") and fitted.senses == ("sense 1", "sense 2")
    for table in named.prevalence(), named.top_words(), named.examples():
        assert tuple(table["sense"].unique()) == named.senses
    pd.testing.assert_series_equal(
        named.sense_probabilities()["river"],
        fitted.sense_probabilities()["sense 2"].rename("river"),
    )


def test_changing_a_result_does_not_change_the_fit(fitted):
    before = fitted.prevalence()
    fitted.draws("prevalence").to_numpy()[:] = 0
    pd.testing.assert_frame_equal(fitted.prevalence(), before)


def test_arviz_reads_the_draws(fitted):
    arviz, data = arviz_adapter._arviz(), fitted.to_arviz()
    assert float(arviz.rhat(data)["prevalence"].max()) == pytest.approx(
        fitted.diagnostics.max_rhat, abs=1e-4
    )
    assert len(arviz.summary(data)) == 16
    with_words = fitted.to_arviz(words=["w01"])["posterior"]
    assert with_words["word_probability"].shape[2:] == (2, 4, 1)
    assert not with_words["word_probability"].isnull().any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.draws("prevalance"), "'prevalence'"),
        (lambda fit: fit.word_probability("w7"), "no context word 'w7'.*'w07'"),
        (lambda fit: fit.top_words(period=9), "1, 2, 3, 4"),
        (lambda fit: fit.top_words(by="lift"), "distinctiveness"),
        (lambda fit: fit.top_words(0), "1 or more"),
        (lambda fit: fit.prevalence(level=95), "between 0 and 1"),
        (lambda fit: fit.name_senses(["a", "a"]), "2 different names"),
        (lambda fit: fit.name_senses({"river": "a"}), "'sense 1'"),
        (lambda fit: fit.predict([["w01"]]), "takes Snippets"),
        (lambda fit: fit.predict(dj.Snippets.from_tokens([["w01"]], time=9)), "fit's periods"),
        (lambda fit: fit.predict(dj.Snippets.from_tokens([["w01"]], time=1)), "'genre 1'"),
    ],
)
def test_a_bad_request_names_the_choices(call, message, fitted):
    with pytest.raises(dj.InputError, match=message):
        call(fitted)
