"""Documents in a token-a-line file, described by comments or attributes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from disc_jax.corpus.documents import Document, Token
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.columns import Columns, matches
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote

ROLES = ("date", "genre", "document", "label")


@dataclass(eq=False)
class Heading:
    """What describes a document. Runs of tokens that share this very object are one."""

    line: int
    attributes: dict[str, str]


Runs = Iterator[tuple[Heading, list[Token]]]


def documents(source: Source, runs: Callable[[File, Source], Runs]) -> Iterator[Document]:
    options = source.options
    source.select()
    catalogue = Catalogue(source)
    seen: dict[str, None] = {}
    for file in source.used:
        grouped = groupby(runs(file, source), key=lambda run: run[0])
        for number, (heading, group) in enumerate(grouped, 1):
            where, values = f"{file.name}, line {heading.line:,}", heading.attributes
            seen |= dict.fromkeys(values)
            columns = Columns(list(values), options, where)
            found = {r: columns.find(r) for r in ROLES if matches(r, values, options)}
            text_id = values.get(found.get("document") or "")
            document = Document(
                where,
                (tokens for _, tokens in group),
                date=columns.date(values, where) if "date" in found else None,
                genre=values.get(found.get("genre") or ""),
                id=text_id or f"{file.inner.with_suffix('')}:{number}",
                label=values.get(found.get("label") or ""),
                extra={name: values[name] for name in columns.others()},
                named=values,
            )
            yield catalogue.describe(document, file, text_id)
    catalogue.finish()
    if seen and not catalogue.exists and not matches("date", seen, options):
        source.log.note(f"None of these is a usual name for a date: {listing(seen, 30)}.")
    for role in ROLES:
        if options.column(role) and not catalogue.exists and not matches(role, seen, options):
            raise InputError(
                f"No document of {source.name} has {quote(options.column(role))}. Set "
                f"`{role}_column` to one of {listing(seen) or 'its comments or attributes'}."
            )
