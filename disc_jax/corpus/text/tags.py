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
# What may follow a target, as in plane_nn or saw/verb.
TARGET_SUFFIXES = {
    **dict.fromkeys(("noun", "nn", "n"), "noun"),
    **dict.fromkeys(("verb", "vb", "v"), "verb"),
    **dict.fromkeys(("adjective", "adj", "jj"), "adjective"),
    **dict.fromkeys(("adverb", "adv", "rb"), "adverb"),
}


@functools.lru_cache(maxsize=4096)
def word_class(tag: str) -> str:
    """An ambiguous tag, such as rr_jj, gives its likeliest reading first."""
    first = re.split(r"[_|:@%+.]", tag.strip().lower())[0]
    return next((name for name, tags in _CLASSES.items() if re.fullmatch(tags, first)), OTHER)
