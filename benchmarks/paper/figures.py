"""The paper's kind of figure: bars for the labelled or true values, and intervals over them."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.common import Bench
from disc_jax.report import style


def intervals(
    bench: Bench,
    name: str,
    title: str,
    tables: Mapping[str, pd.DataFrame],
    bars: tuple[str, pd.DataFrame] | None = None,
) -> None:
    """A row of panels for each genre and a column for each sense; `bars` has a column "value"."""
    tables = {key: _with_genre(table) for key, table in tables.items()}
    first = next(iter(tables.values()))
    genres, senses = first["genre"].unique(), sorted(first["sense"].unique())
    periods = list(first["period"].unique())
    width = 4.4 if len(periods) <= 12 else 7.5
    figure = Figure(figsize=(width * len(senses), 3 * len(genres) + 0.7), layout="constrained")
    grid = figure.subplots(len(genres), len(senses), squeeze=False, sharey=True)
    x = np.arange(len(periods))
    for (row, column), ax in np.ndenumerate(grid):
        cell = (genres[row], senses[column], periods)
        if bars is not None:
            heights = _select(_with_genre(bars[1]), *cell)["value"]
            ax.bar(x, heights, 0.85, color="0.85", label=bars[0])
        for index, (label, table) in enumerate(tables.items()):
            rows, place = _select(table, *cell), x + 0.22 * (index - (len(tables) - 1) / 2)
            colour = style.colour(index)
            ax.vlines(place, rows["lower"], rows["upper"], color=colour)
            ax.plot(place, rows["mean"], style.marker(index), color=colour, ms=3, label=label)
        every = math.ceil(len(periods) / 5)
        ax.set_xticks(x[::every], [f"{-p} BC" if p < 0 else str(p or 1) for p in periods[::every]])
        ax.set_title(senses[column] + (f", {genres[row]}" if len(genres) > 1 else ""))
        ax.set_xlabel("start of period")
    figure.suptitle(f"{title}: means and 95% intervals")
    legend = grid[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(bench.out / f"{name}.png", dpi=100)


def _with_genre(table: pd.DataFrame) -> pd.DataFrame:
    return table if "genre" in table else table.assign(genre="all")


def _select(table: pd.DataFrame, genre: str, sense: str, periods: list) -> pd.DataFrame:
    rows = table[(table["genre"] == genre) & (table["sense"] == sense)]
    return rows.set_index("period").reindex(periods)
