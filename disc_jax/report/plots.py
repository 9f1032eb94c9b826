"""Plots over time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from disc_jax.posterior import Fit
from disc_jax.report import style

_STRIP = 0.13  # the room below zero where the numbers of uses stand
_GREY = "#c8c8c8"


def prevalence(fit: Fit, level: float, ax: Any) -> Axes | np.ndarray:
    data, table = fit.data, fit.prevalence(level=level)
    axes = style.panels(ax, len(data.genres), (8.5, 3.8), "genre")
    for panel, genre, uses in zip(axes, data.genres, data.counts.to_numpy(), strict=True):
        positions, widths = style.time_axis(panel, data.timeline)
        lines = _bands(panel, positions, widths, table[table["genre"] == genre])
        _uses(panel, positions, widths, uses)
        panel.set(ylim=(-_STRIP - 0.01, 1.01), yticks=np.linspace(0, 1, 6))
        panel.set_ylabel(f"Share of uses ({level * 100:g}% interval)")
        subject = f"Senses of “{data.target}”" if data.target else "Senses"
        title = f"{subject}: {genre}" if len(data.genres) > 1 else subject
        panel.set_title(title, loc="left", **style.PLAIN)
    style.legend(axes[0], [*lines, Patch(color=_GREY)], [*_sense_labels(fit), "number of uses"])
    return axes[0] if len(axes) == 1 else np.array(axes)


def _sense_labels(fit: Fit) -> list[str]:
    words = fit.top_words(3, by="distinctiveness").groupby("sense", sort=False)["word"]
    return [f"{sense}\n{', '.join(top)}" for sense, top in words]


def _bands(ax: Axes, x: np.ndarray, widths: np.ndarray, table: pd.DataFrame) -> list[Line2D]:
    senses, lines = table.groupby("sense", sort=False), []
    for k, (_, rows) in enumerate(senses):
        colour, place = style.colour(k), x
        if len(x) == 1:  # a band needs two periods, so one period gets bars side by side
            place = x + widths * ((k + 1) / (len(senses) + 1) - 0.5)
            ax.vlines(place, rows["lower"], rows["upper"], color=colour)
        else:
            opacity = 0.2 if len(senses) <= 4 else 0.1
            ax.fill_between(x, rows["lower"], rows["upper"], color=colour, alpha=opacity, lw=0)
        size = 4.5 if len(x) <= 20 else 3
        lines += ax.plot(place, rows["mean"], color=colour, marker=style.marker(k), markersize=size)
    return lines


def _uses(ax: Axes, x: np.ndarray, widths: np.ndarray, uses: np.ndarray) -> None:
    heights = 0.85 * _STRIP * uses / max(uses.max(), 1)
    ax.bar(x, heights, 0.9 * widths, bottom=-_STRIP, color=_GREY)
    ax.axhline(0, color=_GREY, lw=0.6, zorder=0)
    numbered = range(len(x)) if len(x) <= 16 else {int(uses.argmax()), int(uses.argmin())}
    for t in numbered:
        ax.text(x[t], 0.01 - _STRIP, f"{uses[t]:.0f}", ha="center", va="bottom", fontsize=7)
