"""HTML pages, and EPUB books, which are made of them."""

import codecs
import contextlib
import posixpath
import re
import urllib.parse
from collections.abc import Iterator, Mapping

from disc_jax.corpus.inputs.file_tree import File, packed_in
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import OPEN, XmlStream
from disc_jax.corpus.readers.prose.office import DELETIONS, HEADS, NOTES
from disc_jax.corpus.readers.prose.tagged import NO_TEXT, Dialect, running_text
from disc_jax.errors import InputError

_AROUND = "menus and other matter around a page's text"
_INLINE = """
    a abbr acronym b bdi bdo big cite code data dfn em font i ins kbd mark nobr q rb ruby s samp
    small span strike strong sub sup time tt u var wbr
"""
INLINE = frozenset(_INLINE.split())
_BY_TAG = {
    **dict.fromkeys(
        ("script", "style", "title", "template", "svg", "noscript", "rt", "rp"), NO_TEXT
    ),
    **dict.fromkeys(("nav", "footer", "aside", "button", "select", "dialog", "iframe"), _AROUND),
    "del": DELETIONS,
}
# By an element's class, role or epub:type.
_BY_NAME = {
    NOTES: re.compile(r"(?:doc-)?(?:(?:foot|end|rear|side)notes?|noteref|fnanchor|references?)"),
    HEADS: re.compile(r"(?:doc-)?(?:pagebreak|pagenum|pageno|pageheader|pagefooter)"),
    _AROUND: re.compile(r"(?:doc-)?toc|nav|navbar|navigation|banner|contentinfo|pg-boilerplate"),
}
_CHARSET = re.compile(rb"""<meta[^>]+charset=["']?([\w-]+)""", re.IGNORECASE)


def _aside(tag: str, attributes: Mapping[str, str]) -> str | None:
    if tag in _BY_TAG or not attributes or tag in ("html", "body", "main", "article"):
        return _BY_TAG.get(tag)
    if "hidden" in attributes or re.search(r"display:\s*none", attributes.get("style", "")):
        return "hidden text"
    names = " ".join(attributes.get(key, "") for key in ("class", "role", "epub:type"))
    kinds = _BY_NAME.items()
    return next(
        (k for n in names.lower().split() for k, named in kinds if named.fullmatch(n)), None
    )


_HTML = Dialect(lambda tag: "" if tag in INLINE else "\n", _aside, keeps_lines=True)


def page(file: File, source: Source) -> Iterator[str]:
    stream = XmlStream(file, source, _charset(file), is_html=True)
    yield from running_text(stream, _HTML, source.log)


def _charset(file: File) -> str | None:
    if found := _CHARSET.search(next(file.blocks(counted=False), b"")[:5000]):
        with contextlib.suppress(LookupError):
            name = codecs.lookup(found[1].decode()).name
            "".encode(name)  # refuses codecs that are not for text
            # A browser reads the first two as cp1252, and pages that name them are often UTF-8.
            return (
                None if name.startswith(("ascii", "iso8859-1", "utf")) and len(name) < 10 else name
            )
    return None


def book(file: File, source: Source) -> Iterator[str]:
    with packed_in(file) as members:
        if "META-INF/rights.xml" in members or "META-INF/sinf.xml" in members:
            source.log.skip("book", "locked against copying", file.name)
            return
        for name, is_linear in _chapters(file, members, source):
            text = page(members[name], source)
            if is_linear:
                yield from text
            else:
                source.log.pass_over(NOTES, sum(len(block.split()) for block in text))


def _chapters(file: File, members: dict[str, File], source: Source) -> list[tuple[str, bool]]:
    """In the order of reading, each with whether it is part of the running text."""

    def listed(name: str, tag: str) -> list[dict[str, str]]:
        return [e.attributes for e in XmlStream(members[name], source) if e[:2] == (OPEN, tag)]

    try:
        package = listed("META-INF/container.xml", "rootfile")[0]["full-path"]
        items = {item["id"]: item for item in listed(package, "item")}
        chapters = {}
        for reference in listed(package, "itemref"):
            item = items[reference["idref"]]
            link = posixpath.join(posixpath.dirname(package), urllib.parse.unquote(item["href"]))
            is_linear = reference.get("linear") != "no" and "nav" not in item.get("properties", "")
            if "html" in item.get("media-type", "html"):
                chapters[posixpath.normpath(link)] = is_linear
        return [(name, is_linear) for name, is_linear in chapters.items() if members[name]]
    except (KeyError, IndexError) as error:
        raise InputError(
            f"{file.name} is not a whole EPUB: it lacks {error}. Download or export it again."
        ) from None
