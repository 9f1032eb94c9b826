"""The edits that a user makes to a fit's judgements, and the one way from those to a fit."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from disc_jax.analysis import correction
from disc_jax.analysis.judgements import GUIDE, SET_ASIDE, Answer, Judgements
from disc_jax.analysis.learning import answers
from disc_jax.analysis.learning.senses import learned
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import shaping
from disc_jax.errors import InputError
from disc_jax.models import guidance
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_name
from disc_jax.validation import position_of


def following(groups: Record, said: Judgements) -> Record:
    """The fit whose senses and shares are what these judgements make of the groups."""
    if said.purpose == "learn":
        return learned(groups, said)
    record = shaping.regrouped(groups, said.in_use, said.places(said.of_group))
    record = dataclasses.replace(record, given=said, merged_by_rule=said.by_rule)
    if said.purpose == "correct":
        return correction.corrected(record, said.labels, said.seed)
    return record


def merged(record: Record, merges: Any, set_aside: Any) -> Judgements:
    names = shaping.merges_of(record, merges, set_aside)
    return record.judgements.renamed(names).but(by_rule=False)


def defined(record: Record, definitions: Any) -> Judgements:
    said = record.judgements
    if not isinstance(definitions, Mapping) or not all(
        isinstance(text, str) for text in definitions.values()
    ):
        raise InputError(f"Give {{a sense's name: its definition}}, not {quote(definitions)}.")
    names = (said.senses[position_of("sense", name, said.senses)] for name in definitions)
    texts = {**said.definitions, **dict(zip(names, definitions.values(), strict=True))}
    return said.but(definitions={n: text for n in texts if (text := as_name(texts[n]))})


def with_random_labels(record: Record, labels: guidance.Labels | None, seed: int) -> Judgements:
    said = record.judgements
    if said.purpose == "learn":  # they are then answers like any other
        return answers.with_answers(record, {} if labels is None else labels, are_random=True)
    if labels is None and not record.guiding_labels:
        raise InputError(
            "A correction needs `labels` on some random snippets. Label those of "
            "fit.sample_to_label(10), and give {snippet number: label}."
        )
    given = record.guiding_labels if labels is None else labels
    each = guidance.label_of_each(given, record.data, (*record.senses, SET_ASIDE))
    if names := correction.names_by_labels(record, each):
        said = said.renamed(names).but(by_rule=False)
    guides = tuple(answer for answer in said.answers if answer.reader == GUIDE)
    random = (Answer(row, name, said.reader, True) for row, name in enumerate(each) if name)
    return said.but(answers=guides, purpose="correct", seed=seed).with_answers(random)
