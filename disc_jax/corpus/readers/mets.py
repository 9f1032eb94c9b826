"""METS files, which say when an issue or a volume came out and which pages are its own."""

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
from disc_jax.corpus.inputs.xml_stream import OPEN, XmlStream
from disc_jax.corpus.time.years import parse_year, readable

_DIGITAL = re.compile("digiti|electronic", re.IGNORECASE)
_DATES = ("dateIssued", "dateCreated", "date", "issued")


class Issue(NamedTuple):
    name: str
    date: str | None


class Issues:
    def __init__(self, files: list[File], source: Source) -> None:
        self._by_path: dict[str, Issue] = {}
        self._by_name: defaultdict[str, set[Issue]] = defaultdict(set)
        self._by_folder: defaultdict[str, set[Issue]] = defaultdict(set)
        for file in files:
            date, links = _date_and_links(XmlStream(file, source))
            issue, folder = Issue(str(file.inner.with_suffix("")), date), str(file.inner.parent)
            self._by_folder[folder].add(issue)
            for link in links:
                self._by_path[posixpath.normpath(f"{folder}/{link}")] = issue
                self._by_name[posixpath.basename(link)].add(issue)

    def of(self, page: File) -> Issue | None:
        """The issue that links to a page, or else the only one in the nearest folder around it."""
        if issue := self._by_path.get(str(page.inner)):
            return issue
        folders = (self._by_folder.get(str(folder)) for folder in PurePosixPath(page.name).parents)
        near, named = next(filter(None, folders), set()), self._by_name.get(page.inner.name, set())
        for issues in near & named, near, named:
            if len(issues) == 1:
                return next(iter(issues))
        return None


def _date_and_links(stream: XmlStream) -> tuple[str | None, list[str]]:
    dates, links = list[tuple[bool, str]](), []
    for event in stream:
        if event[:2] == (OPEN, "dmdSec"):
            dates += _dates(stream.element(event), False)
        elif event[:2] == (OPEN, "FLocat"):
            link = next((v for k, v in event.attributes.items() if k.endswith("href")), "")
            link = re.sub(r"^(?:file:/*|#)", "", urllib.parse.unquote(link).replace("\\", "/"))
            links += [link] if ".xml" in link.lower() else []
    # An issue's own date has a day, and those of its newspaper's whole run seldom do.
    dates.sort(key=lambda found: (len(found[1]) < 8, found[0], parse_year(found[1])))
    return dates[0][1] if dates else None, links


def _dates(element: Element, is_of_a_series: bool) -> Iterator[tuple[bool, str]]:
    if element.tag == "originInfo":
        about = f"{element.get('eventType')} {element.findtext('edition')}"
        if _DIGITAL.search(about):
            return
    if element.tag == "recordInfo":
        return
    if element.tag in _DATES and (date := readable(element.text)):
        yield is_of_a_series or "point" in element.attrib, date.strip()
    for child in element:
        yield from _dates(child, is_of_a_series or element.tag == "relatedItem")
