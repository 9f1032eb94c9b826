"""Groups that are compared, what is held constant, and uses a million words."""

import warnings

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from tests.analysis.trend.test_trend import level, of, rising, said
from tests.stand_ins import answered, hidden, knowing, novels, of_table, taught

pytestmark = [pytest.mark.samples_long, pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")]


def by_gender(fitted, share):
    return taught(fitted, novels(share)).trend(by="gender", unit="author")


def test_a_difference_between_groups_is_found_and_held(fitted):
    trend = by_gender(fitted, lambda table: np.where(table["gender"] == "F", 0.7, 0.3))
    found, reversed_ = trend.contrast("F", "M"), trend.contrast("m", "f")
    assert [*found] == [
        "sense",
        "difference",
        "lower",
        "upper",
        "probability",
        "verdict",
        "differs",
    ]
    assert found["differs"].all() and of(found)["lower"].item() < 0.4 < of(found)["upper"].item()
    np.testing.assert_allclose(reversed_["difference"], -found["difference"])
    assert trend.groups == ("F", "M") and not trend.change()["changed"].any()
    assert "“b” has a larger share among “F” than among “M”" in said(trend)
    for pair, message in (("F", "F"), "two different"), (("F", "X"), "'M'"):
        with pytest.raises(dj.InputError, match=message):
            trend.contrast(*pair)


def test_groups_that_are_alike_do_not_differ_though_one_is_mostly_later(fitted):
    table = novels(rising)
    author = table["author"].astype(int)
    table["gender"] = np.where((author >= 20) == (author % 4 > 0), "F", "M")
    assert table.groupby("gender")["sense"].mean().diff().iloc[1] < -0.12
    trend = taught(fitted, table).trend(by="gender", unit="author")
    found = of(trend.contrast("F", "M")).iloc[0]
    assert found["lower"] < 0 < found["upper"] and not found["differs"]
    assert "no share clearly differs" in said(trend) and "cannot be answered" not in said(trend)


def test_each_group_gets_its_own_curve_where_the_data_part_them(fitted):
    trend = by_gender(fitted, lambda t: np.where(t["gender"] == "F", rising(t), 1 - rising(t)))
    moves = of(trend.change()).set_index("group")
    assert moves["changed"].all() and moves["change"]["F"] > 0.3 and moves["change"]["M"] < -0.3


def test_groups_of_different_dates_cannot_be_compared(fitted):
    table = novels(rising)
    table["gender"] = np.where(table["year"] > 1850, "F", "M")
    trend = taught(fitted, table).trend(by="gender", unit="author")
    with pytest.warns(dj.FitWarning, match="cannot be answered.*'date'"):
        assert set(trend.contrast("F", "M")["verdict"]) == {"confounded"}
    assert "Do “F” and “M” differ? This cannot be answered" in said(trend)


def test_a_group_is_not_followed_back_to_before_it_began(fitted):
    table = novels(rising)
    table.loc[table["year"] < 1830, "gender"] = "M"
    trend = taught(fitted, table).trend(by="gender", unit="author")
    assert 1830 <= trend.times[0] < 1840 and "few uses" not in set(trend.change()["verdict"])


@pytest.mark.slow
def test_a_change_of_genre_is_no_change_once_it_is_held_constant(fitted):
    table = novels(level, authors=60)
    author = table["author"].astype(int)
    is_news = (author >= 30) == (author % 6 > 0)
    drawn = np.random.default_rng(0).random(len(table)) < np.where(is_news, 0.9, 0.1)
    fit = taught(fitted, table.assign(kind=np.where(is_news, "news", "sermon"), sense=1 * drawn))
    assert fit.trend(unit="author").change()["changed"].all()
    with warnings.catch_warnings(action="error"):
        held = fit.trend(adjust="kind", unit="author")
        change = of(held.change()).iloc[0]
    assert change["lower"] < 0 < change["upper"] and "'kind' held constant" in said(held)


def test_a_change_cannot_be_told_where_one_genre_is_all_early(fitted):
    table = novels(rising)
    table["kind"] = np.where(table["year"] > 1850, "news", "sermon")
    trend = taught(fitted, table).trend(adjust=["kind"], unit="author")
    with pytest.warns(dj.FitWarning, match="cannot be answered.*'kind'"):
        assert set(trend.change()["verdict"]) == {"confounded"}
    assert "cannot be answered" in said(trend) and "rose" not in said(trend)


def with_lengths(fitted, table, texts):
    data = of_table(fitted, table).data.with_text_lengths(texts)
    groups = hidden(knowing(fitted, data, table["sense"].to_numpy(), 2), gap=8)
    return groups.learn_senses(answered(groups, 40, step=5))


@pytest.fixture(scope="module")
def swamped():
    """Sense 0 keeps 40 uses a million words while sense 1 grows. Short texts often have none."""
    random = np.random.default_rng(0)
    texts = pd.DataFrame({"year": np.arange(1800, 1901)})
    texts = texts.assign(document=texts["year"].astype(str), author=texts.index // 2)
    texts["words"] = random.choice([3_000, 60_000], len(texts))
    rates = np.c_[np.full(101, 40), np.geomspace(10, 160, 101)]
    counts = random.poisson(rates * texts[["words"]].to_numpy() / 1e6).ravel()
    uses = texts.iloc[np.repeat(np.arange(202) // 2, counts)].drop(columns="words")
    return uses.assign(sense=np.repeat(np.arange(202) % 2, counts)).reset_index(drop=True), texts


def test_a_sense_that_is_swamped_keeps_its_frequency(fitted, swamped):
    trend = with_lengths(fitted, *swamped).trend(unit="author")
    assert of(trend.change(), "a")["upper"].item() < -0.2
    with warnings.catch_warnings(action="error"):
        found = trend.frequency([1810, 1890]).sort_values(["sense", "time"])
    true = np.array([40, 40, 10 * 16**0.1, 10 * 16**0.9])
    assert [*found] == [*trend.shares()] and (found["upper"] < 3 * true).all()
    assert (found["lower"] < true).all() and (true < found["upper"]).all()


@pytest.mark.slow
def test_texts_with_no_use_lower_the_frequency(fitted, swamped):
    uses, texts = swamped
    silent = texts.assign(document="other " + texts["document"], author=texts["author"] + 100)
    fits = [with_lengths(fitted, uses, own) for own in (texts, pd.concat([texts, silent]))]
    few, more = (fit.trend(unit="author").frequency()["mean"].mean() for fit in fits)
    assert more / few == pytest.approx(0.5, abs=0.12)


def test_lengths_that_lack_the_texts_with_no_use_are_doubted(fitted, swamped):
    uses, texts = swamped
    fit = with_lengths(fitted, uses, texts[texts["document"].isin(uses["document"])])
    with pytest.warns(dj.DataWarning, match="frequencies are too high"):
        fit.trend(unit="author").frequency()


@pytest.mark.slow
def test_near_synonyms_are_compared_by_the_word_that_matched(fitted):
    table = novels(lambda table: np.where(table.index % 4 == 0, 0.85, 0.2))
    word = np.where(table.index % 4 == 0, "coach", "wagon")
    corpus = table.assign(text=[f"word{k} the {w}" for k, w in zip(table.sense, word, strict=True)])
    corpus = corpus[["year", "document", "author", "text"]]
    read = dj.read_snippets(corpus, ["coach", "wagon"], period=25, min_count=1)
    fit = knowing(fitted, read, table["sense"].to_numpy(), 2).name_senses(["a", "b"])
    trend = fit.trend(by="word", unit="author")
    assert of(trend.contrast("coach", "wagon"))["lower"].item() > 0.2
    rates = trend.frequency(1850).groupby("group")["mean"].sum()
    np.testing.assert_allclose(rates[["coach", "wagon"]], [1e6 / 12, 1e6 / 4], rtol=0.2)
