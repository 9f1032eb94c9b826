"""A user's answers, checked, and joined to what the fit's merges and names already say."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.judgements import (
    GUIDE,
    READERS_DIFFER,
    SET_ASIDE,
    SETTLED,
    Answer,
    Judgements,
    is_reader,
)
from disc_jax.analysis.labels.randomness import sampled_rows
from disc_jax.analysis.learning.traits import traits_of
from disc_jax.analysis.record import NUMBERED, Record
from disc_jax.corpus.snippets.numbering import NumberedAnswers, by_number
from disc_jax.corpus.snippets.value import numbers_before_filtering
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.models.guidance import label_of_each, spelt_as
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_name, is_collection, name_key

MOST_SENSES = 30
# What the page's buttons and the tables say, so that nobody makes a sense of it.
SPECIAL = {
    SET_ASIDE: SET_ASIDE,
    "not this word": SET_ASIDE,
    "cannot tell": None,
    READERS_DIFFER: None,
}
_SHUFFLES, _MOST_COMPARED = 200, 200
_PLAIN, _PLAINER_BY = 3.0, 2.0  # in standard deviations


def for_learning(said: Judgements) -> Judgements:
    """With the merges as the start of the learning. A mere number does not count as a name."""
    if said.purpose == "learn":
        return said
    answered = {answer.sense for answer in said.answers}
    bare = {name for name in said.senses if NUMBERED.fullmatch(name) and name not in answered}
    members = ([g for g, own in enumerate(said.of_group) if own == name] for name in said.choices)
    return said.but(
        senses=tuple(name for name in said.senses if name not in bare),
        of_group=tuple(None if name in bare else name for name in said.of_group),
        merges=() if said.by_rule else tuple(tuple(each) for each in members if len(each) > 1),
        purpose="learn",
        by_rule=False,
        seed=0,
    )


def with_answers(
    record: Record, given: Any, reader: Any = None, *, are_random: bool = False
) -> Judgements:
    """The judgements so far, with the `given` answers in place of that reader's earlier ones."""
    before = record.judgements
    who, senses = _who(before, reader), _checked(given, record)
    senses = dict(zip(senses, spelt_as(before.senses, senses.values()), strict=True))
    random = {answer.row for answer in (*before.answers, *before.questions) if answer.is_random}
    random |= {*senses} if are_random else sampled_rows(record, {*senses, *before.by_use})
    more = (
        Answer(row, name if name in before.senses else meaning_of(name), who, row in random)
        for row, name in senses.items()
    )
    said = before.with_answers(more).but(reader=who if is_reader(who) else before.reader)
    return without_overruled(for_learning(said), record.as_found)


def meaning_of(name: str | None) -> str | None:
    return SPECIAL.get(name_key(name), name)


def reader_named(reader: Any) -> str:
    name = None if is_collection(reader) else as_name(reader)
    if name is None or not is_reader(name):
        raise InputError(f"`reader` needs a name, such as 'A', and not {quote(reader)}.")
    return name


def without_overruled(said: Judgements, groups: Record) -> Judgements:
    """Without the names of groups that the answers have overruled."""
    traits, names = traits_of(groups), said.of_group
    used = {sense for given in said.by_use.values() for sense in given.values()}
    within = Counter(names[group] for group in traits.uses.groups[said.answered].argmax(1))
    senses = set(names) - {None, SET_ASIDE}
    dropped = {name for name in names if within[name] >= traits.tuning.overruling}
    if len(said.answered) >= traits.tuning.renaming and not senses & used:
        dropped |= senses
    dropped -= used
    unheard_of = dropped - {*said.definitions, *said.of_carried}
    unheard_of -= {a.sense for a in (*said.answers, *(a for _, a in said.elsewhere))}
    said = said.but(
        senses=tuple(name for name in said.senses if name not in unheard_of),
        of_group=tuple(None if name in dropped else name for name in names),
    )
    if len(said.in_use) > MOST_SENSES:
        raise InputError(
            f"The answers name {len(said.in_use):,} senses ({listing(said.in_use, 5)}), and at "
            f"most {MOST_SENSES} can be learned. Check their spelling, or merge some."
        )
    return said


def warn_of_slips(record: Record, said: Judgements, given: Any, reader: Any) -> None:
    """Say so if new answers may be another reader's, or have the numbers of another fit."""
    for message in (*_replaced(record, said, reader), *_renumbered(record, said, given)):
        warnings.warn(message, DataWarning, stacklevel=users_level())


def _replaced(record: Record, said: Judgements, reader: Any) -> Iterator[str]:
    now = {(answer.reader, answer.row): answer.sense for answer in said.answers}
    earlier = (a for a in record.judgements.answers if a.sense is not None and a.reader != GUIDE)
    replaced = sum(now[a.reader, a.row] != a.sense for a in earlier)
    if replaced and reader is None:
        yield (
            f"Replaced {count(replaced, 'earlier answer')}. If the new ones are another reader's, "
            "name them as `reader`, and both are kept."
        )


def _renumbered(record: Record, said: Judgements, given: Any) -> Iterator[str]:
    """Plain numbers cannot say whose they are, but answers are alike only on their own uses."""
    first = numbers_before_filtering(record.data)
    if first is None or isinstance(given, NumberedAnswers | pd.DataFrame):
        return
    new = {row: name for row, name in said.agreed.items() if row not in record.judgements.by_use}
    now = {number: row for row, number in enumerate(first)}
    as_before = {now[number]: name for number, name in new.items() if number in now}
    directions = traits_of(record.as_found).uses.directions
    as_given, renumbered = (_alikeness(directions, each) for each in (new, as_before))
    if renumbered > max(_PLAIN, as_given + _PLAINER_BY):
        yield (
            "These answers fit much better by the snippets' numbers from before `filter`, so they "
            "are probably on the wrong uses. Give them to the fit that asked the questions, and "
            "pass the `answers` of the result to this one."
        )


def _alikeness(directions: np.ndarray, answers: Mapping[int, str | None]) -> float:
    """How much more alike the uses with one answer are than chance would have them, as a z."""
    rows = [row for row, name in answers.items() if name is not None][:_MOST_COMPARED]
    labels, random = pd.factorize(np.array([answers[r] for r in rows]))[0], np.random.default_rng(0)
    cosines = directions[rows] @ directions[rows].T
    orders = [labels, *(random.permutation(labels) for _ in range(_SHUFFLES))]
    real, *shuffled = (cosines[order[:, None] == order].sum() for order in orders)
    return float((real - np.mean(shuffled)) / max(np.std(shuffled), 1e-9))


def _who(said: Judgements, reader: Any) -> str:
    """With several readers, an answer in no name settles its use."""
    if reader is not None:
        return str(spelt_as(said.readers, [reader_named(reader)])[0])
    return SETTLED if len(said.readers) > 1 and not said.waiting else said.reader


def _checked(given: Any, record: Record) -> dict[int, str | None]:
    data = record.data
    if not isinstance(given, Mapping | pd.Series | pd.DataFrame):
        try:  # as for `fit`, where None is no answer
            return {row: name for row, name in enumerate(label_of_each(given, data)) if name}
        except InputError:
            raise InputError(
                "Give the answers as {snippet number: name}, or as a list with a name or None for "
                f"each of the {len(data):,} snippets."
            ) from None
    answers = by_number(given, data)
    if odd := [name for name in answers.values() if is_collection(name)]:
        raise InputError(
            f"The answer {quote(odd[0])} is not one name. Give a sense's name, {SET_ASIDE!r}, or "
            "None if you cannot tell."
        )
    return {row: as_name(name) for row, name in answers.items()}
