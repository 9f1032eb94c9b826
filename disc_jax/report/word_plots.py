"""Each sense's context words."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from disc_jax.analysis.senses.synonyms import called
from disc_jax.report import style

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_COLUMNS = 4


def top_words(fit: "Fit", n: int, by: str, period: Any, ax: Any) -> Axes | np.ndarray:
    table = fit.top_words(n, by=by, period=period)
    columns = math.ceil(len(fit.senses) / math.ceil(len(fit.senses) / _COLUMNS))
    size = (2.7, 0.9 + 0.21 * table["rank"].max())
    axes = style.panels(ax, len(fit.senses), size, "sense", columns)
    for k, (panel, sense) in enumerate(zip(axes, fit.senses, strict=True)):
        rows = table[table["sense"] == sense]
        panel.barh(rows["rank"], rows["probability"], color=style.colour(k))
        panel.set_yticks(rows["rank"], map(style.shortened, rows["word"]), **style.PLAIN)
        panel.tick_params(axis="y", length=0)
        panel.set(xlim=(0, 1.05 * table["probability"].max()), ylim=(len(rows) + 0.6, 0.4))
        panel.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        panel.xaxis.set_major_formatter(style.percent)
        panel.set_xlabel("Share of context words")
        title = style.shortened(called(fit._record)[sense], 30)
        panel.set_title(title, loc="left", fontsize="medium", **style.PLAIN)
    return style.finished(axes)
