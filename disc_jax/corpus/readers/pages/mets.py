"""METS files, which say when pages came out, in what order, and which files hold the same page."""

import dataclasses
import posixpath
import re
import urllib.parse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple
from xml.etree.ElementTree import Element

from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import CLOSE, OPEN, XmlStream
from disc_jax.corpus.time.candidates import Candidate, Trust, likeliest
from disc_jax.corpus.time.years import readable

_DIGITAL = re.compile("digiti|electronic", re.IGNORECASE)
_DATES = ("dateIssued", "dateCreated", "date", "issued")
_CHECKED = re.compile(r"(?<![a-z])gt(?![a-z])|truth|correct", re.IGNORECASE)


class Entry(NamedTuple):
    """What a METS file says of one file of text."""

    issue: str
    date: str | None
    page: int | None = None  # its place among the issue's pages, which its other versions share
    merit: tuple[bool, int] = (False, 0)  # checked by a person, and then later in the workflow


@dataclasses.dataclass(eq=False)
class _Division:
    depth: int
    described_by: list[str]
    is_page: bool
    order: int
    files: set[str] = dataclasses.field(default_factory=set)


class Issues:
    def __init__(self, files: list[File], source: Source) -> None:
        self._by_path: dict[str, Entry] = {}
        self._by_name: defaultdict[str, dict[str, Entry]] = defaultdict(dict)
        self._by_folder: defaultdict[str, dict[str, Entry]] = defaultdict(dict)
        for file in files:
            name, folder = str(file.inner.with_suffix("")), str(file.inner.parent)
            self._by_folder[folder][name], linked = _entries(XmlStream(file, source), name)
            for link, entry in linked.items():
                self._by_path[posixpath.normpath(f"{folder}/{link}")] = entry
                # A file that has moved may be another version, so it only takes the date.
                self._by_name[posixpath.basename(link)][name] = Entry(name, entry.date)

    def of(self, page: File) -> Entry | None:
        """From the issue that links to it, or else the only one in the nearest folder around it."""
        if entry := self._by_path.get(str(page.inner)):
            return entry
        folders = (self._by_folder.get(str(folder)) for folder in PurePosixPath(page.name).parents)
        near, named = next(filter(None, folders), {}), self._by_name.get(page.inner.name, {})
        for issues in {name: named[name] for name in near if name in named}, near, named:
            if len(issues) == 1:
                return next(iter(issues.values()))
        return None


def _entries(stream: XmlStream, name: str) -> tuple[Entry, dict[str, Entry]]:
    """That of the issue as a whole, and that of each link."""
    dates, links, merits = dict[str, Candidate](), dict[str, str](), dict[str, tuple[bool, int]]()
    divisions, within, by_id = list[_Division](), list[_Division](), dict[str, _Division]()
    group, file = (False, 0), ""
    for event in stream:
        tag, attributes = (
            event.value,
            {k.rpartition("}")[2]: v for k, v in event.attributes.items()},
        )
        if event[:2] == (CLOSE, "div"):
            within.pop()
        elif event.kind != OPEN:
            continue
        elif tag == "dmdSec":
            if date := _date_of(stream.element(event)):
                dates[attributes.get("ID") or str(len(dates))] = date
        elif tag == "fileGrp":
            group = bool(_CHECKED.search(attributes.get("USE", ""))), group[1] + 1
        elif tag == "file":
            file = attributes.get("ID") or str(len(links))
        elif tag == "FLocat" and ".xml" in attributes.get("href", "").lower():
            link = urllib.parse.unquote(attributes["href"]).replace("\\", "/")
            links[file], merits[file] = re.sub(r"^(?:file:/*|#)", "", link), group
        elif tag == "div":
            written, is_page = (
                attributes.get("ORDER", ""),
                attributes.get("TYPE", "").lower() == "page",
            )
            order = int(written) if written.isdecimal() and len(written) < 10 else len(divisions)
            within.append(
                _Division(len(within), attributes.get("DMDID", "").split(), is_page, order)
            )
            divisions.append(within[-1])
            by_id[attributes.get("ID", "")] = within[-1]
        elif tag in ("fptr", "area") and "FILEID" in attributes:
            for division in within:
                division.files.add(attributes["FILEID"])
        elif tag == "smLink" and {attributes.get("from"), attributes.get("to")} <= by_id.keys():
            by_id[attributes["from"]].files |= by_id[attributes["to"]].files

    described = [(d, dates[each]) for d in divisions for each in d.described_by if each in dates]
    tied = {each for division in divisions for each in division.described_by}
    loose = [
        date._replace(rank=(1, *date.rank)) for each, date in dates.items() if each not in tied
    ]

    def date_for(file: str | None) -> str | None:
        """The description of the smallest part that holds it."""
        holding = ((d, date) for d, date in described if not (file and d.files) or file in d.files)
        own = [date._replace(rank=(-d.depth, *date.rank)) for d, date in holding]
        best = likeliest([*own, *loose])
        return best.date if best else file and date_for(None)

    pages = sorted((d for d in divisions if d.is_page), key=lambda division: division.order)
    place = {file: n for n, page in enumerate(pages) for file in page.files}
    entries = {link: Entry(name, date_for(f), place.get(f), merits[f]) for f, link in links.items()}
    return Entry(name, date_for(None)), entries


def _date_of(description: Element) -> Candidate | None:
    """Its key date, or else its earliest, since any later one is of a reprint or a scan."""
    found = [*_dates(description, Trust.FIRST_PRINT)]
    best = likeliest(found)
    if best is None:
        return None
    exact = max((each.date for each in found if each.year == best.year), key=len)
    # An issue's own date has a day, and those of its newspaper's whole run seldom do.
    return best._replace(date=exact, rank=(*best.rank, len(exact) < 8))


def _dates(element: Element, trust: Trust) -> Iterator[Candidate]:
    if element.tag == "originInfo":
        about = f"{element.get('eventType')} {element.findtext('edition')}"
        if _DIGITAL.search(about):
            return
    if element.tag == "recordInfo":
        return
    if element.tag in _DATES and (date := readable(element.text)):
        own = Trust.SERIES if "point" in element.attrib else trust
        yield Candidate(date.strip(), own, rank=(element.get("keyDate") != "yes",))
    for child in element:
        yield from _dates(child, Trust.SERIES if element.tag == "relatedItem" else trust)
