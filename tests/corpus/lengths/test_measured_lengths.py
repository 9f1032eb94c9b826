"""Reading whole texts keeps the length of each, and filters and saving keep them true."""

import json

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.snippets import as_json, length_tally
from disc_jax.corpus.snippets.value import matched_words

TEXTS = (1850, ["mud", "bank", "reed"]), (1860, ["cold", "grey", "rain", "fell"])


def rows(data, *columns):
    return list(data.text_lengths[list(columns)].itertuples(False, None))


def each(name, pattern, token="{0} "):
    """A file for each text."""
    return {
        name.format(year): pattern.format(year=year, words="".join(map(token.format, words)))
        for year, words in TEXTS
    }


def one(name, pattern, token="{0} ", top=""):
    return {name: top + "".join(each("{}", pattern, token).values())}


FILES = {
    "texts": each("a_{}.txt", "{words}, - !"),
    "csv": one("a.csv", "{year},{words}.\n", top="year,text\n"),
    "jsonl": one("a.jsonl", '{{"year": {year}, "text": "{words}"}}\n'),
    "tei": each(
        "{}.xml",
        "<TEI><teiHeader><profileDesc><creation><date>{year}</date></creation></profileDesc>"
        "</teiHeader><text><front>a preface</front><body><p>{words}<note>an editor</note></p>"
        "</body></text></TEI>",
    ),
    "alto": each(
        "{}/03/12/ocr.xml",
        "<alto><Layout><Page><PrintSpace><TextBlock><TextLine>{words}</TextLine></TextBlock>"
        "</PrintSpace></Page></Layout></alto>",
        '<String CONTENT="{0}"/>',
    ),
    "page": each(
        "{}/03/12/ocr.xml",
        "<PcGts><Page><TextRegion><TextEquiv><Unicode>{words}</Unicode></TextEquiv></TextRegion>"
        "</Page></PcGts>",
    ),
    "conllu": one(
        "a.conllu",
        "# newdoc id = d{year}\n# date = {year}\n{words}2\t.\t.\tPUNCT" + "\t_" * 6 + "\n\n",
        "1\t{0}\t{0}\tNOUN" + "\t_" * 6 + "\n",
    ),
    "vertical": one("a.vrt", '<doc year="{year}">\n{words}.\tSENT\t.\n</doc>\n', "{0}\tNN\t{0}\n"),
    "coha": each("fic_{}_1.txt", "{words},\t,\ty\n", "{0}\t{0}\tnn1\n"),
    "diorisis": each(
        "{}.xml",
        "<TEI.2><teiHeader><profileDesc><creation><date>{year}</date></creation></profileDesc>"
        '</teiHeader><text><body><sentence>{words}<punct mark="."/></sentence></body></text>'
        "</TEI.2>",
        '<word form="lo/gos"><lemma id="1" entry="{0}" POS="noun"/></word>',
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_reader_of_whole_texts_counts_their_words(read, write, tmp_path, kind):
    for name, content in FILES[kind].items():
        write(name, content)
    data = read(tmp_path, language="en", period=[1850, 1860, 1870])
    assert len(data) == 1
    assert rows(data, "time", "period", "words") == [(1850, 1850, 3), (1860, 1860, 4)]
    assert data.text_lengths["document"][0] == data.documents[0]
    assert data.text_lengths["genre"][0] == data.genres[0]


def test_semeval_adds_up_its_sentences(read, write, tmp_path):
    write("corpus1/lemma/c1.txt", "far line\nmud bank\n")
    write("corpus2/lemma/c2.txt", "bank loan\nnext long line\n")
    expected = [(None, "corpus1", 4), (None, "corpus2", 5)]
    assert rows(read(tmp_path), "document", "period", "words") == expected


@pytest.mark.parametrize(
    "content", ["year,left,hit,right\n1850,mud,bank,reed\n", "1850\tmud bank reed\n"]
)
def test_excerpts_do_not_pass_for_texts(read, write, content):
    assert read(write("a.txt", content)).text_lengths is None


@pytest.fixture
def corpus():
    cells = [
        ("a", 1850, "fiction", "F", "mud bank reed bank"),
        ("a", 1850, "fiction", "F", "cold rain"),
        ("b", 1855, "News", "M", "grey cold rain"),
        ("c", 1875, "news", "M", "bank loan gold coin debt"),
        ("d", 1879, "verse", "F", "rain"),
        ("e", 1990, "fiction", "M", "rain fell"),
    ]
    return pd.DataFrame(cells, columns=["document", "year", "genre", "gender", "text"])


@pytest.fixture
def data(read, corpus):
    return read(corpus, period=20)


def test_the_table_has_every_text(data):
    assert data.text_lengths.to_dict("list") == {
        "document": ["a", "b", "c", "d", "e"],
        "time": [1850, 1855, 1875, 1879, 1990],
        "period": [1850, 1850, 1870, 1870, None],
        "genre": ["fiction", "news", "news", "verse", "fiction"],
        "words": [6, 3, 5, 1, 2],
        "sampled": [1.0] * 5,
        "gender": ["F", "M", "M", "F", "M"],
    }


def test_texts_that_were_not_read_have_no_length(read, corpus):
    with pytest.warns(dj.DataWarning, match="1 text outside the periods"):
        data = read(corpus, period=[1850, 1900], where={"gender": "M"}, genres={"press": ["news"]})
    assert rows(data, "document", "genre") == [("b", "press"), ("c", "press")]


def test_each_of_many_targets_has_all_the_texts(corpus):
    found = dj.read_many(corpus, ["bank", "loan"], min_count=1)
    assert [data.text_lengths["words"].sum() for data in found.values()] == [17, 17]


def test_days_are_kept_for_periods_within_a_year(read):
    days = ["2020-01-05", "2020-02-05", "2020-04-05"]
    data = read(
        pd.DataFrame({"date": days, "text": ["mud bank", "rain", "bank loan"]}), period="month"
    )
    assert rows(data, "time", "period") == [(day, day[:7]) for day in days]
    periods = data.regroup(period="quarter").text_lengths["period"]
    assert periods.tolist() == ["2020-Q1", "2020-Q1", "2020-Q2"]


def test_a_cap_is_allowed_for(read):
    texts = ["mud bank " * 6, "reed bank " * 2, "rain", "bank loan"]
    frame = pd.DataFrame({"year": [1850, 1851, 1852, 1870], "text": texts})
    with pytest.warns(dj.DataWarning, match="printed more than once"):
        data = read(frame, period=20, cap=4, seed=1)
    assert rows(data, "words", "sampled") == [(12, 0.5), (4, 0.5), (1, 0.5), (2, 1.0)]


def test_a_dropped_reprint_takes_its_words_with_it(read_texts):
    passage = "the old grey heron stood on the bank among the tall green reeds"
    data = read_texts(passage, passage, "cold rain", period=10, drop_reprints=True)
    assert rows(data, "time", "sampled") == [(1850, 1.0), (1852, 0.5)]


def test_a_large_corpus_is_pooled_and_loses_no_word(read, monkeypatch):
    monkeypatch.setattr(length_tally, "MOST_ROWS", 10)
    number = np.arange(60)
    texts = np.where(number % 5, "cold grey rain", "mud bank")
    columns = {"year": 1850 + number % 3, "side": number % 2, "page": number, "text": texts}
    data = read(pd.DataFrame(columns))
    table = data.text_lengths
    assert (len(table), set(table["document"]), set(table["words"])) == (6, {None}, {28})
    assert list(table)[6:] == ["side"]
    assert "not kept by 'page'" in data.summary()
    assert data.filter(document=data.documents[0]).text_lengths is None


@pytest.mark.parametrize(
    ("conditions", "documents"),
    [
        ({"genre": "fiction"}, "ae"),
        ({"period": 1870}, "cd"),
        ({"time": (1852, None)}, "bcde"),
        ({"document": "c"}, "c"),
        ({"mask": [True, True, False]}, "ad"),  # as the genders go
        ({"min_count": 2, "min_length": 1}, "abcde"),
    ],
)
def test_a_filter_of_whole_texts_keeps_theirs(data, conditions, documents):
    assert "".join(data.filter(**conditions).text_lengths["document"]) == documents


@pytest.mark.parametrize("conditions", [{"mask": [True, False, True]}, {"min_length": 4}])
def test_a_filter_of_uses_leaves_the_lengths_unknown(data, conditions):
    assert data.filter(**conditions).text_lengths is None


def test_a_filter_by_label_leaves_the_lengths_unknown(read):
    frame = pd.DataFrame({"year": 1850, "text": "mud bank", "sense": ["river", "money"]})
    assert read(frame).filter(label="river").text_lengths is None


@pytest.mark.parametrize(
    ("genre", "genres"),
    [
        ("all", ["all"] * 5),
        ("gender", ["F", "M", "M", "F", "M"]),
        ({"prose": ["fiction", "news"]}, ["prose", "prose", "prose", "verse", "prose"]),
        (["she", "she", "he"], ["she", "he", "he", "she", "he"]),
    ],
)
def test_the_texts_follow_their_uses_into_other_genres(data, genre, genres):
    assert data.regroup(genre=genre).text_lengths["genre"].tolist() == genres


def test_genres_that_divide_a_text_leave_the_lengths_unknown(data):
    assert data.regroup(genre=["x", "y", "x"]).text_lengths is None


def test_the_texts_follow_their_uses_into_other_periods(data):
    periods = data.regroup(period=[1850, 1852, 1900]).text_lengths["period"]
    assert periods.tolist() == [1850, 1852, 1852, 1852]


def test_embeddings_leave_the_lengths_alone(data):
    assert data.with_embeddings(np.ones((3, 2))).text_lengths.equals(data.text_lengths)


def test_lengths_and_words_are_saved_but_are_no_part_of_the_content(read, corpus):
    data = read(corpus, ["bank", "loan"])
    saved = json.loads(json.dumps(as_json.to_record(data)))
    again = dj.Snippets(**as_json.fields_of(saved))
    assert again.text_lengths.equals(data.text_lengths)
    assert matched_words(again) == ("bank", "bank", "bank", "loan")
    new = "text_lengths", "matched_words", "left_out_by"
    old = dj.Snippets(**as_json.fields_of({k: v for k, v in saved.items() if k not in new}))
    assert old.text_lengths is None
    assert as_json.content(old) == as_json.content(data)
    saved["text_lengths"]["words"].pop()
    with pytest.raises(dj.InputError, match="damaged"):
        as_json.fields_of(saved)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (["big", "large"], ("big", "large", "big")),
        (["big", "huge"], ("big", "big")),
        ("big", ("bigger", "big")),
        (["big", "lar*"], ("big", "large", "big")),
    ],
)
def test_the_matched_word(read_texts, target, words):
    data = read_texts("Bigger dogs", "the largest cat", "a big house", target=target)
    assert matched_words(data) == words
    assert matched_words(data.filter(time=(1852, None))) == words[-1:]


def test_a_form_of_two_targets_goes_to_its_likeliest_lemma(read_texts):
    for target in ["find", "found"], ["found", "find"]:
        data = read_texts("finds gold", "founded Rome", target=target)
        assert matched_words(data) == ("find", "found")


@pytest.mark.parametrize("target", [None, ["dog", "hound"]])
def test_the_matched_word_of_a_concordance(read, target):
    frame = pd.DataFrame({"year": 1850, "left": "old", "hit": ["Dogs", "hound"], "right": "bark"})
    assert matched_words(read(frame, target)) == ("dog", "hound")


def test_with_no_text_the_matched_word_is_the_target():
    data = dj.Snippets.from_tokens([["mud"]], time=1850, target="bank")
    assert (matched_words(data), data.text_lengths) == (("bank",), None)
