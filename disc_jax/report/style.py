"""What all plots share: a colour for each sense, and real dates on the axis."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from disc_jax.corpus.time.timeline import Timeline, unit_in
from disc_jax.errors import InputError
from disc_jax.files import replacing
from disc_jax.report.fonts import make_legible

# Okabe and Ito's colour-blind-safe set, with its yellow darkened to show on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8000")
_MARKERS = "os^Dv<>PX"  # one more than the colours, so that no pair comes round again soon
_NAMES_AN_INCH = 2
GREY, INK = "#c8c8c8", "#222222"

# Matplotlib would read dollar signs in users' words as mathematics.
PLAIN: dict[str, Any] = {"parse_math": False}


def colour(sense: int) -> str:
    return _COLOURS[sense % len(_COLOURS)]


def marker(sense: int) -> str:
    return _MARKERS[sense % len(_MARKERS)]


def percent(share: float, _: Any = None) -> str:
    return f"{round(100 * share, 6):g}%"


def inches(ax: Axes) -> float:
    return ax.bbox.width / ax.figure.dpi


def shortened(text: str, most: int = 24) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def finished(axes: list[Axes]) -> Any:
    """The one axes, or an array of them all."""
    make_legible(axes)
    return axes[0] if len(axes) == 1 else np.array(axes)


def panels(
    ax: Any, count: int, size: tuple[float, float], what: str, columns: int = 1
) -> list[Axes]:
    """The user's axes, or `count` new ones of that `size`, in the figure `ax` or a new one."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure()
    if isinstance(ax, Figure):
        rows = math.ceil(count / columns)
        ax.set_layout_engine("constrained")
        ax.set_size_inches(size[0] * columns, size[1] * rows)
        grid = ax.add_gridspec(rows, columns)
        ax = [ax.add_subplot(grid[place]) for place in range(count)]
    axes = list(np.ravel(ax))
    if len(axes) != count:
        raise InputError(f"This plot needs {count} axes, one for each {what}, not {len(axes)}.")
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return axes


def time_axis(ax: Axes, timeline: Timeline) -> tuple[np.ndarray, np.ndarray]:
    """Label the x axis, and give each period's position and width on it."""
    if timeline.is_named:
        positions = np.arange(len(timeline.labels), dtype=float)
        room = max(_NAMES_AN_INCH * inches(ax), 2)
        every = math.ceil(len(positions) / room) if unit_in(timeline) else 1
        crowded = sum(map(len, timeline.names[::every])) > 8 * inches(ax)
        slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if crowded else {}
        ax.set_xticks(positions[::every], timeline.names[::every], **slant, **PLAIN)
        widths = np.ones_like(positions)
    else:
        if timeline.edges is None:
            positions = np.array(timeline.labels, float)
            widths = np.full(len(positions), np.diff(positions).min() if len(positions) > 1 else 1)
        else:
            widths = np.diff(timeline.edges).astype(float)
            positions = np.array(timeline.edges[:-1]) + widths / 2
        years_axis(ax, timeline.era)
    ax.set_xlim(positions[0] - widths[0] / 2, positions[-1] + widths[-1] / 2)
    return positions, widths


def years_axis(ax: Axes, era: str) -> None:
    most = max(round(inches(ax) * (1.1 if era else 1.5)), 2)
    ax.xaxis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda year, _: year_name(year, era)))


def year_name(year: float, era: str) -> str:
    """A year as the axis names it. There was no year 0, so that mark stands for AD 1."""
    return f"{-year:.0f} BC" if year < 0 else f"{era}{max(year, 1) if era else year:.0f}"


def legend(ax: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    box = ax.legend(
        handles, [""] * len(labels), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    # Set afterwards, because Matplotlib hides a label that starts with an underscore.
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=label, fontsize="small", **PLAIN)


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=150)
