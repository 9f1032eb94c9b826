"""Bytes to text: the one place that knows about encodings and line ends."""

import codecs
import contextlib
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from disc_jax.corpus import limits
from disc_jax.corpus.documents import BREAK_MARKS
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES, File
from disc_jax.corpus.log import Log
from disc_jax.errors import InputError
from disc_jax.phrasing import quote

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UTF8_LETTER = re.compile(rb"[\xc3\xc5\xce\xcf\xd0\xd1][\x80-\xbf]|[\xe1\xe2][\x80-\xbf]{2}")
_GARBLED = re.compile(r"Ã[\xa0-\xbf]|â€|Î[±-¿]|Ð[°-¿]|\ufffd")
# What other code pages look like when read as cp1252.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|(?=[¡-¿]*[À-ÿ])[¡-ÿ]{5}|[a-z][À-ÖØ-ÞŽŸŠŒ]|[A-Za-z][‚ƒ„†‡ˆ‰¡¢£¤¥¦¨±³¹¼¾¿¸][a-z]|[Ž¹³][a-zà-ÿ]|\ufffd"
)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes put beyond doubt."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:4096:2].count(0), start[1:4096:2].count(0)
    if max(even, odd) > max(min(len(start), 4096) // 20, 10 * min(even, odd), 2):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def head(file: File, encoding: str | None) -> list[str]:
    """The first lines that are not blank, roughly decoded, to recognise a format by."""
    start = next(file.blocks(counted=False), b"")
    text = start.decode(marked_encoding(start) or encoding or "utf-8", "replace")
    lines = re.split(r"\r\n?|\n", text.replace("\ufeff", "").replace("\0", ""))
    whole = lines[:-1] if len(start) == BLOCK_BYTES and len(lines) > 1 else lines
    return [line for line in whole if line.strip()][:2000]


def decode(
    file: File, encoding: str | None, log: Log, western: bool = True, untidy: bool = False
) -> Iterator[str]:
    """Blocks of text with "\\n" for every line end.

    Without a mark or a given encoding, the first block that is not ASCII decides between UTF-8
    and cp1252. An `untidy` format is known to hold cp1252 and stray NUL bytes.
    """
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    decoder = None
    line = 1
    for number, block in enumerate(itertools.chain(file.blocks(), [b""])):
        if number == 0:
            encoding = marked_encoding(block) or encoding
        if encoding is None and not block.isascii():
            encoding = _guess(block, file.name, log, western, untidy)
        if decoder is None and encoding:
            lenient = untidy and encoding == "cp1252"
            decoder = codecs.getincrementaldecoder(encoding)("replace" if lenient else "strict")
        try:
            text = decoder.decode(block, not block) if decoder else block.decode("ascii")
        except UnicodeError as error:
            line += block[: getattr(error, "start", 0)].count(b"\n")
            raise InputError(
                f"{file.name}, line {line:,} is not valid {encoding}. The file may be damaged or "
                "mix encodings. Save it as UTF-8, or name its encoding with `encoding`."
            ) from None
        if "\0" in text and not untidy:
            raise InputError(
                f"{file.name} holds NUL bytes, so it is not plain text. Save it as UTF-8 text, "
                "or give its `format` or `encoding`."
            )
        text = newlines.decode(text, not block)
        line += text.count("\n")
        yield text.replace("\ufeff", "").replace("\0", "").replace("\x1a", "")


def _guess(block: bytes, name: str, log: Log, western: bool, untidy: bool) -> str:
    with contextlib.suppress(UnicodeDecodeError):
        text = codecs.getincrementaldecoder("utf-8")().decode(block, len(block) < BLOCK_BYTES)
        _report_garbling(text, name, log)
        return "utf-8"
    if untidy:
        _report_garbling(block.decode("cp1252", "ignore"), name, log)
        return "cp1252"
    if 4 * len(_UTF8_LETTER.findall(block)) >= len(re.findall(rb"[\x80-\xff]+", block)):
        return "utf-8"  # but damaged, and decoding will say where
    if b"\0" in block:
        return "latin-1"  # not text at all, and decoding will say so
    text = block.decode("cp1252", "replace")
    odd = _NOT_WESTERN.search(text)
    example = _around(odd or re.search(r"[^\0-\x7f]", text))
    if odd or not western:
        import charset_normalizer

        likely = charset_normalizer.from_bytes(block).best()
        raise InputError(
            f"{name} is not UTF-8 and does not say what it is: as cp1252 it would hold {example}. "
            "Save it as UTF-8, or name its encoding with `encoding`"
            + (f" (perhaps {likely.encoding})." if likely else ".")
        )
    message = "Read {} as cp1252, not UTF-8; give `encoding` if the letters are wrong"
    log.tally("file", message, f"{name} has {example}")
    return "cp1252"


def _report_garbling(text: str, name: str, log: Log) -> None:
    if garbled := _GARBLED.search(text):
        message = "Found letters garbled by an earlier change of encoding in {}"
        log.tally("file", message, f"{name} has {_around(garbled)}")


def _around(match: re.Match[str] | None) -> str:
    assert match is not None
    return quote(match.string[max(match.start() - 12, 0) : match.end() + 12])


def split_lines(blocks: Iterable[str], name: str) -> Iterator[str]:
    """Lines without their ends."""
    pending: list[str] = []
    length = 0
    for block in blocks:
        first, *others = block.split("\n")
        pending.append(first)
        length += len(first)
        if length > limits.MAX_LINE_CHARACTERS:
            raise InputError(
                f"{name} has a line of more than {limits.MAX_LINE_CHARACTERS:,} characters, which "
                "is the limit. Check that it is the right file, or break the line."
            )
        if others:
            yield "".join(pending)
            yield from others[:-1]
            pending, length = [others[-1]], len(others[-1])
    if length:
        yield "".join(pending)


def between_words(blocks: Iterable[str], name: str) -> Iterator[str]:
    """The same text, in blocks that do not end inside a word."""
    pending = ""
    for block in blocks:
        end = max(map(block.rfind, " \n\t。")) + 1
        for _ in range(3):  # or a word that is broken at a line end would be cut there
            start = max(end - 200, 0)
            last = block[start:end].rstrip()
            if last.endswith(tuple(BREAK_MARKS)):
                end = max(block.rfind(gap, 0, start + len(last)) for gap in " \n\t") + 1
        if end:
            yield pending + block[:end]
            pending = ""
        pending += block[end:]
        if len(pending) > limits.MAX_UNBROKEN_CHARACTERS:
            raise InputError(
                f"{name} has more than {limits.MAX_UNBROKEN_CHARACTERS:,} characters with no "
                "space or line end, which is the limit. Check that it is text."
            )
    yield pending
