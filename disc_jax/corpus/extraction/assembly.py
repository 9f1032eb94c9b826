"""From the uses that one pass found to Snippets on a shared axis of periods."""

from collections.abc import Sequence

from disc_jax.corpus import limits
from disc_jax.corpus.extraction.context_words import commonest_words, vocabulary_of
from disc_jax.corpus.extraction.one_pass import Extraction
from disc_jax.corpus.extraction.uses import Use, Uses, modelled
from disc_jax.corpus.languages import language_name
from disc_jax.corpus.log import Log
from disc_jax.corpus.snippets.genres import NO_GENRE, index_genres
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.snippets.vocabulary import word_fields
from disc_jax.corpus.time.timeline import Timeline, cut, refuse_stray_years, round_width
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import unify

_ENOUGH_TO_JUDGE_STRAYS = 20


class Unusable(InputError):
    """A target was found, but has no context words left to model, or too many."""


def shared_timeline(extraction: Extraction) -> Timeline:
    places = {
        use.origin.where: use.origin.dated.cut_by
        for uses in extraction.uses.values()
        for use in uses.held()
    }
    wheres, times = list(places), list(places.values())
    period = extraction.dater.period
    if period is None:
        years = [time for time in times if not isinstance(time, str)]
        if len(years) >= _ENOUGH_TO_JUDGE_STRAYS:  # or one slip would set the width
            refuse_stray_years(years, 1, wheres.__getitem__)
        period = round_width(years)
        extraction.log.note(f"Chose periods of {count(period, 'year')}. Set others with `period`.")
    return cut(times, period, wheres.__getitem__)[0]


def stand_in_stopwords(extraction: Extraction) -> list[str]:
    if not extraction.lexicon.needs_frequencies:
        return []
    words = commonest_words(extraction.scanner.frequencies)
    extraction.log.warn(
        f"There is no list of function words for {language_name(extraction.lexicon.language)}, "
        f"so the commonest words of the corpus stand in for one: {', '.join(words) or 'none'}. "
        "Give your own list with `stopwords`."
    )
    return words


def assemble(
    name: str, uses: Uses, timeline: Timeline, stand_ins: list[str], extraction: Extraction
) -> tuple[Snippets, Log]:
    """One target's snippets, and the account that concerns that target alone."""
    options, log = extraction.options, Log()
    forms = ", ".join(f"{form} {seen:,}" for form, seen in uses.forms.most_common(12))
    others = ", and others" if len(uses.forms) > 12 else ""
    log.note(f"Found {count(uses.found, 'use')}: {forms}{others}.")
    selected = uses.select(timeline.place(_cut_by(uses.held())).tolist())
    if len(selected) < uses.found:
        log.note(
            f"Left out {count(uses.found - len(selected), 'use')} at random, to keep at most "
            f"{options.cap:,} for each genre and period (seed {options.seed})."
        )
    words = vocabulary_of(selected, uses, stand_ins, extraction.lexicon.language, options, log)
    _check_size(name, words, timeline, log)
    origins = [use.origin for use in selected]
    if any(origin.genre for origin in origins):
        for origin in (origin for origin in origins if origin.genre is None):
            log.tally("snippet", f"Put {{}} with no genre under {NO_GENRE!r}", origin.where)
    genres, genre_index = index_genres([origin.genre for origin in origins])
    columns = dict.fromkeys(column for origin in origins for column in origin.extra)
    data = Snippets(
        target=name,
        timeline=timeline,
        period_index=timeline.place(_cut_by(selected)),
        times=tuple(origin.dated.time for origin in origins),
        genres=genres,
        genre_index=genre_index,
        documents=tuple(origin.id for origin in origins),
        labels=tuple(unify(origin.label for origin in origins)),
        texts=tuple(use.window.text for use in selected),
        spans=tuple((use.window.start, use.window.end) for use in selected),
        _columns=tuple((c, tuple(origin.extra.get(c) for origin in origins)) for c in columns),
        _language=extraction.lexicon.language,
        _notes=(*extraction.log.lines, *log.lines),
        **word_fields((modelled(use.window.context) for use in selected), words),
    )
    return data, log


def _cut_by(uses: Sequence[Use]) -> list[int | float | str]:
    return [use.origin.dated.cut_by for use in uses]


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
