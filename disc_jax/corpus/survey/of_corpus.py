"""The survey of running text: one pass counts the words, and a second samples their uses."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from disc_jax.corpus.extraction import assembly
from disc_jax.corpus.extraction.context_words import check_language
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.reading import Corpus, opened, read_through
from disc_jax.corpus.survey import candidates
from disc_jax.corpus.survey.census import Census, Counting
from disc_jax.corpus.survey.marking import Marker, Stretch
from disc_jax.corpus.survey.passages import Origin, Passage
from disc_jax.corpus.survey.sampling import Reservoir
from disc_jax.corpus.survey.stages import Stages, smaller_side, stages_of
from disc_jax.corpus.survey.value import (
    FEWEST_A_WORD,
    Scope,
    Survey,
    quotas_of,
    with_enough_uses,
    without_reprints,
)
from disc_jax.corpus.survey.writers import Writers
from disc_jax.errors import InputError
from disc_jax.phrasing import count, tally

_PASSAGE_WORDS = 40  # without its margins
_WORDS_FOR_DRIFT = 40
_MOST_NAMEABLE = 6000
_FEWEST_COUNTED = 3


def is_running_text(corpus: Corpus, options: Options) -> bool:
    """Whether a corpus holds whole texts, and not chosen uses as a concordance does."""
    with opened(corpus, options) as (_, form):
        return form.read_ready is None and not form.marks_hits


def survey_of_corpus(
    corpus: Corpus, targets: Mapping[str, list[str]], options: Options, scope: Scope
) -> Survey:
    def read(visit: Callable[[Stretch], None], stage: str) -> Marker:
        with opened(corpus, options) as (source, form):
            language = form.language_of(source, itertools.chain(*targets.values()))
            marker = Marker(visit, targets, language, options, source.log)
            read_through(source, form, marker, stage)
        return marker

    writers = Writers(scope.unit)
    counting = Counting(targets, writers)
    first = read(counting.add, "Counting words")
    log, timeline = first.log, assembly.timeline_over(counting.places, first)
    census = counting.census(timeline, min(_FEWEST_COUNTED, scope.min_uses))
    assert census.size is not None
    _account_for_reading(first, counting)
    stages = stages_of(timeline, census.size, scope.before, scope.after, log)

    asked, others = census.only(range(len(targets))), range(len(targets), len(census.words))
    vocabulary = _real_words(census.only(others), first, scope, Log() if targets else log)
    enough = smaller_side(stages.totals(vocabulary.uses)) >= scope.min_uses
    if targets:
        listed, problems = with_enough_uses(asked, stages, scope.min_uses)
        beside = vocabulary.only(_spread(np.flatnonzero(enough), _WORDS_FOR_DRIFT))
    else:
        listed, problems, beside = _commonest(vocabulary, enough, stages, scope, log), {}, asked

    wanted = quotas_of(listed, stages, scope.uses_to_sample(listed))
    wanted |= quotas_of(beside, stages, np.full(len(beside.words), FEWEST_A_WORD))
    reservoir, unit = Reservoir(wanted, options.seed), writers.decided(log)
    read(_offering(reservoir, stages, writers), "Choosing passages")
    drawn = reservoir.sample()
    return Survey(
        language=first.lexicon.language,
        stages=stages,
        listed=listed,
        beside=beside,
        vocabulary=asked if targets else vocabulary,
        problems=problems,
        drawn=without_reprints(drawn, log) if options.drop_reprints else drawn,
        nameable={*vocabulary.words[:_MOST_NAMEABLE], *listed.words},
        log=log,
        tells_names=first.tells_names,
        unit=unit,
    )


def _account_for_reading(marker: Marker, counting: Counting) -> None:
    log = marker.log
    check_language(Counter(dict(marker.scanner.counted())), marker, log)
    if marker.excluded:
        log.note(f"Left out {count(marker.excluded, 'use')}, as `exclude` asks.")
    if counting.forgot_rare_words:
        log.note("The rarest words were forgotten along the way, so a count may be a few short.")


def _real_words(census: Census, marker: Marker, scope: Scope, log: Log) -> Census:
    """The census without names, noise, and the words that stand in for function words."""
    stand_ins = set(assembly.stand_in_stopwords(marker))
    kept = np.array([word not in stand_ins for word in census.words], bool)
    in_all = census.uses.sum(1) + census.as_name
    kinds = [("names", "are mostly names", candidates.names(census))]
    if not scope.noise:
        is_noise = candidates.noise(census, marker.lexicon)
        kinds.append(("noise", "look like letters, numerals or slips in scanning", is_noise))
    for option, what, found in kinds:
        rows = np.flatnonzero(kept & found & (in_all >= 2 * scope.min_uses))
        if len(rows):
            words = tally(Counter({census.words[row]: in_all[row] for row in rows}), 8)
            log.note(
                f"Left out the words that {what}, {len(rows):,} of them common: {words}. To "
                f"keep them, set `{option}`."
            )
        kept &= ~found
    as_names = int(census.as_name[kept].sum())
    if as_names:
        log.note(f"Left out {count(as_names, 'use')} of other words as names.")
    return census.only(np.flatnonzero(kept))


def _commonest(
    vocabulary: Census, enough: np.ndarray, stages: Stages, scope: Scope, log: Log
) -> Census:
    rows = np.flatnonzero(enough)
    if not len(rows):
        most = smaller_side(stages.totals(vocabulary.uses)).max(initial=0)
        problem = (
            f"No word has {count(scope.min_uses, 'use')} on each side of a comparison: "
            f"the most is {most:,}. Lower `min_uses`, or add text."
        )
        raise InputError(" ".join([problem, *log.warnings]))
    log.note(
        f"Found {count(len(rows), 'content word')} with {count(scope.min_uses, 'use')} or more "
        "on each side of a comparison. For rarer ones, lower `min_uses`."
    )
    if len(rows) > scope.max_words:
        log.warn(
            f"Scanned only the commonest {scope.max_words:,} of the {len(rows):,} words that have "
            "enough uses. For the rest, raise `max_words`."
        )
    return vocabulary.only(rows[: scope.max_words])


def _spread(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]


def _offering(reservoir: Reservoir, stages: Stages, writers: Writers) -> Callable[[Stretch], None]:
    of_period = stages.of_period
    stage_of = functools.cache(lambda time: of_period[stages.timeline.place([time])[0]])

    def offer(stretch: Stretch) -> None:
        batch, dated = stretch.batch, stretch.dated
        stage, writer = stage_of(dated.cut_by), writers.of(stretch.metadata)
        origin = Origin(stage, stretch.text, dated.time, stretch.text, writer=writer)
        if origin.stage < 0 or not stretch.marks:
            return
        words = batch.stop - batch.start
        length = words / math.ceil(words / _PASSAGE_WORDS)
        for _, group in itertools.groupby(stretch.marks, lambda m: (m[0] - batch.start) // length):
            marks = list(group)
            cut = functools.partial(Passage.around, batch.passage, marks, origin)
            reservoir.offer(marks, origin, cut)

    return offer
