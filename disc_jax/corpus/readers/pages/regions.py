"""From the regions of a scanned page to its running text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from disc_jax.corpus.log import Log

MARGIN = "margins"
# As PAGE, Transkribus, SegmOnto and the libraries' ALTO name them.
_FURNITURE = re.compile(
    r"page-?n(?:umber|um|o)|header|footer|catch-?word|signature-?mark|foot-?note|marginalia"
    r"|running-?(?:title|head)|numbering|quire-?marks|margin-?text|stamp|digitization",
    re.IGNORECASE,
)
_DROP_CAPITAL = re.compile("drop-?cap", re.IGNORECASE)
_WORDS_OF_ONE_LETTER = "AÀEIOY"
_MOST_IN_MARGINS, _LONGEST_HEAD = 0.8, 10


class Region(NamedTuple):
    name: str
    kind: str
    text: str


def is_telling(kind: str) -> bool:
    return bool(_FURNITURE.match(kind) or _DROP_CAPITAL.match(kind))


def running_text(regions: list[Region], order: Sequence[str], log: Log) -> str:
    """A region that `order` does not name stays behind the one before it in the file."""
    regions = [region for region in regions if region.text.strip()]
    words = [len(region.text.split()) for region in regions]
    in_margins = sum(n for n, region in zip(words, regions, strict=True) if region.kind == MARGIN)
    is_misdrawn = in_margins > max(_MOST_IN_MARGINS * sum(words), _LONGEST_HEAD)
    if is_misdrawn:
        log.note("Read the margins of pages that have nearly all their text there.")
    kept = []
    for region, size in zip(regions, words, strict=True):
        if _FURNITURE.match(region.kind) or (region.kind == MARGIN and not is_misdrawn):
            log.pass_over(region.kind, size)
        else:
            kept.append(region)
    place, places = {name: n for n, name in enumerate(order)}, [-1]
    for region, following in zip(kept, [*kept[1:], *kept[-1:]], strict=True):
        unnamed = place.get(following.name) if _DROP_CAPITAL.match(region.kind) else None
        places.append(place.get(region.name, places[-1] if unnamed is None else unnamed))
    kept = [kept[n] for n in sorted(range(len(kept)), key=lambda n: places[n + 1])]
    return "".join(map(_before, kept, [*(region.text for region in kept[1:]), ""]))


def _before(region: Region, following: str) -> str:
    """Its text, with what parts it from the next."""
    text, following = region.text.strip(), following.lstrip()
    if not (_DROP_CAPITAL.match(region.kind) and text[-1].isalpha() and following[:1].isalpha()):
        return f"{text}\n"
    if following.startswith(text):  # the paragraph has its capital too
        return ""
    return f"{text}-\n" if text in _WORDS_OF_ONE_LETTER else text  # there the dictionary decides
