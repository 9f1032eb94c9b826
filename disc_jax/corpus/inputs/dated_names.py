"""The date in a file's path, if its number is believable as one beside the other files' names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.limits import LATEST_YEAR
from disc_jax.corpus.log import Log
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote

_YEAR = re.compile(
    r"(?:^|(?<=[_\s(]))(?P<signed>[-+]\d{4}|-\d{3})(?!\d)"
    r"|(?<!\d)(?P<era>\d{1,4}[ _]?(?:BCE?|CE|AD)(?![A-Za-z])|(?<![A-Za-z])AD[ _]?\d{1,4}(?!\d))"
    r"|(?<!\d)(?P<plain>[12]\d{3})(?:(?:0\d|1[0-2])[0-3]\d(?:0\d)?)?(?!\d)"
)
# A newspaper's folder may add the number of the edition.
_DAY = re.compile(
    r"(?<!\d)(1\d{3}|20\d\d)[-_]?(0[1-9]|1[0-2])"
    r"(?:[-_]?(0[1-9]|[12]\d|3[01])(?:0\d)?|(?<=-..))(?!\d)"
)
_IN_FOLDERS = re.compile(r"(?<![^/])(\d{4})/(\d\d)/(\d\d)(?=/)")
_EBOOK = re.compile(r"(pg)?(\d{4})(-\d)?")
_DOUBTFUL_SHARE = 0.2  # of the names that are alike but for a number that is no year
_BARE_DATE = re.compile(r"(?:1\d|20)\d\d(?:-\d\d){0,2}")

_Slot = tuple[int, str, int]  # how deep a folder is or 0, the shape of a name, and which number


class DatedNames:
    def __init__(self, files: Sequence[File], folder: str, log: Log) -> None:
        self._log = log
        # The folder that was given may be named for its download, so it is the last resort.
        folder = folder.removesuffix(".zip")
        is_dated = _BARE_DATE.fullmatch(folder) and not any(map(has_year, files))
        self._of_folder = folder if is_dated else None
        self._years, self._others = Counter[_Slot](), Counter[_Slot]()
        for level, part in {each for file in files for each in _levels(_parts(file))}:
            years = [match.span() for match in _years_in(part)]
            for number, found in enumerate(re.finditer(r"\d+", part)):
                is_year = any(start <= found.start() < end for start, end in years)
                (self._years if is_year else self._others)[level, _shape(part), number] += 1

    def date_of(self, file: File) -> str | None:
        """The date in a file's name, or else in that of the nearest folder around it."""
        parts = _parts(file)
        for level, part in _levels(parts):
            # In the folder of one day's issue, a bare number is a page's.
            is_page = not level and part.isdigit() and len(part) == 4
            if is_page and (any(map(_DAY.search, parts[1:2])) or _is_ebook(file, part)):
                continue
            found = [m for m in _years_in(part) if self._is_believable(m, level, file)]
            years = dict.fromkeys(
                (m["signed"] or m["era"] or m["plain"]).replace("_", " ") for m in found
            )
            if len(years) > 1:
                raise InputError(
                    f"The name {quote(file.name, 200)} could give the years {listing(years)}. "
                    "Rename it, or date the files in a table and give that as `metadata`."
                )
            if not found:
                continue
            if len(found) == 1 and (day := _DAY.match(part, found[0].start())):
                return "-".join(filter(None, day.groups()))
            return next(iter(years))
        return self._of_folder

    def _is_believable(self, year: re.Match[str], level: int, file: File) -> bool:
        part = year.string
        if not year["plain"] or _DAY.match(part, year.start()):
            return True
        slot = level, _shape(part), len(re.findall(r"\d+", part[: year.start()]))
        years, others = self._years[slot], self._others[slot]
        if (others > 1 and others >= years) or (not level and _is_ebook(file, part)):
            self._log.note(
                "Some names have a number that looks like a year, but stands where a catalogue's "
                "number does, so it was not taken for one."
            )
            return False
        if others and others >= _DOUBTFUL_SHARE * (years + others):
            self.doubt(file.name, year["plain"])
        return True

    def doubt(self, name: str, year: object) -> None:
        message = (
            "Dated {} by a number in a name that may be a catalogue's and no year; if so, give a "
            "table of files and dates as `metadata`"
        )
        self._log.tally("text", message, f"{name} ({year})")


def has_year(file: File) -> bool:
    return any(next(_years_in(part), None) for part in _parts(file))


def _parts(file: File) -> list[str]:
    """The names in a path, the file's first. Folders for a year, month and day count as one."""
    return _IN_FOLDERS.sub(r"\1-\2-\3", str(file.inner.with_suffix(""))).split("/")[::-1]


def _levels(parts: list[str]) -> list[tuple[int, str]]:
    return [(n and len(parts) - n, part) for n, part in enumerate(parts)]


def _years_in(part: str) -> Iterator[re.Match[str]]:
    return (match for match in _YEAR.finditer(part) if int(match["plain"] or 0) <= LATEST_YEAR)


def _shape(part: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+(?:[ _-][^\W\d_]+)*", "a", part))


def _is_ebook(file: File, stem: str) -> bool:
    """Whether a name is Project Gutenberg's number for the book, which its header repeats."""
    found = _EBOOK.fullmatch(stem)
    if not found:
        return False
    if found[1] or found[3] == "-0":
        return True
    top = next(file.blocks(counted=False), b"")[:5000].lower()
    return any(f"{mark}{found[2]}".encode() in top for mark in ("book #", "text #", "ebook "))
