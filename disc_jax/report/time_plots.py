"""Plots over time."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from disc_jax.analysis import tables
from disc_jax.analysis.labels import scoring
from disc_jax.analysis.senses.sense_words import word_probability_table
from disc_jax.analysis.senses.synonyms import words_of
from disc_jax.errors import InputError
from disc_jax.plain_values import as_list
from disc_jax.report import style
from disc_jax.report.subject import Subject
from disc_jax.validation import position_of

_STRIP = 0.13  # the room below zero where the numbers of uses stand
_PALE = "#e2e2e2"  # so that a bar's edge does not hide the number upon it
_HOLLOW: dict[str, Any] = {"ls": "", "mfc": "white", "zorder": 1.5}
_UNCORRECTED: dict[str, Any] = {"ls": ":", "lw": 1}
_BARS_SPREAD = 0.3  # of a period's width, where there are other periods
_MOST_NUMBERS = 16
_DIGITS_AN_INCH = 13


def prevalence(
    subject: Subject,
    level: float,
    labelled: bool,
    only: str | Iterable[str] | None,
    words: bool,
    ax: Any,
) -> Axes | np.ndarray:
    names = subject.senses if only is None else as_list(only)
    shown = sorted({position_of("sense", name, subject.senses) for name in names})
    labels = senses_of_labels(subject) if labelled else {}
    axes = style.panels(ax, len(subject.data.genres), _size(len(shown)), "genre")
    table = tables.prevalence_table(subject.record, level)
    heading = f"Senses of “{subject.data.target}”" if subject.data.target else "Senses"
    for genre, panel in enumerate(axes):
        lines = prevalence_in(subject, genre, table, level, labels, shown, panel)
        title = f"{heading}: {subject.data.genres[genre]}" if len(axes) > 1 else heading
        panel.set_title(title, loc="left", **style.PLAIN)
    described = _described(subject, labels, words)
    keys: dict[Any, str] = {line: described[k] for line, k in zip(lines, shown, strict=True)}
    if labels:
        merged = "\n(of senses added up)" if len(labels) < len(subject.senses) else ""
        keys[Line2D([], [], color=style.INK, marker="o", **_HOLLOW)] = f"labelled share{merged}"
    if subject.is_corrected:
        keys[Line2D([], [], color=style.INK, **_UNCORRECTED)] = "before the correction"
    keys[Patch(color=_PALE)] = "number of uses"
    style.legend(axes[0], list(keys), list(keys.values()))
    return style.finished(axes)


def prevalence_in(
    subject: Subject,
    genre: int,
    table: pd.DataFrame,
    level: float,
    labels: dict[str, list[int]],
    shown: Sequence[int],
    panel: Axes,
) -> list[Line2D]:
    """Draw one genre of a table of prevalence, and give the line of each sense that is `shown`."""
    data = subject.data
    positions, widths = style.time_axis(panel, data.timeline)
    lines = _bands(panel, positions, widths, table[table["genre"] == data.genres[genre]], shown)
    size = 5.5 if len(positions) <= 20 else 3
    for label, senses in labels.items():
        k = next((k for k in senses if k in shown), None)
        if k is not None:
            shares = _labelled_shares(subject, genre, label)
            panel.plot(
                positions, shares, color=style.colour(k), marker=style.marker(k), ms=size, **_HOLLOW
            )
    _uses(panel, positions, widths, subject.record.uses[genre])
    panel.set(ylim=(-_STRIP - 0.01, 1.03), yticks=np.linspace(0, 1, 6))
    panel.yaxis.set_major_formatter(style.percent)
    measure = "Corrected share" if subject.is_corrected else "Share of uses"
    panel.set_ylabel(f"{measure} ({level * 100:g}% interval)")
    for k in shown if subject.is_corrected else ():
        uncorrected = subject.record.pooled_prevalence[:, genre, :, k].mean(0)
        panel.plot(positions, uncorrected, color=style.colour(k), **_UNCORRECTED)
    return lines


def word_probability(subject: Subject, word: str, level: float, ax: Any) -> Axes:
    if not isinstance(word, str):
        raise InputError(f"This plot shows one context word, given as text, not {word!r}.")
    table = word_probability_table(subject.record, word, level)
    [panel] = style.panels(ax, 1, _size(len(subject.senses)), "word")
    lines = _bands(
        panel, *style.time_axis(panel, subject.data.timeline), table, range(len(subject.senses))
    )
    panel.set(ylim=(0, None), ylabel=f"Share of context words ({level * 100:g}% interval)")
    panel.yaxis.set_major_formatter(style.percent)
    panel.set_title(f"“{word}” in each sense", loc="left", **style.PLAIN)
    style.legend(panel, lines, _described(subject, {}))
    return style.finished([panel])


def senses_of_labels(subject: Subject) -> dict[str, list[int]]:
    """The senses that each of the data's labels is matched to. One label alone shows nothing."""
    if len(set(subject.data.labels) - {None}) < 2:
        return {}
    record, groups = subject.record, dict[str, list[int]]()
    score = scoring.score_of(record, record.choice_probability, subject.data.labels, "merge")
    for k, sense in enumerate(subject.senses):
        groups.setdefault(str(score.matching[sense]), []).append(k)
    return groups


def _labelled_shares(subject: Subject, genre: int, label: str) -> pd.Series:
    data = subject.data
    kept = subject.record.choice_probability.argmax(1) < len(subject.senses)
    labels = pd.Series(data.labels, data.period_index)[(data.genre_index == genre) & kept].dropna()
    return (labels == label).groupby(level=0).mean().reindex(range(len(data.periods)))


def _size(senses: int) -> tuple[float, float]:
    """A panel's size in inches, tall enough for the legend."""
    return 8.5, max(3.8, 1.4 + 0.42 * senses)


def _described(subject: Subject, labels: dict[str, list[int]], words: bool = True) -> list[str]:
    label_of = {subject.senses[k]: label for label, senses in labels.items() for k in senses}
    entries = []
    for name, top in words_of(subject.record, 3).items():
        title = name if label_of.get(name, name) == name else f"{name} ≈ {label_of[name]}"
        lines = [title, ", ".join(top)] if words else [title]
        entries.append("\n".join(style.shortened(line, 36) for line in lines))
    return entries


def _bands(
    ax: Axes, x: np.ndarray, widths: np.ndarray, table: pd.DataFrame, shown: Sequence[int]
) -> list[Line2D]:
    senses, lines = [rows for _, rows in table.groupby("sense", sort=False)], []
    for k in shown:
        rows, colour = senses[k], style.colour(k)
        has_share = np.pad(rows["mean"].notna(), 1)
        is_lone = has_share[1:-1] & ~has_share[:-2] & ~has_share[2:]
        # A band needs two periods, so a lone period gets bars side by side.
        spread = widths if len(x) == 1 else _BARS_SPREAD * widths
        place = x + is_lone * spread * ((k + 1) / (len(senses) + 1) - 0.5)
        if is_lone.any():
            ax.vlines(place[is_lone], rows["lower"][is_lone], rows["upper"][is_lone], color=colour)
        if len(x) > 1:
            opacity = 0.2 if len(shown) <= 4 else 0.1
            ax.fill_between(x, rows["lower"], rows["upper"], color=colour, alpha=opacity, lw=0)
        # Markers tell the senses apart without colour. On many periods a few are enough.
        every = is_lone | (np.arange(len(x)) % 4 == k % 4) if len(x) > 20 else 1
        marks: dict[str, Any] = {"marker": style.marker(k), "markersize": 4.5, "markevery": every}
        lines += ax.plot(place, rows["mean"], color=colour, **marks)
    return lines


def _uses(ax: Axes, x: np.ndarray, widths: np.ndarray, uses: np.ndarray) -> None:
    heights = 0.85 * _STRIP * uses / max(uses.max(), 1)
    ax.bar(x, heights, 0.9 * widths, bottom=-_STRIP, color=_PALE)
    ax.axhline(0, color=style.GREY, lw=0.6, zorder=0)
    room = min(_MOST_NUMBERS, _DIGITS_AN_INCH * style.inches(ax) / len(str(uses.max())))
    for t in range(len(x)) if len(x) <= room else {int(uses.argmax()), int(uses.argmin())}:
        ax.text(x[t], 0.01 - _STRIP, f"{uses[t]:.0f}", ha="center", va="bottom", fontsize=7)
