"""WordNet 3.0 and SemCor, read into senses and tagged sentences."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

# The package is scored on these words, so they are never among those that choose the settings.
_EVALUATION = """
    apple attack ball bank bit bow chef club contemplation deck edge fiction graft head hood
    include lane line maxim mole ounce pick plane pound power prop rag record risk serve spring
    stab thump tree trunk word
"""
EVALUATION_LEMMAS = frozenset(_EVALUATION.split())
_FILES = {"n": "noun", "v": "verb", "a": "adj", "r": "adv"}
_RELATIVES = {"@", "@i", "+", "&", ";c", "\\"}  # broader, derived, similar, topic, pertaining
_KEY_TYPES = dict(zip("12345", "nvara", strict=True))


class Synset(NamedTuple):
    part: str  # of speech
    category: int  # the lexicographer file, such as noun.animal
    lemmas: list[str]
    definition: str
    examples: list[str]
    pointers: list[tuple[str, int]]

    @property
    def relatives(self) -> list[int]:
        return [other for mark, other in self.pointers if mark in _RELATIVES]


class Word(NamedTuple):
    text: str
    lemma: str | None = None
    sense: int = -1


Sentence = list[Word]


def is_held_out(lemma: str) -> bool:
    """One lemma in seven, in all its parts of speech."""
    return zlib.crc32(lemma.encode()) % 7 == 0 and lemma not in EVALUATION_LEMMAS


def is_trained(lemma: str) -> bool:
    parts = {lemma, *re.split(r"[_-]", lemma)}
    return not any(part in EVALUATION_LEMMAS or is_held_out(part) for part in parts)


class WordNet:
    def __init__(self, folder: Path) -> None:
        lines = [
            (part, line)
            for part, name in _FILES.items()
            for line in (folder / f"data.{name}").read_text().splitlines()
            if not line.startswith(" ")
        ]
        self.by_offset = {(part, line[:8]): index for index, (part, line) in enumerate(lines)}
        self.synsets = [_synset(part, line, self.by_offset) for part, line in lines]
        self.by_key: dict[str, int] = {}
        self.senses: dict[str, list[int]] = defaultdict(list)
        self._by_name: dict[str, int] = {}
        for line in (folder / "index.sense").read_text().splitlines():
            key, offset, number, _ = line.split()
            lemma, kind = key.split("%")
            self.by_key[key] = self.by_offset[_KEY_TYPES[kind[0]], offset]
            self.senses[lemma].append(self.by_key[key])
            self._by_name[f"{lemma}.{_KEY_TYPES[kind[0]]}.{number:0>2}"] = self.by_key[key]
        self._irregular = defaultdict(list)
        for part, name in _FILES.items():
            for line in (folder / f"{name}.exc").read_text().splitlines():
                form, lemma, *_ = line.split()
                self._irregular[lemma, part].append(form)

    def named(self, name: str) -> int:
        """The synset with a name such as work.n.02."""
        synset = self._by_name.get(name.replace(".s.", ".a."))
        if synset is None:
            raise SystemExit(f"WordNet 3.0 has no sense {name!r}. Name each as in work.n.02.")
        return synset

    def forms(self, lemma: str, part: str) -> list[str]:
        """The lemma and its inflections, by rule and from WordNet's exceptions."""
        if part not in "nv" or not lemma.isalpha():
            return [lemma.replace("_", " ")]
        irregular = self._irregular[lemma, part]
        stem = re.sub(r"(?<=[^aeiou])y$", "ie", lemma)
        plural = stem + ("es" if re.search(r"(s|x|z|ch|sh)$", stem) else "s")
        if part == "n":
            return [lemma, *(irregular or [plural])]
        past = [form for form in irregular if not form.endswith(("ing", "s"))]
        present = [form for form in irregular if form.endswith("ing")]
        return [
            lemma,
            plural,
            *(past or [stem.removesuffix("e") + "ed"]),
            *(present or [re.sub(r"(?<=[^e])e$", "", lemma) + "ing"]),
        ]

    def examples(self) -> Iterator[Sentence]:
        """The example sentences in which one of the synset's lemmas can be found."""
        for sense, synset in enumerate(self.synsets):
            if not synset.examples:
                continue
            lemmas = {f: lemma for lemma in synset.lemmas for f in self.forms(lemma, synset.part)}
            for example in synset.examples:
                text = " ".join(re.findall(r"[\w'-]+|\S", example.lower()))
                for form in sorted(lemmas, key=len, reverse=True):
                    left, found, right = f" {text} ".partition(f" {form} ")
                    if found:
                        yield [Word(left), Word(form, lemmas[form], sense), Word(right)]
                        break


def _synset(part: str, line: str, number: dict[tuple[str, str], int]) -> Synset:
    head, gloss = line.split("|", 1)
    fields = head.split()
    end = 4 + 2 * int(fields[3], 16)
    pointers = [
        (fields[at], number[fields[at + 2].replace("s", "a"), fields[at + 1]])
        for at in range(end + 1, end + 1 + 4 * int(fields[end]), 4)
    ]
    lemmas = [re.sub(r"\(\w+\)$", "", lemma).lower() for lemma in fields[4:end:2]]
    definition = gloss.split('"')[0].strip(" ;:")
    examples = re.findall(r'"([^"]+)"', gloss)
    return Synset(part, int(fields[1]), lemmas, definition, examples, pointers)


def read_semcor(folder: Path, wordnet: WordNet) -> list[list[Sentence]]:
    """The sentences of each document."""
    paths = sorted(folder.glob("brown*/tagfiles/*"))
    if not paths:
        raise SystemExit(f"{folder} should hold SemCor's brown1, brown2 and brownv, unpacked.")
    return [
        [
            [_word(*found, wordnet) for found in re.findall(r"<(?:wf|punc)([^>]*)>([^<]*)", text)]
            for text in path.read_text().split("<s snum")[1:]
        ]
        for path in paths
    ]


def _word(attributes: str, text: str, wordnet: WordNet) -> Word:
    tags = dict(re.findall(r"(\w+)=(\S+)", attributes))
    sense = wordnet.by_key.get(f"{tags.get('lemma')}%{tags.get('lexsn')}")
    text = text.replace("_", " ")
    # Names are tagged as "person" or "group", and `rdf` marks a lemma that is not the word's own.
    if sense is None or "pn" in tags or "rdf" in tags:
        return Word(text)
    return Word(text, tags["lemma"], sense)
