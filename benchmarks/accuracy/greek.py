"""The three Greek words that experts labelled, by the encoder `greek` and by its rivals.

No setting of the encoder was chosen on them. Where there are answers, the labels stand in for a
reader, and only the labelled uses are fitted. The questions follow from the data, so each word is
also asked about again with a random fifth of its uses left out.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import disc_jax as dj
from benchmarks.accuracy import answers, shared
from benchmarks.accuracy.dated_words import FEWEST_SCORED, SLACK
from benchmarks.accuracy.words_and_meanings import JointEDiSC
from benchmarks.common import Bench
from disc_jax.encoders.encoder import unit

WORDS = ("kosmos_2024", "mus", "harmonia")
_REPEATS, _KEPT = 5, 0.8


def by_word_vectors(word: str, data: dj.Snippets) -> dj.Snippets:
    """The simplest embedding: the mean of the published vectors of a use's context words."""
    vectors = dj.datasets.vectors(word)
    none = np.zeros(vectors.dimensions)
    sums = [sum((unit(vectors[w]) for w in words if w in vectors), none) for words in data.tokens]
    return data.with_embeddings(unit(np.array(sums)))


def _embedded(bench: Bench) -> Iterator[tuple[dict[str, str], dj.Snippets]]:
    for word in shared.some(bench, list(WORDS)):
        data = dj.datasets.load(word)
        yield {"word": word, "method": "greek"}, dj.embed(data, progress=False)
        yield {"word": word, "method": "mean word vector"}, by_word_vectors(word, data)


def _scores(fit: dj.Fit) -> dict[str, Any]:
    """The shares are scored wherever a genre has enough uses in a period."""
    uses = fit.data.to_frame().assign(found=fit.sense_probabilities().idxmax(axis=1).to_numpy())
    unasked = uses.drop(uses.index[[*fit.answers]])
    is_scored = uses.groupby(["genre", "period"])["label"].transform("size") >= FEWEST_SCORED
    truth = shared.labelled_shares(fit.data.filter(is_scored.to_numpy()))
    found = fit.prevalence().set_index(shared.PLACE).reindex(truth.index, fill_value=0)
    miss = np.maximum(found["lower"] - truth, truth - found["upper"])
    errors = (found["mean"] - truth).abs().groupby("genre").mean()
    return {
        "unasked": (unasked["found"] == unasked["label"]).mean(),
        "error, named genre": errors.drop("other", errors="ignore").mean(),
        "error, other": errors.get("other"),
        "held": (miss <= 1e-6).mean(),
        "held within a point": (miss <= SLACK).mean(),
        "of": len(truth),
        "width": (found["upper"] - found["lower"]).mean(),
    }


def with_answers(bench: Bench) -> None:
    rows = []
    for place, data in _embedded(bench):
        data = data.filter(label=True)
        for repeat in range(1 if bench.quick else 1 + _REPEATS):
            is_kept = np.random.default_rng(repeat).random(len(data)) < (_KEPT if repeat else 1)
            fit = bench.fit(data.filter(is_kept), dj.ContextDiSC("auto"))
            mine = answers.learned(fit, answers.asked(fit, fit.data.labels, answers.USUAL))
            rows.append(place | {"uses": "four fifths" if repeat else "all"} | _scores(mine))
    table = bench.save("greek_answers_by_repeat", rows)
    means = table.groupby(["word", "method", "uses"], sort=False).mean()
    bench.show("greek_answers", means.reset_index())


def without_answers(bench: Bench) -> None:
    """With the published numbers of senses, and with groups that the labels merge afterward."""
    rows = []
    for place, data in _embedded(bench):
        word, auto = place["word"], bench.fit(data, dj.ContextDiSC("auto"))
        fits = {"auto": auto, "its groups": auto.unmerged()}
        fits["ContextDiSC"] = bench.fit(data, dj.ContextDiSC(shared.SENSES[word]))
        if place["method"] == "greek":
            vectors = dj.datasets.vectors(word)
            model = JointEDiSC(shared.SENSES[word], vectors=vectors, document_effect=True)
            fits["beside the words"] = bench.fit(data, model, **shared.SETTINGS)
        for name, fit in fits.items():
            score = fit.score()
            found = {"senses": len(fit.senses), "brier": score.brier, "right": score.accuracy}
            rows.append(place | {"model": name} | found | {"rhat": fit.diagnostics.max_rhat})
    bench.show("greek_brier", rows)
