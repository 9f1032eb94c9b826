"""The six sense-labelled sets of Zafar and Nicholls."""

import dataclasses
import io
import unicodedata
from collections import Counter
from typing import Any

import pandas as pd

from disc_jax.corpus import Snippets
from disc_jax.corpus.readers.rdata_layout import RSnippets, parse_rdata
from disc_jax.datasets.places import target_spans
from disc_jax.datasets.sources import fetch
from disc_jax.validation import position_of_name

_BANK_CREDIT = (
    "Snippets and labels: Schyan Zafar and Geoff Nicholls. "
    "Text: the Corpus of Historical American English (Davies 2010)."
)
_GREEK_CREDIT = (
    "Snippets: Schyan Zafar and Geoff Nicholls. Text: the Diorisis corpus (Vatri and "
    "McGillivray 2018). Labels: Vatri, Lähteenoja and McGillivray (2019)."
)
_BANK_SENSES = {"riverbank/heap/edge/tilt": "river", "institution/store": "institution"}
_NOT_SENSES = ("w", "wrong")


@dataclasses.dataclass(frozen=True)
class _Greek:
    target: str
    forms: str  # a pattern for the target's forms without accents, to find it in its sentence
    first_genre: str
    edges: tuple[int, ...]


_KOSMOS = _Greek(
    "κόσμος", "κοσμ(ο[σνυι]|οιο|ουσ|οισ(ιν?)?|ω[ιν]?|ε)", "narrative", (*range(-700, 201, 100),)
)
_GREEK = {
    "kosmos": _KOSMOS,
    "kosmos_all": _KOSMOS,
    "kosmos_2024": _KOSMOS,
    "mus": _Greek("μῦς", "μυ([σνι]|[οεα]σ|ων|σιν?)", "technical", (*range(-500, 401, 100),)),
    # The authors count a text of the year 400 in the last century.
    "harmonia": _Greek(
        "ἁρμονία", r"αρμονι([αη]\w*|ων)", "technical", (*range(-800, 301, 100), 401)
    ),
}
NAMES = ("bank", *_GREEK)


def load(name: str) -> Snippets:
    """The published set of this `name`: bank, kosmos, kosmos_all, kosmos_2024, mus or harmonia.

    Its files are read from the folder that DISC_JAX_DATA names, or else downloaded once.
    Only the snippets that the papers score have a label. The metadata column `annotation`
    holds the published annotation of every snippet.
    """
    name = NAMES[position_of_name("data set", name, NAMES)]
    file = parse_rdata(fetch(f"{name}.RData"), name)
    data = _bank(file) if name == "bank" else _greek(file, _GREEK[name])
    credit = _BANK_CREDIT if name == "bank" else _GREEK_CREDIT
    note = f"The published set {name!r}, whose authors dropped function words and rare words."
    language = "en" if name == "bank" else "grc"
    return dataclasses.replace(data, language=language, notes=(note, credit))


def _snippets(file: RSnippets, words: list[str], **columns: Any) -> Snippets:
    tokens = [[words[word] for word in row] for row in file.word_ids]
    return Snippets.from_tokens(tokens, vocabulary=words, time=file.info["date"], **columns)


def _bank(file: RSnippets) -> Snippets:
    assert file.wording is not None
    senses = file.info["sense.id"].tolist()
    window = file.wording.iloc[:, : list(file.wording).index("target.word") + 1]
    texts = file.wording["sentence"].tolist()
    return _snippets(
        file,
        file.words,
        target="bank",
        period=20,
        document=file.info["textID"],
        label=[_BANK_SENSES.get(sense) for sense in senses],
        text=texts,
        span=map(_span_after, window.to_numpy(object).tolist(), texts),
        metadata={
            "annotation": [_BANK_SENSES.get(sense, sense) for sense in senses],
            "source_genre": file.info["genre"],
        },
    )


def _span_after(words: list[Any], text: str) -> tuple[int, int] | None:
    """Where the last of the words that open a text stands."""
    start = end = 0
    for word in words:
        if isinstance(word, str):
            start = text.find(word, end)
            if start < 0:
                return None
            end = start + len(word)
    return start, end


def _greek(file: RSnippets, greek: _Greek) -> Snippets:
    info = file.info
    senses = [sense.rpartition(":")[2] for sense in info["sense.id"]]
    collocates = [kind == "1" for kind in info["disambiguation"]]
    texts = [unicodedata.normalize("NFC", text) for text in info["sentence.original"]]
    lemmas = readable_lemmas(file.words)
    contexts = [[lemmas[word] for word in row] for row in file.word_ids]
    return _snippets(
        file,
        lemmas,
        target=greek.target,
        period=greek.edges,
        genre=[greek.first_genre if genre == 1 else "other" for genre in file.genres],
        document=info["DocID"],
        label=[
            sense if collocate and words and sense not in _NOT_SENSES else None
            for sense, collocate, words in zip(senses, collocates, file.word_ids, strict=True)
        ],
        text=texts,
        span=target_spans(greek.forms, texts, contexts),
        metadata={
            "annotation": senses,
            "collocate": collocates,
            "source_genre": info["genre"],
            "author": info["author"],
            "work": info["work"],
            "location": info["sentence.location"],
        },
    )


def readable_lemmas(ids: list[str]) -> list[str]:
    """The lemma of each Diorisis id. Ids that share a spelling keep their id beside it."""
    table = pd.read_csv(io.BytesIO(fetch("greek_lemmas.csv")), dtype=str, keep_default_na=False)
    lemma_of = dict(zip(table["lemmaID"].tolist(), table["lemma"].tolist(), strict=True))
    lemmas = [unicodedata.normalize("NFC", lemma_of[lemma_id]) for lemma_id in ids]
    uses = Counter(lemmas)
    return [
        lemma if uses[lemma] == 1 else f"{lemma}#{lemma_id}"
        for lemma, lemma_id in zip(lemmas, ids, strict=True)
    ]
