"""Uses that repeat an earlier passage, perhaps with slips in copying or scanning."""

import difflib
from collections import Counter
from collections.abc import Iterator, Sequence

from disc_jax.corpus.extraction.uses import Use
from disc_jax.corpus.log import Log
from disc_jax.phrasing import count, quote

_FEWEST_WORDS = 8  # shorter lines recur without being copied
_ALIKE = 0.8
_RUN = 3
_WORTH_A_WARNING = 0.05  # of the uses

Sides = tuple[tuple[str, ...], tuple[str, ...]]  # the words to the left of a use, and to the right


def without_reprints(uses: Sequence[Use], drop: bool, log: Log) -> list[Use]:
    """Report the reprints and, if `drop` is true, keep only the earliest use of each passage."""
    order = sorted(range(len(uses)), key=lambda n: uses[n].origin.dated.order)
    found_in_order = originals([(uses[n].window.left, uses[n].window.right) for n in order])
    original = {order[copy]: order[first] for copy, first in found_in_order.items()}
    if not original:
        return list(uses)
    passages = set(original.values())
    commonest = max(sorted(passages), key=Counter(original.values()).__getitem__)
    found = (
        f"{count(len(original) + len(passages), 'use')} are in {count(len(passages), 'passage')} "
        f"printed more than once, such as {quote(uses[commonest].window.text, 80)}."
    )
    copies = count(len(original), "reprint")
    if drop:
        log.note(f"{found} Kept the earliest of each, and left out {copies}.")
        return [use for number, use in enumerate(uses) if number not in original]
    say = log.warn if len(original) >= _WORTH_A_WARNING * len(uses) else log.note
    say(f"{found} Copies can pass for a change. To leave out {copies}, set `drop_reprints`.")
    return list(uses)


def originals(uses: Sequence[Sides]) -> dict[int, int]:
    """For each copy, the earlier use that it repeats. Each meets only a few, so this is linear."""
    original, first_with = dict[int, int](), dict[int, int]()
    for number, use in enumerate(uses):
        if len(use[0]) + len(use[1]) < _FEWEST_WORDS:
            continue
        keys = list(_keys(*use))
        earlier = dict.fromkeys(first_with[key] for key in keys if key in first_with)
        copied = next((other for other in earlier if _are_alike(use, uses[other])), None)
        if copied is not None:
            original[number] = copied
        for key in keys:
            first_with.setdefault(key, number if copied is None else copied)
    return original


def _keys(left: tuple[str, ...], right: tuple[str, ...]) -> Iterator[int]:
    """Runs of words at fixed places, of which a few slips leave at least one whole."""
    yield hash((left, right))
    runs = left[-_RUN:], right[:_RUN], left[-2 * _RUN : -_RUN], right[_RUN : 2 * _RUN]
    for place, run in enumerate(runs):
        if len(run) == _RUN:
            yield hash((place, run))


def _are_alike(first: Sides, second: Sides) -> bool:
    """Whether two uses are one passage. One may be cut shorter, so only the overlap counts."""
    left, right = min(len(first[0]), len(second[0])), min(len(first[1]), len(second[1]))
    one, other = ((*a[len(a) - left :], *b[:right]) for a, b in (first, second))
    if len(one) < _FEWEST_WORDS or len(set(one) - set(other)) > (1 - _ALIKE) * len(one):
        return False
    return one == other or difflib.SequenceMatcher(None, one, other).ratio() >= _ALIKE
