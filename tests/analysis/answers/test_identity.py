"""An answer finds its own use in another fit, or none."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.snippets import identity
from tests.stand_ins import answered, knowing, with_hidden_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def corpus(random, size):
    """Some uses are copies, in all or in part. Each is numbered by dots, which are no words."""
    rows = []
    for number in range(size):
        left, right = (" ".join(random.choice([*"klmnop"], 16)) for _ in range(2))
        row = {"passage": f"{left} word {right}", "year": int(random.choice([1805, 1838, 1871]))}
        row |= {"document": f"text {random.integers(4)}", "page": str(random.integers(3))}
        if rows and random.random() < 0.4:
            copied = rows[random.integers(len(rows))]
            row |= {
                name: copied[name] for name in row if name == "passage" or random.random() < 0.7
            }
        rows.append(row | {"text": row["passage"].replace("word", "word" + "." * number)})
    return pd.DataFrame(rows).drop(columns="passage")


def number_of(fit, row):
    return fit.data.texts[row].count(".")


def read(table, **options):
    with warnings.catch_warnings(action="ignore"):
        return dj.read_snippets(table, "word", min_count=1, **options)


def fit_of(like, data):
    vectors = np.random.default_rng(len(data)).normal(size=(len(data), 4))
    return knowing(like, data.with_embeddings(vectors), np.arange(len(data)) % 2, 2)


def journey(like, seed, folder):
    """The uses that answers reached, each with the one it was about, and those it must reach."""
    random = np.random.default_rng(seed)
    whole = corpus(random, 40).drop(
        columns=[c for c in ("document", "page") if random.random() < 0.4]
    )
    source = read(whole[:30], period=50)
    start = fit_of(like, source.filter(random.random(30) < 0.8, min_count=1))
    asked = random.permutation(len(start.data))[:16].tolist()
    fit = start.learn_senses({row: f"use {number_of(start, row)}" for row in asked})
    # Only an answer about a repeated passage may go unplaced.
    passages = whole["text"].str.replace(".", "")
    wanted = {number_of(start, row) for row in asked} & {*whole.index[~passages.duplicated(False)]}
    reached = []
    for step in range(4):
        if random.random() < 0.6:
            table = whole[: random.choice([30, 40])].sample(frac=1, random_state=seed + step)
            source = read(table, period=int(random.choice([10, 25, 100])))
        data = source.filter(random.random(len(source)) < random.choice([0.7, 1]), min_count=1)
        other, route = fit_of(like, data), random.choice(["file", "saved fit", "answers"])
        if route == "saved fit":
            fit.save(folder / "fit.nc")
            fit = dj.load(folder / "fit.nc")
        here = {number_of(other, row) for row in range(len(data))}
        with warnings.catch_warnings(action="ignore"):
            if route == "answers":  # which, unlike a file, forgets those that were not placed
                wanted &= here & {number_of(fit, row) for row in range(len(fit.data))}
                fit = other.learn_senses(fit.answers)
            else:
                fit = other.apply_senses(fit.save_senses(folder / f"{seed}-{step}.json"))
        reached += [(f"use {number_of(fit, row)}", name) for row, name in fit.answers.items()]
        assert {f"use {number}" for number in wanted & here} <= {*fit.answers.values()}
    return reached


@pytest.mark.parametrize("seed", range(12))
def test_no_answer_ever_reaches_another_use(fitted, seed, tmp_path):
    reached = journey(fitted, seed, tmp_path)
    assert len({*reached}) > 2 and all(use == name for use, name in reached)


def test_that_fails_if_a_copy_passes_for_the_use_that_a_filter_left_out(
    fitted, tmp_path, monkeypatch
):
    monkeypatch.setattr(identity.Uses, "repeats", (None,) * 40)
    journeys = (journey(fitted, seed, tmp_path) for seed in range(12))
    assert any(use != name for reached in journeys for use, name in reached)


@pytest.fixture(scope="module")
def fit(fitted):
    return with_hidden_senses(fitted, [[0.8, 0.2], [0.5, 0.5], [0.3, 0.7]], gap=6, text_size=2)


@pytest.fixture(scope="module")
def mine(fit):
    return fit.learn_senses(answered(fit, 40, step=8))


@pytest.fixture(scope="module")
def later(fitted, fit):
    data = fit.data.filter(np.arange(300) >= 37, min_count=1)
    return knowing(fitted, data, np.arange(len(data)) % 2, 2)


def test_after_a_filter_answers_are_placed_counted_and_kept(fit, mine, later, tmp_path):
    moved = {row - 37: name for row, name in mine.answers.items() if row >= 37}
    told = f"Placed {len(moved)} of 40 answers on these uses. Not placed: {40 - len(moved)} are not"
    with pytest.warns(dj.DataWarning, match=told):
        assert later.learn_senses(mine.answers).answers == moved
    with pytest.warns(dj.DataWarning, match=told):
        applied = later.apply_senses(mine.save_senses(tmp_path / "a.json"))
    assert applied.answers == moved and applied.notes[-1].startswith(told)
    with warnings.catch_warnings(action="error"):
        assert fit.apply_senses(applied.save_senses(tmp_path / "b.json")).answers == mine.answers


def test_plain_numbers_from_before_a_filter_are_warned_of_and_its_own_are_not(mine, later):
    with pytest.warns(dj.DataWarning, match="probably on the wrong uses"):
        later.learn_senses({row: name for row, name in mine.answers.items() if row < 263})
    with warnings.catch_warnings(action="error", category=dj.DataWarning):
        later.learn_senses(answered(later, 40, step=8))
    with pytest.raises(dj.InputError, match="could mean either fit's"):
        later.learn_senses(mine.answers | {1: "c"})


@pytest.mark.parametrize(
    ("ask", "take"), [("suggest_labels", "learn_senses"), ("sample_to_label", "correct_shares")]
)
def test_the_index_of_a_table_of_questions_is_not_taken_for_snippet_numbers(fitted, ask, take):
    table, take = getattr(fitted, ask)(10), getattr(fitted, take)
    table["sense"] = [fitted.data.labels[row] for row in table["snippet"]]
    meant = dict(zip(table["snippet"], table["sense"], strict=True))
    for column in table["sense"], table["sense"][2:], pd.Series(table["sense"].tolist()):
        with pytest.raises(dj.InputError, match="set_index"):
            take(column)
    assert take(table).answers == take(table.set_index("snippet")["sense"]).answers == meant


def test_another_fits_table_is_refused(fit, later):
    with pytest.raises(dj.InputError, match=r"is not snippet .* of this fit"):
        fit.learn_senses(later.suggest_labels(5).assign(sense="a"))


def test_a_repeated_passage_is_refused_with_its_cure_unless_the_corpus_is_the_same(
    fitted, tmp_path
):
    table = corpus(np.random.default_rng(0), 1).loc[[0, 0]].assign(year=1800)
    table = pd.concat(
        [table, corpus(np.random.default_rng(1), 1), corpus(np.random.default_rng(2), 1)]
    )
    first, again, shorter = (fit_of(fitted, read(t)) for t in (table, table, table[1:]))
    file = first.learn_senses({0: "a", 2: "b"}).save_senses(tmp_path / "a.json")
    assert again.apply_senses(file).answers == {0: "a", 2: "b"}
    with pytest.warns(dj.DataWarning, match=r"1 is of a repeated passage.*its own document"):
        assert shorter.apply_senses(file).answers == {1: "b"}


def test_the_names_of_groups_follow_their_uses_to_another_fit(fitted, fit, tmp_path):
    sense = (np.array(fit.data.labels) == "b").astype(int)
    first, swapped = (knowing(fitted, fit.data, each, 2) for each in (sense, 1 - sense))
    file = first.name_senses(["a", "b"]).save_senses(tmp_path / "a.json")
    file.write_text(json.dumps(json.loads(file.read_bytes()) | {"fit": "of other libraries"}))
    assert swapped.apply_senses(file).groups == {"sense 1": "b", "sense 2": "a"}
    with pytest.warns(dj.DataWarning, match="No group of this fit is plainly"):
        mixed = knowing(fitted, fit.data, np.arange(300) % 2, 2).apply_senses(file)
    assert mixed.senses == ("sense 1", "sense 2")


def test_two_spellings_of_a_name_are_one_sense(fit):
    mine = fit.learn_senses({0: "Legal", 1: "legal ", 2: "Legal", 3: "other"})
    assert mine.learn_senses({4: "LEGAL"}).senses == ("Legal", "other")


def test_the_labels_that_guided_a_fit_go_on_teaching(simulation):
    labels = dict(list(enumerate(simulation.data.labels))[::12])
    guided = dj.fit(simulation.data, dj.DiSC(2), labels=labels, starts=1, warmup=20, draws=20)
    assert guided.learn_senses({1: "new"}).answers == labels | {1: "new"}


def test_a_file_is_never_written_over_other_work(mine, fit, tmp_path):
    file = mine.save_senses(tmp_path / "a.json")
    with warnings.catch_warnings(action="error"):
        mine.save_senses(file)
    with pytest.warns(dj.DataWarning, match="40 answers that this fit lacks"):
        fit.save_senses(file)
    assert fit.apply_senses(tmp_path / "a-earlier-1.json").answers == mine.answers
    file.write_text("my notes")
    with pytest.raises(dj.InputError, match="Choose another name"):
        mine.save_senses(file)
