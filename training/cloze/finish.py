"""From the weights of a run to those that an encoder reads with."""

import numpy as np

from disc_jax.encoders.encoder import unit
from training.cloze.corpus import Corpus
from training.cloze.senses import Senses
from training.cloze.start import rarity

_RIDGE = 1.0
_SEEN_ENOUGH = 20  # uses of a lemma in one sense


def finished(weights: dict[str, np.ndarray], corpus: Corpus, senses: Senses) -> dict:
    """The head for senses is turned so that it needs no more numbers than the network is wide."""
    axes, head = np.linalg.qr(weights["to_sense"].T)
    weights = weights | {"to_sense": head.T, "rarity": rarity(corpus).astype(np.float32)}
    if corpus.sense_names:
        to_lemma = _to_lemma(unit(weights["lemmas"]), senses)
        weights["from_english"] = np.stack([to_lemma.T, axes.T, to_lemma.T, to_lemma.T])
    return weights


def _to_lemma(lemmas: np.ndarray, senses: Senses) -> np.ndarray:
    """A ridge regression from the goal of each sense to the lemmas that have it."""
    lemma, rival = np.nonzero(senses.rival_uses)
    uses = senses.rival_uses[lemma, rival]
    share = uses / senses.rival_uses.sum(1)[lemma] * np.minimum(uses / _SEEN_ENOUGH, 1)
    goals = senses.goals[senses.rivals[lemma, rival]]
    centred = lemmas[lemma] - np.average(lemmas[lemma], 0, share)
    weighted = goals.T * share
    return np.linalg.solve(weighted @ goals + _RIDGE * np.eye(goals.shape[1]), weighted @ centred)
