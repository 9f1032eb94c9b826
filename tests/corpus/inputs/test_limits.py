import gzip
import tracemalloc
import zipfile

import openpyxl
import pytest

import disc_jax as dj
from disc_jax.corpus import limits


def test_a_line_past_the_limit(read, write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_CHARACTERS", 1000)
    monkeypatch.setattr(limits, "MAX_UNBROKEN_CHARACTERS", 1000)
    with pytest.raises(dj.InputError, match="a line of more than 1,000 characters"):
        read(write("a.csv", "year,text\n1850," + "mud " * 200_000))
    with pytest.raises(dj.InputError, match="1,000 characters with no space"):
        read(write("1850.txt", "x" * 2000))


def test_an_archive_that_unpacks_past_the_limit(read, write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RATIO_APPLIES_FROM_BYTES", 1000)
    spaces = b" " * 2_000_000
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1850.txt", spaces)
    packed = gzip.compress(spaces, mtime=0)
    for path in (tmp_path / "a.zip", write("1850.txt.gz", packed), write("a.RData", packed)):
        with pytest.raises(dj.InputError, match="unpacks to more than 500 times"):
            read(path)


def test_a_far_cell_in_a_sheet(read, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["ZZ200000"] = "x"
    workbook.save(tmp_path / "far.xlsx")
    with pytest.raises(dj.InputError, match="reaches the cell ZZ200000"):
        read(tmp_path / "far.xlsx")


def test_a_model_past_the_limit(read_texts, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORD_PERIODS", 3)
    with pytest.raises(dj.InputError, match="2 words in 2 periods make too large a model"):
        read_texts("mud bank", "willow bank")


def test_memory_does_not_follow_the_corpus(read, write):
    def peak(lines):
        path = write("1850.txt", ("riverside " * 10 + "\n") * lines + "bank")
        tracemalloc.start()
        try:
            assert len(read(path, lemmatize=False)) == 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(32_000) < 1.3 * peak(8_000)
