"""The survey of words whose uses are already cut out, as `Snippets`."""

import functools
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from disc_jax.corpus.documents import Token
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.snippets.value import Snippets, metadata_of, wording_of
from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.passages import Origin, Passage
from disc_jax.corpus.survey.sampling import Reservoir
from disc_jax.corpus.survey.stages import stages_of
from disc_jax.corpus.survey.value import Scope, Survey, quotas_of, with_enough_uses
from disc_jax.corpus.survey.writers import Writers
from disc_jax.corpus.text import tokenizing
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.corpus.text.windows import SHOWN_WORDS
from disc_jax.corpus.time.timeline import Timeline, as_years, by_width, round_width
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote, tally

_CHARACTERS_A_SIDE = 600


def has_users_embeddings(words: Mapping[str, Snippets]) -> bool:
    """Whether every word comes with vectors that the user made."""
    return all(data.embeddings is not None and data.encoder is None for data in words.values())


def survey_of_snippets(words: Mapping[str, Snippets], scope: Scope, seed: int) -> Survey:
    log, language = Log(), _language(words)
    first = next(iter(words.values()))
    for note in first.notes:  # those that all the words have are about the corpus
        if all(note in data.notes for data in words.values()):
            log.note(note)
    timeline = _shared_timeline(words, log)
    periods = _periods_of_usable(words, timeline, log)
    uses = np.array([np.bincount(t[t >= 0], None, len(timeline.labels)) for t in periods])
    none = np.zeros_like(uses)
    census = Census(timeline, list(words), uses, none, none[:, 0], none[:, 0])
    stages = stages_of(timeline, uses.sum(0), scope.before, scope.after, log)
    listed, problems = with_enough_uses(census, stages, scope.min_uses)

    wanted = quotas_of(listed, stages, scope.uses_to_sample(listed))
    reservoir, of_period = Reservoir(wanted, seed), np.array([*stages.of_period, -1])
    lexicon = Lexicon(language, Options(), Log())
    cutter = _Cutter(lexicon, lambda word: word not in words)
    writers = Writers(scope.unit)
    for data in words.values():
        for row in range(len(data)):
            writers.add(_metadata(data, row))
    unit = writers.decided(log)
    for (word, data), period in zip(words.items(), periods, strict=True):
        for row in np.flatnonzero(of_period[period] >= 0).tolist():
            name = data.documents[row]
            stage, writer = int(of_period[period[row]]), writers.of(_metadata(data, row))
            origin = Origin(stage, name or row, data.times[row], name, row, writer)
            cut = functools.partial(cutter.passage, word, data, origin)
            reservoir.offer([(0, 1, word)], origin, cut)
    drawn = reservoir.sample()
    nameable = {word for passage, _ in drawn for word in passage.words[1:]}
    nobody = census.only([])
    found = language, stages, listed, nobody, nobody, problems, drawn, nameable, log
    return Survey(*found, unit=unit)


def _metadata(data: Snippets, row: int) -> dict[str, Any]:
    return {name: values[row] for name, values in metadata_of(data)}


class _Cutter:
    """Makes a snippet a passage, whose first mark is the target. The rest may be near words."""

    def __init__(self, lexicon: Lexicon, is_free: Callable[[str], bool]) -> None:
        self._lexicon, self._split, self._is_free = lexicon, lexicon.tokenizer(), is_free
        self._near_word = functools.cache(self._as_near_word)

    def _as_near_word(self, token: Token) -> str | None:
        entry, lexicon = self._lexicon.entry(token), self._lexicon
        is_real = not lexicon.morphology.has_dictionary or lexicon.knows(entry.word)
        is_usable = is_real and entry.dropped is None and self._is_free(entry.word)
        return entry.word if is_usable else None

    def passage(self, word: str, data: Snippets, origin: Origin) -> Passage:
        text, span = wording_of(data, origin.row), data.spans[origin.row]
        start, end = span if span and data.texts[origin.row] else (0, 0)
        left = self._split(text[max(start - _CHARACTERS_A_SIDE, 0) : start])
        right = self._split(text[end : end + _CHARACTERS_A_SIDE])
        words, at = [*left.words, text[start:end], *right.words], len(left.words)
        places = range(max(at - SHOWN_WORDS, 0), min(at + SHOWN_WORDS + 1, len(words)))
        near = ((n, n + 1, self._near_word(words[n])) for n in places if n != at)
        marks = [(at, at + 1, word), *((a, b, other) for a, b, other in near if other)]
        return Passage.around(tokenizing.Passage(words, left.gaps + right.gaps), marks, origin)


def _language(words: Mapping[str, Snippets]) -> str:
    languages = {data.language: word for word, data in words.items() if data.language}
    if len(languages) > 1:
        (one, word), (other, second) = [*languages.items()][:2]
        raise InputError(
            f"{quote(word)} was read as {one!r} and {quote(second)} as {other!r}. Scan each "
            "language's words apart."
        )
    return next(iter(languages), "en")


def _shared_timeline(words: Mapping[str, Snippets], log: Log) -> Timeline:
    timelines = {data.timeline for data in words.values()}
    if len(timelines) == 1:
        return timelines.pop()
    times = as_years([time for data in words.values() for time in data.times])
    years = [time for time in times if not isinstance(time, str)]
    if len(years) < len(times) or not years:
        raise InputError(
            "These Snippets have different periods. Read them together with read_many, or give "
            "each the same list of periods with regroup."
        )
    width = round_width(years)
    log.warn(
        f"The words have different periods, so all were cut into periods of {count(width, 'year')}."
        " To choose others, give each word the same edges with regroup."
    )
    return by_width(years, width)


def _periods_of_usable(
    words: Mapping[str, Snippets], timeline: Timeline, log: Log
) -> list[np.ndarray]:
    """For each word, each snippet's period, or -1 if it can have no vector."""
    periods, lacking, are_embedded = [], Counter[str](), has_users_embeddings(words)
    for word, data in words.items():
        if are_embedded and data.embeddings is not None:
            usable = data.embeddings.any(1)
        else:
            usable = np.array([bool(span and span[0] < span[1]) for span in data.spans], bool)
        period = data.period_index if data.timeline == timeline else timeline.place(data.times)
        periods.append(np.where(usable, period, -1))
        lacking[word] = int(np.sum(~usable))
    if all((period < 0).all() for period in periods):
        raise InputError(
            "A scan needs each snippet's text with the target located, and these have none. Read "
            "running text, give text= and span= to from_tokens, or give every word your own "
            "vectors with with_embeddings. For bags of words, use rank."
        )
    if lacking.total():
        why = "whose embedding is all zeros" if are_embedded else "whose target is not located"
        log.warn(f"Left out {count(lacking.total(), 'snippet')} {why}: {tally(+lacking, 5)}.")
    return periods
