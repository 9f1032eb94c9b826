"""The report on one fit."""

import functools
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from disc_jax.analysis.change import emergence
from disc_jax.analysis.change.distance import distance_of
from disc_jax.analysis.change.shares import two_periods
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.senses import synonyms
from disc_jax.analysis.senses.examples import profiles
from disc_jax.corpus import Snippets
from disc_jax.report import (
    change_sentences,
    diagnostic_plots,
    findings,
    methods,
    model_wording,
    page_data,
    quotations,
    rendering,
    style,
    time_plots,
    workbench_data,
)

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_WIDE, _NARROW = (8.6, 3.6), (4.0, 3.1)  # inches, for a desk and for a phone
_EXAMPLES, _SYNONYMS = 4, 6
_NOTABLE_FORMULA = 0.1  # of a sense's uses
_SHAPES = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "<": "◀", ">": "▶", "P": "✚", "X": "✖"}


def page(fit: "Fit", before: Any, after: Any, level: float) -> str:
    fit = fit._as_read()
    data, checks, record = fit.data, fit.predictive_checks(), fit._record
    labels = time_plots.senses_of_labels(fit)
    asked = before is not None or after is not None
    can_change = asked or (len(data.periods) > 1 and len(fit.senses) > 1)
    moves = fit.change(before, after, level=level) if can_change else None
    return rendering.render(
        "fit.html",
        fit=fit,
        user_names=[*fit.senses, *data.genres, *data.timeline.names, data.target or ""],
        level=f"{100 * level:g}%",
        changes=change_sentences.paragraphs(fit, before, after, level),
        division=f"{findings.division(fit)} {findings.senses_in_brief(fit)}",
        verdict=findings.verdict(fit, checks),
        limits=[*findings.limits(fit), *model_wording.better_model(fit.model, data)],
        wording=model_wording.wording(fit.model),
        noun="group" if record.has_bare_groups else "sense",
        is_corrected=time_plots.is_corrected(fit),
        is_learned=isinstance(record, Learned),
        looks=[(style.colour(k), _SHAPES[style.marker(k)]) for k in workbench_data.looks(record)],
        senses=_senses(fit),
        labels=labels,
        genres=_genres(fit, labels, moves, level),
        why_provisional=change_sentences.why_provisional(record),
        rule=change_sentences.RULE,
        word_moves=_word_moves(fit, before, after, level) if can_change else None,
        has_synonyms=data.near_words is not None,
        choices=[synonyms.called(record).get(name, name) for name in record.choices],
        concordance=page_data.concordance(record),
        map=page_data.map_of_uses(record),
        workbench=workbench_data.workbench(record, level),
        modes=fit.modes.to_dict("records"),
        comparison=None if fit.comparison is None else fit.comparison.to_dict("records"),
        checks=checks.to_dict("records"),
        score=findings.against_labels(fit),
        trace=_images(lambda ax: diagnostic_plots.trace(fit._modelled(), None, None, ax)),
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
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No installed font")  # the page has the words as text
            draw(ax)
            style.finished([ax])
        if legend := ax.get_legend():
            legend.remove()
        images[name] = rendering.image_address(figure)
    return images


def _senses(fit: "Fit") -> list[dict[str, Any]]:
    data, record = fit.data, fit._record
    words, typical = fit.top_words(12, by="distinctiveness"), fit.examples(_EXAMPLES)
    typical = typical.iloc[
        np.argsort(data.period_index[typical["snippet"].tolist()], kind="stable")
    ]
    near, is_learned = synonyms.words_of(record, _SYNONYMS), isinstance(record, Learned)
    return [
        {
            "name": name,
            "called": synonyms.called(record)[name],
            "synonyms": near[name],
            "share": share,
            "groups": [
                group for group, sense in fit.groups.items() if sense == name and not is_learned
            ],
            "words": list(words["word"][words["sense"] == name]),
            "profile": profile,
            "repeats": profile.formula > _NOTABLE_FORMULA * profile.uses
            and quotations.source(data, profile.formula_snippet),
            "examples": [
                _quoted(data, row) for row in typical["snippet"][typical["sense"] == name]
            ],
        }
        for name, share, profile in zip(
            fit.senses, record.overall_shares, profiles(record), strict=True
        )
    ]


def _quoted(data: Snippets, row: int) -> dict[str, Any]:
    return {"parts": quotations.around_target(data, row), "source": quotations.source(data, row)}


def _genres(
    fit: "Fit", labels: dict[str, list[int]], moves: pd.DataFrame | None, level: float
) -> list[dict[str, Any]]:
    data, table = fit.data, fit.prevalence(level=level)
    shares = np.reshape(table.to_dict("records"), (len(data.genres), len(data.periods), -1))
    shown, genres = range(len(fit.senses)), list[dict[str, Any]]()
    for g, (name, uses) in enumerate(zip(data.genres, fit._record.uses, strict=True)):
        draw = functools.partial(
            time_plots.prevalence_in, fit=fit, genre=g, level=level, labels=labels, shown=shown
        )
        rows = list(zip(data.timeline.names, uses, shares[g], strict=True))
        genres.append({"name": name, "images": _images(draw), "rows": rows})
    if moves is None:
        return genres
    events = emergence.emergence_table(fit._record, emergence.THRESHOLD, level)
    largest, distances = fit.largest_changes(level=level), distance_of(fit._record, moves, level)
    for genre, distance in zip(genres, distances.to_dict("records"), strict=True):
        own, dated, others = (t[t["genre"] == genre["name"]] for t in (moves, events, largest))
        timing = [change_sentences.timing(fit, dated[dated["sense"] == s]) for s in fit.senses]
        elsewhere = (others["before"] != distance["before"]) | (
            others["after"] != distance["after"]
        )
        genre["moves"] = _moves(fit, own.assign(timing=timing))
        genre["others"] = _moves(fit, others[elsewhere])
        genre["distance"] = distance
    return genres


def _moves(fit: "Fit", moves: pd.DataFrame) -> list[dict[str, Any]]:
    names = fit.data.timeline.name_of
    return moves.assign(
        verdict=change_sentences.verdicts(fit._record, moves).map(change_sentences.VERDICTS),
        span=[f"{names(move.before)} to {names(move.after)}" for move in moves.itertuples()],
        sense=[fit.senses.index(sense) for sense in moves["sense"]],
    ).to_dict("records")


def _word_moves(fit: "Fit", before: Any, after: Any, level: float) -> dict[str, Any]:
    table = fit.word_change(before, after, level=level)
    clear = table[table["clear"]]
    periods = two_periods(fit.data, before, after, fit._record.uses.sum(0))
    return {
        "span": " to ".join(fit.data.timeline.names[t] for t in periods),
        "words": {way: list(clear["word"][clear["direction"] == way]) for way in ("rose", "fell")},
    }
