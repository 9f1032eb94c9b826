"""What the corpus's WordNet senses teach: a goal for each, and the rivals within each lemma."""

import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax.encoders import load_encoder
from disc_jax.encoders.cache import cached_definitions
from disc_jax.encoders.cloze.vocabulary import UNKNOWN, bare
from disc_jax.encoders.encoder import unit
from disc_jax.encoders.tuned import SENSE_WIDTH
from training.cloze.corpus import Corpus
from training.lexicon import WordNet

_RIVALS = 6
_ONE_IN = 5


class Senses(NamedTuple):
    tags: np.ndarray  # [word], with -1 for those of held-out lemmas too
    goals: np.ndarray  # [sense, SENSE_WIDTH]
    rivals: np.ndarray  # [lemma, rival]: its commonest senses
    rival_uses: np.ndarray  # [lemma, rival]


def is_held_out(lemma: str) -> bool:
    """Whether its senses are kept from training, so that they can judge the settings."""
    return zlib.crc32(bare(lemma).encode()) % _ONE_IN == 0


def senses_of(corpus: Corpus, wordnet: Path | None) -> Senses:
    lemmas = corpus.vocabulary.lemmas
    is_trained = np.array([n > UNKNOWN and not is_held_out(each) for n, each in enumerate(lemmas)])
    tags = np.where(is_trained[corpus.lemmas], corpus.senses, -1)
    rivals, uses = np.zeros((2, len(lemmas), _RIVALS), np.int32)
    pairs = pd.DataFrame({"lemma": corpus.lemmas, "sense": tags})[tags >= 0].value_counts()
    for (lemma, sense), count in pairs.groupby("lemma").head(_RIVALS).items():
        free = np.count_nonzero(uses[lemma])
        rivals[lemma, free], uses[lemma, free] = sense, count
    return Senses(tags, _goals(corpus.sense_names, wordnet), rivals, uses)


def _goals(names: list[str], folder: Path | None) -> np.ndarray:
    """Those of the English encoders, so that a definition in English can find its uses."""
    if not names:
        return np.zeros((1, SENSE_WIDTH), np.float32)
    if folder is None:
        raise SystemExit("The corpus has senses. Name the folder of WordNet 3.0 with --wordnet.")
    wordnet = WordNet(folder)
    own = [wordnet.named(name) for name in names]
    needed = sorted({m for n in own for m in (n, *wordnet.synsets[n].relatives)})
    texts = [wordnet.synsets[n].definition for n in needed]
    found = np.zeros((len(wordnet.synsets), SENSE_WIDTH), np.float32)
    found[needed] = cached_definitions(load_encoder("default"), texts)[:, :SENSE_WIDTH]
    around = np.array([found[wordnet.synsets[n].relatives].sum(0) for n in own])
    return unit(found[own] + unit(around))
