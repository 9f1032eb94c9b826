"""Merging and setting aside, against sums that are made here."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.inference import arviz_adapter
from tests.stand_ins import changed, with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
SHORT = {"starts": 1, "chains": 2, "warmup": 30, "draws": 20}
VECTORS = {
    f"w{v + 1:02}": row for v, row in enumerate(np.random.default_rng(0).normal(size=(30, 3)))
}
MODELS = [
    dj.DiSC(4),
    *(
        pytest.param(model, marks=pytest.mark.slow)
        for model in (
            dj.ContextDiSC(4, dimensions=2),
            dj.SCAN(4),
            dj.GASC(4),
            dj.EDiSC(4, vectors=VECTORS, document_effect=True),
        )
    ),
]


@pytest.fixture(scope="module", params=MODELS, ids=lambda model: model.name)
def groups(request, simulation):
    data = simulation.data
    second = np.array(data.labels) == "true 2"
    vectors = (
        np.random.default_rng(0).normal(size=(len(data), 3))
        + np.c_[5 * second, 0 * second, 9 + 0 * second]
    )
    return dj.fit(data.with_embeddings(vectors), request.param, **SHORT)


@pytest.fixture(scope="module")
def shaped(groups):
    return groups.merge_senses({"river": ["sense 4", "sense 2"]}, set_aside="sense 3")


def test_shares_and_probabilities_are_sums_and_the_diagnostics_are_theirs(groups, shaped):
    own = groups.draws("prevalence").to_numpy().astype(float)
    expected = (
        np.stack([own[..., 0], own[..., 1] + own[..., 3]], -1)
        / own[..., [0, 1, 3]].sum(-1)[..., None]
    )
    assert shaped.senses == ("sense 1", "river")
    assert list(shaped.groups.values()) == ["sense 1", "river", "set aside", "river"]
    np.testing.assert_allclose(shaped.draws("prevalence"), expected, rtol=1e-4)
    np.testing.assert_allclose(shaped.to_arviz()["posterior"]["prevalence"], expected, rtol=1e-4)
    np.testing.assert_allclose(
        shaped.prevalence()["mean"], expected.mean((0, 1)).ravel(), rtol=1e-4
    )
    # Not of `expected`, whose rounding can reorder the two draws that tie about the median.
    rhat = arviz_adapter.rhat(shaped.draws("prevalence").to_numpy())
    assert shaped.diagnostics.max_rhat == pytest.approx(rhat.max())
    for table in dj.Fit.sense_probabilities, lambda fit: fit.predict(groups.data):
        p = table(groups)
        summed = {
            "sense 1": p["sense 1"],
            "river": p["sense 2"] + p["sense 4"],
            "set aside": p["sense 3"],
        }
        pd.testing.assert_frame_equal(table(shaped), pd.DataFrame(summed), atol=1e-5)
    assert shaped.draws("phi").equals(groups.draws("phi")) and shaped.settings == groups.settings


def test_a_merged_senses_words_are_its_groups_by_their_shares(groups, shaped):
    found = shaped.draws("word_probability")
    np.testing.assert_allclose(found.sum("word"), 1, atol=1e-4)
    if isinstance(groups.model, dj.ContextDiSC):  # whose words are counted afresh
        return
    shares = groups.draws("prevalence").mean("genre").sel(sense=["sense 2", "sense 4"])
    expected = (groups.draws("word_probability") * shares).sum("sense") / shares.sum("sense")
    np.testing.assert_allclose(found.sel(sense="river"), expected, rtol=1e-3)
    top = shaped.top_words(1).set_index("sense").loc["river"]
    assert top["probability"] == pytest.approx(
        float(expected.mean(("chain", "draw", "period")).max()), rel=1e-3
    )


def test_every_table_and_plot_has_the_new_senses_alone(shaped, tmp_path):
    tables = [
        shaped.change(),
        shaped.emergence(),
        shaped.top_words(),
        shaped.word_probability("w01"),
    ]
    for table in *tables, shaped.word_change(by_sense=True):
        assert set(table["sense"]) == {"sense 1", "river"}
    assert {*shaped.examples()["sense"], *shaped.largest_changes()["sense"]} <= {"sense 1", "river"}
    assert set(shaped.suggest_labels()["likeliest"]) <= {"sense 1", "river", "set aside"}
    assert (
        set(shaped.score().matching) == {"sense 1", "river"} and len(shaped.suggest_merges()) == 1
    )
    assert len(shaped.plot_top_words()) == 2 and np.isfinite(shaped.distance()["upper"]).all()
    assert "set aside as not this word" in shaped.report(tmp_path / "r.html").read_text("utf-8")
    assert "sense 4" not in shaped.summary()


def test_the_checks_judge_the_merged_senses(groups):
    one = groups.merge_senses({"all": groups.senses})
    assert not one.predictive_checks(replicates=20)["check"].str.contains("senses").any()
    two = groups.merge_senses({"most": groups.senses[:3]})
    certainty = [
        fit.predictive_checks(replicates=20)
        .query("check == 'certainty of the senses'")["observed"]
        .sum()
        for fit in (groups, two)
    ]
    assert certainty[0] < certainty[1] or isinstance(groups.model, dj.ContextDiSC)


def test_it_is_saved_extended_and_undone(groups, shaped, tmp_path):
    shaped.save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    assert (opened.groups, opened.diagnostics) == (shaped.groups, shaped.diagnostics)
    assert opened.draws("prevalence").equals(shaped.draws("prevalence"))
    assert opened.unmerged().draws("prevalence").equals(groups.draws("prevalence"))
    assert opened.unmerged().diagnostics == groups.diagnostics
    longer = opened.extend(8)
    assert longer.groups == shaped.groups and longer.draws("prevalence")[:, :20].equals(
        shaped.draws("prevalence")
    )
    assert longer._record.fingerprint == groups._record.fingerprint


@pytest.fixture(scope="module")
def four(fitted):
    """The rise of one meaning is split between senses 2 and 3."""
    shares = [[0.6, 0.15, 0.15, 0.1], [0.42, 0.24, 0.24, 0.1]]
    return with_known_senses(fitted, shares, uses=300, text_size=1, exact=True)


def test_a_rise_that_was_split_in_two_is_clear_once_merged(four):
    assert not four.change().query("change > 0")["changed"].any()
    merged = four.merge_senses({"railway": ["sense 2", "sense 3"]}).change().set_index("sense")
    assert merged["changed"]["railway"] and merged["change"]["railway"] == pytest.approx(
        0.18, abs=0.01
    )


def test_uses_that_are_set_aside_do_not_count(four):
    rest = four.merge_senses(set_aside=["sense 1", "sense 4"]).change()
    assert (rest["uses_before"][0], rest["uses_after"][0]) == (90, 144)
    assert not rest["changed"].any() and rest["share_after"][0] == pytest.approx(0.5, abs=0.01)


def test_groups_that_trade_places_converge_once_merged(four):
    shares = four._record.prevalence.copy()
    shares[:2, ..., 1:3] = shares[:2, ..., 1:3].sum(-1, keepdims=True) * np.float32([0.9, 0.1])
    trading = changed(four, series=four._record.series | {"prevalence": shares}, converged=False)
    right, wrong = (
        trading.merge_senses({"a": ["sense 2", other]}) for other in ("sense 3", "sense 4")
    )
    assert right.diagnostics.converged and right.diagnostics.warnings == ()
    assert not wrong.diagnostics.converged and "not converged" in wrong.diagnostics.warnings[0]


def test_a_rival_that_differs_only_within_a_merged_sense_is_no_rival(four):
    own = four._record.modes[0]
    recut = own.sense_probability.copy()
    recut[::2, 1:3] = recut[::2, 2:0:-1]
    rivalled = changed(four, modes=(own, dataclasses.replace(own, sense_probability=recut)))
    right, wrong = (
        rivalled.merge_senses({"a": ["sense 2", other]}) for other in ("sense 3", "sense 4")
    )
    assert right.diagnostics.warnings == () and "Another way" in wrong.diagnostics.warnings[0]


@settings(max_examples=8)
@given(st.permutations(range(4)))
def test_merging_in_steps_is_merging_at_once(four, order):
    a, b, c, d = (four.senses[k] for k in order)
    at_once = four.merge_senses({"x": [a, b, c]}, set_aside=[d])
    in_steps = four.merge_senses({"y": [a, b]}, set_aside=d).merge_senses({"x": ["y", c]})
    assert in_steps.groups == at_once.groups and in_steps.senses == ("x",)


def test_guided_senses_keep_their_place_and_their_labels(simulation):
    data = simulation.data
    told = {row: data.labels[row] for row in range(20)}
    fit = dj.fit(data, dj.DiSC(4), labels=told, **SHORT)
    merged = fit.merge_senses({"true 2": ["sense 4", "true 2"]}, set_aside="true 1")
    assert merged.senses == ("true 2", "sense 3") and merged.settings["labels"] == told
    assert merged.score().matching["true 2"] == "true 2"


@pytest.mark.parametrize(
    ("merges", "set_aside", "message"),
    [
        (["sense 1", "sense 2"], (), "new sense's name"),
        ({"a": ["sense 1", "sense 9"]}, (), "no sense 'sense 9'"),
        ({"a": "sense 1", "b": ["sense 1", "sense 2"]}, (), "listed twice"),
        ({"a": "sense 1"}, "sense 1", "listed twice"),
        ({"sense 3": ["sense 1", "sense 2"]}, (), "'sense 3' already"),
        ({"a": []}, (), "made of nothing"),
        ({" ": "sense 1"}, (), "as text"),
        ({None: "sense 1"}, (), "as text"),
        ({"set aside": "sense 1"}, "sense 2", "Choose another name"),
        (None, [f"sense {k}" for k in range(1, 5)], "Keep at least one"),
    ],
)
def test_bad_merges_are_refused(four, merges, set_aside, message):
    with pytest.raises(dj.InputError, match=message):
        four.merge_senses(merges, set_aside=set_aside)
