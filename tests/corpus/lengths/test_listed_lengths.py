"""A table of lengths gives a concordance what whole texts would."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import disc_jax as dj
from disc_jax.cli import app

LINES = """document,year,genre,gender,left,hit,right
a,1850,fiction,F,mud,bank,reed
a,1850,fiction,F,steep,bank,grass
c,1875,news,M,rich,bank,loan
"""
TABLE = """document,year,genre,gender,words
a,1850,fiction,F,6000
b,1855,News,m,300
c,1875,news,M,50
"""
EXPECTED = {
    "document": ["a", "b", "c"],
    "time": [1850, 1855, 1875],
    "period": [1850, 1850, 1870],
    "genre": ["fiction", "news", "news"],
    "words": [6000, 300, 50],
    "sampled": [1.0] * 3,
    "gender": ["F", "M", "M"],
}


@pytest.fixture
def lines(write):
    return write("lines.csv", LINES)


@pytest.fixture
def data(read, lines):
    return read(lines, period=20)


@pytest.fixture
def listed(data, write):
    return lambda table: data.with_text_lengths(write("lengths.csv", table)).text_lengths


def test_every_way_to_give_the_table(read, lines, data, write):
    path = write("lengths.csv", TABLE)
    for table in path, str(path), pd.read_csv(path), pd.DataFrame(EXPECTED):
        for given in data.with_text_lengths(table), read(lines, period=20, text_lengths=table):
            assert given.text_lengths.to_dict("list") == EXPECTED
            assert given == data
    assert data.text_lengths is None


def test_the_flag_and_an_exported_sheet(read, lines, write, tmp_path):
    path, sheet = write("lengths.csv", TABLE), tmp_path / "sheet.csv"
    flags = ["--text-lengths", path, "--period", 20, "--min-count", 1, "--out", sheet]
    result = CliRunner().invoke(app, ["snippets", *map(str, [lines, *flags])])
    assert "Took the lengths of the texts from lengths.csv" in " ".join(result.output.split())
    assert read(sheet, text_lengths=path).text_lengths.to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("6000", number) for number in ('"6,000"', "6 000", "6000.0", "6e3", "6'000")),
        ("words", "Word count"),
        ("a,", "A.txt,"),
        ("document", "Lengths of the novels\n\nfile"),
    ],
)
def test_other_ways_to_type_it(listed, old, new):
    assert listed(TABLE.replace(old, new)).to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("words", "size", "no column of lengths.*Name that one 'words'"),
        ("document,year", "x,y", "does not say whose lengths"),
        ("6000", "", "row 2 has no length"),
        ("6000", "-6", "row 2 .* is negative"),
        ("6000", "6.000", "row 2 .* not a whole number"),
        ("6000", "1", "1 word, but it has 2 uses"),
        ("b,", ",", "row 3 names no document"),
        ("b,", "a,", "row 2 and .*row 3 both give the length of 'a'"),
        ("c,", "z,", "no row for 1 document with uses: 'c'"),
        (TABLE.partition("\n")[2], "", "no rows"),
    ],
)
def test_a_faulty_table(listed, old, new, message):
    with pytest.raises(dj.InputError, match=message):
        listed(TABLE.replace(old, new))


@pytest.mark.parametrize(("table", "message"), [(None, "None"), (7, "path"), ("no.csv", "no.csv")])
def test_what_is_no_table(data, table, message):
    with pytest.raises(dj.InputError, match=message):
        data.with_text_lengths(table)


def test_an_undated_row_is_counted_and_a_wrong_year_is_reported(listed):
    with pytest.warns(dj.DataWarning, match="Skipped 1 row .* no use and no date.*row 3"):
        assert listed(TABLE.replace("1855", ""))["document"].tolist() == ["a", "c"]
    with pytest.warns(dj.DataWarning, match="row 4 has 1876, not 1875"):
        assert listed(TABLE.replace("1875", "1876")).to_dict("list") == EXPECTED


def test_a_column_that_the_unused_texts_lack_is_left_out(data, write):
    table = pd.read_csv(write("lengths.csv", TABLE)).drop(columns="gender")
    given = data.with_text_lengths(table)
    assert "gender" not in given.text_lengths
    assert "not kept by 'gender'" in given.summary()
    assert data.with_text_lengths(table.drop(1)).text_lengths["gender"].tolist() == ["F", "M"]


def test_unused_texts_take_the_genres_as_the_uses_have_them(data, write):
    table = pd.read_csv(write("lengths.csv", TABLE))
    merged = data.regroup(genre={"news": "press"}).with_text_lengths(table)
    assert merged.text_lengths["genre"].tolist() == ["fiction", "press", "press"]
    by_gender = data.regroup(genre="gender").with_text_lengths(table.drop(columns="genre"))
    assert by_gender.text_lengths["genre"].tolist() == ["F", "M", "M"]
    with pytest.warns(dj.DataWarning, match="1 text with no use under 'unknown'"):
        data.with_text_lengths(table.drop(columns="genre"))


def test_the_words_of_each_year(listed):
    table = "year,genre,tokens\n1850,fiction,70\n1851,news,80\n1875,news,90\n"
    assert listed(table)[["period", "words"]].values.tolist() == [
        [1850, 70],
        [1850, 80],
        [1870, 90],
    ]
    with pytest.raises(dj.InputError, match=r"uses in '1875 \(news\)'"):
        listed(table.replace("1875", "1876"))
    with pytest.raises(dj.InputError, match="row 5 repeats"):
        listed(table + "1875,news,90\n")
    with pytest.raises(dj.InputError, match="no genre column"):
        listed("year,words\n1850,70\n1875,90\n")


def test_a_sampled_concordance(read, lines, data, write):
    table = pd.read_csv(write("lengths.csv", TABLE)).assign(sampled=["0,5", "50%", 0.2])
    assert data.with_text_lengths(table).text_lengths["sampled"].tolist() == [0.5, 0.5, 0.2]
    capped = read(lines, period=20, cap=1, text_lengths=table)
    assert capped.text_lengths["sampled"].tolist() == [0.25, 0.5, 0.2]
    for share in 0, 15, None, "half":
        with pytest.raises(dj.InputError, match="under 'sampled'"):
            data.with_text_lengths(table.assign(sampled=share))


def test_uses_that_were_left_out_are_allowed_for_or_reported(read, lines, data, write):
    path = write("lengths.csv", TABLE)
    men = read(lines, where={"gender": "M"}, text_lengths=path)
    assert men.text_lengths["document"].tolist() == ["b", "c"]
    with pytest.warns(dj.DataWarning, match="outside the periods"):
        early = read(lines, period=[1850, 1860], text_lengths=path)
    assert early.text_lengths["document"].tolist() == ["a", "b"]
    with pytest.warns(dj.DataWarning, match="left out by `filter`"):
        data.filter(time=(1870, None)).with_text_lengths(path)
    with pytest.raises(dj.InputError, match="Read the corpus again"):
        read(lines, cap=1).with_text_lengths(path)


def test_the_novels(sample):
    table, edges = sample("novels/novels.tsv"), [1840, 1860, 1880, 1900, 1921]
    data = dj.read_snippets(sample("novels/train-all.tsv"), period=edges, text_lengths=table)
    columns = ["document", "words", "gender"]
    found = data.text_lengths.sort_values("document")[columns]
    novels = pd.read_csv(table, sep="\t").sort_values("document")[columns]
    assert found.values.tolist() == novels.values.tolist()
    assert set(data.documents) < set(found["document"])
