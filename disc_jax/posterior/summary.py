"""A fit as plain text."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from disc_jax.models.counts import encode

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_WIDTH = 96


def summary(fit: "Fit") -> str:
    parts = [*_senses(fit), *_prevalence(fit), _trust(fit)]
    return "\n\n".join(parts)


def _senses(fit: "Fit") -> list[str]:
    words, examples = fit.top_words(8, by="distinctiveness"), fit.examples(1)
    parts = []
    for sense, share in fit.sense_probabilities().mean().items():
        top = ", ".join(words["word"][words["sense"] == sense])
        lines = [_wrap(f"{sense} ({share:.0%} of uses): {top}")]
        for example in examples[examples["sense"] == sense].itertuples():
            text = textwrap.shorten(str(example.text), 3 * _WIDTH, placeholder=" …")
            lines.append(_wrap(f'{example.time}: "{text}"', indent="  "))
        parts.append("\n".join(lines))
    return parts


def _prevalence(fit: "Fit") -> list[str]:
    data, table = fit.data, fit.prevalence()
    cells = [f"{row.mean:.2f} ({row.lower:.2f}–{row.upper:.2f})" for row in table.itertuples()]
    grids = np.reshape(cells, (len(data.genres), len(data.periods), len(fit.senses)))
    parts = []
    for genre, grid, uses in zip(data.genres, grids, encode(data).snippet_counts, strict=True):
        frame = pd.DataFrame(grid, list(data.timeline.names), list(fit.senses))
        frame.insert(0, "uses", uses.astype(int), allow_duplicates=True)
        where = f" in {genre}" if len(data.genres) > 1 else ""
        parts.append(f"Share of uses{where}, with 95% intervals\n{frame.to_string()}")
    return parts


def _trust(fit: "Fit") -> str:
    modes = fit.modes
    reached = int(modes["starts"][modes["sampled"]].iloc[0])
    others = f"; other modes found: {len(modes) - 1}" if len(modes) > 1 else ""
    lines = [
        str(fit.diagnostics),
        f"{reached} of {modes['starts'].sum()} random starts reached this mode{others}.",
        "The intervals assume that the model is right, so read them as the least uncertainty.",
        *(f"Warning: {message}" for message in fit.diagnostics.warnings),
    ]
    return "\n".join(_wrap(line) for line in lines)


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent + "  ")
