"""Like with like: a scan's word classes, and its second look."""

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.encoders import load_encoder, word_classes
from disc_jax.encoders.tuned import TunedEncoder
from disc_jax.ranking.scanning import second_look
from tests.ranking.test_scan import ALWAYS, EARLY, LATE, PEOPLE, letters
from tests.report.conftest import browser  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.DataWarning")
NOUN = ["The {} was paid low wages for the work", "A {} asked for a higher wage"]
VERB = ["The {} will wage war on the enemy", "A {} waged a long campaign"]
SOWING = "The {} will plant seeds in the spring"


def trading(tagged=False):
    """ "Wage" goes from verb to noun. "Plant" changes as a noun, while its verb dies out."""
    random, rows = np.random.default_rng(0), []
    for year in (1810, 1860, 1910, 1960):
        for n in range(10):
            own = [(EARLY if year < 1900 else LATE)[n % 2], *ALWAYS]
            own += [VERB[n % 2], SOWING] if year < 1900 else [NOUN[n % 2]]
            for line in own:
                text = line.format(random.choice(PEOPLE))
                # These tags contradict the text, and only they can have been followed.
                tags = [
                    (w, None, "ADJ" if year > 1900 and w == "bread" else "NOUN")
                    for w in text.split()
                ]
                rows.append((year, f"{year}-{n}", tags if tagged else text))
    return pd.DataFrame(rows, columns=["year", "document", "text"])


def scanned(corpus, **options):
    return dj.scan(corpus, min_uses=8, period=50, **options).set_index("word")


def test_a_trade_between_classes_is_a_finding_of_its_own(base_files, browser, tmp_path):  # noqa: F811
    base_files("default")
    table = scanned(trading(), out=tmp_path)
    assert table.index[0] == "plant" and table["changed"]["plant"]
    assert table.loc["wage", ["score", "verdict"]].tolist() == [0, "not clear"]
    assert table["word_class"]["plant"] == "noun" and table["sampled_before"]["plant"] == 20
    assert table["trade"][table["trade"] != ""].to_dict() == {
        "plant": "the noun rose from 50% to 100% about 1910–1959",
        "wage": "the noun rose from 0% to 100% about 1910–1959",
    }
    assert "industrial" in table["gloss_after"]["plant"] and table["gloss_before"]["bread"] == ""

    browser.open(tmp_path / "scan.html")
    fell, rose = table.loc["plant", ["fell_from", "rose_to"]]
    said = [f"fell from {fell:.0%} to 0%", f"rose from 0% to {rose:.0%}"]
    assert browser.texts("#rows .sides strong")[:2] == said and min(fell, rose) >= 0.5
    browser.one("#verdict").send_keys("traded")
    assert browser.texts("#rows h3") == ["plant", "wage"]
    browser.one("#search").send_keys("Waged")
    assert browser.texts("#rows h3") == ["wage"] and browser.complaints() == []


def test_a_corpus_with_tags_is_divided_by_them(base_files):
    base_files("default")
    table = scanned(trading(tagged=True))
    assert table.index[table["trade"] != ""].tolist() == ["bread"] and table["changed"]["wage"]


@pytest.mark.parametrize("name", ["default", pytest.param("english", marks=pytest.mark.slow)])
def test_the_heads_tell_the_classes_of_one_spelling(base_files, name):
    base_files(name)
    texts = ["She paid a fine of ten pounds.", "They will fine him for it.", "It was a fine day."]
    passages = [(text, ((text.index("fine"), text.index("fine") + 4),)) for text in texts]
    senses = load_encoder(name).senses_in(passages)
    assert word_classes.classes_of(word_classes.head_of(name), senses).tolist() == [0, 1, 2]


@pytest.mark.slow
def test_the_better_encoder_reads_what_its_budget_allows(base_files, monkeypatch, tmp_path):
    base_files("english")
    monkeypatch.delenv("DISC_JAX_ENGLISH_ENCODER")
    monkeypatch.setenv("DISC_JAX_CACHE", str(tmp_path))
    read, real = [], TunedEncoder.senses_in

    def counting(self, passages):
        read.extend(len(text.split()) for text, _ in passages if self.name == "english")
        return real(self, passages)

    monkeypatch.setattr(TunedEncoder, "senses_in", counting)
    assert set(scanned(letters(), second_look=0)["encoder"]) == {"default"} and not read
    assert set(scanned(letters(), encoder="default")["encoder"]) == {"default"} and not read
    words = 4 * 32 * 13
    corpus = pd.concat([letters(), letters().assign(document=lambda t: t["document"] + "b")])
    twice = scanned(corpus, second_look=(words + 1) / second_look.WORDS_A_MINUTE)
    assert (twice["encoder"] == "english").sum() == 4 and 0 < sum(read) <= words
    whole = scanned(corpus)
    assert set(whole["encoder"]) == {"english"}
    assert twice["encoder"]["plant"] == "english" and twice["changed"].sum() == 1
    assert twice["score"]["plant"] == pytest.approx(whole["score"]["plant"], rel=0.15)
