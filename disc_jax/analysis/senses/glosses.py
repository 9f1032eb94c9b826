"""The dictionary's definitions that fit each sense of an English word."""

import re
import textwrap

import pandas as pd

from disc_jax.analysis.record import Record, once_per_record
from disc_jax.analysis.senses import synonyms
from disc_jax.encoders import MissingWeights, glossary

_CONTRAST = 0.5  # how much of the other uses' mean is taken from the sense's
FITS = 0.4  # as a cosine
_LONGEST_NAME = 80


def glosses_table(record: Record, n: int) -> pd.DataFrame:
    rows = [
        (sense, rank, definition, value)
        for sense, likeness in _fitting(record).items()
        for rank, (definition, value) in enumerate(likeness.iloc[:n].items(), start=1)
    ]
    return pd.DataFrame(rows, columns=["sense", "rank", "definition", "likeness"])


@once_per_record
def shown(record: Record) -> dict[str, list[str]]:
    """Each sense's definitions, the best first. A report does without those that it cannot have."""
    try:
        found = _fitting(record)
    except MissingWeights:
        found = {}
    return {sense: [*found[sense].index] if found else [] for sense in record.senses}


def names(record: Record) -> dict[str, str]:
    """Each sense's best definition in brief, unless that fits another sense better."""
    if not any(shown(record).values()):
        return {}
    best = glosses_table(record, 1).sort_values("likeness", ascending=False, kind="stable")
    best = best.assign(name=best["definition"].map(in_brief)).drop_duplicates("name")
    return dict(zip(best["sense"], best["name"], strict=True))


def in_brief(definition: str) -> str:
    """Its first clause, with no brackets but those of a leading field, such as "(physics)"."""
    main = re.sub(r"(?!^\(\w+\))\([^)]*\)", "", definition).strip(" ;").partition(";")[0]
    return textwrap.shorten(main or definition, _LONGEST_NAME, placeholder=" …")


@once_per_record
def _fitting(record: Record) -> dict[str, pd.Series]:
    """For each sense, the cosine of each definition that fits it, the highest first."""
    embeddings = record.data.embeddings
    if embeddings is None or not glossary.has_glossary(record.data):
        return {}
    definitions, goals = glossary.entries_for(record.data)
    directions = synonyms.directions(record, embeddings[:, : goals.shape[1]], _CONTRAST)
    cosines = (pd.Series(row, definitions, float) for row in directions @ goals.T)
    ranked = (each[each >= FITS].sort_values(ascending=False, kind="stable") for each in cosines)
    return dict(zip(record.senses, ranked, strict=True))
