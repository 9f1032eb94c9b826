"""Definitions and example sentences of senses, as directions among a word's embeddings."""

import re
from collections.abc import Sequence

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.encoders.embedding import located, maker_of
from disc_jax.encoders.encoder import unit
from disc_jax.encoders.stand_in import stand_in_for, with_lemma


def embed_definitions(texts: Sequence[Sequence[str]], data: Snippets) -> np.ndarray:
    """[2, sense, dimension]: the sums of the unit vectors of definitions, then of examples.

    A text that holds a form of the word is an example of its use.
    """
    encoder = maker_of(data, "for `definitions`")
    forms = {str(data.texts[row])[slice(*data.spans[row] or ())] for row in located(data)}
    choices = "|".join(map(re.escape, sorted(forms, key=lambda form: (-len(form), form))))
    word = re.compile(rf"(?<!\w)(?:{choices})(?!\w)", re.IGNORECASE)
    lemma = stand_in_for(encoder, data)
    sums = np.zeros((2, len(texts), encoder.width), np.float32)
    for sense, of_sense in enumerate(texts):
        for text in of_sense:
            if found := word.search(text):
                read, start, end = with_lemma((text, *found.span()), lemma)
                sums[1, sense] += unit(encoder.uses([read], [(start, end)]))[0]
            else:
                sums[0, sense] += unit(encoder.definitions([text], data.target or ""))[0]
    return sums
