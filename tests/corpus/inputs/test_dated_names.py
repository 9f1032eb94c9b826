"""A number in a name is a year only if it is believable beside the rest."""

import contextlib

import pandas as pd
import pytest

import disc_jax as dj
from tests.corpus.readers.test_tei import BODY, tei


@pytest.fixture
def folder(write, tmp_path):
    def with_files(*names, text="muddy bank"):
        for name in names:
            write(f"texts/{name}", text)
        return tmp_path / "texts"

    return with_files


def test_a_catalogues_numbers_are_no_years(read, folder):
    with pytest.raises(dj.InputError, match="stands where a catalogue's number does"):
        read(folder("lear_1044.txt", "the_tempest_1895.txt", "hamlet_30412.txt", "cato_77.txt"))


def test_a_year_is_told_from_the_number_beside_it(read, folder):
    assert read(folder("1850_1062.txt", "1851_77.txt", "1852_30412.txt")).times == (
        1850,
        1851,
        1852,
    )


@pytest.mark.parametrize("name", ["1952-0.txt", "pg1952.txt", "1952.txt"])
def test_an_ebooks_number_is_no_year(read, folder, name):
    text = "Release date: 1999 [eBook #1952]\nmuddy bank"
    assert read(folder(f"1892/{name}", text=text)).times == (1892,)


@pytest.mark.parametrize(
    "names",
    [("a_1062.txt", "b_1850.txt", "c_1851.txt"), ("a_1062.txt", "b_1100.txt", "c_20871.txt")],
    ids=["far from the rest", "beside a number that is none"],
)
def test_a_doubtful_year_is_named(read, folder, names):
    with pytest.warns(dj.DataWarning) as caught:
        read(folder(*names))
    assert any("catalogue's" in str(w.message) and "a_1062" in str(w.message) for w in caught)


def test_a_name_is_doubted_where_the_other_texts_date_themselves(read, folder):
    folder("first.xml", text=tei(BODY))
    with pytest.warns(dj.DataWarning, match=r"may be a catalogue's.*play_1662.xml \(1662\)"):
        read(folder("play_1662.xml", text=tei(BODY, source="")))


def test_plain_years_are_not_doubted(read, folder):
    assert len(read(folder("1650.txt", "anne_1850_2.txt", "1900s/john_3.txt"))) == 3


def test_a_year_above_an_issues_number_is_a_year(read, folder):
    names = "1772/0057/1.txt", "1772/0058/1.txt", "1773/0001/1.txt", "1773/1001/1.txt"
    assert read(folder(*names)).times == (1772, 1772, 1773, 1773)


def test_the_folder_that_is_given_dates_its_files_only_if_it_is_just_a_year(read, write):
    assert read(write("1924/a.txt", "muddy bank").parent).times == (1924,)
    with pytest.raises(dj.InputError, match="no text with a usable date"):
        read(write("download 2019/a.txt", "muddy bank").parent)


@pytest.mark.parametrize(
    ("years", "doubted"),
    [
        ([*range(1890, 1910), 2014], "1 text far from all the rest.*2014"),
        ([902, 905, *range(1900, 1905)], "2 texts far from all the rest.*902"),
        ([*range(1500, 1900, 20), 2014], None),
        ([1850] * 10 + [1990] * 10, None),
    ],
)
def test_a_text_that_lies_far_from_all_the_rest_is_named(read, years, doubted):
    table = pd.DataFrame(
        {"year": years, "text": [f"bank mud{chr(97 + n)}" for n in range(len(years))]}
    )
    with pytest.warns(dj.DataWarning, match=doubted) if doubted else contextlib.nullcontext():
        assert len(read(table)) == len(years)
