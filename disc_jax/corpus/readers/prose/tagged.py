"""From the events of a markup language to its running text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES
from disc_jax.corpus.inputs.xml_stream import DEPTH_CHANGE, OPEN, TEXT, Event
from disc_jax.corpus.log import Log

NO_TEXT = "no text"  # what is left out with no count, such as a script


class Dialect(NamedTuple):
    stands_for: Callable[[str], str]  # what each end of an element is read as: often a line's end
    aside: Callable[[str, Mapping[str, str]], str | None]  # its kind, if it is not running text
    keeps_lines: bool = False  # whether a line's end in the file is one in the text


def running_text(events: Iterable[Event], dialect: Dialect, log: Log) -> Iterator[str]:
    parts, size, rest = list[str](), 0, iter(events)
    for kind, value, attributes in rest:
        if kind == TEXT:
            parts.append(value if dialect.keeps_lines else value.replace("\n", " "))
        elif kind == OPEN and (aside := dialect.aside(value, attributes)):
            words = words_within(rest, dialect)
            log.pass_over(aside, 0 if aside == NO_TEXT else words)
        else:
            parts.append(dialect.stands_for(value))
        size += len(value)
        if size > BLOCK_BYTES:
            yield "".join(parts)
            parts, size = [], 0
    yield "".join(parts)


def words_within(events: Iterator[Event], dialect: Dialect) -> int:
    """Pass over the rest of the element that was just opened, and count its words."""
    depth, words, is_in_a_word = 0, 0, False
    for kind, value, _ in events:
        depth += DEPTH_CHANGE[kind]
        if depth < 0:
            break
        if text := value if kind == TEXT else dialect.stands_for(value):
            words += len(text.split()) - (is_in_a_word and not text[0].isspace())
            is_in_a_word = not text[-1].isspace()
    return words
