"""From the uses that one pass found to Snippets on a shared axis of periods."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from disc_jax.corpus import limits
from disc_jax.corpus.extraction.context_words import commonest_words, vocabulary_of
from disc_jax.corpus.extraction.lengths import lengths_of, thinned
from disc_jax.corpus.extraction.one_pass import Extraction
from disc_jax.corpus.extraction.reprints import without_reprints
from disc_jax.corpus.extraction.uses import Origin, Use, Uses, modelled
from disc_jax.corpus.inputs.columns import looks_like_genre
from disc_jax.corpus.inputs.length_table import LengthTable
from disc_jax.corpus.languages import language_name
from disc_jax.corpus.log import Log
from disc_jax.corpus.snippets.genres import NO_GENRE, index_genres
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.snippets.vocabulary import word_fields
from disc_jax.corpus.time.timeline import (
    Time,
    Timeline,
    chose_width,
    cut,
    refuse_stray_years,
    round_width,
)
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote, tally
from disc_jax.plain_values import unify

_ENOUGH_TO_JUDGE_STRAYS = 20
_MOST_LIKELY_GENRES = 30


class Unusable(InputError):
    """A target was found, but has no context words left to model, or too many."""


def shared_timeline(extraction: Extraction) -> Timeline:
    origins = (use.origin for uses in extraction.uses.values() for use in uses.held())
    return timeline_over(((origin.where, origin.dated.cut_by) for origin in origins), extraction)


def timeline_over(places: Iterable[tuple[str, Time]], extraction: Extraction) -> Timeline:
    """The axis for documents at these places and times."""
    distinct = dict.fromkeys(places)
    wheres, times = [where for where, _ in distinct], [time for _, time in distinct]
    period = extraction.dater.period
    if period is None:
        years = [time for time in times if not isinstance(time, str)]
        if len(years) >= _ENOUGH_TO_JUDGE_STRAYS:  # or one slip would set the width
            refuse_stray_years(years, 1, wheres.__getitem__)
        period = round_width(years)
        extraction.log.note(chose_width(period))
        if max(years) - min(years) <= 1 and extraction.dater.met_months:
            extraction.log.note("The dates have months, so `period` can be quarter, month or week.")
    return cut(times, period, wheres.__getitem__)[0]


def stand_in_stopwords(extraction: Extraction) -> list[str]:
    if not extraction.lexicon.needs_frequencies:
        return []
    frequencies: Counter[str] = Counter()
    for entry, seen in extraction.scanner.counted():
        frequencies[entry.word] += seen
    words = commonest_words(frequencies)
    extraction.log.warn(
        f"There is no list of function words for {language_name(extraction.lexicon.language)}, "
        f"so the commonest words of the corpus stand in for one: {', '.join(words) or 'none'}. "
        "Give your own list with `stopwords`."
    )
    return words


def assemble(
    name: str,
    uses: Uses,
    timeline: Timeline,
    stand_ins: list[str],
    extraction: Extraction,
    listed: LengthTable | None,
) -> tuple[Snippets, Log]:
    """One target's snippets, and the account that concerns that target alone."""
    options, log = extraction.options, Log()
    _account_for_forms(name, uses, extraction, log)
    held = uses.held()
    single = without_reprints(held, options.drop_reprints, log)
    selected = uses.select(single, _periods(single, timeline).tolist())
    reprints = len(held) - len(single)
    capped = uses.found - reprints - len(selected)
    if capped:
        log.note(
            f"Left out {count(capped, 'use')} at random, to keep at most "
            f"{options.cap:,} for each genre and period (seed {options.seed})."
        )
    _warn_of_vague_dates(selected, timeline, log)
    words = vocabulary_of(selected, capped, uses, stand_ins, extraction, log)
    _check_size(name, words, timeline, log)
    origins = [use.origin for use in selected]
    if any(origin.genre for origin in origins):
        for origin in (origin for origin in origins if origin.genre is None):
            log.tally("snippet", f"Put {{}} with no genre under {NO_GENRE!r}", origin.where)
    genres, genre_index = index_genres([origin.genre for origin in origins])
    columns = dict.fromkeys(column for origin in origins for column in origin.extra)
    if len(genres) == 1 and options.genres is None:
        _point_out_genres(origins, columns, log)
    left_out_by = {
        "cap": capped,
        "drop_reprints": reprints,
        "where": options.where,
        "period": isinstance(options.period, Timeline),
    }
    around = tuple(use.window.around for use in selected)
    data = Snippets(
        target=name,
        timeline=timeline,
        period_index=_periods(selected, timeline),
        times=tuple(origin.dated.time for origin in origins),
        genres=genres,
        genre_index=genre_index,
        documents=tuple(origin.id for origin in origins),
        labels=tuple(unify(origin.label for origin in origins)),
        texts=tuple(use.window.text for use in selected),
        spans=tuple((use.window.start, use.window.end) for use in selected),
        _columns=tuple((c, tuple(origin.extra.get(c) for origin in origins)) for c in columns),
        _around=around if any(map(any, around)) else None,
        _documents_are_rows=all(origin.is_row for origin in origins),
        language=extraction.lexicon.language,
        _words=_matched_words(name, selected, extraction),
        _left_out_by=tuple(option for option, did in left_out_by.items() if did),
        **word_fields((modelled(use.window.context) for use in selected), words),
    )
    lengths = lengths_of(data, extraction.text_lengths, listed, options.where or {}, log)
    if lengths and (capped or reprints):
        lengths = thinned(lengths, data, uses.found_in, held, single)
    notes = (*extraction.log.lines, *log.lines)
    return dataclasses.replace(data, _text_lengths=lengths, notes=notes), log


def _matched_words(
    name: str, uses: Sequence[Use], extraction: Extraction
) -> tuple[str, ...] | None:
    """The word of each use, if there are several to tell apart."""
    words = tuple(use.window.word for use in uses)
    has_several = any(t.name == name and len(t.spellings) > 1 for t in extraction.targets)
    return words if has_several or len(set(words)) > 1 else None


def _account_for_forms(name: str, uses: Uses, extraction: Extraction, log: Log) -> None:
    log.note(f"Found {count(uses.found, 'use')}: {tally(uses.forms)}.")
    for reason, forms in uses.unwanted.items():
        log.note(f"Left out {count(forms.total(), 'use')} {reason}: {tally(forms)}.")
    target = next((target for target in extraction.targets if target.name == name), None)
    if target is None or extraction.hit_lemmas:  # the corpus itself says what its uses are
        return
    shared = extraction.forms_of_other_words(target, uses.forms)
    if shared:
        log.note(
            f"Some of those forms can also be other words: {tally(shared)}. To leave them out, "
            "list them in `exclude`."
        )
    extraction.near_forms.report(target, uses, log)


def _warn_of_vague_dates(uses: Sequence[Use], timeline: Timeline, log: Log) -> None:
    narrowest = min(np.diff(timeline.edges)) if timeline.edges else math.inf
    message = (
        "Put {} at the middle of a century or a range of years that is wider than the periods, "
        "so give a wider `period`"
    )
    for origin in (use.origin for use in uses if use.origin.dated.span > narrowest):
        log.tally("snippet", message, origin.where)


def _point_out_genres(origins: Sequence[Origin], columns: Iterable[str], log: Log) -> None:
    for column in filter(looks_like_genre, columns):
        values = Counter(filter(None, unify(origin.extra.get(column) for origin in origins)))
        if 1 < len(values) <= _MOST_LIKELY_GENRES:
            log.note(
                f"The column {quote(column)} looks like a genre: {tally(values, 5)}. To give each "
                "its own shares, name it as `genre_column`."
            )


def _periods(uses: Sequence[Use], timeline: Timeline) -> np.ndarray:
    return timeline.place([use.origin.dated.cut_by for use in uses])


def _check_size(name: str, words: Sequence[str], timeline: Timeline, log: Log) -> None:
    if not words:
        raise Unusable(
            f"No context word of {quote(name)} is left to model. Add more text, or lower "
            "`min_count`. " + " ".join(log.lines)
        )
    if len(words) * len(timeline.labels) > limits.MAX_WORD_PERIODS:
        raise Unusable(
            f"{count(len(words), 'word')} in {count(len(timeline.labels), 'period')} make too "
            f"large a model for {quote(name)}: the limit on their product is "
            f"{limits.MAX_WORD_PERIODS:,}. Raise `min_count`, or give a wider `period`."
        )
