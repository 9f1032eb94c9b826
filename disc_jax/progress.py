"""One progress bar for the stages of reading or fitting."""

import sys
import threading
from collections.abc import Iterable, Iterator
from typing import Self, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


class Progress:
    """A bar in plain text with carriage returns, which terminals and notebooks both draw well."""

    def __init__(self, show: bool | None) -> None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._show = watched if show is None else show
        self._bar: tqdm | None = None
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def stage(self, name: str, total: int) -> None:
        if not self._show:
            return
        if self._bar is None:
            layout = "{desc:<23}{percentage:3.0f}% |{bar:30}| {elapsed}"
            self._bar = tqdm(desc=name, total=total, bar_format=layout, leave=False)
        self._bar.set_description_str(name, refresh=False)
        self._bar.reset(total)

    def say(self, message: str) -> None:
        """Print a line above the bar, or where it would be."""
        if sys.stderr is not None:
            tqdm.write(message, sys.stderr)

    def lengthen(self, total: int) -> None:
        if self._bar is not None:
            self._bar.total = total

    def counting(self, items: Iterable[Item]) -> Iterator[Item]:
        for item in items:
            yield item
            self.advance(1)

    def advance(self, steps: int) -> None:
        if self._bar is not None:
            with self._lock:
                self._bar.update(steps)
