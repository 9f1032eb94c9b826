import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.corpus.time.timeline import Timeline, by_width, round_width


def dated(times, period=None):
    return dj.Snippets.from_tokens([["word"]] * len(times), time=times, period=period)


@pytest.mark.parametrize(
    ("first", "width", "start"),
    [(1812, 20, 1810), (1812, 5, 1810), (1818, 5, 1815), (1812, 100, 1800), (-650, 100, -700)],
)
def test_where_a_width_starts(first, width, start):
    assert dated([first, first + 40], width).periods[0] == start


@given(st.lists(st.integers(-800, 100), min_size=1), st.integers(1, 300))
def test_every_year_falls_in_its_period(years, width):
    timeline = by_width(years, width)
    index = timeline.place(years)
    for year, t in zip(years, index, strict=True):
        assert timeline.edges[t] <= year < timeline.edges[t + 1] == timeline.edges[t] + width
    assert index.max() == len(timeline.labels) - 1


def test_names_before_and_after_year_one():
    assert Timeline.from_edges([-700, -600, 0, 100]).names == ("700–601 BC", "600–1 BC", "AD 1–99")
    assert Timeline.from_edges([-50, 50]).names == ("50 BC–AD 49",)
    assert Timeline.from_edges([1850, 1851, 1900]).names == ("1850", "1851–1899")


def test_without_a_period_each_time_is_one():
    data = dated([3, 1.5, 3, 10])
    assert (data.periods, data.timeline.edges) == ((1.5, 3, 10), None)
    assert data.timeline.locate(dated([10, 2])).tolist() == [2, -1]


def test_named_periods_keep_the_given_order():
    data = dated(["modern ", "Old"], ["Old", "Middle", "Modern"])
    assert (data.periods, data.period_index.tolist()) == (("Old", "Middle", "Modern"), [2, 0])
    assert data.regroup(period=["Modern", "Old"]).period_index.tolist() == [0, 1]
    assert data.timeline.locate(dated(["Late", "Old"], ["Late", "Old"])).tolist() == [-1, 0]
    ordered = pd.Categorical(["Late", "Old"], ["Old", "Late"], ordered=True)
    assert dated(ordered).periods == ("Old", "Late")
    with pytest.raises(dj.InputError, match="cannot be cut by years"):
        data.regroup(period=20)


def test_locate_goes_by_year_and_not_by_the_other_axis():
    timeline = dated([1812, 1849], 20).timeline
    assert timeline.locate(dated([1809, 1810, 1830, 1850], 100)).tolist() == [-1, 0, 1, -1]


def test_round_widths():
    assert [round_width(years) for years in ([1850], [1812, 2009], [-700, 142])] == [1, 20, 100]


def test_a_stray_year_is_pointed_out_unless_edges_allow_it():
    years = [1850, 185, 1870, 1900]
    with pytest.raises(dj.InputError, match="Snippet 2 has the year 185, far from the rest"):
        dated(years, 20)
    assert dated(years, [100, 1800, 2000]).period_index.tolist() == [1, 0, 1, 1]
    assert len(dated([-700] + [50] * 30, 100).periods) == 8
    assert len(dated([850] * 5 + [1900] * 5, 100).periods) == 12


def test_too_many_periods():
    with pytest.raises(dj.InputError, match="1,501 periods"):
        dated([500, 2000], 1)
