import dataclasses
import io
import warnings

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import disc_jax as dj
from disc_jax.corpus.time.timeline import Timeline
from disc_jax.report import style
from tests.stand_ins import answered, with_hidden_senses


@pytest.mark.quick
def test_the_plot_draws_the_table_and_users_words_as_text(fitted):
    fit, figure = fitted.name_senses([r"$\oops$", "_κόσμος"]), Figure()
    axes = fit.plot_prevalence(ax=figure)
    figure.savefig(io.BytesIO())
    rows = fit.prevalence().query("genre == 'genre 2' and sense == '_κόσμος'")
    np.testing.assert_allclose(axes[1].lines[1].get_ydata(), rows["mean"])
    band = axes[1].collections[1].get_paths()[0].vertices[:, 1]
    assert set(band) == {*rows["lower"], *rows["upper"]}
    names = [text.get_text().split(" ≈")[0] for text in axes[0].get_legend().get_texts()]
    assert names[:2] == list(fit.senses)


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_a_period_with_no_use_left_is_a_gap_and_a_lone_one_keeps_its_interval(fitted):
    fit = with_hidden_senses(fitted, [[0.5, 0.5]] * 4, gap=3, uses=20)
    mine = fit.learn_senses(answered(fit, 12, step=12) | dict.fromkeys(range(20, 40), "set aside"))
    ax = mine.plot_prevalence(ax=Figure(), only="a", labelled=False)
    rows, (bar, band) = mine.prevalence().query("sense == 'a'"), ax.collections
    assert np.isnan(ax.lines[0].get_ydata()).tolist() == [False, True, False, False]
    [ends] = bar.get_segments()
    np.testing.assert_allclose(ends[:, 1], rows[["lower", "upper"]].iloc[0])
    assert ends[0, 0] == ax.lines[0].get_xdata()[0]
    assert {*band.get_paths()[-1].vertices[:, 0]} == {1802, 1803}


@pytest.mark.parametrize("words", [True, False])
def test_the_legend_can_have_the_names_alone(fitted, words):
    ax = fitted.plot_prevalence(ax=Figure(), labelled=False, words=words)[0]
    name, *rest = ax.get_legend().get_texts()[0].get_text().split("\n")
    assert name == "sense 1" and len(rest) == words


def test_labelled_shares_stand_beside_their_senses(fitted):
    ax = fitted.plot_prevalence(ax=Figure(), only="sense 2")[0]
    [line, marks] = (line for line in ax.lines if len(line.get_xdata()) == 4)
    uses = fitted.data.to_frame().query("genre == 'genre 1'")
    shares = (uses["label"] == fitted.score().matching["sense 2"]).groupby(uses["period"]).mean()
    np.testing.assert_allclose(marks.get_ydata(), shares)
    assert marks.get_color() == line.get_color() == style.colour(1)
    assert [text.get_text() for text in ax.texts] == ["30"] * 4


def test_every_plot_gives_a_sense_its_colour_and_takes_the_users_axes(fitted):
    bars, word, trace = np.split(Figure().subplots(4), [2, 3])
    assert (fitted.plot_top_words(3, ax=bars) == bars).all()
    assert fitted.plot_word_probability("w01", ax=word[0]) is word[0]
    assert fitted.plot_trace(genre="genre 2", period=3, ax=trace[0]) is trace[0]
    for k, sense in enumerate(fitted.senses):
        colours = bars[k].patches[0].get_fc(), word[0].lines[k].get_c(), trace[0].lines[k].get_c()
        assert {to_hex(colour) for colour in colours} == {to_hex(style.colour(k))}
        top = fitted.top_words(3).query("sense == @sense")
        assert [tick.get_text() for tick in bars[k].get_yticklabels()] == top["word"].tolist()
        assert [bar.get_width() for bar in bars[k].patches] == top["probability"].tolist()
        means = fitted.word_probability("w01").query("sense == @sense")["mean"]
        np.testing.assert_allclose(word[0].lines[k].get_ydata(), means)
        draws = fitted.draws("prevalence").sel(chain=0, genre="genre 2", period=3, sense=sense)
        assert set(trace[0].lines[k].get_ydata()) <= set(draws.to_numpy())


def test_the_trace_goes_to_where_a_chain_strays(fitted):
    series = dict(fitted._record.series, prevalence=fitted._record.prevalence.copy())
    series["prevalence"][2, :, 1, 2] += 0.3
    stray = dj.Fit(dataclasses.replace(fitted._record, series=series))
    assert stray.plot_trace(ax=Figure()).get_title("left") == "Draws for 3, genre 2"


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_the_comparison_rings_its_recommendation(simulation):
    comparison = dj.compare(simulation.data, senses=[1, 2], starts=1, draws=100)
    ring = max(comparison.plot(ax=Figure()).lines, key=lambda line: line.get_markersize())
    assert ring.get_xydata().tolist() == [[2, 0]]
    assert "Recommended: DiSC with senses=2" in comparison._repr_html_()


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
@pytest.mark.slow
def test_eight_senses_and_forty_periods_in_greek_and_cyrillic_leave_room_for_the_plot():
    data = dj.simulate(dj.DiSC(8), periods=40, snippets=4, words=20).data
    words = tuple(f"{'ᾠδῇ' if v % 2 else 'вѣтеръ'}{v}" for v in range(20))
    data = dataclasses.replace(data, vocabulary=words, target="ἁρμονία")
    fit = dj.fit(data, dj.DiSC(8), starts=1, chains=1, warmup=5, draws=8)
    with warnings.catch_warnings(action="error", category=UserWarning):  # as for a missing letter
        for plot in fit.plot_top_words, fit.plot_trace, fit.plot_prevalence:
            ax = np.ravel(plot(ax=Figure()))[0]
            ax.figure.savefig(io.BytesIO())
    assert ax.get_position().height > 0.75 and ax.get_position().width > 0.55
    assert len({(line.get_color(), line.get_marker()) for line in ax.lines[:8]}) == 8


def test_too_few_axes_are_refused(fitted):
    with pytest.raises(dj.InputError, match="2 axes, one for each genre"):
        fitted.plot_prevalence(ax=Figure().subplots())


def test_the_axis_shows_real_dates():
    ax = Figure().subplots()
    positions, _ = style.time_axis(ax, Timeline.from_edges([-400, -200, 0, 200]))
    assert positions.tolist() == [-300, -100, 100]
    assert {"400 BC", "AD 1", "AD 200"} <= {label.get_text() for label in ax.get_xticklabels()}
