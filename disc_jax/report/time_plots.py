"""Plots over time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from disc_jax.errors import InputError
from disc_jax.posterior import Fit, scoring
from disc_jax.report import style

_STRIP = 0.13  # the room below zero where the numbers of uses stand
_SIZE = (8.5, 3.8)
_MOST_NUMBERS = 16


def prevalence(fit: Fit, level: float, labelled: bool, ax: Any) -> Axes | np.ndarray:
    axes = style.panels(ax, len(fit.data.genres), _SIZE, "genre")
    for genre, panel in enumerate(axes):
        keys = prevalence_in(panel, fit, genre, level, labelled)
        subject = f"Senses of “{fit.data.target}”" if fit.data.target else "Senses"
        title = f"{subject}: {fit.data.genres[genre]}" if len(axes) > 1 else subject
        panel.set_title(title, loc="left", **style.PLAIN)
    style.legend(axes[0], *zip(*keys, strict=True))
    return style.one_or_all(axes)


def prevalence_in(
    panel: Axes, fit: Fit, genre: int, level: float, labelled: bool
) -> list[tuple[Any, str]]:
    """Draw one genre, and give the entries of its legend."""
    data, table = fit.data, fit.prevalence(level=level)
    positions, widths = style.time_axis(panel, data.timeline)
    lines = _bands(panel, positions, widths, table[table["genre"] == data.genres[genre]])
    keys: list[tuple[Any, str]] = list(zip(lines, _sense_labels(fit), strict=True))
    for label, senses in senses_of_labels(fit).items() if labelled else ():
        shares = _labelled_shares(fit, genre, label)
        [crosses] = panel.plot(positions, shares, "x", color=style.colour(senses[0]), ms=6)
        several = "\n" + " + ".join(fit.senses[k] for k in senses) if len(senses) > 1 else ""
        keys.append((crosses, f"labelled {style.shortened(label)}{several}"))
    _uses(panel, positions, widths, data.counts.to_numpy()[genre])
    panel.set(ylim=(-_STRIP - 0.01, 1.03), yticks=np.linspace(0, 1, 6))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.set_ylabel(f"Share of uses ({level * 100:g}% interval)")
    return [*keys, (Patch(color=style.GREY), "number of uses")]


def word_probability(fit: Fit, word: str, level: float, ax: Any) -> Axes:
    if not isinstance(word, str):
        raise InputError(f"This plot shows one context word, given as text, not {word!r}.")
    table = fit.word_probability(word, level=level)
    [panel] = style.panels(ax, 1, _SIZE, "word")
    lines = _bands(panel, *style.time_axis(panel, fit.data.timeline), table)
    panel.set(ylim=(0, None), ylabel=f"Share of context words ({level * 100:g}% interval)")
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.set_title(f"“{word}” in each sense", loc="left", **style.PLAIN)
    style.legend(panel, lines, _sense_labels(fit))
    return panel


def senses_of_labels(fit: Fit) -> dict[str, list[int]]:
    """The senses that each of the data's labels is matched to. One label alone shows nothing."""
    if len(set(fit.data.labels) - {None}) < 2:
        return {}
    record, groups = fit._record, dict[str, list[int]]()
    given = (record.sense_probability, fit.senses, fit.data.labels, "merge", record.target.pinned)
    for k, label in enumerate(scoring.score(*given).matching.values()):
        groups.setdefault(str(label), []).append(k)
    return groups


def _labelled_shares(fit: Fit, genre: int, label: str) -> pd.Series:
    data = fit.data
    labels = pd.Series(data.labels, data.period_index)[data.genre_index == genre].dropna()
    return (labels == label).groupby(level=0).mean().reindex(range(len(data.periods)))


def _sense_labels(fit: Fit) -> list[str]:
    words = fit.top_words(3, by="distinctiveness").groupby("sense", sort=False)["word"]
    return [
        f"{style.shortened(name)}\n{style.shortened(', '.join(top), 36)}" for name, top in words
    ]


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
        # Markers tell the senses apart without colour. On many periods a few are enough.
        every = (k % 4, 4) if len(x) > 20 else 1
        marks = {"marker": style.marker(k), "markersize": 4.5, "markevery": every}
        lines += ax.plot(place, rows["mean"], color=colour, **marks)
    return lines


def _uses(ax: Axes, x: np.ndarray, widths: np.ndarray, uses: np.ndarray) -> None:
    heights = 0.85 * _STRIP * uses / max(uses.max(), 1)
    ax.bar(x, heights, 0.9 * widths, bottom=-_STRIP, color=style.GREY)
    ax.axhline(0, color=style.GREY, lw=0.6, zorder=0)
    # About three digits fit in a fifth of an inch.
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    fit_all = len(x) <= min(_MOST_NUMBERS, 15 * inches / len(str(uses.max())))
    for t in range(len(x)) if fit_all else {int(uses.argmax()), int(uses.argmin())}:
        ax.text(x[t], 0.01 - _STRIP, f"{uses[t]:.0f}", ha="center", va="bottom", fontsize=7)
