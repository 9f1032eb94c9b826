"""Each way of saving a table gives the clean file's snippets, or a message with the cause."""

import bz2
import csv
import datetime
import gzip
import io
import json
import lzma
import unicodedata
import zipfile

import openpyxl
import pandas as pd
import pytest

import disc_jax as dj

HEADER = ["year", "text", "genre"]
ROWS = [
    [1650, 'The café on the river bank, "muddy" and steep; null nan NA', "Fiction"],
    [1720, "Money lay in the Banks\nof naïve London merchants", "news"],
    [1850, "A bank’s loan failed.", "Fiction"],
    [1851, "Nothing of note", "Fiction"],
    [1905, "Willows by the bank", "Fiction"],
]


def as_text(rows=(HEADER, *ROWS), **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def as_workbook(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def as_zip(name, text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), text)
        archive.writestr(f"__MACOSX/._{name}", b"\0")
    return content.getvalue()


def with_dates(pattern):
    return as_text([HEADER, *([pattern.format(year), *rest] for year, *rest in ROWS)])


CLEAN = as_text()
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
DATE_CELLS = [*ROWS[:-1], [datetime.date(1905, 3, 1), *ROWS[-1][1:]]]
DATE_PATTERNS = ["{}.0", "{}-03-01", "1/3/{}", "1 March {}", "c. {}", "AD {}"]
SAME = {
    "bom.csv": CLEAN.encode("utf-8-sig"),
    "utf16.csv": CLEAN.encode("utf-16"),
    "utf16-unmarked.csv": CLEAN.encode("utf-16-be"),
    "excel-unicode.txt": as_text(delimiter="\t").encode("utf-16"),
    "crlf.csv": CLEAN.replace("\n", "\r\n"),
    "cr.csv": CLEAN.replace("\n", "\r"),
    "no-last-line-end.csv": CLEAN.rstrip(),
    "semicolons.csv": as_text(delimiter=";"),
    "tabs.tsv": as_text(delimiter="\t"),
    "sep-line.csv": "sep=;\n" + as_text(delimiter=";"),
    "all-quoted.csv": as_text(quoting=csv.QUOTE_ALL),
    "titles.csv": 'My "letters; by year, with text\n\nExported,today,,\n' + CLEAN,
    "empty-rows.csv": as_text([[], HEADER, ["", "", ""], *ROWS[:2], [], [" "], *ROWS[2:], []]),
    "empty-columns.csv": as_text([["", *row, ""] for row in (HEADER, *ROWS)]),
    "header-again.csv": as_text([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "header-case.csv": as_text([[" YEAR", "Text ", " Genre "], *ROWS]),
    "date-context.csv": as_text([["date", "context", "genre"], *ROWS]),
    "time-sentence.csv": as_text([["time", "sentence", "genre"], *ROWS]),
    "snippet.csv": as_text([["year", "snippet", "genre"], *ROWS]),
    "reordered.csv": as_text([row[::-1] for row in (HEADER, *ROWS)]),
    "nfd.csv": unicodedata.normalize("NFD", CLEAN),
    "genres.csv": CLEAN.replace("failed.,Fiction", "failed.,fiction "),
    **{f"dates{i}.csv": with_dates(pattern) for i, pattern in enumerate(DATE_PATTERNS)},
    "decade.csv": CLEAN.replace("1850", "1850s"),
    "packed.csv.gz": gzip.compress(CLEAN.encode(), mtime=0),
    "packed.csv.bz2": bz2.compress(CLEAN.encode()),
    "packed.csv.xz": lzma.compress(CLEAN.encode()),
    "packed.zip": as_zip("letters.csv", CLEAN),
    "lines.jsonl": "\n".join(map(json.dumps, RECORDS)),
    "list.json": json.dumps(RECORDS, indent=1),
    "table.parquet": pd.DataFrame(RECORDS).to_parquet(),
    "book.xlsx": as_workbook(notes=[["About"]], data=[["Title"], [], HEADER, *DATE_CELLS]),
}


@pytest.fixture
def clean(read, write):
    return read(write("clean.csv", CLEAN))


@pytest.mark.quick
def test_the_clean_file(clean):
    assert clean.tokens == (
        ("café", "river", "muddy", "steep", "null", "nan", "na"),
        ("money", "lie", "naïve", "london", "merchant"),
        ("loan", "fail"),
        ("willow",),
    )
    assert clean.times == (1650, 1720, 1850, 1905)
    assert clean.genres == ("Fiction", "news")
    assert clean.documents == ("1", "2", "3", "5")
    hits = [text[slice(*span)] for text, span in zip(clean.texts, clean.spans, strict=True)]
    assert hits == ["bank", "Banks", "bank’s", "bank"]
    assert "Chose periods of 25 years" in clean.summary()


@pytest.mark.parametrize("name", SAME)
def test_same_snippets_as_the_clean_file(read, write, clean, name):
    assert read(write(name, SAME[name])) == clean


def test_a_dataframe_and_its_named_index(read, clean):
    frame = pd.DataFrame(RECORDS)
    assert read(frame) == read(frame.set_index("year")) == read(frame.convert_dtypes()) == clean


def test_cp1252_is_read_and_said(read, write, clean):
    path = write("windows.csv", CLEAN, "cp1252")
    with pytest.warns(dj.DataWarning, match="as cp1252.*café"):
        assert read(path) == clean
    assert read(path, encoding="cp1252") == clean


def test_an_encoding_is_decided_however_late_its_first_accent(read, write):
    text = "year,text\n" + "1850,plain words only\n" * 20_000 + "1850,café bank\n"
    assert read(write("late.csv", text)).tokens == (("café",),)
    with pytest.warns(dj.DataWarning, match="cp1252"):
        assert read(write("late.csv", text, "cp1252")).tokens == (("café",),)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("берег", "cp1251"),
        ("ποταμός", "cp1253"),
        ("café", "mac-roman"),
        ("长互河埃", "gbk"),
        ("łąka", "cp1250"),
    ],
)
def test_another_code_page_must_be_named(read, write, word, encoding):
    path = write("legacy.csv", f"year,text\n1850,bank {word}\n", encoding)
    with pytest.raises(dj.InputError, match="`encoding`"):
        read(path)
    assert read(path, encoding=encoding).tokens == ((word,),)


def test_letters_garbled_earlier_are_reported(read, write):
    with pytest.warns(dj.DataWarning, match="garbled"):
        read(write("twice.csv", CLEAN.encode().decode("cp1252")))


def test_a_cell_of_several_megabytes_leaves_the_global_limit_alone(read, write):
    limit = csv.field_size_limit()
    path = write("long.csv", as_text([HEADER, [1850, "mud, " * 600_000 + "bank willow", "news"]]))
    assert read(path).tokens == (("mud",) * 7 + ("willow",),)
    assert csv.field_size_limit() == limit


def test_a_text_that_is_only_a_missing_value_word_is_a_word(read, write):
    data = read(write("na.csv", "year,text\n1850,null\n1851,NA\n1852,null set\n"), "null")
    assert data.times == (1850, 1852)


def test_years_before_christ(read, write):
    text = "date,text\n-430,bank mud\n430 BC,bank mud\nAD 120,bank mud\n1 BC,bank mud\n"
    data = read(write("old.csv", text), period=100)
    assert (data.times, data.periods) == ((-430, -430, 120, -1), (*range(-500, 200, 100),))


def test_named_periods(read, write):
    path = write("eras.csv", "period,text\nmodern,bank loan\nOld ,bank mud\n")
    data = read(path, period=["Old", "Middle", "Modern"])
    assert (data.periods, data.times) == (("Old", "Middle", "Modern"), ("Modern", "Old"))
    with pytest.raises(dj.InputError, match=r"row 2: 'modern' is not a date.*list them in order"):
        read(path)
    with pytest.raises(dj.InputError, match="row 2: 'modern' is none of the periods"):
        read(path, period=["Old", "New"])


def test_quote_marks_in_unquoted_tabs_are_text(read, write):
    text = 'year\ttext\n1850\t"Mud," said the bank\n1851\t"Open bank\n1852\tlast "willow" bank\n'
    assert read(write("plain.tsv", text)).tokens == (("mud", "say"), ("open",), ("last", "willow"))


def test_spaces_after_the_commas(read, write):
    assert read(write("a.csv", 'year, text\n1850, "mud, bank" \n')).tokens == (("mud",),)


@pytest.mark.parametrize(
    ("text", "message", "cure"),
    [
        ("year,text,context\n1850,bank mud,x\n", "`text_column`", {"text_column": "Text"}),
        ("year,date,text\n1850,2020-01-01,bank mud\n", "`date_column`", {"date_column": "year"}),
        (
            "Letters, sorted\nwhen,text\n1850,bank mud\n",
            "no date column.*'when', 'text'",
            {"date_column": "when"},
        ),
        (
            "a;b\n1850;bank mud\n",
            "no text column.*'a', 'b'",
            {"date_column": "a", "text_column": "b"},
        ),
        ('year,text\n1850,"bank mud\n1851,willow\n', "row 2 has a quote mark", {"quotes": False}),
        ('year\ttext\n1850\t"bank mud\n1851\twillow"\n', "looks like a row", {"quotes": False}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, write, text, message, cure):
    path = write("doubt.csv", text)
    with pytest.raises(dj.InputError, match=message):
        read(path)
    data = read(path, **cure)
    assert (data.tokens, data.times) == ((("mud",),), (1850,))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "year,text\n1850,bank\n1/3/50,bank\n", "a.csv, row 3: '1/3/50' has a two-digit"),
        ("a.csv", CLEAN.replace("1851", "18500"), "row 5: '18500' is not a year"),
        ("a.csv", CLEAN.replace("1850", "185"), "row 4 has the year 185, far from the rest"),
        ("a.csv", "year,text\n1850,mud, bank\n", "row 2 has more cells"),
        ("a.csv", "year,text,text\n1850,bank,mud\n", "more than one column"),
        ("a.csv", "year,text\n1850,\"['mud', 'bank']\"\n", "list printed as text"),
        ("a.csv", CLEAN.encode() + b"1850,caf\xe9 bank,news\n", "line 8 is not valid utf-8"),
        ("a.csv", "", "is empty"),
        ("a.csv", "year,text\n", "no text with a usable date"),
        ("a.csv", SAME["book.xlsx"], "not plain text|not valid"),
        ("a.csv.gz", SAME["packed.csv.gz"][:-20], "Cannot read a.csv.gz"),
        ("a.zip", "not a zip", "Cannot read a.zip"),
        ("a.xlsx", "not a workbook", "as a spreadsheet"),
        ("a.parquet", "not parquet", "as Parquet"),
        ("a.jsonl", '{"year": 1850, "text": "bank"}\n{"year"', "line 2 is not valid JSON"),
        ("a.jsonl", "3\n", "not an object"),
        ("a.pdf", "%PDF-1.4", "Cannot read a.pdf"),
        ("a.pages", "PK", "not recognised"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_faulty_file_is_refused_with_the_place(read, write, name, content, message):
    with pytest.raises(dj.InputError, match=message):
        read(write(name, content))


def test_two_sheets_of_texts(read, write, clean):
    path = write("two.xlsx", as_workbook(old=[HEADER, ROWS[0]], new=[HEADER, *ROWS]))
    with pytest.raises(dj.InputError, match=r"'old', 'new'. Choose one with `sheet`"):
        read(path)
    assert read(path, sheet="New") == clean


def test_whatever_is_skipped_is_counted(read, write):
    text = "year,text\n1850,bank mud\n,bank\nn.d.,bank\n1851,\nlate,bank\n1990,bank\n"
    with pytest.warns(dj.DataWarning) as caught:
        data = read(write("a.csv", text), skip_bad_dates=True, period=[1800, 1900])
    assert [str(warning.message) for warning in caught] == [
        "Skipped 2 texts with no date: a.csv, row 3; a.csv, row 4. To keep a text, give its year "
        "in its row, in its file's name, or in `metadata`.",
        "Skipped 1 row with no text: a.csv, row 5.",
        "Skipped 1 text with a date that cannot be read: a.csv, row 6 has 'late'.",
        "Skipped 1 text outside the periods: a.csv, row 7 (1990).",
    ]
    assert len(data) == 1
    assert all(str(warning.message) in data.summary() for warning in caught)


def test_documents_labels_and_further_columns(read, write):
    text = "year,text,doc,sense,author\n1850,bank mud bank,d1,river,Ann\n1851,bank loan,d2,,\n"
    with pytest.warns(dj.DataWarning, match="each use got the label"):
        data = read(write("a.csv", text))
    assert (data.documents, data.labels) == (("d1", "d1", "d2"), ("river", "river", None))
    assert data.metadata["author"].tolist()[:2] == ["Ann", "Ann"]


def test_one_slip_does_not_set_the_width(read, write):
    rows = [[year, "bank mud"] for year in [*range(1850, 1880), 1085]]
    with pytest.raises(dj.InputError, match="row 32 has the year 1085"):
        read(write("a.csv", as_text([HEADER[:2], *rows])))


def test_years_typed_into_date_cells_are_noticed(read, write):
    day_zero = datetime.date(1899, 12, 30)
    rows = [[day_zero + datetime.timedelta(year), *rest] for year, *rest in ROWS]
    with pytest.warns(dj.DataWarning, match="format the cells as numbers"):
        read(write("a.xlsx", as_workbook(data=[HEADER, *rows])))


def test_names_typed_in_other_ways_are_one_name(read, write):
    text = "year,text,genre,sense\n1850,bank mud,News,1\n1851,bank mud,ｎｅｗｓ.,1.0\n"
    data = read(write("a.csv", text))
    assert (data.genres, data.labels) == (("News",), ("1", "1"))


def test_a_year_column_and_a_date_column_fill_each_others_gaps(read, write):
    text = "year,date,text\n,1850-03-01,bank mud\n1860,,bank mud\n1870,1 May 1870,bank mud\n"
    assert read(write("a.csv", text), format="csv").times == (1850, 1860, 1870)
