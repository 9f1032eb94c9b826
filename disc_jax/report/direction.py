"""Right-to-left text within a left-to-right sentence.

Left alone, two such words draw all that stands between them into their direction, so that a list
runs backwards and a number leaves its sign.
"""

from collections.abc import Iterable

import regex
from markupsafe import Markup, escape

_LETTER = r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}\p{Bidi_Class=AN}\u202b\u202e\u2067]"
_RIGHT_TO_LEFT = regex.compile(_LETTER)
_QUOTED = r"“[^“”]*”|(?<!\w)'.*?'(?!\w)"
_PHRASE = rf"{_LETTER}(?:[\p{{M}}\p{{Cf}} _،؛'’-]*{_LETTER})*\p{{M}}*"


def isolated(sentence: str, names: Iterable[str] = ()) -> Markup:
    """Escaped, with each such name, quotation and other run of words set apart."""
    if not _RIGHT_TO_LEFT.search(sentence):
        return escape(sentence)
    names = sorted(filter(_RIGHT_TO_LEFT.search, names), key=len, reverse=True)
    whole = [rf"(?<!\w){regex.escape(name)}(?!\w)" for name in names]
    parts, marked = regex.split(f"({'|'.join([_QUOTED, *whole, _PHRASE])})", sentence), []
    for number, part in enumerate(parts):  # the matches stand at the odd places
        if not (number % 2 and _RIGHT_TO_LEFT.search(part)):
            marked.append(escape(part))
        elif part[0] in "“'" and part not in names:
            marked.append(Markup("%s<bdi>%s</bdi>%s") % (part[0], part[1:-1], part[-1]))
        else:
            marked.append(Markup("<bdi>%s</bdi>") % part)
    return Markup().join(marked)


def joined(parts: Iterable[str | None], between: str) -> str:
    """As plain text, for a script to show. Any blank part is left out."""
    return between.join(
        f"\u2068{part}\u2069" if _RIGHT_TO_LEFT.search(part) else part
        for part in filter(None, parts)
    )
