"""The word class behind a part-of-speech tag, for the common tag sets.

These are Universal Dependencies, Penn, CLAWS, STTS, MULTEXT-East and plain English names.
"""

import functools
import re

OTHER = "other"
_CLASSES = {
    "noun": r"noun|proper|propn|subst\w*|n|ne|n[npc].*|nd1|nom|nam",
    "verb": r"v.*",
    "adjective": r"adj.*|j.*|aj[0cs]|a|a[fgq][a-z-]+",
    "adverb": r"adv.*|av[0q]|r|r[abeglrt].*",
}
CLASSES = tuple(_CLASSES)
# What may follow a target, as in plane_nn or saw/verb.
TARGET_SUFFIXES = {
    **dict.fromkeys(("noun", "nn", "n"), "noun"),
    **dict.fromkeys(("verb", "vb", "v"), "verb"),
    **dict.fromkeys(("adjective", "adj", "jj"), "adjective"),
    **dict.fromkeys(("adverb", "adv", "rb"), "adverb"),
}


def _likeliest(tag: str) -> str:
    """The first and likeliest reading of an ambiguous tag, such as rr_jj or AJ0-NN1."""
    return re.split(r"[_|:@%+.]|(?<=^\w{3})-(?=\w{3}$)", tag.strip().strip("|").lower())[0]


@functools.lru_cache(maxsize=4096)
def word_class(tag: str) -> str:
    first = _likeliest(tag)
    return next((name for name, tags in _CLASSES.items() if re.fullmatch(tags, first)), OTHER)


@functools.lru_cache(maxsize=4096)
def is_proper(tag: str) -> bool:
    # In CLAWS, npd and npm are the days and months, which are no one's names.
    return bool(re.fullmatch(r"proper|propn|nnps?|np(?![dm]\d)[\w-]*|ne|nam|pm", _likeliest(tag)))
