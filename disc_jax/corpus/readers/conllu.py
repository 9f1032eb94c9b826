"""CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Iterator

from disc_jax.corpus.documents import LONGEST_PIECE, Token
from disc_jax.corpus.inputs.columns import matches
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.attributes import ROLES, Heading, Runs, documents
from disc_jax.corpus.readers.format import Format
from disc_jax.phrasing import quote

_ID = re.compile(r"\d+(?:[-.]\d+)?")
_OF_THE_SENTENCE = re.compile(r"sent_id|text(?:_\w\w\w?)?|translit|newpar.*|s_\w+")


def _fields(line: str) -> list[str] | None:
    fields = line.strip().split("\t")
    return fields if len(fields) == 10 and _ID.fullmatch(fields[0].strip()) else None


def _recognises(source: Source) -> bool:
    lines = [line for line in source.head if not line.startswith("#")]
    fitting = sum("_" in (_fields(line) or ()) for line in lines)
    return source.main.suffix == ".conllu" or fitting > 0.8 * len(lines)


def _sentences(file: File, source: Source) -> Iterator[tuple[int, dict[str, str], list[Token]]]:
    start, comments, tokens = 1, dict[str, str](), list[Token]()
    for number, line in source.lines(file):
        line = line.strip()
        if tokens and (not line or line.startswith("#") or len(tokens) >= LONGEST_PIECE):
            yield start, comments, tokens
            comments, tokens = {}, []
        if not tokens and not comments:
            start = number
        if line.startswith("#"):
            name, *value = (part.strip() for part in re.split(r"=|:\s", line[1:], maxsplit=1))
            if value or name == "newdoc":
                comments[name] = "".join(value)
        elif fields := _fields(line):
            if fields[0].strip().isdecimal():  # not a range such as 1-2 or an empty node 1.1
                lemma, tag, xpos = (None if f.strip() == "_" else f.strip() for f in fields[2:5])
                form = fields[1] if fields[1] != "_" else lemma or "_"
                tokens.append((form, lemma, tag or xpos))
        elif line:
            source.log.skip("malformed line", "", f"{file.name}, line {number:,} is {quote(line)}")
    if tokens:
        yield start, comments, tokens


def _runs(file: File, source: Source) -> Runs:
    """A document begins at `# newdoc`, or where a comment changes its date, genre or id.

    With no `# newdoc` at all, each dated sentence stands alone: they may have been shuffled.
    """
    heading, in_document = None, False
    for line, comments, tokens in _sentences(file, source):
        named = {
            role: matches(role, comments, source.options) if comments else [] for role in ROLES
        }
        if source.options.document_column is None:  # treebanks cite each sentence's place by it
            comments = {name: value for name, value in comments.items() if name != "reference"}
            named["document"] = [name for name in named["document"] if name in comments]
        telling = [name for names in named.values() for name in names]
        kept = {
            name: value
            for name, value in comments.items()
            if value and (name in telling or not _OF_THE_SENTENCE.fullmatch(name))
        }
        if any(re.fullmatch(r"newdoc(?:[ _]id)?", name) for name in comments):
            heading, in_document = Heading(line, kept), True
        elif heading is None:
            heading = Heading(line, kept)
        elif any(heading.attributes.get(name) != comments[name] for name in telling) or (
            named["date"] and not in_document and not named["document"]
        ):
            labels = matches("label", heading.attributes, source.options)
            inherited = {k: v for k, v in heading.attributes.items() if k not in labels + telling}
            heading = Heading(line, inherited | kept)
        yield heading, tokens


FORMAT = Format(
    "CoNLL-U",
    _recognises,
    lambda source: documents(source, _runs),
    cure="Date each document with a comment such as `# date = 1850`, name the comment with "
    "`date_column`, or give a table of documents and dates as `metadata`.",
)
