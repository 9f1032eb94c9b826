"""The FILE argument and the reading options, for every command that reads a corpus."""

import csv
import dataclasses
import functools
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.corpus import Snippets
from disc_jax.corpus.options import READING_OPTIONS, Option
from disc_jax.errors import InputError
from disc_jax.flags import flag_of

if TYPE_CHECKING:
    from disc_jax.vectors import Vectors

Command = Callable[..., None]
_KEYWORD = inspect.Parameter.KEYWORD_ONLY

OPTIONS = {
    "target": Option(
        "WORD", "A word, a phrase, word/noun or wor*. Repeat it for other spellings.", list[str]
    ),
    **READING_OPTIONS,
}
# These choose among one target's uses, and vectors are learned from all the text.
_FOR_USES = (
    *("target", "period", "min_count", "coverage", "cap", "seed", "genres"),
    *("exclude", "drop_names", "drop_reprints", "text_lengths"),
)
_FILE = Annotated[
    Path, typer.Argument(metavar="FILE", help="The corpus: a file, a folder or a zip archive.")
]


@dataclasses.dataclass(frozen=True)
class Reader:
    """A corpus and the options to read it by. Calling it gives the Snippets."""

    file: Path
    options: dict[str, Any]

    def __call__(self) -> Snippets:
        from disc_jax.corpus import read_snippets

        return read_snippets(self.file, **self.parsed())

    def learn_vectors(self, **settings: Any) -> "Vectors":
        from disc_jax.vectors import learn_vectors

        shared = {name: value for name, value in self.parsed().items() if name not in _FOR_USES}
        return learn_vectors(self.file, **shared | settings)

    def parsed(self) -> dict[str, Any]:
        """The options that were given, as `read_snippets` takes them."""
        given = {name: value for name, value in self.options.items() if value not in (None, [])}
        return {k: _PARSERS[k](v) if k in _PARSERS else v for k, v in given.items()}


def reads_corpus(command: Command, *, without: tuple[str, ...] = ()) -> Command:
    """Give a command the options that it shares with others.

    Its parameter `read` becomes FILE and the reading options, and gets them as a `Reader`. A
    parameter whose type is a dataclass becomes an option for each field, and gets an instance.
    An option that the command declares under a reading option's name, such as `seed`, serves both.
    """
    declared = dict(inspect.signature(command).parameters)
    del declared["read"]
    groups: dict[str, Any] = {
        name: p.annotation for name, p in declared.items() if dataclasses.is_dataclass(p.annotation)
    }
    of_command: dict[str, inspect.Parameter] = {}
    for name, parameter in declared.items():
        of_command |= _fields(groups[name]) if name in groups else {name: parameter}
    reading = {
        name: _parameter(name, option)
        for name, option in OPTIONS.items()
        if name not in of_command and name not in without
    }
    first = [reading.pop(name) for name in ("target", "language", "period") if name in reading]
    parameters = [
        inspect.Parameter("file", _KEYWORD, annotation=_FILE),
        *first,
        *(parameter.replace(kind=_KEYWORD) for parameter in of_command.values()),
        *reading.values(),
    ]

    @functools.wraps(command)
    def with_corpus(**values: Any) -> None:
        read = Reader(values["file"], {name: values.get(name) for name in OPTIONS})
        for name, group in groups.items():
            values[name] = group(**{field: values[field] for field in _fields(group)})
        command(read=read, **{name: values[name] for name in declared})

    # Typer makes the flags from these.
    del with_corpus.__wrapped__
    with_corpus.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_corpus.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_corpus


# For a command that takes a list of targets, and for one that has no target.
reads_corpus_for_many = functools.partial(reads_corpus, without=("target",))
reads_all_text = functools.partial(reads_corpus, without=_FOR_USES)


def _fields(group: Any) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(group).parameters)


def _parameter(name: str, option: Option) -> inspect.Parameter:
    """A reading option as Typer takes it. None leaves the default to `read_snippets`."""
    flags = [flag_of(name)] if option.default is False else []  # one that is off needs no --no-
    flag = typer.Option(*flags, metavar=option.metavar, help=option.help, show_default=False)
    annotation = Annotated[option.kind | None, flag]  # type: ignore[name-defined]
    return inspect.Parameter(name, _KEYWORD, default=None, annotation=annotation)


def parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _period(text: str) -> int | str | list[int] | list[str]:
    pieces = parts(text)
    if re.fullmatch("(?:week|month|quarter|year|decade|century)(?:s|ly)?", text.strip().lower()):
        return text
    if not all(re.fullmatch(r"[-+]?\d{1,9}", part) for part in pieces):
        if len(pieces) == 1 and re.match(r"[-+]?\d", text):
            raise InputError(
                f"--period is {text!r}. Give a width such as 20, or a list with commas."
            )
        return pieces
    return int(pieces[0]) if len(pieces) == 1 else [int(part) for part in pieces]


def _genres(merges: list[str]) -> dict[str, list[str]]:
    merged: dict[str, list[str]] = {}
    for merge in merges:
        new, equals, olds = merge.partition("=")
        if "," in new or (equals and not parts(olds)):
            raise InputError(f"--genres is {merge!r}. Write it as prose=fiction,news.")
        merged.setdefault(new, []).extend(parts(olds) if equals else ["*"])
    return merged


def _names_file(text: str) -> bool:
    return bool(re.search(r"[/\\]|\.\w", text)) or (len(text) < 200 and Path(text).is_file())


def _exclusions(given: list[str]) -> Path | list[str]:
    if len(given) == 1 and _names_file(given[0]):
        return Path(given[0])
    return [form for text in given for form in parts(text)]


def _conditions(given: list[str]) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for condition in given:
        column, _, values = condition.partition("=")
        if not column.strip() or not values.strip():
            raise InputError(f"--where is {condition!r}. Write it as country=UK,US.")
        # Quotes keep a value with a comma whole, as in a CSV file.
        conditions.setdefault(column.strip(), []).extend(
            next(csv.reader([values], skipinitialspace=True))
        )
    return conditions


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "period": _period,
    "genres": _genres,
    "stopwords": lambda text: False if text.lower() == "none" else text,
    "extra_stopwords": lambda text: text if _names_file(text) else parts(text),
    "exclude": _exclusions,
    "where": _conditions,
}
