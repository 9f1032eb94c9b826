"""What the user says of the senses, by labels, seed words and definitions, as weights."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.numbering import by_number, is_indexed
from disc_jax.errors import InputError
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_list, as_name, name_key, unify
from disc_jax.vectors.table import loose

Labels = bool | Iterable[str | None] | Mapping[int, str]
SeedWords = Mapping[str, str | Iterable[str]] | None
Definitions = Mapping[str, str | Iterable[str]] | None

# Far enough down that its exponential is zero, and finite so that gradients are.
_IMPOSSIBLE = -1e9
# A seed word counts as a label that is wrong about one time in twenty.
SEED_ODDS = 20.0


@dataclasses.dataclass(frozen=True, eq=False)
class Guidance:
    names: tuple[str, ...]  # of the guided senses: those with seed words, definitions, then labels
    known: np.ndarray | None  # each snippet's sense, or -1
    seeds: tuple[tuple[int, ...], ...]
    definitions: tuple[tuple[str, ...], ...]  # the texts of each of the first senses
    notes: tuple[str, ...]

    def check_room(self, senses: int) -> None:
        if len(self.names) > senses:
            raise InputError(
                f"The guidance names {len(self.names)} senses ({listing(self.names, 10)}), but "
                f"senses={senses}. Ask for at least {len(self.names)} senses, or merge some names."
            )


class Hints(NamedTuple):
    """The guidance as arrays."""

    pinned: int = 0  # how many of the first senses it names
    known: np.ndarray | None = None  # each snippet's sense, or -1
    seeded: np.ndarray | None = None  # [sense, snippet] log weights, from the seed words
    defined: np.ndarray | None = None  # the embeddings of the definitions

    def take(self, rows: np.ndarray) -> "Hints":
        known, seeded = (
            None if values is None else values[..., rows] for values in (self.known, self.seeded)
        )
        return self._replace(known=known, seeded=seeded)

    def log_weights(self, senses: int, leaning: np.ndarray | None = None) -> np.ndarray:
        """[sense, snippet], with any leaning added. A label overrules the other guidance."""
        assert self.seeded is not None
        weights = self.seeded[:senses] if leaning is None else self.seeded[:senses] + leaning
        if self.known is None:
            return weights
        return np.where(self.known < 0, weights, from_labels(self.known, senses))


def sense_names(labelled: Sequence[str], senses: int, noun: str = "sense") -> tuple[str, ...]:
    numbered = (f"{noun} {k}" for k in range(len(labelled) + 1, 2 * senses + 1))
    return tuple(dict.fromkeys([*labelled, *numbered]))[:senses]


def read_guidance(
    labels: Labels, seed_words: SeedWords, definitions: Definitions, data: Snippets
) -> Guidance:
    (seeds, notes), texts = _seed_ids(seed_words, data), _texts(definitions)
    names, known = tuple(seeds | texts), None
    defined = tuple(texts.get(name, ()) for name in names) if texts else ()
    if labels is not False and labels is not None:
        given = label_of_each(labels, data, names)
        names += tuple(sorted({label for label in given if label is not None} - set(names)))
        known = np.array([-1 if label is None else names.index(label) for label in given], np.int32)
    return Guidance(names, known, tuple(seeds.values()), defined, notes)


def label_of_each(labels: Labels, data: Snippets, names: Sequence[str] = ()) -> list[str | None]:
    given = spelt_as(names, _for_each_snippet(labels, data))
    if not any(given):
        raise InputError("`labels` labels no snippet. Give some labels, or leave it out.")
    return given


def spelt_as(names: Sequence[str], given: Iterable[Any]) -> list[str | None]:
    """Each label in one spelling, which is that of `names` if one of them differs only in case."""
    labels = [*map(as_name, given)]
    exact, loosely = {as_name(n): n for n in names}, {name_key(n): n for n in reversed(names)}
    return [
        usual and exact.get(label, loosely.get(name_key(usual), usual))
        for label, usual in zip(labels, unify(labels), strict=True)
    ]


def from_labels(known: np.ndarray, senses: int) -> np.ndarray:
    """[sense, snippet]. `known` gives each snippet's sense, or -1."""
    ruled_out = (known >= 0) & (known != np.arange(senses)[:, None])
    return np.where(ruled_out, _IMPOSSIBLE, 0.0)


def from_seed_words(seeds: Sequence[Sequence[int]], data: Snippets, senses: int) -> np.ndarray:
    """[sense, snippet]. `seeds` has the ids of the first senses' words."""
    holds = holding(seeds, data, senses)
    return np.where(holds.any(0) & ~holds, -np.log(SEED_ODDS), 0.0)


def holding(seeds: Sequence[Sequence[int]], data: Snippets, senses: int) -> np.ndarray:
    """[sense, snippet]: whether the snippet has a seed word of the sense."""
    snippet = np.repeat(np.arange(len(data)), data.lengths)
    holds = np.zeros((senses, len(data)), bool)
    for sense, words in enumerate(seeds):
        holds[sense, snippet[np.isin(data.word_ids, words)]] = True
    return holds


def _for_each_snippet(labels: Labels, data: Snippets) -> list[str | None]:
    if labels is True:
        return list(data.labels)
    # A whole column of the user's own table is in the snippets' order, whatever its index.
    is_numbered = isinstance(labels, pd.Series) and (len(labels) != len(data) or is_indexed(labels))
    if is_numbered or isinstance(labels, Mapping | pd.DataFrame):
        numbered = by_number(labels, data)
        return [as_name(numbered.get(row)) for row in range(len(data))]
    given = list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else []
    if len(given) != len(data):
        raise InputError(
            "`labels` must be True, {snippet number: label}, or a label or None for each of the "
            f"{len(data):,} snippets."
        )
    return [as_name(label) for label in given]


def _texts(definitions: Definitions) -> dict[str, tuple[str, ...]]:
    if definitions is None:
        return {}
    items = definitions.items() if isinstance(definitions, Mapping) else ()
    texts = {as_name(name): tuple(as_list(given)) for name, given in items}
    each = [text for given_texts in texts.values() for text in given_texts or [None]]
    usable = all(isinstance(text, str) and text.strip() for text in each)
    if not (texts and usable) or None in texts or len(texts) < len(items):
        raise InputError(
            "`definitions` needs a different name for each sense, with a definition or a list of "
            "example sentences, such as {'river': 'land beside water'}."
        )
    return {str(name): given_texts for name, given_texts in texts.items()}


def _seed_ids(
    seed_words: SeedWords, data: Snippets
) -> tuple[dict[str, tuple[int, ...]], tuple[str, ...]]:
    if seed_words is None:
        return {}, ()
    names = [as_name(name) for name in seed_words] if isinstance(seed_words, Mapping) else []
    if not names or None in names or len(set(names)) < len(names):
        raise InputError(
            "`seed_words` needs a different name and a few words for each sense, such as "
            "{'river': ['water', 'stream'], 'money': ['loan', 'deposit']}."
        )
    used = np.unique(data.word_ids).tolist()
    index = {loose(data.vocabulary[v]): v for v in used} | {data.vocabulary[v]: v for v in used}
    seeds: dict[str, tuple[int, ...]] = {}
    absent: list[str] = []
    for name, given in zip(names, seed_words.values(), strict=True):
        found = {str(w): index.get(str(w), index.get(loose(str(w)))) for w in as_list(given)}
        ids = tuple(dict.fromkeys(v for v in found.values() if v is not None))
        if not ids:
            near = [near for word in found for near in difflib.get_close_matches(word, index, 2)]
            raise InputError(
                f"No seed word of {quote(name)} ({listing(found) or 'none given'}) is a context "
                "word. Give lemmas from the data's vocabulary"
                + (f", such as {listing(dict.fromkeys(near))}." if near else ".")
            )
        if shared := set(ids).intersection(v for others in seeds.values() for v in others):
            word = quote(data.vocabulary[min(shared)])
            raise InputError(f"{word} is a seed word of two senses. Give it to one, or to neither.")
        seeds[str(name)] = ids
        absent += [word for word, v in found.items() if v is None]
    note = f"Left out {count(len(absent), 'seed word')} that the snippets lack: {listing(absent)}."
    return seeds, (note,) if absent else ()
