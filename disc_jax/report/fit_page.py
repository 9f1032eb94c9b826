"""The report on one fit."""

import functools
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from disc_jax.corpus import Snippets
from disc_jax.report import (
    change_sentences,
    diagnostic_plots,
    findings,
    methods,
    model_wording,
    rendering,
    style,
    time_plots,
)

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_WIDE, _NARROW = (8.6, 3.6), (4.0, 3.1)  # inches, for a desk and for a phone
_CHARACTERS_A_SIDE = 160
_SHAPES = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "<": "◀", ">": "▶", "P": "✚", "X": "✖"}


def page(fit: "Fit", before: Any, after: Any, level: float) -> str:
    data, checks = fit.data, fit.predictive_checks()
    labels = time_plots.senses_of_labels(fit)
    asked = before is not None or after is not None
    can_change = asked or (len(data.periods) > 1 and len(fit.senses) > 1)
    moves = fit.change(before, after, level=level) if can_change else None
    return rendering.render(
        "fit.html",
        fit=fit,
        level=f"{100 * level:g}%",
        sentences=findings.sentences(fit, moves),
        verdict=findings.verdict(fit, checks),
        wording=model_wording.wording(fit.model),
        advice=model_wording.better_model(fit.model, data),
        senses=_senses(fit),
        labels=labels,
        genres=_genres(fit, labels, moves, before, after, level),
        word_moves=_word_moves(fit, before, after, level) if can_change else None,
        concordance=_concordance(fit),
        modes=fit.modes.to_dict("records"),
        comparison=None if fit.comparison is None else fit.comparison.to_dict("records"),
        checks=checks.to_dict("records"),
        score=fit.score() if len(set(fit._record.held_out_labels) - {None}) > 1 else None,
        trace=_images(lambda ax: diagnostic_plots.trace(fit, None, None, ax)),
        account=[*data.summary().splitlines(), *fit.notes],
        paragraph=methods.paragraph(fit, level),
        settings=methods.settings(fit),
        citations=methods.citations(fit),
    )


def _images(draw: Callable[[Axes], Any]) -> dict[str, str]:
    """They have no legend, because the page has one that wraps to any width."""
    images = {}
    for name, size in ("wide", _WIDE), ("narrow", _NARROW):
        figure = Figure(size, layout="constrained")
        [ax] = style.panels(figure.subplots(), 1, size, "plot")
        draw(ax)
        if legend := ax.get_legend():
            legend.remove()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the page has the same words as text
            images[name] = rendering.image_address(figure)
    return images


def _senses(fit: "Fit") -> list[dict[str, Any]]:
    data, probability = fit.data, fit.sense_probabilities().to_numpy()
    words = fit.top_words(12, by="distinctiveness").groupby("sense")["word"].agg(list)
    # From different texts where there are any, so that one formula cannot stand for a sense.
    candidates = fit.examples(50)
    candidates["repeat"] = candidates.groupby(["sense", "document"], dropna=False).cumcount()
    candidates["unmarked"] = [data.spans[row] is None for row in candidates["snippet"]]
    best = candidates.sort_values(["unmarked", "repeat"], kind="stable").groupby("sense").head(3)
    return [
        {
            "name": name,
            "colour": style.colour(k),
            "shape": _SHAPES[style.marker(k)],
            "share": probability[:, k].mean(),
            "words": words[name],
            "examples": [
                {"parts": _around_target(data, row), "source": _source(data, row)}
                for row in best["snippet"][best["sense"] == name]
            ],
        }
        for k, name in enumerate(fit.senses)
    ]


def _genres(
    fit: "Fit",
    labels: dict[str, list[int]],
    moves: pd.DataFrame | None,
    before: Any,
    after: Any,
    level: float,
) -> list[dict[str, Any]]:
    data, table = fit.data, fit.prevalence(level=level)
    shares = np.reshape(table.to_dict("records"), (len(data.genres), len(data.periods), -1))
    shown, genres = range(len(fit.senses)), []
    for g, (name, uses) in enumerate(zip(data.genres, data.counts.to_numpy(), strict=True)):
        draw = functools.partial(
            time_plots.prevalence_in, fit=fit, genre=g, level=level, labels=labels, shown=shown
        )
        rows = list(zip(data.timeline.names, uses, shares[g], strict=True))
        genres.append({"name": name, "images": _images(draw), "rows": rows})
    if moves is not None:
        events, distances = fit.emergence(), fit.distance(before, after, level=level)
        for genre, distance in zip(genres, distances.to_dict("records"), strict=True):
            own, dated = (t[t["genre"] == genre["name"]] for t in (moves, events))
            timing = [change_sentences.timing(fit, dated[dated["sense"] == s]) for s in fit.senses]
            genre["moves"] = own.assign(timing=timing).to_dict("records")
            genre["distance"] = distance
            genre["span"] = [data.timeline.name_of(distance[end]) for end in ("before", "after")]
    return genres


def _word_moves(fit: "Fit", before: Any, after: Any, level: float) -> dict[str, list[str]]:
    """Only the words whose interval leaves out no change."""
    table = fit.word_change(before, after, level=level)
    clear = table[table["lower"] * table["upper"] > 0]
    return {way: list(clear["word"][clear["direction"] == way]) for way in ("rose", "fell")}


def _concordance(fit: "Fit") -> dict[str, Any]:
    """Plain rows, of which the page draws only those in view."""
    data, probability = fit.data, fit.sense_probabilities().to_numpy()
    certainty = np.floor(100 * probability.max(1)).clip(max=99).astype(int)
    numbers = np.c_[probability.argmax(1), certainty, data.period_index, data.genre_index].tolist()
    rows = [[*own, *_around_target(data, n), _source(data, n)] for n, own in enumerate(numbers)]
    return {"senses": fit.senses, "rows": rows}


def _around_target(data: Snippets, row: int) -> tuple[str, str, str]:
    text, span = data._wording(row), data.spans[row]
    if span is None or not data.texts[row]:
        return _first_words(text, 6 * _CHARACTERS_A_SIDE), "", ""
    left, right = text[: span[0]], text[span[1] :]
    return _first_words(left[::-1])[::-1], text[span[0] : span[1]], _first_words(right)


def _first_words(text: str, most: int = _CHARACTERS_A_SIDE) -> str:
    return text if len(text) <= most else (text[:most].rpartition(" ")[0] or text[:most]) + " …"


def _source(data: Snippets, row: int) -> str:
    time = data.times[row]
    date = time if isinstance(time, str) else style.year_name(np.floor(time), data.timeline.era)
    genre = data.genres[data.genre_index[row]] if len(data.genres) > 1 else None
    label = data.labels[row] and f"labelled {data.labels[row]}"
    return " · ".join(filter(None, [date, genre, data.documents[row], label]))
