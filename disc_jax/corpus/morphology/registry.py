"""The morphology of each language."""

import functools

from disc_jax.corpus.morphology.base import Morphology
from disc_jax.corpus.morphology.english import English
from disc_jax.corpus.morphology.german import German
from disc_jax.corpus.morphology.latin import Latin
from disc_jax.corpus.morphology.russian import Russian

_OWN: dict[str, type[Morphology]] = {
    "en": English,
    "de": German,
    "lb": German,
    "la": Latin,
    "ru": Russian,
}


@functools.cache
def morphology_of(code: str) -> Morphology:
    return _OWN.get(code, Morphology)(code)
