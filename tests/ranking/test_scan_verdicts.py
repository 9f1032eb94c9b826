"""What a scan claims, on vectors whose truth is known."""

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.corpus.survey import stages
from disc_jax.ranking.scanning import comparisons

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.DataWarning")
WIDTH, NOISE = 16, 0.08
STILL = [0.3] * 6


def word(seed, shares=STILL, texts=10, size=1, clustered=False, drift=0.0):
    """Two far senses. `shares` is the second's in each decade, and `drift` moves both."""
    random = np.random.default_rng(seed)
    period = np.repeat(np.arange(len(shares)), texts * size)
    text = np.arange(len(period)) // size
    luck = random.random(len(period))
    sense = (luck[text] if clustered else luck) < np.array(shares)[period]
    vectors = np.eye(WIDTH)[sense.astype(int)] + random.normal(0, NOISE, (len(period), WIDTH))
    vectors += drift * np.outer(period / period.max(), random.normal(size=WIDTH) / WIDTH**0.5)
    return dj.Snippets.from_tokens(
        [[f"sense{int(k)}"] for k in sense], time=1900 + 10 * period, period=10, document=text
    ).with_embeddings(vectors)


def words(count, first=0, **options):
    return {f"word{n}": word(n, **options) for n in range(first, first + count)}


def scanned(source, **options):
    return dj.scan(source, min_uses=10, **options).set_index("word")


def test_changes_are_found_ranked_and_dated():
    planted = {
        "early": word(100, [0, 1, 1, 1, 1, 1]),
        "late": word(101, [0, 0, 0, 0, 0.9, 0.9]),
        "passing": word(102, [0, 0, 1, 1, 0, 0]),
    }
    table = scanned(words(30) | planted)
    assert set(table.index[:3]) == set(table.index[table["changed"]]) == set(planted)
    assert table["rank"].tolist() == list(range(1, 34))
    sides = table.loc[list(planted), ["before", "after", "when"]].to_numpy().tolist()
    assert sides == [
        ["1900–1909", "1910–1959", "1910–1919"],
        ["1900–1939", "1940–1959", "1940–1949"],
        ["1900–1919", "1920–1939", "1920–1929"],
    ]
    assert (table["when"][3:] == "").all()
    assert (
        "sense0" in table["example_before"]["late"] and "sense1" in table["example_after"]["late"]
    )
    assert table.loc["late", ["uses_before", "uses_after", "uses 1950–1959"]].tolist() == [
        40,
        20,
        10,
    ]


def test_named_periods_are_the_only_ones_compared():
    source = words(12) | {"passing": word(102, [0, 0, 1, 1, 0, 0], texts=20)}
    assert not scanned(source, before=1900, after=1955)["changed"].any()
    row = scanned(source, before=1925).loc["passing"]
    assert row[["changed", "before", "after"]].tolist() == [True, "1920–1929", "1950–1959"]


def test_the_p_values_of_unchanged_words_are_not_too_small(monkeypatch):
    seen, discoveries = [], comparisons.discoveries
    monkeypatch.setattr(comparisons, "discoveries", lambda p: seen.append(p) or discoveries(p))
    assert not scanned(words(400, texts=4, size=5, clustered=True))["changed"].any()
    for level in 0.01, 0.05:
        assert np.mean(np.array(seen[0]) < level) <= level + 2 * (level / 400) ** 0.5
    assert np.mean(np.array(seen[0]) < 0.5) > 0.1


def test_long_texts_do_not_pass_for_a_change_though_their_uses_would():
    source = words(40, texts=3, size=10, clustered=True)
    assert not scanned(source)["changed"].any()
    apart = {
        name: dj.Snippets.from_tokens(data.tokens, time=data.times).with_embeddings(data.embeddings)
        for name, data in source.items()
    }
    assert (scanned(apart)["verdict"] != "not clear").sum() > 20


def test_the_drift_that_all_words_share_is_no_change():
    source = words(40, shares=[0] * 6, drift=0.4) | {
        "moved": word(99, [0, 0, 0, 1, 1, 1], drift=0.4)
    }
    table = scanned(source)
    assert table.index[table["changed"]].tolist() == ["moved"]
    assert (table["verdict"] == "may be drift").sum() > 30
    with pytest.warns(dj.DataWarning, match="drift that all words share cannot be measured"):
        assert scanned(words(5, shares=[0] * 6, drift=0.4))["changed"].all()


def test_a_few_texts_get_a_score_but_no_verdict():
    source = words(11, shares=[0.3, 0.3], texts=1, size=40)
    source["moved"] = word(99, [0, 1], texts=1, size=40)
    with pytest.warns(dj.DataWarning, match="a score but no verdict"):
        table = scanned(source)
    assert set(table["verdict"]) == {"too few texts"} and table.index[0] == "moved"
    assert table["lower"].iloc[0] > table["upper"].iloc[1]


def test_uses_that_are_all_the_same_never_change():
    same = word(0).with_embeddings(np.ones((60, WIDTH)))
    row = scanned(words(11) | {"same": same}).loc["same"]
    assert row["verdict"] == "not clear" and row["upper"] < 1e-6


def test_the_intervals_hold_the_true_score_and_the_true_date():
    shares, count = [0.1, 0.1, 0.1, 0.8, 0.8, 0.8], 150
    table = scanned(words(count, shares=shares) | words(400, first=count))
    table = table.loc[[f"word{n}" for n in range(count)]]
    many = word(0, [0.1, 0.8], texts=20_000).embeddings
    early, late = (many / np.linalg.norm(many, axis=1, keepdims=True)).reshape(2, -1, WIDTH).mean(1)
    true = (1 - early @ late) * ((np.sum((early - late) ** 2) / 2) ** 0.5 + (0.8 - 0.1) / 2)
    held = (table["lower"] <= true) & (true <= table["upper"])
    assert held.mean() >= 0.95 - 3 * (0.95 * 0.05 / count) ** 0.5
    assert (table["upper"] - table["lower"]).mean() < 1.2 * true
    dated = table[table["changed"]]
    assert len(dated) > 0.8 * count
    assert ((dated["earliest"] <= "1930–1939") & (dated["latest"] >= "1930–1939")).mean() >= 0.95
    assert (dated["earliest"] == dated["latest"]).mean() > 0.3


def test_a_word_with_too_few_uses_keeps_its_row():
    with pytest.warns(dj.DataWarning, match="1 word could not be scanned: 'rare'"):
        table = scanned(words(11) | {"rare": word(0, texts=2)})
    assert table.index[-1] == "rare" and "at best 6" in table["problem"]["rare"]
    assert table["rank"].isna().tolist() == [False] * 11 + [True] and not table["changed"]["rare"]


def test_words_on_different_periods_are_cut_alike():
    with pytest.warns(dj.DataWarning, match="different periods"):
        table = scanned(words(11) | {"short": word(0, [0, 0, 1, 1])})
    assert table["when"]["short"] == "1920–1924"


def test_many_periods_are_joined(monkeypatch):
    monkeypatch.setattr(stages, "MOST_STAGES", 3)
    table = dj.scan({"long": word(0, [0, 0, 0, 0, 1, 1])})
    assert table["when"][0] == "1940–1959" and "Joined the 6 periods" in table.attrs["notes"][0]
    assert table["uses 1950–1959"][0] == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"before": 1950, "after": 1900}, "an earlier and a later period"),
        ({"before": 1700}, "period"),
        ({"min_uses": 500}, "No word can be scanned.*at best 30"),
        ({"min_uses": 1}, "min_uses"),
        ({"fit_top": 2}, "give a folder"),
        ({"window": 3}, "read already"),
        ({"workers": 2, "scheduler": "anywhere"}, "not both"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(dj.InputError, match=message):
        dj.scan(words(2), **options)


def test_bags_of_words_are_sent_to_rank(simulation):
    with pytest.raises(dj.InputError, match="use rank"):
        dj.scan({"word": simulation.data})


def by_writers(seed, moves=False, column="author"):
    """Twelve writers, who each keep to one sense through five texts, in two decades running."""
    random = np.random.default_rng(seed)
    writer = np.repeat(np.arange(12), 10)
    decade = writer // 2 + np.tile(np.repeat([0, 1], 5), 12) * (writer < 10)
    sense = writer >= 6 if moves else (random.random(12) < 0.5)[writer]
    vectors = np.eye(WIDTH)[sense.astype(int)] + random.normal(0, NOISE, (120, WIDTH))
    return dj.Snippets.from_tokens(
        [["x"]] * 120,
        time=1900 + 10 * decade,
        period=10,
        document=np.arange(120),
        metadata={column: writer},
    ).with_embeddings(vectors)


def test_a_writers_habit_is_no_change_though_by_their_texts_it_would_be():
    source = {f"word{n}": by_writers(n) for n in range(40)}
    table = scanned(source)
    assert set(table["verdict"]) == {"not clear"} and "unit='author'" in table["command"].iloc[0]
    assert "Each 'author' counts as one voice" in " ".join(table.attrs["notes"])
    by_text = scanned(source, unit="document")
    assert (by_text["verdict"] != "not clear").sum() > 20 and "unit" not in by_text["command"].iloc[
        0
    ]


def test_a_change_among_the_writers_is_found_under_any_name_of_their_column():
    source = {"moved": by_writers(0, moves=True, column="Speaker")}
    table = scanned(source, unit="speaker")
    assert table["changed"].all() and table["q_value"].iloc[0] > scanned(source)["q_value"].iloc[0]
    with pytest.raises(dj.InputError, match="Did you mean 'Speaker'"):
        scanned(source, unit="speakr")


def test_a_row_gives_the_shares_of_the_senses_that_moved_and_only_then():
    table = scanned(
        words(11, shares=[0] * 6) | {"moved": word(99, [0, 0, 0, 0.7, 0.7, 0.7], texts=30)}
    )
    late = np.mean(
        [
            tokens == ("sense1",)
            for tokens in word(99, [0, 0, 0, 0.7, 0.7, 0.7], texts=30).tokens[90:]
        ]
    )
    columns = ["fell_from", "fell_to", "rose_from", "rose_to"]
    assert table.loc["moved", columns].tolist() == pytest.approx([1, 1 - late, 0, late])
    assert table.drop(index="moved")[columns].isna().all(axis=None)
