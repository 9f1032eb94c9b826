"""Plots that show whether to trust a fit, and which fit to choose."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from disc_jax.analysis.cross_validation import STANDARD_ERRORS
from disc_jax.analysis.senses.synonyms import called
from disc_jax.corpus import Snippets
from disc_jax.report import style
from disc_jax.report.subject import Subject
from disc_jax.validation import position_of

_POINTS_A_CHAIN = 300
_STRETCHES = 4


def trace(subject: Subject, genre: str | None, period: Any, ax: Any) -> Axes:
    """The chains side by side, so that one which differs shows as a step."""
    record = subject.record.modelled
    data, draws = record.data, record.prevalence
    g, t = _least_settled(data, draws, genre, period)
    [panel] = style.panels(ax, 1, (8.5, 3.2), "trace")
    chains, length = draws.shape[:2]
    shown = np.arange(0, length, max(length // _POINTS_A_CHAIN, 1))
    for chain, k in np.ndindex(chains, len(record.senses)):
        shares = draws[chain, shown, g, t, k]
        panel.plot(chain + shown / length, shares, color=style.colour(k), lw=0.6)
    panel.vlines(range(1, chains), 0, 1, color=style.INK, lw=0.8, zorder=3)
    panel.yaxis.set_major_formatter(style.percent)
    panel.set_xticks(np.arange(chains) + 0.5, [str(chain + 1) for chain in range(chains)])
    panel.set(xlim=(0, chains), ylim=(0, 1), ylabel="Share of uses")
    panel.set_xlabel(f"Chain, each with its {length:,} draws in order")
    where = data.timeline.names[t] + (f", {data.genres[g]}" if len(data.genres) > 1 else "")
    panel.set_title(f"Draws for {where}", loc="left", **style.PLAIN)
    keys = [Line2D([], [], color=style.colour(k)) for k in range(len(record.senses))]
    style.legend(panel, keys, [style.shortened(name, 36) for name in called(record).values()])
    return style.finished([panel])


def _least_settled(
    data: Snippets, draws: np.ndarray, genre: str | None, period: Any
) -> tuple[int, int]:
    """Of the places that the user left open, where stretches of the chains differ most."""
    means = np.concatenate([part.mean(1) for part in np.array_split(draws, _STRETCHES, axis=1)])
    unrest = (means.std(0) / draws.std((0, 1)).clip(1e-12)).max(-1)
    genres, periods = np.indices(unrest.shape)
    if genre is not None:
        unrest[genres != position_of("genre", genre, data.genres)] = -1
    if period is not None:
        unrest[periods != data.timeline.position(period)] = -1
    return divmod(int(unrest.argmax()), unrest.shape[1])


def comparison(table: pd.DataFrame, ax: Any) -> Axes:
    """Each candidate's predictive fit. Colours stand for senses, so models differ by marker."""
    [panel] = style.panels(ax, 1, (7.5, 3.6), "comparison")
    models, keys, names = table.groupby("model", sort=False), [], []
    for number, (name, rows) in enumerate(models):
        x, y = rows["senses"] + 0.12 * (number - (len(models) - 1) / 2), rows["difference"]
        marker, objected = style.marker(number), rows["objection"] != ""
        errors = STANDARD_ERRORS * rows["difference_error"]
        keys.append(panel.errorbar(x, y, errors, marker=marker, color=style.INK, lw=1))
        panel.plot(x[objected], y[objected], marker, color=style.INK, mfc="white", zorder=3)
        chosen = rows["recommended"]
        [ring] = panel.plot(x[chosen], y[chosen], "o", ms=14, color=style.INK, mfc="none")
        names.append(str(name).replace(" with", "\nwith"))
    hollow = Line2D([], [], marker="o", ls="", color=style.INK, mfc="white")
    panel.axhline(0, color=style.GREY, lw=0.8, zorder=0)
    panel.set(xticks=sorted(set(table["senses"])), xlabel="Number of senses")
    panel.set_ylabel("Predictive fit, less the recommended\n(± 2 standard errors)")
    panel.margins(0.08)
    style.legend(panel, [*keys, hollow, ring], [*names, "passed over", "recommended"])
    return panel
