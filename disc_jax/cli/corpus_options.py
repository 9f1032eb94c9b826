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

from disc_jax.errors import InputError

if TYPE_CHECKING:
    from disc_jax.corpus import Snippets
    from disc_jax.vectors import Vectors

Command = Callable[..., None]


def _option(kind: Any, metavar: str | None, text: str, *flags: str) -> Any:
    option = typer.Option(*flags, metavar=metavar, help=text, show_default=False)
    return Annotated[kind | None, option]


def _column(role: str) -> Any:
    return _option(str, "NAME", f"The column that holds the {role}.")


# By the names that read_snippets gives them. None leaves the default to it.
OPTIONS = {
    "target": _option(
        list[str], "WORD", "A word, a phrase, word/noun or wor*. Repeat it for other spellings."
    ),
    "language": _option(str, "NAME", "A name or ISO code, such as German or grc. Default: en."),
    "period": _option(
        str,
        "YEARS",
        "A width (20), quarter, month, week, edges (1800,1850,1900) or names in order "
        "(Old,Middle,Modern). Default: a round width.",
    ),
    "window": _option(int, "N", "Words on each side of the target. Default: 7."),
    "min_count": _option(int, "N", "Drop context words seen less often. Default: 2 to 10."),
    "coverage": _option(float, "SHARE", "Keep the commonest words that make up this share."),
    "stopwords": _option(str, "FILE", "Words to drop in place of the function words, or 'none'."),
    "extra_stopwords": _option(str, "WORDS", "More words to drop: a file, or a list with commas."),
    "spellings": _option(Path, "FILE", "A variant and its standard spelling on each line."),
    "exclude": _option(
        list[str], "FORMS", "Forms or phrases that are not uses: a file, or a list with commas."
    ),
    "drop_names": _option(bool, None, "Leave out proper names.", "--drop-names"),
    "drop_reprints": _option(bool, None, "Keep one use of a reprinted passage.", "--drop-reprints"),
    "where": _option(
        list[str], "COLUMN=VALUE,VALUE", "Keep only such texts. Repeat it for other columns."
    ),
    "content_only": _option(
        bool, None, "Keep only tagged nouns, verbs, adjectives and adverbs.", "--content-only"
    ),
    "lemmatize": _option(bool, None, "Model lemmas, not forms. Default: on."),
    "fold_case": _option(bool, None, "Ignore upper and lower case. Default: on."),
    "tokenizer": _option(
        str, "NAME", "whitespace splits at spaces only; jieba, sudachi and pythainlp are extras."
    ),
    "cap": _option(int, "N", "Keep at most this many snippets for each genre and period."),
    "seed": _option(int, "N", "The seed for --cap. Default: 0."),
    "genres": _option(
        list[str], "NEW=OLD,OLD", "Merge genres. Repeat it, or give one name to merge them all."
    ),
    "format": _option(
        str,
        "NAME",
        "If it is not recognised: table, concordance, antconc, headwords, snippets, texts, tei, "
        "scanned, scan, gasc, dwug, semeval, diorisis, coha, conllu, vertical or rdata.",
    ),
    "encoding": _option(str, "NAME", "Such as cp1251, for a file that is not Unicode."),
    "delimiter": _option(str, "MARK", "What separates cells, such as ';' or tab."),
    "quotes": _option(bool, None, "Whether quote marks group a cell, where that is in doubt."),
    "sheet": _option(str, "NAME", "The sheet of a workbook."),
    "text_column": _column("text"),
    "date_column": _column("date"),
    "genre_column": _column("genre"),
    "document_column": _column("document's id or file name"),
    "label_column": _column("sense label"),
    "left_column": _column("left context of a concordance"),
    "hit_column": _column("hit of a concordance"),
    "right_column": _column("right context of a concordance"),
    "token_columns": _option(str, "NAMES", "A vertical file's columns, such as word,tag,lemma."),
    "metadata": _option(Path, "FILE", "A table that dates the files of a folder."),
    "day_first": _option(
        bool, None, "Whether 3/4/2020 is in April. Only for periods within a year."
    ),
    "years_as_dates": _option(bool, None, "Whether date cells about 1905 hold typed years."),
    "skip_bad_dates": _option(
        bool, None, "Count and skip texts with unreadable dates.", "--skip-bad-dates"
    ),
    "progress": _option(bool, None, "Draw a progress bar in a terminal. Default: on."),
}
# These choose among one target's uses, and vectors are learned from all the text.
_FOR_USES = (
    "target",
    "period",
    "min_count",
    "coverage",
    "cap",
    "seed",
    "genres",
    "exclude",
    "drop_names",
    "drop_reprints",
)
_FILE = Annotated[
    Path, typer.Argument(metavar="FILE", help="The corpus: a file, a folder or a zip archive.")
]


@dataclasses.dataclass(frozen=True)
class Reader:
    """A corpus and the options to read it by. Calling it gives the Snippets."""

    file: Path
    options: dict[str, Any]

    def __call__(self) -> "Snippets":
        from disc_jax.corpus import read_snippets

        return read_snippets(self.file, **self.parsed())

    def learn_vectors(self, **own: Any) -> "Vectors":
        from disc_jax.vectors import learn_vectors

        shared = {name: value for name, value in self.parsed().items() if name not in _FOR_USES}
        return learn_vectors(self.file, **shared | own)

    def parsed(self) -> dict[str, Any]:
        given = {name: value for name, value in self.options.items() if value not in (None, [])}
        return {k: _PARSERS[k](v) if k in _PARSERS else v for k, v in given.items()}


def reads_corpus(command: Command, *, without: tuple[str, ...] = ()) -> Command:
    """Replace a command's parameter `read` with FILE and the reading options.

    `read` is then a `Reader`. A parameter of the command's own that has the name of
    a reading option, such as `seed` or `progress`, serves both. So does one named `file`.
    """
    own = dict(inspect.signature(command, eval_str=False).parameters)
    del own["read"]
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = {
        name: inspect.Parameter(name, keyword, default=None, annotation=annotation)
        for name, annotation in OPTIONS.items()
        if name not in own and name not in without
    }
    first = [added.pop(name) for name in ("target", "language", "period") if name in added]
    parameters = [
        inspect.Parameter("file", keyword, annotation=_FILE),
        *first,
        *(parameter.replace(kind=keyword) for name, parameter in own.items() if name != "file"),
        *added.values(),
    ]

    @functools.wraps(command)
    def with_corpus(**values: Any) -> None:
        options = {name: values.get(name) for name in OPTIONS}
        read = Reader(values["file"], options)
        command(read=read, **{name: values[name] for name in own if name in values})

    del with_corpus.__wrapped__
    with_corpus.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_corpus.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_corpus


def reads_corpus_for_many(command: Command) -> Command:
    """The same, for a command that names its targets in a way of its own."""
    return reads_corpus(command, without=("target",))


def reads_all_text(command: Command) -> Command:
    """The same, for a command that has no target."""
    return reads_corpus(command, without=_FOR_USES)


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


def _extra_stopwords(text: str) -> str | list[str]:
    names_file = re.search(r"[/\\]|\.\w", text) or (len(text) < 200 and Path(text).is_file())
    return text if names_file else parts(text)


def _exclusions(given: list[str]) -> Path | list[str]:
    if len(given) == 1 and isinstance(found := _extra_stopwords(given[0]), str):
        return Path(found)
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
    "extra_stopwords": _extra_stopwords,
    "exclude": _exclusions,
    "where": _conditions,
}
