import dataclasses

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.models.evidence.words import Words

SNIPPETS = st.lists(
    st.tuples(st.lists(st.sampled_from("abc")), st.integers(0, 2), st.booleans()), min_size=1
)


def words(snippets):
    tokens, periods, _ = zip(*snippets, strict=True)
    data = dj.Snippets.from_tokens(tokens, time=periods, period=range(4), vocabulary=list("abc"))
    return Words.of(dj.DiSC(2), data, None)


def assert_same(first, second):
    np.testing.assert_equal(dataclasses.asdict(first), dataclasses.asdict(second))


@given(SNIPPETS)
def test_holding_out_is_reading_those_snippets_as_empty(snippets):
    held = np.array([chosen for *_, chosen in snippets])
    emptied = [([] if chosen else tokens, period, chosen) for tokens, period, chosen in snippets]
    assert_same(words(snippets).without(held), words(emptied))


@given(SNIPPETS.filter(lambda snippets: any(chosen for *_, chosen in snippets)))
def test_a_subset_is_reading_those_snippets_alone(snippets):
    rows = np.flatnonzero([chosen for *_, chosen in snippets])
    assert_same(words(snippets).take(rows), words([snippets[row] for row in rows]))
