"""Which of a corpus's words are worth scanning, and which are names or scanning noise."""

import re
from collections.abc import Iterator

import numpy as np

from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.text.lexicon import Lexicon

_ROMAN = re.compile("m{0,3}(cm|cd|d?c{0,3})(xc|xl|l?x{0,3})(ix|iv|v?i{0,3})")
_SHORT = 2  # letters
_LONGEST_FRAGMENT = 6


def names(census: Census) -> np.ndarray:
    """Which words are names: their other uses mostly open a sentence, unlike those of "bush"."""
    return (census.as_name > census.capitals) & (2 * census.capitals >= census.uses.sum(1))


def noise(census: Census, lexicon: Lexicon) -> np.ndarray:
    """Letters and numerals, and unknown words that are a slip from a commoner one, or part of it.

    A word is not noise merely because no dictionary has it: so are new and dialect words.
    """
    morphology, uses = lexicon.morphology, census.uses.sum(1)
    is_known = [
        morphology.is_attested(word) or morphology.is_attested(word.capitalize())
        for word in census.words
    ]
    most_uses: dict[str, int] = {}  # of the known words that have a key
    for word, seen in _known_forms(census, is_known, lexicon):
        for key in *_slips(word), *_fragments(word):
            most_uses[key] = max(most_uses.get(key, 0), seen)

    def is_noise(word: str, seen: int, known: bool) -> bool:
        if _is_no_word(word, lexicon):
            return True
        is_fragment = most_uses.get(f"-{word}", 0) > seen and not lexicon.knows(word)
        is_slip = not known and any(most_uses.get(key, 0) > seen for key in _slips(word))
        return is_fragment or is_slip

    return np.array(list(map(is_noise, census.words, uses, is_known)), bool)


def _known_forms(
    census: Census, is_known: list[bool], lexicon: Lexicon
) -> Iterator[tuple[str, int]]:
    """Known words and their counts. Function words, which a census lacks, count as commonest."""
    uses = census.uses.sum(1).tolist()
    yield from ((w, n) for w, n, known in zip(census.words, uses, is_known, strict=True) if known)
    if lexicon.morphology.has_dictionary:
        yield from ((word, max(uses, default=0) + 1) for word in lexicon.function_words)


def _is_no_word(word: str, lexicon: Lexicon) -> bool:
    if any(map(str.isdigit, word)):
        return True
    if word.lower() == word.upper():  # in a script with no capitals, one sign can be a word
        return False
    is_doubtful = len(word) <= _SHORT or _ROMAN.fullmatch(word)
    is_unknown = lexicon.morphology.has_dictionary and not lexicon.knows(word)
    return len(word) == 1 or bool(is_doubtful and is_unknown)


def _slips(word: str) -> list[str]:
    """Keys that two words share if they differ by a letter changed, moved, added or lost."""
    return [word, *(word[:at] + word[at + 1 :] for at in range(len(word)))]


def _fragments(word: str) -> list[str]:
    """What a break at the end of a line may leave of it."""
    sizes = range(2, min(len(word) - 1, _LONGEST_FRAGMENT + 1))
    return [f"-{part}" for size in sizes for part in (word[:size], word[-size:])]
