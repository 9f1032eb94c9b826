"""Any column can be compared, held constant or counted by, and no use is lost."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.analysis import verdict
from disc_jax.analysis.trend.layout import Asked, Layout
from disc_jax.models.trend import predictor

pytestmark = pytest.mark.quick


def laid_out(values, **columns):
    rows = np.arange(len(values))
    data = dj.Snippets.from_tokens(
        [["word"]] * len(rows), time=1800 + rows, document=rows // 2, metadata={"x": values}
    )
    return Layout.of(data, Asked(**columns))


def test_missing_and_rare_values_are_kept_and_counted():
    values = ["F"] * 20 + ["M"] * 15 + [None] * 3 + ["anon."] * 2
    layout = laid_out(values, by="x")
    assert layout.groups == ("F", "M") and np.bincount(layout.group).tolist() == [20, 15, 5]
    rare, missing = layout.notes
    assert "1 rare value ('anon.'), in 2 uses" in rare and "missing for 3 uses" in missing
    assert len(np.unique(laid_out(values, adjust=("x",)).held, axis=0)) == 4
    assert laid_out(values[:35], by="x").notes == ()


def test_a_use_with_no_unit_counts_with_its_text():
    layout = laid_out(["Anne"] * 4 + [None] * 4, unit="x")
    assert layout.unit.tolist() == [0, 0, 0, 0, 1, 1, 2, 2] and "for 4 uses" in layout.notes[0]
    with pytest.raises(dj.InputError, match="empty"):
        laid_out([None] * 4, unit="x")


def test_numbers_are_a_slope_or_ranges():
    ages = [*range(20, 80), None]
    assert laid_out(ages, by="x").groups == ("20 to 39", "39 to 59", "59 to 79")
    held = laid_out(ages, adjust=("x",)).held
    assert held.shape == (61, 2) and np.corrcoef(held[:60, 0], ages[:60])[0, 1] > 0.999
    assert "does not vary" in laid_out([7] * 20, adjust=("x",)).notes[0]


@given(
    st.lists(st.none() | st.integers(0, 30) | st.sampled_from(["a", "A", "", 1e300]), min_size=1),
    st.integers(1, 12),
    st.sampled_from([{"by": "x"}, {"adjust": ("x",)}, {"unit": "x"}]),
)
def test_any_column_gives_every_use_a_place_or_a_clear_error(values, times, columns):
    try:
        layout = laid_out(values * times, **columns)
    except dj.InputError as error:
        assert "'x'" in str(error)
        return
    design = predictor.columns_of(layout.places.rows)
    assert len(design) == len(values) * times and np.isfinite(design).all()
    np.testing.assert_allclose(np.bincount(layout.unit, layout.weight), 1)


@pytest.mark.parametrize(
    ("mean", "sd", "doubts", "expected"),
    [
        (0.3, 0.05, {}, "clear"),
        (-0.3, 0.05, {}, "clear"),
        (0.0, 0.01, {}, "small"),
        (0.0, 0.01, {"may_be_larger": True}, "uncertain"),
        (0.0, 0.01, {"provisional": True}, "uncertain"),
        (0.0, 9.0, {}, "uncertain"),
        (0.1, 0.05, {"answers_would_help": lambda: True}, "needs answers"),
        (0.3, 0.05, {"answers_would_help": lambda: True}, "clear"),
        (0.3, 0.05, {"provisional": True}, "provisional"),
        (0.3, 0.05, {"provisional": True, "skewed": True}, "skewed answers"),
        (0.3, 0.05, {"chance": True, "alike": True}, "chance"),
        (0.3, 0.05, {"alike": True}, "alike"),
        (0.0, 0.01, {"confounded": True}, "confounded"),
        (0.3, 0.05, {"few_uses": True, "confounded": True}, "few uses"),
    ],
)
def test_the_verdict_is_the_first_reason_to_hold(mean, sd, doubts, expected):
    move = np.random.default_rng(0).normal(mean, sd, (2000, 1))
    row = verdict.judged(move, verdict.Bar(0.05, 0.95), verdict.Doubts(**doubts)).iloc[0]
    assert (row["verdict"], row["changed"]) == (expected, expected == "clear")
