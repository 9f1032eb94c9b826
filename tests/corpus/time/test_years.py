import contextlib
import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disc_jax.corpus.time.years import DateError, parse_year

WAYS_TO_WRITE_1850 = [
    *(1850, 1850.0, 1850.7, np.int16(1850), "1850", " 1850 ", "1850.0", "1850,0", "1,850", "1.850"),
    *("1850-03-01", "1850-03", "1/3/1850", "3/31/1850", "31.3.1850", "18500301", "１８５０"),
    *("1850-03-01T12:30:00Z", "1850-03-01 00:00:00+01:00", "3/1/1850 12:00 AM", "'1850"),
    *("1 March 1850", "March 1st, 1850", "Friday, 1 March 1850", "1. März 1850", "01-Mar-1850"),
    *("1 maaliskuuta 1850", "1850年3月1日", "1850s", "1850's", "c. 1850", "ca 1850", "[1850?]"),
    *(datetime.date(1850, 3, 1), pd.Timestamp("1850-03-01"), np.datetime64("1850-03-01")),
    pd.Period("1850", "Y"),
]


@pytest.mark.quick
@pytest.mark.parametrize("value", WAYS_TO_WRITE_1850, ids=repr)
def test_ways_to_write_a_year(value):
    assert parse_year(value) == 1850


@pytest.mark.parametrize(
    ("value", "year"),
    [
        *((text, -430) for text in ("-430", "−430", "430 BC", "430BCE", "c. 430 B.C.", "BC 430")),
        *((text, -430) for text in ("-0430-03-01", "430 v. Chr.", "430 av. J.-C.", "-430.0")),
        *((text, 120) for text in ("AD 120", "120 CE", "A.D. 120", "+0120", "0120-03-01")),
        ("15 March 44 BC", -44),
        ("50", 50),
        ("0", 0),
        ("1 December 1500", 1500),
        (np.datetime64("1500-03-01"), 1500),
    ],
)
def test_early_years(value, year):
    assert parse_year(value) == year


@pytest.mark.parametrize(
    "value", [None, "", "  ", np.nan, pd.NaT, pd.NA, np.datetime64("NaT", "D")]
)
def test_blanks(value):
    assert parse_year(value) is None


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((text, "two-digit year") for text in ("1/3/50", "1 March 50", "Mar-50", "50-03-01")),
        *(
            (text, "range")
            for text in ("1850-1859", "1850–59", "1850/53", "430-420 BC", "50-40 BC")
        ),
        *((text, "not a date") for text in ("before 1850", "1250 AH", "Old")),
        *((value, "not a date") for value in (True, "(430)", "<1850", "18th", np.inf)),
        *((value, "not a year") for value in (18500, "43831", "-9999")),
        *((text, "unfinished") for text in ("430-", "185?", "[185-?]", "18--")),
        ("-430 BC", "era twice"),
        (pd.Timestamp(1850), "nanoseconds"),
    ],
)
def test_doubtful_dates_are_refused_with_the_cause(value, cause):
    with pytest.raises(DateError, match=cause):
        parse_year(value)


@given(st.dates(datetime.date(100, 1, 1), datetime.date(2100, 1, 1)))
def test_only_the_year_of_any_date_counts(date):
    day, month, year = date.day, date.month, date.year
    forms = [date, date.isoformat(), f"{day}/{month}/{year}", f"{day} {date:%B} {year}"]
    assert {parse_year(form) for form in forms} == {year}


@given(st.integers(1, 2100))
def test_eras_agree_with_signs(year):
    assert (
        parse_year(f"{year} BC") == parse_year(f"-{year:04}") == -parse_year(f"AD {year}") == -year
    )


@given(st.text("0123456789-/.,: BCADcs?", max_size=14) | st.text(max_size=8))
def test_any_text_gives_a_year_that_it_holds_or_a_date_error(text):
    with contextlib.suppress(DateError):
        year = parse_year(text)
        if year is not None and text.isascii():
            assert str(abs(year)) in "".join(filter(str.isdigit, text))
