"""Plots of a trend, on the real dates."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import evenly_spaced
from disc_jax.analysis.trend.axis import Axis
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.plain_values import as_list
from disc_jax.report import style
from disc_jax.validation import position_of

MOST_DOTS = 1000  # texts in a panel
_LARGEST_DOT, _USES_OF_A_FULL_DOT = 70, 20


def curves(
    record: Record,
    trend: Sampled,
    table: pd.DataFrame,
    is_frequency: bool,
    level: float,
    only: str | Iterable[str] | None,
    ax: Any,
) -> Axes | np.ndarray:
    names = record.senses if only is None else as_list(only)
    shown = sorted({position_of("sense", name, record.senses) for name in names})
    groups, word = trend.layout.groups, record.data.target
    columns = 1 if not groups else 3 if len(groups) in (3, 5, 6) or len(groups) > 8 else 2
    size = (5.2, 3.8) if groups else (8.5, 4.0)
    axes = style.panels(ax, len(trend.layout.curves), size, "group", columns)
    heading = f"Senses of “{word}”" if word else "Senses"
    for group, panel in enumerate(axes):
        lines = curves_in(record, trend, group, table, is_frequency, level, shown, panel)
        title = f"{heading}: {trend.layout.asked.by} {groups[group]}" if groups else heading
        panel.set_title(style.shortened(title, 60), loc="left", **style.PLAIN)
    keys = {
        line: style.shortened(record.senses[k], 36) for line, k in zip(lines, shown, strict=True)
    }
    if not is_frequency:
        dot = Line2D([], [], color=style.INK, marker="o", ls="", alpha=0.4, mew=0)
        keys[dot] = "a text, sized\nby its uses"
    style.legend(axes[min(columns, len(axes)) - 1], list(keys), list(keys.values()))
    return style.finished(axes)


def curves_in(
    record: Record,
    trend: Sampled,
    group: int,
    table: pd.DataFrame,
    is_frequency: bool,
    level: float,
    shown: Sequence[int],
    panel: Axes,
) -> list[Line2D]:
    """Draw one group of a table of whole curves, and give the line of each sense `shown`."""
    layout, lines = trend.layout, list[Line2D]()
    table = table[table["sense"].isin([record.senses[k] for k in shown])]
    own = table[table["group"] == layout.groups[group]] if layout.groups else table
    axis = layout.axis.over(table["time"])
    for k in shown:
        rows, colour = own[own["sense"] == record.senses[k]], style.colour(k)
        x = axis.numbers([axis.position(time) for time in rows["time"]])
        opacity = 0.18 if len(shown) <= 4 else 0.08
        if len(x) > 1:
            panel.fill_between(x, rows["lower"], rows["upper"], color=colour, alpha=opacity, lw=0)
        else:
            panel.vlines(x, rows["lower"], rows["upper"], color=colour)
        marks: dict[str, Any] = {"marker": style.marker(k), "markevery": max(len(x) // 6, 1)}
        lines += panel.plot(x, rows["mean"], color=colour, lw=2, ms=4.5, **marks)
    _time_axis(panel, axis)
    if is_frequency:
        panel.set_ylim(0, 1.05 * table["upper"].max())
        panel.set_ylabel(f"Uses a million words ({level * 100:g}% band)")
        return lines
    _texts(trend, group, dotted(trend, shown), panel)
    panel.set(ylim=(-0.04, 1.04), ylabel=f"Share of uses ({level * 100:g}% band)")
    panel.yaxis.set_major_formatter(style.percent)
    return lines


def dotted(trend: Sampled, shown: Sequence[int]) -> list[int]:
    """The senses whose texts are drawn. Two mirror each other, so the one that rose will do."""
    if len(shown) != 2 or trend.senses != 2:
        return list(shown)
    mean = trend.curves.mean((0, 1))
    return [int((mean[-1] - mean[0]).argmax())]


def _texts(trend: Sampled, group: int, senses: Sequence[int], panel: Axes) -> None:
    layout, (probability, answers, *_) = trend.layout, trend.evidence
    known = np.where(
        answers[:, None] < 0, probability, np.eye(probability.shape[1])[answers.clip(0)]
    )
    is_in = layout.group == group
    keys = [layout.time[is_in], layout.text[is_in]]
    texts = pd.DataFrame(known[is_in, : trend.senses]).groupby(keys).sum()
    texts = texts[texts.sum(axis=1) >= 0.5]
    texts = texts.iloc[evenly_spaced(np.arange(len(texts)), min(len(texts), MOST_DOTS))]
    uses, x = texts.sum(axis=1), layout.axis.numbers(texts.index.get_level_values(0))
    area = 4 + _LARGEST_DOT * uses / max(uses.max(), _USES_OF_A_FULL_DOT)
    for k in senses:
        panel.scatter(x, texts[k] / uses, area, color=style.colour(k), alpha=0.35, lw=0, zorder=1.5)


def _time_axis(panel: Axes, axis: Axis) -> None:
    if axis.kind == "names":
        style.time_axis(panel, axis.timeline)
        return
    if axis.kind == "days":
        ticks = np.linspace(0, 1, max(round(style.inches(panel) / 1.4), 2))
        panel.set_xticks(axis.numbers(ticks), [axis.name_at(tick) for tick in ticks])
    else:
        style.years_axis(panel, "AD " if axis.first < 0 else "")
    margin = 0.02 * (axis.last - axis.first) or 1
    panel.set_xlim(axis.first - margin, axis.last + margin)
