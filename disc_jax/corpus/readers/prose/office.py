"""What word processors save: Word's .docx, OpenDocument's .odt, and RTF."""

import re
from collections.abc import Iterator

from disc_jax.corpus import limits
from disc_jax.corpus.inputs.file_tree import File, packed_in
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import OPEN, TEXT, Event, XmlStream
from disc_jax.corpus.readers.prose.tagged import NO_TEXT, Dialect, running_text, words_within
from disc_jax.errors import InputError

NOTES, HEADS, DELETIONS = "notes", "running heads", "deletions"
_BREAKS = dict.fromkeys(("p", "h", "br", "cr", "line-break"), "\n") | {"tab": " ", "s": " "}
_ASIDE = {
    **dict.fromkeys(("del", "moveFrom", "tracked-changes"), DELETIONS),
    **dict.fromkeys(("note", "annotation"), NOTES),
    # Word writes a text box twice, the second time for older programs.
    **dict.fromkeys(("Fallback", "pPr", "rPr", "rt", "ruby-text", "desc", "binary-data"), NO_TEXT),
    "table-of-content": "tables of contents",
}
_OFFICE = Dialect(lambda tag: _BREAKS.get(tag, ""), lambda tag, _: _ASIDE.get(tag))
_BESIDE = {
    "footnotes": NOTES,
    "endnotes": NOTES,
    "comments": NOTES,
    "header": HEADS,
    "footer": HEADS,
}
_PART = re.compile(r"word/([a-z]+)\d*\.xml$")


def word(file: File, source: Source) -> Iterator[str]:
    with packed_in(file) as members:
        parts = [(found[1], part) for name, part in members.items() if (found := _PART.match(name))]
        main = next((part for kind, part in parts if kind == "document"), None)
        if main is None:
            raise InputError(f"{file.name} is no Word document. Open it, and save it as .docx.")
        for kind, part in parts:
            if kind in _BESIDE:
                source.log.pass_over(_BESIDE[kind], words_within(_typed(part, source), _OFFICE))
        yield from running_text(_typed(main, source), _OFFICE, source.log)


def _typed(part: File, source: Source) -> Iterator[Event]:
    """Its events, with no text but what was typed. Fields and drawings have text of their own."""
    is_typed = False
    for event in XmlStream(part, source):
        if event.kind != TEXT:
            is_typed = event.kind == OPEN and event.value in ("t", "delText")
        if event[:2] == (OPEN, "noBreakHyphen"):
            yield Event(TEXT, "-", {})
        if is_typed or event.kind != TEXT:
            yield event


def open_document(file: File, source: Source) -> Iterator[str]:
    with packed_in(file) as members:
        if "content.xml" not in members:
            raise InputError(f"{file.name} is no OpenDocument text. Open it, and save it as .odt.")
        yield from running_text(XmlStream(members["content.xml"], source), _OFFICE, source.log)


def rich_text(file: File, source: Source) -> Iterator[str]:
    from striprtf.striprtf import rtf_to_text

    content, depth = file.content().decode("cp1252", "replace"), 0
    for brace in re.finditer(r"\\.|[{}]", content):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth > limits.MAX_XML_DEPTH:
            raise InputError(
                f"{file.name} nests its groups more than {limits.MAX_XML_DEPTH} deep, which is "
                "the limit. Open it, and save it as .docx."
            )
    if re.search(r"\\(?:footnote|header|footer)[lrf]?\b", content):
        source.log.count_left_out("notes and running heads", file.name)
    try:
        yield rtf_to_text(content, errors="replace")
    except (IndexError, LookupError, ValueError) as error:
        raise InputError(f"Cannot read {file.name} as RTF ({error}). Save it as .docx.") from None


def older_word(file: File, source: Source) -> Iterator[str]:
    """Many a .doc is RTF."""
    if next(file.blocks(counted=False), b"").startswith(b"{\\rtf"):
        return rich_text(file, source)
    source.log.skip("file", "in Word's older format, which you can save as .docx", file.name)
    return iter(())
