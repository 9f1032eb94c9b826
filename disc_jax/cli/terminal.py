"""Printing users' text as text."""

import re
import sys
from typing import TextIO

# Control characters, which include escapes, and the marks that reverse a line's direction.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def echo(text: str = "", file: TextIO | None = None) -> None:
    """Print with no markup and no escapes, even where the terminal lacks a letter."""
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    printable = _UNSAFE.sub("\ufffd", text)
    print(printable.encode(encoding, "backslashreplace").decode(encoding), file=file)
