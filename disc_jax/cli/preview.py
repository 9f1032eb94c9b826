"""Snippets as plain text for a terminal."""

import textwrap
from collections import Counter

import numpy as np
from rich.cells import cell_len

from disc_jax.corpus import Snippets

_SIDE_WIDTH = 36
_WORDS_SHOWN = 25


def counts(data: Snippets) -> str:
    table = data.counts.to_numpy().T
    header = list(data.genres)
    if len(header) > 1:
        table, header = np.column_stack([table, table.sum(axis=1)]), [*header, "total"]
    rows = [["period", *header]]
    for name, row in zip([*data.timeline.names, "total"], [*table, table.sum(axis=0)], strict=True):
        rows.append([name, *(f"{number:,}" for number in row)])
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *cells in rows:
        numbers = (_padding(c, width) + c for c, width in zip(cells, widths[1:], strict=True))
        lines.append("  ".join(["", name + _padding(name, widths[0]), *numbers]))
    return "\n".join(lines)


def commonest_words(data: Snippets) -> str:
    commonest = Counter(data.word_ids.tolist()).most_common(_WORDS_SHOWN)
    # A no-break space keeps a word and its count on one line.
    words = ", ".join(f"{data.vocabulary[word]}\xa0{seen:,}" for word, seen in commonest)
    filled = textwrap.fill(words, 90, initial_indent="  ", subsequent_indent="  ")
    return filled.replace("\xa0", " ")


def concordance(data: Snippets, lines: int) -> str:
    """Snippets spread evenly through time, each above the words that the model sees."""
    order = np.argsort(data.period_index, kind="stable")
    chosen = order[np.linspace(0, len(data) - 1, min(lines, len(data))).round().astype(int)]
    width = max(cell_len(str(data.times[i])) for i in chosen)
    shown = []
    for i in chosen:
        time, line = str(data.times[i]), _line(data.texts[i], data.spans[i])
        shown.append(f"  {_padding(time, width)}{time}  {line}".rstrip())
        shown.append(f"  {' ' * width}    modelled: {' '.join(data.tokens[i]) or '(nothing)'}")
    return "\n".join(shown)


def _line(text: str | None, span: tuple[int, int] | None) -> str:
    text = (text or "").replace("\n", " ")
    if span is None:
        return text[: 2 * _SIDE_WIDTH]
    start, end = span
    left, right = text[:start][-_SIDE_WIDTH:], text[end:][:_SIDE_WIDTH]
    while cell_len(left) > _SIDE_WIDTH:
        left = left[1:]
    return f"{_padding(left, _SIDE_WIDTH)}{left}[{text[start:end]}]{right}"


def _padding(text: str, width: int) -> str:
    return " " * (width - cell_len(text))
