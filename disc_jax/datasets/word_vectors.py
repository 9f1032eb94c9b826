"""The GloVe vectors that Zafar and Nicholls (2024) trained for their data sets."""

import numpy as np

from disc_jax.corpus.readers.rdata_layout import parse_rdata, r_objects
from disc_jax.datasets.labelled import NAMES, readable_lemmas
from disc_jax.datasets.sources import fetch
from disc_jax.validation import position_of_name
from disc_jax.vectors import Vectors

# The earlier kosmos sets have none of their own, and take those of their words from the later one.
_LENDERS = {"kosmos": "kosmos_2024", "kosmos_all": "kosmos_2024"}


def vectors(name: str) -> Vectors:
    """The published 100-dimensional vectors of the words of the set of this `name`."""
    name = NAMES[position_of_name("data set", name, NAMES)]
    owner = _LENDERS.get(name, name)
    matrix = np.asarray(r_objects(fetch(f"{owner}_vectors_100.RData"), owner)["rho"])
    # Ids, because a lemma's readable name depends on which others are in its set.
    by_id = dict(zip(_word_ids(owner), matrix, strict=True))
    ids = _word_ids(name)
    words = ids if name == "bank" else readable_lemmas(ids)
    return Vectors({word: by_id[i] for word, i in zip(words, ids, strict=True) if i in by_id})


def _word_ids(name: str) -> list[str]:
    return parse_rdata(fetch(f"{name}.RData"), name).words
