import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import disc_jax as dj
from disc_jax.corpus.timeline import Timeline
from disc_jax.report import style


@pytest.mark.quick
def test_the_plot_draws_the_table_and_users_words_as_text(fitted):
    fit, figure = fitted.name_senses([r"$\oops$", "_κόσμος"]), Figure()
    axes = fit.plot_prevalence(ax=figure)
    figure.savefig(io.BytesIO())
    rows = fit.prevalence().query("genre == 'genre 2' and sense == '_κόσμος'")
    np.testing.assert_allclose(axes[1].lines[1].get_ydata(), rows["mean"])
    band = axes[1].collections[1].get_paths()[0].vertices[:, 1]
    assert set(band) == {*rows["lower"], *rows["upper"]}
    names = [text.get_text().split("\n")[0] for text in axes[0].get_legend().get_texts()]
    assert names[:2] == list(fit.senses)


def test_too_few_axes_are_refused(fitted):
    with pytest.raises(dj.InputError, match="2 axes, one for each genre"):
        fitted.plot_prevalence(ax=Figure().subplots())


def test_the_axis_shows_real_dates():
    ax = Figure().subplots()
    positions, _ = style.time_axis(ax, Timeline.from_edges([-400, -200, 0, 200]))
    assert positions.tolist() == [-300, -100, 100]
    assert {"400 BC", "AD 1", "AD 200"} <= {label.get_text() for label in ax.get_xticklabels()}
