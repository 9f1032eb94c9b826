"""WordNet's senses of an English word, as directions among its embeddings.

The file has a line for each synset: its lemmas, how many lines away its relatives stand, and its
definition, with tabs between. adapter.md has its licence.
"""

import functools
import lzma
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.corpus.morphology.registry import morphology_of
from disc_jax.encoders.bases import BASES, QUICK, teacher_of
from disc_jax.encoders.cache import cached_definitions
from disc_jax.encoders.embedding import has_targets, located
from disc_jax.encoders.encoder import unit
from disc_jax.encoders.tuned import SENSE_WIDTH, TunedEncoder

FILE = Path(__file__).with_name("glossary.tsv.xz")
_COMMON_FORM = 0.05  # of the uses


class Entries(NamedTuple):
    definitions: tuple[str, ...]
    goals: np.ndarray  # [definition, SENSE_WIDTH]: where training drew the uses of each


def has_glossary(data: Snippets) -> bool:
    base = BASES.get(data.encoder.name) if data.encoder else None
    return base is not None and teacher_of(base) == QUICK and has_targets(data)


def entries_for(data: Snippets) -> Entries:
    """Those of the common forms and their lemmas. A form can have senses of its own, as "arms"."""
    rows, morphology = located(data), morphology_of("en")
    hits = Counter(str(data.texts[row])[slice(*data.spans[row] or ())].lower() for row in rows)
    forms = [hit.split() for hit, uses in hits.items() if uses >= _COMMON_FORM * len(rows)]
    lemmas = [[morphology.lemma(morphology.modern(word)) for word in form] for form in forms]
    named = re.split(r"\s+", (data.target or "").lower().partition("/")[0].strip())
    return _entries(frozenset(map("_".join, [*forms, *lemmas, named])) - {""})


@functools.lru_cache(maxsize=8)
def _entries(lemmas: frozenset[str]) -> Entries:
    lines = lzma.decompress(FILE.read_bytes()).decode().splitlines()
    own = [n for n, line in enumerate(lines) if not lemmas.isdisjoint(line.split("\t")[0].split())]
    if not own:
        return Entries((), np.zeros((0, SENSE_WIDTH)))
    relatives = {n: [n + int(step) for step in lines[n].split("\t")[1].split()] for n in own}
    texts = {n: lines[n].split("\t")[2] for m in own for n in (m, *relatives[m])}
    found = cached_definitions(TunedEncoder(QUICK), [*texts.values()])[:, :SENSE_WIDTH]
    vector, none = dict(zip(texts, found, strict=True)), np.zeros(SENSE_WIDTH)
    goals = [vector[n] + unit(sum((vector[m] for m in relatives[n]), none)) for n in own]
    return Entries(tuple(texts[n] for n in own), unit(np.array(goals)))
