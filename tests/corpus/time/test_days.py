"""Periods within a year, and the dates that spreadsheets and web sites write."""

import datetime

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils import datetime as epochs

import disc_jax as dj
from disc_jax.corpus.time.days import parse_day


@pytest.fixture
def dated(read):
    return lambda *dates, **options: read(
        pd.DataFrame({"date": list(dates), "text": "muddy bank"}), **options
    )


@pytest.mark.parametrize(
    "date",
    [
        "Wed Mar 04 10:15:00 +0000 2020",
        "Wed, 04 Mar 2020 10:15:00 GMT",
        "1583316900",
        1583316900000,
        "2020-03-04T10:15:00Z",
        "2020-03-04 10:15:00+01",
        "4 March 2020",
        "4. März 2020",
        "4.3.2020",
        "20200304",
        datetime.date(2020, 3, 4),
        pd.Timestamp("2020-03-04 10:15", tz="UTC"),
    ],
    ids=str,
)
def test_timestamps(dated, date):
    assert dated(date).times == (2020,)
    assert dated(date, period="week").periods == ("2020-W10",)


@pytest.mark.parametrize(
    ("unit", "periods"),
    [
        ("quarter", ("2020-Q4", "2021-Q1")),
        ("month", ("2020-12", "2021-01")),
        ("week", ("2020-W53", "2021-W01")),
    ],
)
def test_periods_run_over_the_new_year(dated, unit, periods):
    assert dated("2021-01-05", "2020-12-30", period=unit).periods == periods


def test_a_doubtful_order_of_day_and_month_is_asked_for(dated):
    with pytest.raises(dj.InputError, match="day_first"):
        dated("3/4/2020", period="month")
    assert dated("3/4/2020", period="month", day_first=True).periods == ("2020-04",)
    assert dated("3/4/2020", period="month", day_first=False).periods == ("2020-03",)


def test_a_year_does_not_give_a_month(dated):
    with pytest.raises(dj.InputError, match="does not give the month"):
        dated("2020-03-04", "2020", period="month")


def test_dual_dates_are_alike(dated):
    assert dated("1641/2", "1641/42", "1641/1642", "12 February 1641/2").times == (1641,) * 4


def test_a_century_warns_only_if_periods_are_narrower(dated):
    dates = "17th century", "18. Jh.", "XIXe siècle"
    assert [time // 100 for time in dated(*dates, period=[1600, 1700, 1800, 1900]).times] == [
        16,
        17,
        18,
    ]
    with pytest.warns(dj.DataWarning, match="3 snippets at the middle of a century"):
        dated(*dates, period=50)


def workbook(path, cells, epoch=epochs.WINDOWS_EPOCH):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["date", "text"])
    for row, cell in enumerate(cells, start=2):
        book.active.append([cell, "muddy bank"])
        book.active.cell(row, 1).number_format = "yyyy-mm-dd"
    book.save(path)
    return path


@pytest.mark.parametrize("epoch", [epochs.WINDOWS_EPOCH, epochs.MAC_EPOCH])
def test_date_cells_under_both_epochs_and_before_1900(read, tmp_path, epoch):
    years = (1850, 1899, 1902, 1950)
    path = workbook(tmp_path / "a.xlsx", [datetime.datetime(y, 6, 1) for y in years], epoch)
    assert read(path, period=200).times == years


def test_years_typed_into_date_cells_are_not_read_as_1905(read, tmp_path):
    path = workbook(tmp_path / "a.xlsx", [datetime.datetime(1920, 6, 1), 1850, 1860])
    with pytest.raises(dj.InputError, match=r"row 3 .* row 4 .*years_as_dates"):
        read(path)
    assert read(path, years_as_dates=True, period=200).times == (1920, 1850, 1860)
    assert read(path, years_as_dates=False, period=200).times == (1920, 1905, 1905)


@pytest.mark.parametrize(
    "written",
    [
        "jeudi 5 février 1998",
        "jueves, 5 de febrero de 1998",
        "Donnerstag, den 5. Februar 1998",
        "quinta-feira, 5 de fevereiro de 1998",
        "czwartek, 5 lutego 1998 r.",
        "torstaina 5. helmikuuta 1998",
        "четверг, 5 февраля 1998 г.",
        "February 5, 1998 Thursday",
    ],
)
def test_a_weekday_in_any_language_is_passed_over(written):
    assert parse_day(written, "month") == "1998-02-05"


def test_a_tuesday_is_not_march():
    assert parse_day("mardi 3 février 1998", "month") == "1998-02-03"
    assert parse_day("3. marraskuuta 1998", "month") == "1998-11-03"
