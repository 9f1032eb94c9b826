"""Wordnets of other languages, in the Open Multilingual Wordnet's tables.

A lemma is kept with its language, as in "ita:pianta", so that it is never taken for an English one.
"""

import lzma
import os
import re
from collections import defaultdict
from pathlib import Path

from training.lexicon import Sentence, Word, WordNet

_SHORTEST_STEM, _LONGEST_ENDING = 3, 4


class Wordnets:
    def __init__(self, folder: Path | None, english: WordNet) -> None:
        self.senses: dict[str, list[int]] = defaultdict(list)
        self.lemmas: dict[int, list[str]] = defaultdict(list)
        self.definitions: list[tuple[str, str]] = []  # language and text
        examples = []
        for path in sorted(folder.glob("wn-data-*.tab.xz")) if folder else []:
            for line in lzma.decompress(path.read_bytes()).decode().splitlines():
                fields = line.split("\t")
                offset, _, part = fields[0].partition("-")
                sense = english.by_offset.get((part.replace("s", "a"), offset))
                if sense is None:
                    continue
                language, _, kind = fields[1].partition(":")
                text = fields[-1].strip().replace("_", " ")
                if kind == "lemma" and sense not in self.senses[f"{language}:{text}"]:
                    self.senses[f"{language}:{text}"].append(sense)
                    self.lemmas[sense].append(f"{language}:{text}")
                elif kind == "def":
                    self.definitions.append((language, text))
                elif kind == "exe":
                    examples.append((language, sense, text))
        self.examples = [found for example in examples if (found := self._tagged(*example))]

    def _tagged(self, language: str, sense: int, text: str) -> Sentence | None:
        """With the word that begins most like a lemma of the sense, if one does."""
        matches = [
            (_shared_stem(spelling_of(lemma).lower(), word[0].lower()), word.span(), lemma)
            for lemma in self.lemmas[sense]
            if language_of(lemma) == language and " " not in lemma
            for word in re.finditer(r"\w+", text)
        ]
        stem, (start, end), lemma = max(matches, default=(0, (0, 0), ""))
        if not stem:
            return None
        return [Word(text[:start]), Word(text[start:end], lemma, sense), Word(text[end:])]


def language_of(lemma: str) -> str:
    return lemma.partition(":")[0] if ":" in lemma else "eng"


def spelling_of(lemma: str) -> str:
    return lemma.split(":", 1)[-1].replace("_", " ")


def _shared_stem(lemma: str, form: str) -> int:
    """Its length, or 0 if the form is too unlike the lemma to be an inflection of it."""
    stem = len(os.path.commonprefix([lemma, form]))  # noqa: RUF071, as these are no paths
    is_form = stem >= max(_SHORTEST_STEM, len(lemma) - 3) and len(form) - stem <= _LONGEST_ENDING
    return stem if is_form else 0
