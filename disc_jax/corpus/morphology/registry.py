"""The morphology of each language."""

import functools

from disc_jax.corpus.morphology.base import Morphology
from disc_jax.corpus.morphology.english import English
from disc_jax.corpus.morphology.german import German
from disc_jax.corpus.morphology.greek import Greek
from disc_jax.corpus.morphology.latin import Latin
from disc_jax.corpus.morphology.russian import Russian
from disc_jax.corpus.morphology.semitic import Semitic
from disc_jax.corpus.morphology.separable import Dutch

_BY_LANGUAGE: dict[str, type[Morphology]] = {
    "en": English,
    "de": German,
    "lb": German,
    "nl": Dutch,
    "grc": Greek,
    "he": Semitic,
    "ar": Semitic,
    "la": Latin,
    "ru": Russian,
}


@functools.cache
def morphology_of(code: str) -> Morphology:
    return _BY_LANGUAGE.get(code, Morphology)(code)
