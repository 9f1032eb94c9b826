"""WordNet's definitions for each sense, where they fit and where they cannot."""

import dataclasses

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.analysis.senses import glosses, synonyms
from disc_jax.encoders import MissingWeights, glossary
from tests.encoders.test_embedding import SHORT, letters

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@pytest.fixture(scope="module")
def fit(base_files):
    base_files("default"), base_files("english")
    data = dj.read_snippets(letters(), "bank", period=100)
    return dj.fit(data, dj.ContextDiSC(2, encoder="english"), **SHORT)


def with_data(fit, **changes):
    bound = dataclasses.replace(fit._record.bound, data=dataclasses.replace(fit.data, **changes))
    return dj.Fit(dataclasses.replace(fit._record, bound=bound))


def test_each_sense_gets_its_own_definition_and_not_the_others(fit):
    table = fit.name_senses(fit.score().matching).glosses(2)
    assert list(table) == ["sense", "rank", "definition", "likeness"]
    given = table.groupby("sense")["definition"].agg(" ".join)
    assert "sloping land" in given["river"] and "financial institution" in given["money"]
    assert "sloping land" not in given["money"] and "financial" not in given["river"]
    assert all(rows["likeness"].is_monotonic_decreasing for _, rows in table.groupby("sense"))
    assert table["rank"].max() <= 2


@pytest.mark.parametrize("word", ["violin", "zzxq"], ids=["another word's", "no entry"])
def test_none_is_given_if_none_fits(word, fit, tmp_path):
    texts = tuple(text.replace("bank", word) for text in fit.data.texts)
    spans = tuple((start, start + len(word)) for start, _ in fit.data.spans)
    other = with_data(fit, texts=texts, spans=spans, target=word)
    assert other.glosses().empty and "definition" in other.glosses()
    assert "WordNet, which" not in other.report(tmp_path / "r.html").read_text("utf-8")


def test_other_evidence_has_none(fit, fitted):
    assert fitted.glosses().empty and with_data(fit, encoder=None).glosses().empty


def test_a_report_does_without_them_if_the_weights_are_gone(fit, monkeypatch, tmp_path):
    def missing(_):
        raise MissingWeights("gone")

    monkeypatch.setattr(glossary, "entries_for", missing)
    fresh = with_data(fit)
    assert "financial institution" not in fresh.report(tmp_path / "r.html").read_text("utf-8")
    with pytest.raises(MissingWeights):
        fresh.glosses()


def test_two_groups_of_one_meaning_never_have_one_name(fit):
    record = dj.fit(fit.data, dj.ContextDiSC(4), **SHORT)._record
    firsts = glosses.glosses_table(record, 1)["definition"]
    names = list(glosses.names(record).values())
    assert len(firsts) > len(names) == len(set(names)) >= 2
    words = np.concatenate(list(synonyms.naming_words(record).values()))
    assert len(words) == len(set(words)) == 8


def test_the_file_is_compact_and_its_licence_is_beside_it():
    assert glossary.FILE.stat().st_size < 3_200_000
    assert "WordNet 3.0 Copyright" in glossary.FILE.with_name("adapter.md").read_text("utf-8")
