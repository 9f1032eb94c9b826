"""How well vectors serve the lemmas that training never sees tagged."""

import random
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from disc_jax.encoders.pieces import Splitter, Window
from training.lexicon import Sentence, WordNet, is_held_out
from training.wordnets import Wordnets, language_of, spelling_of

_MOST_USES, _FEWEST_IN_A_SENSE, _COMPONENTS = 40, 4, 12


class Use(NamedTuple):
    window: Window
    form: str
    sense: int
    category: int


def held_out_words(
    documents: list[list[Sentence]], wordnet: WordNet, splitter: Splitter
) -> list[list[Use]]:
    """The uses of each held-out noun or verb that has several coarse senses in SemCor."""
    found = defaultdict(list)
    for document in documents:
        words = [word for sentence in document for word in sentence]
        for at, word in enumerate(words):
            if word.lemma and is_held_out(word.lemma):
                found[word.lemma, wordnet.synsets[word.sense].part].append((words, at))

    def use(words: Sentence, at: int) -> Use:
        left = " ".join(word.text for word in words[max(0, at - 30) : at]) + " "
        text = left + " ".join(word.text for word in words[at : at + 30])
        form, _, sense = words[at]
        window = splitter.around(text, len(left), len(left) + len(form))
        return Use(window, form.lower(), sense, wordnet.synsets[sense].category)

    chosen = []
    for (_, part), places in found.items():
        if part not in "nv" or len(places) < 3 * _FEWEST_IN_A_SENSE:
            continue
        sample = random.Random(0).sample(places, min(len(places), _MOST_USES))
        uses = [use(*place) for place in sample]
        sizes = Counter(use.category for use in uses)
        common = {c for c, n in sizes.items() if n >= max(_FEWEST_IN_A_SENSE, 0.08 * len(uses))}
        if len(common) > 1:
            chosen.append([use for use in uses if use.category in common])
    return chosen


def held_out_language(
    language: str, wordnet: WordNet, others: Wordnets, splitter: Splitter
) -> list[list[Use]]:
    """The examples of each of its lemmas that has two coarse senses with two examples each.

    The lemma stands in for its form, as it does when the package reads another language.
    """
    found = defaultdict(list)
    for left, (form, lemma, sense), right in others.examples:
        if language_of(lemma) == language:
            text = left.text + spelling_of(lemma)
            window = splitter.around(text + right.text, len(left.text), len(text))
            found[lemma].append(Use(window, form.lower(), sense, wordnet.synsets[sense].category))
    return [
        uses
        for uses in found.values()
        if sum(n >= 2 for n in Counter(use.category for use in uses).values()) >= 2
    ]


def measure(words: list[list[Use]], vectors: np.ndarray, definitions: np.ndarray) -> dict:
    """Means over the words. `vectors` has a row a use and `definitions` a row a synset."""
    parts = np.split(vectors, np.cumsum([len(uses) for uses in words])[:-1])
    scores = [_scores(uses, part, definitions) for uses, part in zip(words, parts, strict=True)]
    return {name: float(np.nanmean([s[name] for s in scores])) for name in scores[0]}


def _scores(uses: list[Use], vectors: np.ndarray, definitions: np.ndarray) -> dict[str, float]:
    _, forms, senses, categories = (np.array(c, object) for c in zip(*uses, strict=True))
    senses, coarse = senses.astype(int), np.unique(categories, return_inverse=True)[1]
    a, b = np.triu_indices(len(uses), 1)
    likeness = (vectors @ vectors.T)[a, b]
    same, same_form = senses[a] == senses[b], forms[a] == forms[b]

    left, spread, _ = np.linalg.svd(vectors - vectors.mean(0), full_matrices=False)
    points = (left * spread)[:, :_COMPONENTS]
    size = coarse.max() + 1
    groups = KMeans(size, n_init=3, random_state=0).fit_predict(points)
    table = np.zeros((size, size))
    np.add.at(table, (groups, coarse), 1)

    offered, first = np.unique(senses, return_index=True)
    nearest = (vectors @ definitions[offered].T).argmax(1)
    return {
        "auc": _auc(same, likeness),
        "coarse auc": _auc(coarse[a] == coarse[b], likeness),
        "k-means": table[linear_sum_assignment(-table)].sum() / len(uses),
        "ari": adjusted_rand_score(coarse, groups),
        "definition": np.mean(coarse[first][nearest] == coarse),
        "form auc": _auc(same_form[same], likeness[same]),  # 0.5 if inflection does not matter
        "commonest": table.sum(0).max() / len(uses),
    }


def _auc(truth: np.ndarray, score: np.ndarray) -> float:
    return roc_auc_score(truth, score) if 0 < truth.sum() < len(truth) else np.nan
