"""Extract 20 targets in one pass from 100 million words of plain text.

    python -m benchmarks.extraction [--quick]

The corpus is the demo corpus, repeated, as a folder of files (600 MB of temporary space). Each
pass runs in a fresh process, so that its peak memory is its own. The passes with a cap show
that memory follows the snippets kept: their corpora differ in size, and their snippets do not.
"""

import argparse
import math
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.machine import add_device_option, in_fresh_process, peak_megabytes, use_device
from disc_jax import datasets
from disc_jax.corpus import read_many

TARGETS = (
    *("power", "bank", "record", "head", "attack", "plant", "field", "board", "press", "capital"),
    *("security", "union", "line", "party", "post", "stock", "charge", "court", "bill", "energy"),
)
WORDS = 100_000_000
REQUIRED_WORDS_PER_SECOND = 500_000
CAP = 20


class Result(NamedTuple):
    words: int
    snippets: int
    seconds: float
    peak_megabytes: float


def extract(folder: Path, cap: int | None) -> Result:
    start = time.perf_counter()
    found = read_many(folder, TARGETS, language="en", period=20, cap=cap, progress=False)
    seconds = time.perf_counter() - start
    assert tuple(found) == TARGETS
    read = re.search(r"Read ([\d,]+) words", found[TARGETS[0]].summary())
    assert read is not None
    snippets = sum(map(len, found.values()))
    return Result(int(read[1].replace(",", "")), snippets, seconds, peak_megabytes())


def measure(name: str, folder: Path, cap: int | None) -> Result:
    result = in_fresh_process(extract, folder, cap)
    print(
        f"{name:<22}{result.words:>13,}{result.snippets:>10,}{result.seconds:>9.1f}"
        f"{result.words / result.seconds:>11,.0f}{result.peak_megabytes:>9.0f}",
        flush=True,
    )
    return result


def write_copy(folder: Path) -> None:
    folder.mkdir()
    messages = datasets.demo_corpus()
    for number, (year, text) in enumerate(zip(messages["year"], messages["text"], strict=True)):
        (folder / f"{year}_{number}.txt").write_text(text, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="two copies, and no pass mark")
    add_device_option(parser)
    options = parser.parse_args()
    quick = options.quick
    print(f"Device: {use_device(options.device)}. Reading uses one core, whatever the device.")
    print(f"{'pass':<22}{'words':>13}{'snippets':>10}{'seconds':>9}{'words/s':>11}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch)
        write_copy(corpus / "copy0")
        one = measure(f"one copy, cap {CAP}", corpus, CAP)
        copies = 2 if quick else math.ceil(WORDS / one.words)
        for copy in range(1, copies):
            write_copy(corpus / f"copy{copy}")
        measure(f"{copies} copies, cap {CAP}", corpus, CAP)
        full = measure(f"{copies} copies, every use", corpus, None)
    if quick or full.words / full.seconds >= REQUIRED_WORDS_PER_SECOND:
        return 0
    print(f"Slower than the required {REQUIRED_WORDS_PER_SECOND:,} words a second.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
