"""What is said of ContextDiSC's groups, where it must be said and where it must not."""

import dataclasses

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.posterior.result import subject_of
from disc_jax.ranking.table import Question
from disc_jax.report.change_sentences import paragraphs
from tests.models.test_context_disc import SIZE, WIDTH, word

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
MODEL = dj.ContextDiSC(3)


def encoded(shares, topics):
    """As if by the default encoder. River has a topic that is so common in each period."""
    data, random = word(shares), np.random.default_rng(0)
    money = np.array(data.labels) == "money"
    topic = ~money & (random.random(SIZE) < np.array(topics)[data.period_index])
    vectors = random.normal(0, 0.1, (SIZE, WIDTH)) + np.eye(WIDTH)[money * 1]
    vectors[:, -1] += 3 * topic
    return dataclasses.replace(data.with_embeddings(vectors), encoder=EncoderId("default", ""))


@pytest.fixture(scope="module")
def topical():
    return dj.fit(encoded((0.3,) * 3, (0.1, 0.5, 0.9)), MODEL)


@pytest.fixture(scope="module")
def changing():
    return dj.fit(encoded((0.1, 0.4, 0.8), (0.5,) * 3), MODEL)


def test_a_change_of_topic_is_told_from_a_change_of_sense(topical, changing):
    lead = paragraphs(subject_of(topical))[0]
    assert "clear change" not in lead and "mean much the same, and together they went from" in lead
    assert " ".join(paragraphs(subject_of(topical))).count("much the same") == 1
    assert "mean much the same" not in paragraphs(subject_of(changing))[0]
    rows = [Question(None, None, 0.95).row(f._record, None, None) for f in (topical, changing)]
    assert [(row["changed"], row["verdict"]) for row in rows] == [(False, "alike"), (True, "clear")]
    assert rows[0]["changed_elsewhere"] == "" and rows[0]["lower"] == 0


def test_the_readers_own_senses_are_not_said_to_be_alike(topical):
    assert "much the same" not in topical.name_senses(["a", "b", "c"]).summary()


def test_they_are_groups_until_the_reader_has_merged_them(changing, tmp_path):
    page = changing.report(tmp_path / "report.html").read_text("utf-8")
    assert "<h2>The groups</h2>" in page and "Other readings" not in page
    assert "when group 1 (cash, " in changing.summary() and "sense 1" not in changing.summary()
    assert changing.senses == ("sense 1", "sense 2", "sense 3")
    merged = changing.merge_senses({"river": ["group 2", "sense 3"]})
    assert merged.senses == ("sense 1", "river") and "when sense 1 (cash, " in merged.summary()
    assert changing.name_senses({"group 1": "money"}).senses[0] == "money"


def test_auto_does_not_take_a_change_of_topic_for_one_of_sense_nor_deny_a_change(topical, changing):
    still, moved = (dj.fit(f.data, dj.ContextDiSC("auto")) for f in (topical, changing))
    assert still.score().accuracy == 1 and len(still.senses) == len(moved.senses) == 2
    assert still.diagnostics.converged and still.unmerged().diagnostics.converged
    assert len(moved.largest_changes()) and not len(still.largest_changes())
    assert (
        "does not show that nothing moved, because the fit merged"
        in paragraphs(subject_of(still))[0]
    )
    alone = dj.fit(encoded((0,) * 3, (0.1, 0.5, 0.9)), dj.ContextDiSC("auto"))
    assert "merged all 8 groups into one sense" in paragraphs(subject_of(alone))[0]


@pytest.mark.samples_long
@pytest.mark.slow
def test_nothing_is_said_to_have_moved_only_of_groups_that_are_there():
    def said(apart):
        rows = np.arange(6000)
        vectors = np.random.default_rng(0).normal(size=(6000, 12)) + apart * (rows[:, None] % 2)
        data = dj.Snippets.from_tokens([["a"]] * 6000, time=rows // 3000).with_embeddings(vectors)
        return paragraphs(subject_of(dj.fit(data, dj.ContextDiSC(2), max_draws=400)))[0]

    assert "none moved by more than 5 points" in said(3)
    assert "That does not show that nothing moved" in said(0)


def test_too_few_different_uses_are_given_as_the_reason_for_fewer_groups(changing):
    repeated = changing.data.embeddings[np.arange(SIZE) % 2 * (SIZE - 1)]
    fit = dj.fit(changing.data.with_embeddings(repeated), MODEL)
    assert "only 2 groups and not 3, because no more of the uses differ" in fit.summary()
    assert "Before you rely on this, read the" in fit.summary().split("\n\n")[0]
    assert fit.prevalence().query("sense == 'sense 3'")["mean"].max() < 0.03
    assert not changing.diagnostics.warnings and "Before you rely" not in changing.summary()
