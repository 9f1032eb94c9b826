"""Plots in any script that an installed font has."""

import contextlib
import functools
import warnings
from collections.abc import Iterable

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.text import Text

from disc_jax.errors import DataWarning
from disc_jax.phrasing import quote

_STAND_IN = "□"


def make_legible(axes: Iterable[Axes]) -> None:
    """Add fonts for the letters that the chosen one lacks. Those that none has become boxes.

    Left to Matplotlib, each would raise a warning of its own whenever the figure is drawn.
    """
    lost: dict[str, None] = {}
    for panel in axes:
        for axis in panel.xaxis, panel.yaxis:
            labels = axis.get_ticklabels()
            if not "".join(label.get_text() for label in labels).replace("−", "").isascii():
                mended = [_mended(label, lost) for label in labels]
                axis.set_ticks(axis.get_ticklocs(), mended)
        for text in panel.findobj(Text):
            text.set_text(_mended(text, lost))
    if lost:
        warnings.warn(
            f"No installed font has letters such as {quote(''.join(lost), 10)}, so the plot shows "
            "boxes for them. Install a font for that script, such as one of the Noto family "
            "(fonts-noto on Debian and Colab), and start Python again.",
            DataWarning,
            stacklevel=5,
        )


def _mended(text: Text, lost: dict[str, None]) -> str:
    """Give the text the fonts that it needs, and return what they can show of it."""
    content, families = text.get_text(), list(text.get_fontfamily())
    if content.isascii():
        return content
    paths: list[str] = [
        font_manager.findfont(font_manager.FontProperties(family=[family])) for family in families
    ]
    for letter in dict.fromkeys(content):
        if letter.isspace() or any(_has(path, letter) for path in paths):
            continue
        if found := _font_with(letter):
            paths.append(found[0])
            families.append(found[1])
        else:
            lost[letter], content = None, content.replace(letter, _STAND_IN)
    text.set_fontfamily(families)
    return content


@functools.cache
def _families() -> list[tuple[str, str]]:
    """Each one's file and name. Matplotlib's own list misses those installed since it was made."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with contextlib.suppress(Exception):  # whatever is wrong with one, the others may serve
            manager.addfont(path)
    upright = (font for font in manager.ttflist if font.style == "normal")
    ordered = sorted(upright, key=lambda f: (f.weight != 400, "Sans" not in f.name, f.name))
    return [
        (f.fname, f.name) for f in ordered if "lastresort" not in f.name.lower().replace(" ", "")
    ]


@functools.cache
def _font_with(letter: str) -> tuple[str, str] | None:
    return next((font for font in _families() if _has(font[0], letter)), None)


def _has(path: str, letter: str) -> bool:
    with contextlib.suppress(OSError, RuntimeError):
        return bool(font_manager.get_font(path).get_char_index(ord(letter)))
    return False
