"""Senses and change in other languages than English, by each encoder and by its simplest rivals.

ordinary_words.py gives the sources and the layout. The Russian and Latin uses are undated, so
any one year serves for them. The sampler is cut short, which DiSC's rows may suffer from.

German: Abgesang, Armenhaus, Behandlung, Einreichung, Engpaß, Festspiel, Fuß, Knotenpunkt, Lyzeum,
Mißklang, Mut, Ohrwurm, Rezeption, Seminar, Spielball, Titel, Truppenteil, abbauen, abgebrüht,
aufrechterhalten, beimischen, verbauen, voranstellen, vorweisen, zersetzen.

Spanish: abundar, adelante, aguantar, arena, ataque, ausencia, banco, capital, colaborar,
contingente, corona, corriente, cólera, demá, despacho, disco, educado, empresa, enterar,
especulación, fallecimiento, historia, impulso, instalación, intolerable, maduro, marco, metal,
modificado, mortal, médula, músculo, nombramiento, obtener, pendiente, pila, precursor, prima,
propuesta, quemar, recordar, retroceder, satélite, sexo, solicitud, susceptible, tarea, tropical,
verdaderamente, visita.

Russian: балка, винт, губа, клетка, купюра, лавка, лев, мина, обед, опушка, пост, проказа, проспект,
рысь, хвост.

Latin: acerbus, ancilla, civitas, consilium, credo, dubius, fidelis, hostis, imperator, jus,
necessarius, nobilitas, poena, potestas, sacramentum, sanctus, scriptura, sensus, templum, virtus.
"""

import dataclasses
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import disc_jax as dj
from benchmarks.accuracy import answers, context, dated, dated_words, ordinary_words
from benchmarks.common import Bench
from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.encoders import bases, choice, embedding, weights
from disc_jax.encoders.bert import Bert
from disc_jax.encoders.encoder import Encoder, joined, unit, unit_mean
from disc_jax.encoders.pieces import Window, splitter_for
from disc_jax.encoders.stand_in import stand_in
from disc_jax.encoders.tuned import states_of

FOLDER = ordinary_words.FOLDER / "languages"
GROUPS, RANKED_GROUPS = 8, 6
# ContextDiSC's groups owe nothing to the sampler. DiSC seldom converges on so few uses.
BRIEFLY: dict[str, Any] = {"chains": 2, "warmup": 100, "draws": 100}

Reader = Callable[[dj.Snippets], dj.Snippets]


class Untuned(Encoder):
    """A base with no adapter, which reads the same pieces."""

    language, reads_lemmas = None, True

    def __init__(self, base: bases.Base) -> None:
        files = weights.find_files(base)
        self.name, self._bert = base.short_name, Bert(base, files[bases.WEIGHTS])
        self._splitter = splitter_for(base, files[bases.TOKENIZER])
        self.width = self._embed([self._window("a", 0, 1)]).shape[1]

    def _recipe(self) -> tuple:
        return self.name, self._splitter.recipe

    def _window(self, text: str, start: int, end: int) -> Window:
        return self._splitter.around(text, start, end)

    def _embed(self, windows: list[Window]) -> np.ndarray:
        states, present, target = states_of(self._bert, windows)
        return joined(unit_mean(states, target), unit_mean(states, present))

    def _definitions(self, texts: list[str], word: str) -> np.ndarray:
        return self.uses(texts, [(0, len(text)) for text in texts])


@functools.cache
def _untuned(name: str) -> Untuned:
    return Untuned(bases.BASES[name])


def untuned(data: dj.Snippets) -> dj.Snippets:
    """By the base of the language's encoder. A few of XLM-R's dimensions dwarf the rest."""
    name = choice.default_for(str(data.language))
    data = embedding.embedded_by(_untuned(name), data, stand_in(data), progress=False)
    if name != bases.LARGE.encoder:
        return data
    seen = data.embeddings.any(1)
    own = data.embeddings[seen]
    halves = np.hsplit((data.embeddings - own.mean(0)) / own.std(0) * seen[:, None], 2)
    data = data.with_embeddings(joined(*map(unit, halves)))
    return dataclasses.replace(data, encoder=EncoderId("standardised", ""))


def as_inflected(data: dj.Snippets) -> dj.Snippets:
    return embedding.embedded_by(embedding.encoder_for(data, None), data, None, progress=False)


def by(encoder: str) -> Reader:
    return lambda data: dj.embed(data, encoder, progress=False)


@functools.cache
def words_of(language: str) -> dict[str, dj.Snippets]:
    if language == "en":
        return ordinary_words.dwug()
    found = {}
    for file in sorted((FOLDER / language).glob("*.csv")):
        table = pd.read_csv(file, dtype={"sense": str})
        # Each period of these sets is one sample, and 1920 falls between them.
        periods = [1700, 1920, 2030] if language in ("de", "es") else 3000
        with warnings.catch_warnings(action="ignore"):
            data = dj.read_snippets(table, language=language, period=periods, progress=False)
        found[file.stem] = dataclasses.replace(data, target=file.stem)
    return found


def _with_senses(bench: Bench, language: str) -> Iterator[tuple[str, dj.Snippets]]:
    """The words that have several scored senses."""
    own = words_of(language).items()
    chosen = [each for each in own if len(dated_words.scored_senses(each[1])) > 1]
    yield from chosen[: 1 if bench.quick else None]


def _accuracies(bench: Bench, data: dj.Snippets, model: Callable[[int], Any]) -> dict[str, float]:
    scored = dated_words.scored_senses(data)
    labels = dated_words.truth(data, scored)
    found = {"commonest": labels.sum(0).max() / labels.sum()}
    for task, groups, matching in (
        ("true number", len(scored), dated_words.one_to_one),
        ("eight merged", GROUPS, dated_words.by_majority),
    ):
        ways = {task: bench.fit(data, model(groups), starts=4, **BRIEFLY).sense_probabilities()}
        if data.embeddings is not None:
            ways[f"{task}, k-means"] = ordinary_words.kmeans(data, groups)
        for way, members in ways.items():
            senses = np.asarray(members) @ matching(np.asarray(members), data)
            is_right = (senses.argmax(1) == labels.argmax(1)) & senses.any(1)
            found[way] = is_right[labels.any(1)].mean()
    return found | _by_form(data, labels)


def _by_form(data: dj.Snippets, labels: np.ndarray) -> dict[str, float]:
    """The chance that two uses of one sense are nearer if they share a form. 0.5 is ideal."""
    if data.embeddings is None:
        return {}
    rows = np.flatnonzero(labels.any(1) & data.embeddings.any(1))
    forms = np.array([str(data.texts[n])[slice(*data.spans[n])].lower() for n in rows])
    vectors = unit(data.embeddings[rows, : data.embeddings.shape[1] // 2])
    pairs = np.triu(labels[rows] @ labels[rows].T, 1) > 0
    ranks, is_same = (
        pd.Series((vectors @ vectors.T)[pairs]).rank(),
        (forms[:, None] == forms)[pairs],
    )
    if is_same.all() or not is_same.any():
        return {}
    return {"form": (ranks[is_same].mean() - (is_same.sum() + 1) / 2) / np.sum(~is_same)}


def _senses(bench: Bench, name: str, methods: dict[str, Reader | None], codes: str) -> None:
    """A method with no reader is DiSC."""
    rows = []
    for method, read in methods.items():
        for language in codes.split()[: 1 if bench.quick else None]:
            for word, data in _with_senses(bench, language):
                given = (read(data), dj.ContextDiSC) if read else (data, dj.DiSC)
                place = {"language": language, "method": method, "word": word}
                rows.append(place | _accuracies(bench, *given))
    table = bench.save(f"{name}_by_word", rows).groupby(["language", "method"], sort=False)
    bench.show(name, table.mean(numeric_only=True).assign(words=table.size()).reset_index())


def _ranking(bench: Bench, name: str, methods: dict[str, Reader | None]) -> None:
    graded = pd.read_csv(FOLDER / "change.tsv", sep="\t")[: 3 if bench.quick else None]
    for method, read in methods.items():
        for row in graded.itertuples():
            data = words_of(row.language)[row.word]
            data, model = (
                (read(data), dj.ContextDiSC(RANKED_GROUPS)) if read else (data, dj.DiSC(3))
            )
            fit = bench.fit(data, model, **{} if read else {"starts": 4, **BRIEFLY})
            graded.loc[row.Index, method] = fit.distance()["distance"].iloc[0]
            if read:
                early, late = (unit(data.embeddings[data.period_index == t]) for t in (0, 1))
                graded.loc[row.Index, f"{method}, mean distance"] = 1 - early.mean(0) @ late.mean(0)
    rows = [
        {
            "language": language,
            "method": method,
            "spearman": spearmanr(own[method], own["change"])[0],
        }
        for language, own in bench.save(f"{name}_by_word", graded).groupby("language")
        for method in own.columns[3:]
    ]
    bench.show(name, rows)


def small(bench: Bench) -> None:
    methods = {"multilingual": by("multilingual")}
    _senses(bench, "languages", methods, "de ru la")
    _senses(bench, "languages_inflected", {"as inflected": as_inflected}, "ru")
    _ranking(bench, "languages_ranking", methods)


def large(bench: Bench) -> None:
    _senses(bench, "languages_large", {"large": by("large")}, "de ru la")
    _ranking(bench, "languages_large_ranking", {"large": by("large")})


def english(bench: Bench) -> None:
    _senses(bench, "languages_english", {name: by(name) for name in bases.BASES}, "en")


def rivals(bench: Bench) -> None:
    methods = {"untuned": untuned, "DiSC": None}
    _senses(bench, "languages_rivals", methods, "de ru la")
    _ranking(bench, "languages_rivals_ranking", methods)


def with_answers(bench: Bench) -> None:
    """Accuracy on the half of the uses that was not asked about, after 40 answers on the other."""
    rows = []
    for word, data in _with_senses(bench, "la"):
        data, model = dj.embed(data, progress=False), dj.ContextDiSC(GROUPS)
        unseen = answers.unseen_after(bench, data, model, answers.USUAL, **BRIEFLY)
        rows.append({"word": word, "unseen": unseen})
    bench.save("languages_answers_by_word", rows)
    bench.show("languages_answers", [{"unseen": np.mean([row["unseen"] for row in rows])}])


def claims(bench: Bench) -> None:
    """Whether the rule that merges groups, which was set on English, serves German too."""
    rows = []
    for word, data in [*words_of("de").items()][: 1 if bench.quick else None]:
        data = dj.embed(data, progress=False)
        cases = {"one sense": data.filter(label=dated_words.scored_senses(data)[0])}
        if dated.labelled_change(data) >= dated.LARGE:
            cases["a large change"] = data
        for case, own in cases.items():
            auto = bench.fit(own, dj.ContextDiSC("auto"))
            for method, fit in ("auto", auto), ("its groups", auto.unmerged()):
                changed = dated_words.is_called_changed(fit)
                place = {"case": case, "method": method, "word": word}
                rows.append(place | {"changed": changed, "of": 1})
    table = bench.save("languages_claims_by_word", rows).drop(columns="word")
    bench.show("languages_claims", table.groupby(["case", "method"]).sum().reset_index())


def if_here(part: Callable[[Bench], None]) -> Callable[[Bench], Any]:
    return context.if_here(lambda bench: FOLDER.is_dir() and part(bench))
