"""A lemmatised vertical file, as the numbers of its words, lemmas and senses."""

import lzma
import unicodedata
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax.encoders.cloze.network import REACH
from disc_jax.encoders.cloze.vocabulary import (
    ABSENT,
    ENDING_LETTERS,
    MARKS,
    NO_MARK,
    UNKNOWN,
    Vocabulary,
    bare,
)

_ENDINGS = 1000
_FEWEST_USES = 3


class Corpus(NamedTuple):
    vocabulary: Vocabulary
    words: np.ndarray  # [word, (lemma, ending, mark)], as the encoder would read the text
    lemmas: np.ndarray  # [word], by the corpus's own account
    senses: np.ndarray  # [word], into `sense_names`, or -1
    sense_names: list[str]


def read(path: Path, columns: list[str], most_lemmas: int) -> Corpus:
    table = _table(path, columns)
    for name in ("word", "lemma"):
        table[f"bare_{name}"] = table[name].map({each: bare(each) for each in table[name].unique()})
    vocabulary = _vocabulary(table[table["word"] != ""], most_lemmas)
    codes, forms = pd.factorize(table["bare_word"])
    numbers = np.array([vocabulary.numbers(form) if form else (ABSENT, 0) for form in forms])[codes]
    codes, lemmas = pd.factorize(table["bare_lemma"])
    own = np.array([vocabulary.lemma_number(lemma) for lemma in lemmas])[codes]
    senses, names = pd.factorize(table["sense"].where(table["sense"] != ""))
    words = np.column_stack([numbers, table["mark"]]).astype(np.int32)
    return Corpus(vocabulary, words, np.where(words[:, 0] == ABSENT, ABSENT, own), senses, [*names])


def _table(path: Path, columns: list[str]) -> pd.DataFrame:
    """A row for each word, and blank rows between texts so that no window holds two."""
    if not {"word", "lemma"} <= set(columns):
        raise SystemExit("--columns must name word and lemma, as in word,tag,lemma,sense.")
    wanted = [
        columns.index(n) if n in columns else len(columns) for n in ("word", "lemma", "sense")
    ]
    gap = [["", "", "", NO_MARK] for _ in range(REACH)]
    rows, shared = list(gap), dict[str, str]()
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt", encoding="utf-8") as lines:
        for line in lines:
            if "\t" not in line:
                rows += gap if line.startswith(("</doc", "</text")) else []
                continue
            cells = line.rstrip("\r\n").split("\t")[: len(columns)] + [""] * len(columns)
            word, lemma, sense = (shared.setdefault(cells[n], cells[n]) for n in wanted)
            if word in MARKS:
                rows[-1][3] = max(rows[-1][3], MARKS[word])
            elif word.startswith("-") and rows[-1][0]:  # an enclitic that the tagger cut off
                rows[-1][0] += word
            elif any(map(str.isalpha, word)):
                rows.append([word, lemma, sense, NO_MARK])
    return pd.DataFrame(rows + gap, columns=["word", "lemma", "sense", "mark"])


def _vocabulary(table: pd.DataFrame, most_lemmas: int) -> Vocabulary:
    table = table[(table["bare_lemma"] != "") & (table["bare_word"] != "")]
    uses = table["bare_lemma"].value_counts()
    listed = uses.index[uses >= _FEWEST_USES][:most_lemmas]
    spelt = _commonest(table, "bare_lemma", "lemma")
    number = {lemma: n for n, lemma in enumerate(listed, UNKNOWN + 1)}
    lemma_of = _commonest(table, "bare_word", "bare_lemma")
    forms = sorted(form for form, lemma in lemma_of.items() if lemma in number)
    if not forms:
        raise SystemExit(f"No lemma has {_FEWEST_USES} uses. Check the file against --columns.")
    endings = Counter[str]()
    for form, count in table["bare_word"].value_counts().items():
        endings.update({form[-letters:]: count for letters in ENDING_LETTERS})
    return Vocabulary(
        ["", "", *(unicodedata.normalize("NFC", spelt[lemma]) for lemma in listed)],
        ["", *(ending for ending, _ in endings.most_common(_ENDINGS))],
        forms,
        [number[lemma_of[form]] for form in forms],
    )


def _commonest(table: pd.DataFrame, key: str, value: str) -> dict[str, str]:
    return dict(table[[key, value]].value_counts().index[::-1])
