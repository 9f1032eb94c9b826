"""Each sense's context words."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from disc_jax.analysis.senses.sense_words import top_words_table
from disc_jax.report import style
from disc_jax.report.subject import Subject

_COLUMNS = 4


def top_words(subject: Subject, n: int, by: str, period: Any, ax: Any) -> Axes | np.ndarray:
    table = top_words_table(subject.record, n, by, period)
    columns = math.ceil(len(subject.senses) / math.ceil(len(subject.senses) / _COLUMNS))
    size = (2.7, 0.9 + 0.21 * table["rank"].max())
    axes = style.panels(ax, len(subject.senses), size, "sense", columns)
    for k, (panel, sense) in enumerate(zip(axes, subject.senses, strict=True)):
        rows = table[table["sense"] == sense]
        panel.barh(rows["rank"], rows["probability"], color=style.colour(k))
        panel.set_yticks(rows["rank"], map(style.shortened, rows["word"]), **style.PLAIN)
        panel.tick_params(axis="y", length=0)
        panel.set(xlim=(0, 1.05 * table["probability"].max()), ylim=(len(rows) + 0.6, 0.4))
        panel.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        panel.xaxis.set_major_formatter(style.percent)
        panel.set_xlabel("Share of context words")
        title = style.shortened(subject.called[sense], 30)
        panel.set_title(title, loc="left", fontsize="medium", **style.PLAIN)
    return style.finished(axes)
