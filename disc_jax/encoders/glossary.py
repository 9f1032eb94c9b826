"""WordNet's senses of an English word, as directions among its embeddings.

The file has a line for each synset: its lemmas, how many lines away its relatives stand, and its
definition, with tabs between. adapter.md has its licence.
"""

import functools
import lzma
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.corpus.morphology.registry import morphology_of
from disc_jax.encoders.bases import BASES, QUICK, teacher_of
from disc_jax.encoders.cache import cached_definitions
from disc_jax.encoders.embedding import has_targets, located
from disc_jax.encoders.encoder import unit
from disc_jax.encoders.loading import load_encoder
from disc_jax.encoders.tuned import SENSE_WIDTH

FILE = Path(__file__).with_name("glossary.tsv.xz")
_COMMON_FORM = 0.05  # of the uses


class Entries(NamedTuple):
    definitions: tuple[str, ...]
    goals: np.ndarray  # [definition, SENSE_WIDTH]: where training drew the uses of each


def serves(encoder: str) -> bool:
    return encoder in BASES and teacher_of(BASES[encoder]) == QUICK


def has_glossary(data: Snippets) -> bool:
    return data.encoder is not None and serves(data.encoder.name) and has_targets(data)


def entries_for(data: Snippets) -> Entries:
    rows = located(data)
    hits = Counter(str(data.texts[row])[slice(*data.spans[row] or ())].lower() for row in rows)
    common = [hit for hit, uses in hits.items() if uses >= _COMMON_FORM * len(rows)]
    return entries_of(data.target or "", common)


def entries_of(target: str, hits: Iterable[str]) -> Entries:
    """Those of a target, its forms and their lemmas. A form can have its own senses, as "arms"."""
    forms, morphology = [hit.split() for hit in hits], morphology_of("en")
    lemmas = [[morphology.lemma(morphology.modern(word)) for word in form] for form in forms]
    named = re.split(r"\s+", target.lower().partition("/")[0].strip())
    return _entries(frozenset(map("_".join, [*forms, *lemmas, named])) - {""})


@functools.cache
def _lines() -> tuple[list[str], list[str]]:
    """Each line, and its lemmas with a space on each side."""
    lines = lzma.decompress(FILE.read_bytes()).decode().splitlines()
    return lines, [f" {line.partition(chr(9))[0]} " for line in lines]


@functools.lru_cache(maxsize=8)
def _entries(lemmas: frozenset[str]) -> Entries:
    (lines, named), spaced = _lines(), [f" {lemma} " for lemma in lemmas]
    own = sorted({n for lemma in spaced for n, names in enumerate(named) if lemma in names})
    if not own:
        return Entries((), np.zeros((0, SENSE_WIDTH)))
    relatives = {n: [n + int(step) for step in lines[n].split("\t")[1].split()] for n in own}
    texts = {n: lines[n].split("\t")[2] for m in own for n in (m, *relatives[m])}
    found = cached_definitions(load_encoder(QUICK.encoder), [*texts.values()])[:, :SENSE_WIDTH]
    vector, none = dict(zip(texts, found, strict=True)), np.zeros(SENSE_WIDTH)
    goals = [vector[n] + unit(sum((vector[m] for m in relatives[n]), none)) for n in own]
    return Entries(tuple(texts[n] for n in own), unit(np.array(goals)))
