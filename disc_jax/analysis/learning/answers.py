"""A user's answers, checked, and joined to what the fit's merges and names already say."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.learning.traits import traits_of
from disc_jax.analysis.lesson import Lesson
from disc_jax.analysis.record import NUMBERED, SET_ASIDE, Record
from disc_jax.errors import InputError
from disc_jax.models.guidance import label_of_each
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, is_collection
from disc_jax.validation import whole_number

MOST_SENSES = 30
# What the page's buttons say, so that nobody makes a sense of it.
SPECIAL = {SET_ASIDE: SET_ASIDE, "not this word": SET_ASIDE, "cannot tell": None}


def lesson_so_far(record: Record) -> Lesson:
    """The names, merges and answers that a fit holds. A mere number does not count as a name."""
    if isinstance(record, Learned):
        return record.lesson
    choice, choices = record.choice_of_group, (*record.senses, SET_ASIDE)
    labels = (
        np.full(len(record.data), -1) if record.correction is None else record.correction.labels
    )
    answers = {int(row): choices[labels[row]] for row in np.flatnonzero(labels >= 0)}
    named = {name for name in choices if not NUMBERED.fullmatch(name)} | set(answers.values())
    names = [choices[k] if choices[k] in named else None for k in choice]
    members = (np.flatnonzero(choice == k).tolist() for k in range(len(choices)))
    merges = [] if record.merged_by_rule else [groups for groups in members if len(groups) > 1]
    return Lesson.of(record.senses, answers, names, merges, len(labels))


def lesson_with(record: Record, given: Any) -> Lesson:
    """The lesson so far, with the `given` answers added. They overrule earlier ones."""
    before = lesson_so_far(record)
    spelt = {as_name(name): name for name in record.senses}
    answers = {
        row: name and spelt.get(name, SPECIAL.get(name.casefold(), name))
        for row, name in _checked(given, record).items()
    }
    names = before.group_names
    if not isinstance(record, Learned):  # an answer can make a numbered sense the reader's own
        shown = (record.choices[k] for k in record.choice_of_group)
        names = [n if n in answers.values() else old for n, old in zip(shown, names, strict=True)]
    return settled(before.with_answers(answers, names), record.groups)


def settled(lesson: Lesson, groups: Record) -> Lesson:
    """Without the names of groups that the answers have overruled."""
    traits, names, used = traits_of(groups), lesson.group_names, set(lesson.answers.values())
    within = Counter(names[group] for group in traits.uses.groups[lesson.answered].argmax(1))
    senses = set(names) - {None, SET_ASIDE}
    dropped = {name for name in names if within[name] >= traits.tuning.overruling}
    if len(lesson.answered) >= traits.tuning.renaming and not senses & used:
        dropped |= senses
    lesson = lesson.with_answers({}, [None if name in dropped - used else name for name in names])
    if len(lesson.senses) > MOST_SENSES:
        raise InputError(
            f"The answers name {len(lesson.senses):,} senses ({listing(lesson.senses, 5)}), and at "
            f"most {MOST_SENSES} can be learned. Check their spelling, or merge some."
        )
    return lesson


def _checked(given: Any, record: Record) -> dict[int, str | None]:
    data = record.data
    if isinstance(given, pd.Series):  # indexed by snippet number, and blank if it has them all
        given = (given.dropna() if len(given) == len(data) else given).to_dict()
    if not isinstance(given, Mapping):
        try:  # as for `fit`, where None is no answer
            return {row: name for row, name in enumerate(label_of_each(given, data)) if name}
        except InputError:
            raise InputError(
                "Give the answers as {snippet number: name}, or as a list with a name or None for "
                f"each of the {len(data):,} snippets."
            ) from None
    if odd := [name for name in given.values() if is_collection(name)]:
        raise InputError(
            f"The answer {quote(odd[0])} is not one name. Give a sense's name, {SET_ASIDE!r}, or "
            "None if you cannot tell."
        )
    last = len(data) - 1
    return {whole_number("snippet number", n, 0, last): as_name(name) for n, name in given.items()}
