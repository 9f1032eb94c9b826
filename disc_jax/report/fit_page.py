"""The report on one fit."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis import tables
from disc_jax.analysis.change import emergence, shares, word_change
from disc_jax.analysis.change.distance import distance_of
from disc_jax.analysis.record import NUMBERED, Record
from disc_jax.analysis.senses import glosses, synonyms
from disc_jax.analysis.senses.examples import examples_table, profiles
from disc_jax.analysis.senses.sense_words import distinctive_words
from disc_jax.analysis.verdict import THRESHOLD
from disc_jax.corpus import Snippets
from disc_jax.report import (
    change_sentences,
    diagnostic_plots,
    findings,
    headline,
    methods,
    model_wording,
    page_data,
    rendering,
    style,
    time_plots,
    trend_section,
    workbench_data,
)
from disc_jax.report.subject import Commands, Subject
from disc_jax.report.trend_sentences import Teller, opening

_EXAMPLES, _SYNONYMS, _GLOSSES = 4, 6, 2
_NOTABLE_FORMULA = 0.1  # of a sense's uses
_SHAPES = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "<": "◀", ">": "▶", "P": "✚", "X": "✖"}


def page(
    subject: Subject,
    before: Any = None,
    after: Any = None,
    level: float = 0.95,
    commands: Commands | None = None,
) -> str:
    data, checks, record = subject.data, subject.checks, subject.record
    labels = time_plots.senses_of_labels(subject)
    moves, word_moves = None, None
    if subject.can_change or before is not None or after is not None:
        word_moves = _word_moves(record, before, after, level)
        if subject.asked is None:  # or the page could give one change two verdicts
            moves = shares.change_table(record, before, after, THRESHOLD, level)
    teller = Teller(subject, subject.trend, before, after, level) if subject.trend else None
    verdict = findings.verdict(subject, checks)
    return rendering.render(
        "fit.html",
        subject=subject,
        user_names=[*subject.senses, *data.genres, *data.timeline.names, *_more_names(subject)],
        level=f"{100 * level:g}%",
        headline=headline.headline(subject, before, after, level),
        changes=opening(subject, before, after, level, with_doubts=False),
        commands=commands,
        trend=teller and trend_section.section(teller),
        division=findings.division(subject),
        verdict=verdict,
        trust=findings.trust(subject, verdict),
        limits=[*findings.limits(subject)],
        better_model=model_wording.better_model(subject.model, data),
        wording=model_wording.wording(subject.model),
        styles=[(style.colour(k), _SHAPES[style.marker(k)]) for k in workbench_data.styles(record)],
        senses=_senses(subject),
        labels=labels,
        genres=_genres(subject, labels, moves, level),
        rule=change_sentences.RULE,
        word_moves=word_moves,
        has_synonyms=data.near_words is not None,
        choices=[subject.called.get(name, name) for name in record.choices],
        concordance=page_data.concordance(record),
        map=page_data.map_of_uses(record),
        workbench=workbench_data.workbench(subject, level),
        modes=tables.modes_table(record).to_dict("records"),
        comparison=record.comparison,
        checks=checks.to_dict("records"),
        score=findings.against_labels(subject),
        trace=rendering.images(lambda ax: diagnostic_plots.trace(subject, None, None, ax)),
        account=[
            *data.summary().splitlines(),
            *record.notes,
            *filter(None, [record.judgements.placing]),
        ],
        paragraph=methods.paragraph(subject, level),
        settings=methods.settings(subject),
        citations=methods.citations(subject),
    )


def _more_names(subject: Subject) -> list[str]:
    return [subject.data.target or "", *(subject.trend.layout.groups if subject.trend else ())]


def _senses(subject: Subject) -> list[dict[str, Any]]:
    data, record = subject.data, subject.record
    words, typical = distinctive_words(record, 12), examples_table(record, _EXAMPLES, False)
    by_date = np.argsort(data.period_index[typical["snippet"].tolist()], kind="stable")
    typical, near = typical.iloc[by_date], synonyms.words_of(record, _SYNONYMS)
    groups = {} if subject.learned else tables.sense_of_each_group(record)
    named = glosses.names(record)
    return [
        {
            "name": name,
            "gloss": NUMBERED.fullmatch(name) and named.get(name),
            "definition": record.judgements.definitions.get(name),
            "glosses": glosses.shown(record)[name][:_GLOSSES],
            "called": subject.called[name],
            "synonyms": near[name],
            "share": share,
            "groups": [group for group, sense in groups.items() if sense == name],
            "words": words[name],
            "profile": profile,
            "repeats": profile.formula > _NOTABLE_FORMULA * profile.uses
            and page_data.source(data, profile.formula_snippet),
            "examples": [
                _quoted(data, row) for row in typical["snippet"][typical["sense"] == name]
            ],
        }
        for name, share, profile in zip(
            subject.senses, record.overall_shares, profiles(record), strict=True
        )
    ]


def _quoted(data: Snippets, row: int) -> dict[str, Any]:
    return {"parts": page_data.around_target(data, row), "source": page_data.source(data, row)}


def _genres(
    subject: Subject, labels: dict[str, list[int]], moves: pd.DataFrame | None, level: float
) -> list[dict[str, Any]]:
    data, record, names = subject.data, subject.record, subject.data.timeline.names
    table = tables.prevalence_table(record, level)
    cells = np.reshape(table.to_dict("records"), (len(data.genres), len(data.periods), -1))
    shown, genres = range(len(subject.senses)), list[dict[str, Any]]()
    for g, name in enumerate(data.genres):
        draw = functools.partial(time_plots.prevalence_in, subject, g, table, level, labels, shown)
        rows = list(zip(names, record.uses[g], cells[g], strict=True))
        images = rendering.images(draw, is_small=len(data.genres) > 1)
        genres.append({"name": name, "images": images, "rows": rows})
    if moves is None:
        return genres
    events = emergence.emergence_table(record, emergence.THRESHOLD, level)
    largest = shares.largest_changes(record, THRESHOLD, level)
    distances = distance_of(record, moves, level).to_dict("records")
    for genre, distance in zip(genres, distances, strict=True):
        compared, dated, others = (t[t["genre"] == genre["name"]] for t in (moves, events, largest))
        timing = [
            change_sentences.timing(subject, dated[dated["sense"] == s]) for s in subject.senses
        ]
        is_same = (others["before"] == distance["before"]) & (others["after"] == distance["after"])
        genre["moves"] = _moves(subject, compared.assign(timing=timing))
        genre["others"] = _moves(subject, others[~is_same])
        genre["distance"] = distance
    return genres


def _moves(subject: Subject, moves: pd.DataFrame) -> list[dict[str, Any]]:
    return moves.assign(
        verdict=moves["verdict"].map(change_sentences.VERDICTS),
        span=[change_sentences.span_of(subject, move) for move in moves.itertuples()],
        sense=[subject.senses.index(sense) for sense in moves["sense"]],
    ).to_dict("records")


def _word_moves(record: Record, before: Any, after: Any, level: float) -> dict[str, Any]:
    table = word_change.word_change_table(record, before, after, 10, False, level)
    clear = table[table["clear"]]
    periods = shares.two_periods(record.data, before, after, record.uses.sum(0))
    return {
        "span": " to ".join(record.data.timeline.names[t] for t in periods),
        "words": {way: list(clear["word"][clear["direction"] == way]) for way in ("rose", "fell")},
    }
