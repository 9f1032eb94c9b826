"""Which context words are modelled, with an account of those that are not."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote
from disc_jax.validation import whole_number


def choose_vocabulary(
    counts: Counter[str],
    min_count: int,
    *,
    listed: Sequence[str] | None = None,
    stopwords: Iterable[str] = (),
    coverage: float | None = None,
    judged_by: Counter[str] | None = None,
    among: str = "",
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The words to model, in order, and a note for each reason that others were dropped.

    A `listed` word that never occurs stays unless `min_count` is above 1. How common a word is
    may be `judged_by` other counts, and the notes then say `among` what.
    """
    least = whole_number("min_count", min_count, 1)
    repeated = [word for word, times in Counter(listed).items() if times > 1]
    if repeated:
        raise InputError(f"`vocabulary` lists {quote(repeated[0])} twice. List it once.")
    chosen = sorted(counts) if listed is None else listed
    seen = counts if judged_by is None else judged_by
    rarely = f"seen fewer than {least} times" if least > 1 else "never seen"
    reasons = {
        "stopwords": set(stopwords),
        "outside the given vocabulary": counts.keys() - chosen,
        rarely + among: {w for w in (chosen if least > 1 else counts) if seen[w] < least},
    }
    if coverage is not None:
        reason = f"outside the commonest words, which cover {coverage:.0%}{among}"
        reasons[reason] = set(chosen) - _covering(seen, coverage)
    notes, dropped = [], set[str]()
    for reason, words in reasons.items():
        newly = (words & counts.keys()) - dropped
        notes.append(dropped_note({word: counts[word] for word in newly}, reason))
        dropped |= words
    return tuple(word for word in chosen if word not in dropped), tuple(filter(None, notes))


def dropped_note(counts: Mapping[str, int], reason: str) -> str:
    if not counts:
        return ""
    commonest = sorted(counts, key=lambda word: (-counts[word], word))[:5]
    return (
        f"Dropped {count(sum(counts.values()), 'context word')} ({len(counts):,} distinct): "
        f"{reason}, such as {', '.join(word[:30] for word in commonest)}."
    )


def word_counts(snippets: Iterable[Iterable[str]]) -> Counter[str]:
    return Counter(chain.from_iterable(snippets))


def word_fields(snippets: Iterable[Iterable[str]], vocabulary: Sequence[str]) -> dict[str, Any]:
    index = {word: v for v, word in enumerate(vocabulary)}
    ids = [[index[word] for word in words if word in index] for words in snippets]
    return {
        "vocabulary": tuple(vocabulary),
        "word_ids": list(chain.from_iterable(ids)),
        "lengths": [len(snippet) for snippet in ids],
    }


def _covering(counts: Counter[str], share: float) -> set[str]:
    """The commonest words that make up this share of all. Words that tie are kept together."""
    remaining = share * counts.total()
    for seen in sorted(counts.values(), reverse=True):
        remaining -= seen
        if remaining <= 0:
            return {word for word, other in counts.items() if other >= seen}
    return set(counts)
