"""How well an encoder tells the senses of lemmas whose senses it was never shown."""

import jax
import numpy as np
import pandas as pd

from disc_jax.encoders.cloze.network import REACH, Weights, vectors_at_the_middle
from disc_jax.encoders.cloze.vocabulary import UNKNOWN
from disc_jax.encoders.encoder import unit
from training.cloze.corpus import Corpus
from training.cloze.senses import Senses, is_held_out

_MOST_USES, _FEWEST_USES, _LEAST_SHARE = 200, 100, 0.12
_SAME = 0.45  # the cosine between two goals from which they count as one sense
_ANSWERS, _DRAWS, _BLOCK = 40, 10, 200


def held_out_uses(corpus: Corpus, senses: Senses) -> pd.DataFrame:
    """The lemma, row and sense of some uses of each held-out lemma that has several senses."""
    uses = pd.DataFrame({"lemma": corpus.lemmas, "sense": corpus.senses}).rename_axis("row")
    found = [uses[:0]]
    for lemma, own in uses[(corpus.senses >= 0) & (corpus.lemmas > UNKNOWN)].groupby("lemma"):
        spelt = corpus.vocabulary.lemmas[lemma]
        if not is_held_out(spelt) or not spelt.islower():  # the senses of names are often absurd
            continue
        by_use = own["sense"].value_counts().index
        first_alike = (senses.goals[by_use] @ senses.goals[by_use].T >= _SAME).argmax(1)
        own = own.assign(
            sense=own["sense"].map(dict(zip(by_use, by_use[first_alike], strict=True)))
        )
        shares = own["sense"].value_counts(normalize=True)
        own = own[own["sense"].isin(shares.index[shares >= _LEAST_SHARE])]
        if own["sense"].nunique() > 1 and len(own) >= _FEWEST_USES:
            found.append(own.sample(min(len(own), _MOST_USES), random_state=0))
    return pd.concat(found).reset_index()


def parts_at(weights: Weights, words: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[row, part, dimension], each of unit length."""
    filled = np.resize(rows, -(-len(rows) // _BLOCK) * _BLOCK).reshape(-1, _BLOCK, 1)
    read, weights = jax.jit(vectors_at_the_middle), jax.device_put(weights)
    found = [read(weights, words[some + np.arange(-REACH, REACH + 1)]) for some in filled]
    return unit(np.concatenate(found)[: len(rows)])


def unseen_accuracy(uses: pd.DataFrame, vectors: np.ndarray) -> float:
    """Of a kernel ridge regression on 40 random uses of a lemma, on its others, over lemmas."""
    rng, right = np.random.default_rng(0), []
    for _, own in uses.groupby("lemma"):
        centred = unit(vectors[own.index] - vectors[own.index].mean(0))
        kernel = np.exp(centred @ centred.T - 1)
        truth = pd.get_dummies(own["sense"]).to_numpy(float)
        for _ in range(_DRAWS):
            asked, rest = np.split(rng.permutation(len(own)), [_ANSWERS])
            ridged = kernel[np.ix_(asked, asked)] + 0.2 * np.eye(_ANSWERS)
            scores = kernel[np.ix_(rest, asked)] @ np.linalg.solve(ridged, truth[asked])
            right.append(truth[rest, scores.argmax(1)].mean())
    return float(np.mean(right))


def accuracy_of(weights: Weights, corpus: Corpus, uses: pd.DataFrame) -> float:
    parts = parts_at(weights, corpus.words, uses["row"].to_numpy())
    return unseen_accuracy(uses, parts.reshape(len(uses), -1))
