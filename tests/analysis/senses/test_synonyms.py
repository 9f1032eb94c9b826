import dataclasses
import re
from unittest.mock import Mock

import pytest

import disc_jax as dj
from benchmarks.accuracy import dated_words
from disc_jax.encoders import MissingWeights, loading
from tests.stand_ins import answered

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def words(fit, sense, n=5):
    return set(fit.synonyms(n).query("sense == @sense")["word"])


def test_without_an_encoder_the_distinctive_words_stand_in(fitted):
    table = fitted.synonyms(3)
    assert list(table) == ["sense", "rank", "word", "likeness"]
    assert table["word"].equals(fitted.top_words(3, by="distinctiveness")["word"])
    with pytest.raises(dj.InputError, match="n"):
        fitted.synonyms(0)


@pytest.fixture(scope="module")
def plant(base_folder):
    data = dated_words.message("plant")
    return dj.fit(data, dj.ContextDiSC(4), chains=2, warmup=60, draws=60)


@pytest.mark.slow
def test_plant_is_learned_and_named_and_needs_no_encoder_once_saved(plant, tmp_path, monkeypatch):
    mine = plant.learn_senses(answered(plant, 40))
    assert mine.score().accuracy > 0.9 and 0 < mine.distance()["distance"][0] < 1
    assert words(mine, "factory") & {"facility", "factory"}
    assert words(mine, "vegetation") & {"seed", "crop", "tree"}
    assert not any(word.startswith("plant") for word in mine.synonyms(50)["word"])
    unseen = dataclasses.replace(plant.data, embeddings=None, encoder=None, near_words=None)
    assert (mine.predict(unseen).idxmax(axis=1) == [*plant.data.labels]).mean() > 0.9

    mine.save(tmp_path / "fit.nc")
    monkeypatch.setattr(loading, "_load", Mock(side_effect=MissingWeights("None are here.")))
    opened = dj.load(tmp_path / "fit.nc")
    assert opened.synonyms().equals(mine.synonyms())
    assert words(opened.merge_senses({"green": ["vegetation", "sow"]}), "green") & {"seed", "crop"}
    assert "Near in meaning" in opened.report(tmp_path / "report.html").read_text("utf-8")


def test_a_sense_that_has_only_a_number_is_shown_with_its_synonyms(plant):
    table = plant.synonyms(2).groupby("sense")["word"].agg(", ".join)
    lead = " ".join(plant.summary().split("\n\n")[0].split())
    named = re.findall(r"group (\d)(?: \((.*?)\))?", lead)
    assert named and all(table[f"sense {number}"] == shown for number, shown in named)
    assert table["sense 1"] in plant.plot_prevalence().get_legend().get_texts()[0].get_text()
    renamed = plant.name_senses(list("wxyz"))
    assert not re.search(r"\b[wxyz] \([a-z]", renamed.summary().split("\n\n")[0])
