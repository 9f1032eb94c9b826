"""Train the heads that read a use's word class off its sense vector.

python -m training.word_classes semcor3.0 /usr/share/wordnet
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from safetensors.numpy import save_file
from sklearn.linear_model import LogisticRegression

from disc_jax.corpus.survey.passages import MarkedText
from disc_jax.encoders import load_encoder, word_classes
from disc_jax.encoders.bases import ENGLISH, QUICK
from training.lexicon import Sentence, WordNet, is_held_out, read_semcor

_PARTS = "nvar"  # in the order of CLASSES
_WORDS = 20  # of a passage, which is about what a scan reads
_PASSAGES = {QUICK.encoder: 12_000, ENGLISH.encoder: 5000}
_LOOSENESS = 30.0
_FEWEST_SCORED, _LEAST_SHARE = 10, 0.1


class Tagged(NamedTuple):
    passage: MarkedText
    words: list[tuple[str, int]]  # each span's lemma and class


def _passages(sentences: list[Sentence], wordnet: WordNet) -> list[Tagged]:
    words, found = [word for sentence in sentences for word in sentence], []
    for start in range(0, len(words), _WORDS):
        text, spans, tags = "", [], []
        for word in words[start : start + _WORDS]:
            if word.lemma and word.text.isalpha():
                spans.append((len(text), len(text) + len(word.text)))
                tags.append((word.lemma, _PARTS.index(wordnet.synsets[word.sense].part)))
            text += f"{word.text} "
        found += [Tagged((text, tuple(spans)), tags)] if spans else []
    return found


def _richest(passages: list[Tagged], n: int) -> list[Tagged]:
    """Those with most uses in a class that is rare for its lemma, where only the context tells."""
    pairs = Counter(word for each in passages for word in each.words)
    lemmas = Counter(lemma for each in passages for lemma, _ in each.words)
    return sorted(passages, key=lambda p: sum(pairs[w] / lemmas[w[0]] - 1 for w in p.words))[:n]


def _fitted(senses: np.ndarray, words: pd.DataFrame) -> word_classes.Head:
    """Each class of a lemma weighs nearly the same, and so does each class in all."""
    weights = words.groupby(["lemma", "class"])["class"].transform("size") ** -0.75
    weights /= weights.groupby(words["class"]).transform("sum") / len(words) * len(_PARTS)
    model = LogisticRegression(C=_LOOSENESS, max_iter=500).fit(senses, words["class"], weights)
    return np.r_[model.coef_.T, model.intercept_[None]].astype(np.float32, order="C")


def _scores(head: word_classes.Head, senses: np.ndarray, words: pd.DataFrame) -> pd.DataFrame:
    rows = defaultdict(list)
    for _, own in words.groupby("lemma"):
        commonest = own["class"].value_counts(normalize=True).max()
        if len(own) >= _FEWEST_SCORED:
            right = np.mean(word_classes.classes_of(head, senses[own.index]) == own["class"])
            rows["several" if commonest <= 1 - _LEAST_SHARE else "one"].append((right, commonest))
    means = {kind: (len(own), *np.mean(own, 0)) for kind, own in rows.items()}
    return pd.DataFrame(means, index=["lemmas", "right", "commonest"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("semcor", type=Path)
    parser.add_argument("wordnet", type=Path)
    options, heads = parser.parse_args(), {}
    wordnet = WordNet(options.wordnet)
    passages = [
        p for text in read_semcor(options.semcor, wordnet) for p in _passages(text, wordnet)
    ]
    for name, n in _PASSAGES.items():
        chosen = _richest(passages, n)
        senses = load_encoder(name).senses_in([each.passage for each in chosen])
        words = pd.DataFrame([w for each in chosen for w in each.words], columns=["lemma", "class"])
        is_scored = words["lemma"].map(is_held_out)
        head = _fitted(senses[~is_scored], words[~is_scored])
        print(f"{name}, {len(words):,} uses\n{_scores(head, senses, words[is_scored])}", flush=True)
        heads[name] = _fitted(senses, words)
    save_file(heads, word_classes.FILE)


if __name__ == "__main__":
    main()
