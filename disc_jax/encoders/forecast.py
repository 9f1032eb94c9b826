"""Word of how long the embedding will take, given once the first batches have shown its rate."""

import time
from collections.abc import Callable

from disc_jax.encoders.bases import ENGLISH, LARGE, MULTILINGUAL, QUICK
from disc_jax.phrasing import count
from disc_jax.progress import Progress

_TIMED, _LONG = 12, 45  # seconds
_UNTIMED = 2  # steps, of which one may be the cache's uses, and one waits for loading and compiling
_QUICKER = {ENGLISH.encoder: QUICK.encoder, LARGE.encoder: MULTILINGUAL.encoder}


class Forecast:
    """Called with each number of uses that is done. It moves the bar too."""

    def __init__(
        self, encoder: str, uses: int, bar: Progress, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._encoder, self._left, self._bar, self._clock = encoder, uses, bar, clock
        self._steps, self._start, self._is_made = 0, (0.0, uses), False

    def __call__(self, done: int) -> None:
        self._bar.advance(done)
        self._left, self._steps = self._left - done, self._steps + 1
        if self._steps <= _UNTIMED:
            self._start = self._clock(), self._left
        began, left_then = self._start
        if not self._is_made and (taken := self._clock() - began) >= _TIMED:
            self._is_made = True
            seconds = self._left * taken / max(left_then - self._left, 1)
            if seconds >= _LONG:
                self._bar.say(self._message(seconds))

    def _message(self, seconds: float) -> str:
        minutes, quicker = round(seconds / 60), _QUICKER.get(self._encoder)
        wait = count(minutes, "minute") if minutes < 120 else count(round(minutes / 60), "hour")
        other = f", or name the encoder {quicker!r}, which is quicker and less accurate"
        return (
            f"Embedding the other {self._left:,} uses will take about {wait}. If you stop it, it "
            f"goes on from there next time. To shorten it, set a cap on the uses"
            f"{other if quicker else ''}."
        )
