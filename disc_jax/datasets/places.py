"""Where each published Greek snippet's target stands. The files give only its sentence."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

_WINDOW = 5  # words on each side, as the snippets' authors took
_STEM = 3  # letters, by which a word is known for a lemma's

Span = tuple[int, int]


def target_spans(
    forms: str, texts: Sequence[str], contexts: Sequence[Sequence[str]]
) -> list[Span | None]:
    """If the target occurs several times, a snippet's context words must single out its own."""
    rows_of, spans = defaultdict(list), dict[int, Span]()
    for row, text in enumerate(texts):
        rows_of[text].append(row)
    for text, rows in rows_of.items():
        words = [*re.finditer(r"\w+", _bare(text))]
        places = [n for n, word in enumerate(words) if re.fullmatch(forms, word[0])]
        around = [
            {word[0][:_STEM] for word in words[max(n - _WINDOW, 0) : n] + words[n + 1 :][:_WINDOW]}
            for n in places
        ]
        stems = [{_bare(lemma)[:_STEM] for lemma in contexts[row]} for row in rows]
        shared = np.array([[len(own & near) for near in around] for own in stems])
        pairs = [(n, 0) for n in range(len(rows))] if len(places) == 1 else _sure_pairs(shared)
        spans |= {rows[n]: words[places[place]].span() for n, place in pairs}
    return [spans.get(row) for row in range(len(texts))]


def _bare(text: str) -> str:
    return "".join(unicodedata.normalize("NFD", letter)[0].casefold()[0] for letter in text)


def _sure_pairs(shared: np.ndarray) -> list[tuple[int, int]]:
    """Those of the best matching without which any matching is worse."""

    def best(scores: np.ndarray) -> int:
        return scores[linear_sum_assignment(scores, maximize=True)].sum()

    def without(pair: tuple[int, int]) -> np.ndarray:
        scores = shared.copy()
        scores[pair] = -shared.sum() - 1
        return scores

    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    return [pair for pair in pairs if best(without(pair)) < best(shared)]
