import csv
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.corpus.sheets import snippet_table
from disc_jax.corpus.sheets.safe_csv import guard, unguard, write_csv


def cells(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.quick
def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=sense": ["=1+1", "-ing", "κόσμος"], "mean": [-0.5, np.nan, 2.0]})
    write_csv(frame.assign(period=[-700, 0, 1]), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert cells(tmp_path / "t.csv") == [
        ["'=sense", "mean", "period"],
        ["'=1+1", "-0.5", "-700"],
        ["'-ing", "", "0"],
        ["κόσμος", "2.0", "1"],
    ]


@given(st.text("=+-@'\" \t\r\n;a＝", max_size=8))
def test_the_guard_is_complete_and_can_be_undone(text):
    assert unguard(guard(text)) == text
    for cell in re.split(r"[;\t\r\n]", guard(text)):
        assert not cell.lstrip(' "').startswith(tuple("=+-@＝"))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    class Unprintable:
        def __str__(self):
            raise RuntimeError

    path = tmp_path / "t.csv"
    path.write_text("old")
    with pytest.raises(RuntimeError):
        write_csv(pd.DataFrame({"a": [Unprintable()]}), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


AWKWARD = {
    "tokens": [["=cmd", "New York"], [], ["κόσμος", "007"]],
    "genre": ["+news", "fiction", "fiction"],
    "document": ["@a", None, "0013"],
    "label": ["-1", None, "world"],
    "text": ['=HYPERLINK("x"); -- bank, so', None, "'tis κόσμος"],
    "span": [(20, 24), None, None],
    "target": "-bank",
    "metadata": {"=author": ["=A", None, "B"], "time": ["noon", "dusk", None]},
}


@pytest.mark.parametrize(
    ("time", "period"),
    [
        ([-430, -430, 120], [-700, -500, 0, 200]),
        (["Old", "=New", "Old"], ["Old", "Middle", "=New"]),
        ([1, 2.5, 7], None),
    ],
)
def test_an_exported_table_reads_back_the_same(tmp_path, time, period):
    data = dj.Snippets.from_tokens(**AWKWARD, time=time, period=period)
    snippet_table.write(data, tmp_path / "t.csv")
    assert dj.read_snippets(tmp_path / "t.csv") == data
    written = [cell for row in cells(tmp_path / "t.csv") for cell in row]
    assert not [cell for cell in written if re.match(r"[=+@]|-\D", cell)]


def test_a_table_that_was_labelled_sorted_and_saved_again(read_texts, tmp_path):
    data = read_texts("muddy bank, steep", "a bank loan", "the bank failed", period=[1800, 1900])
    snippet_table.write(data, tmp_path / "t.csv")
    sheet = pd.read_csv(tmp_path / "t.csv").assign(sense=["river", "money", "Money "])[::-1]
    sheet.to_csv(tmp_path / "again.csv", sep=";", index=False)
    sheet.to_excel(tmp_path / "again.xlsx", index=False)
    for source in (tmp_path / "again.csv", tmp_path / "again.xlsx", sheet):
        again = dj.read_snippets(source, "bank")
        assert again.labels == ("Money", "Money", "river")
        assert (again.tokens[::-1], again.texts[::-1]) == (data.tokens, data.texts)
        assert again.timeline == data.timeline
    assert dj.read_snippets(sheet, period=1).periods == (1850, 1851, 1852)
    with pytest.raises(dj.InputError, match="snippets of 'bank', not of 'shore'"):
        dj.read_snippets(sheet, "shore")
    with pytest.raises(dj.InputError, match=r"'timeline'.*was changed"):
        dj.read_snippets(sheet.assign(timeline="1800"))
