import dataclasses

import numpy as np
import pytest

import disc_jax as dj

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
SHORT = {"starts": 2, "draws": 100}


def telling_words(simulation, sense):
    probability = simulation.word_probability.mean("period")
    gap = (probability[sense] - probability[1 - sense]) * (
        probability[sense] / probability.sum("sense")
    )
    return gap["word"].to_numpy()[np.argsort(-gap.to_numpy())[:2]].tolist()


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_seed_words_name_and_place_the_senses(simulation, order, tmp_path):
    seeds = {
        f"true {k + 1}": [word.upper() for word in telling_words(simulation, k)] for k in order
    }
    seeds["true 1"].append("absent")
    with pytest.warns(dj.DataWarning, match="1 seed word that the snippets lack: 'absent'"):
        fit = dj.fit(simulation.data, dj.DiSC(2), seed_words=seeds, **SHORT)
    assert fit.senses == tuple(seeds)
    assert np.mean(fit.sense_probabilities().idxmax(axis=1) == list(simulation.data.labels)) > 0.85
    fit.save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    assert opened.settings["seed_words"]["true 1"] == telling_words(simulation, 0)
    assert opened.notes == fit.notes and "absent" in opened.summary()


@pytest.fixture(scope="module")
def guided(simulation, fitted):
    """One label for each sense, which is too few to move senses that have formed."""
    surest = fitted.sense_probabilities().idxmax()
    labels = {int(row): simulation.data.labels[row] for row in surest}
    return dj.fit(simulation.data, dj.DiSC(2), labels=labels, **SHORT), labels


def test_guiding_labels_are_never_scored_or_suggested(guided, simulation):
    fit, labels = guided
    assert fit.score().accuracy > 0.85
    assert fit.score().snippets == fit.score(simulation.data).snippets == len(simulation.data) - 2
    for table in fit.suggest_labels(1000), fit.sample_to_label(1000):
        assert len(table) > 200 and not set(labels) & set(table["snippet"])


def test_suggestions_are_snippets_that_the_fit_often_gets_wrong(guided, simulation):
    fit, truth = guided[0], np.array(simulation.data.labels)
    table = fit.suggest_labels(24)
    typical = table[table["reason"] == "typical"]
    assert typical["likeliest"].value_counts().tolist() == [2, 2]  # each has one label already
    assert (typical["likeliest"] == truth[typical["snippet"]]).all()
    table = table.drop(typical.index)
    assert np.mean(table["likeliest"] != truth[table["snippet"]]) > 2 * (1 - fit.score().accuracy)
    assert table["document"].nunique() > 15


def test_a_random_sample_is_seeded_and_even(fitted):
    table = fitted.sample_to_label(5, seed=1)
    assert table["period"].value_counts().tolist() == [5] * 4
    assert table.equals(fitted.sample_to_label(5, seed=1))
    assert not table.equals(fitted.sample_to_label(5, seed=2))


def test_random_labels_correct_a_biased_fit(fitted, simulation):
    data, record = simulation.data, fitted._record
    truth = data.to_frame().groupby(["genre", "period"])["label"].value_counts(normalize=True)
    truth = truth.unstack(fill_value=0).stack().to_numpy()
    tilted = record.parameters | {"phi": record.parameters["phi"] + np.float32([5, 0])}
    biased = dj.Fit(dataclasses.replace(record, parameters=tilted))
    named = biased.predict(data).rename(columns=fitted.score().matching).sort_index(axis=1)
    before = named.groupby([data.genre_index, data.period_index]).mean().to_numpy().ravel()

    labels = {row: data.labels[row] for row in biased.sample_to_label(20)["snippet"]}
    table = biased.corrected_prevalence(labels)
    assert np.abs(table["mean"] - truth).mean() < 0.5 * np.abs(before - truth).mean()
    assert np.mean((table["lower"] - 1e-9 <= truth) & (truth <= table["upper"] + 1e-9)) >= 0.75
    assert table["labelled"].sum() == 2 * 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed_words": ["w01"]}, "a different name and a few words"),
        ({"seed_words": {"a": ["w1"]}}, "No seed word of 'a'.*such as 'w"),
        ({"seed_words": {"a": "w01", "b": ["w01"]}}, "'w01' is a seed word of two senses"),
        ({"seed_words": {"a": "w01"}, "labels": True}, "at least 3 senses"),
    ],
)
def test_bad_guidance_is_refused(simulation, options, message):
    with pytest.raises(dj.InputError, match=message):
        dj.fit(simulation.data, dj.DiSC(2), **options)


@pytest.mark.parametrize(
    ("labels", "message"), [(None, "sample_to_label"), ({0: "a"}, "needs at least two")]
)
def test_a_correction_needs_labels(fitted, labels, message):
    with pytest.raises(dj.InputError, match=message):
        fitted.corrected_prevalence(labels)
