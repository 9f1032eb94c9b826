"""From a template to one HTML file that needs nothing else, and loads nothing else."""

import base64
import functools
import hashlib
import io
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from disc_jax.errors import InputError
from disc_jax.files import replacing
from disc_jax.flags import with_flags
from disc_jax.phrasing import count, points
from disc_jax.report import direction, style

_TEMPLATES = Path(__file__).parent / "templates"
_WIDE, _NARROW = (8.6, 3.6), (4.0, 3.1)  # inches, for a desk and for a phone
_SCRIPTS = ("shared", "controls", "concordance", "map")
_WORKBENCH = (
    *("work", "history", "learner", "tally", "chart", "progress", "question"),
    *("senses", "readers", "senses_file", "saving", "workbench"),
)


def render(template: str, scripts: Sequence[str] = _SCRIPTS, **values: Any) -> str:
    """Fill a template. Every value is escaped, and the page's policy lets only our script run."""
    css = (_TEMPLATES / "page.css").read_text("utf-8")
    names = ("basics", *scripts, *(_WORKBENCH if values.get("workbench") else ()))
    script = "".join((_TEMPLATES / f"scripts/{name}.js").read_text("utf-8") for name in names)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    ours = {"style": Markup(css), "script": Markup(script), "script_digest": digest}
    return _environment().get_template(template).render(**values, **ours)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.filters |= {
        "percent": "{:.0%}".format,
        "points": points,
        "thousands": "{:,.0f}".format,
        "counted": count,
        "with_code": _with_code,
        "prose": _prose,
    }
    return environment


@jinja2.pass_context
def _prose(context: jinja2.runtime.Context, sentence: str) -> Markup:
    """Escape a sentence, and isolate any right-to-left words, such as the page's `user_names`."""
    return direction.isolated(sentence, context.get("user_names", ()))


@jinja2.pass_context
def _with_code(context: jinja2.runtime.Context, message: str) -> Markup:
    """As `_prose`, with the options that a message puts between backticks set as code."""
    parts = with_flags(message, "`").split("`")
    if len(parts) % 2 == 0:
        return _prose(context, message)
    return Markup().join(
        Markup("<code>%s</code>") % part if n % 2 else _prose(context, part)
        for n, part in enumerate(parts)
    )


def images(draw: Callable[[Axes], Any], *, is_small: bool = False) -> dict[str, str]:
    """Draw a plot at both sizes, with no legend: the page has one that wraps to any width."""
    found = {}
    for name, size in [("narrow", _NARROW), ("wide", _WIDE)][: 1 if is_small else 2]:
        figure = Figure(size, layout="constrained")
        [ax] = style.panels(figure.subplots(), 1, size, "plot")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No installed font")  # the page has the words as text
            draw(ax)
            style.finished([ax])
        if legend := ax.get_legend():
            legend.remove()
        found[name] = image_address(figure)
    return found


def image_address(figure: Figure) -> str:
    """An SVG with its letters as outlines. As an image, nothing in it could run."""
    drawing = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "path", "svg.hashsalt": "disc-jax"}):
        canvas = FigureCanvasSVG(figure)
        canvas.print_svg(drawing, metadata={"Date": None})  # savefig would draw it twice
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()


def checked_path(path: str | os.PathLike[str]) -> Path:
    """Refuse any name but a page's, so that a slip cannot replace a corpus or a saved fit."""
    suffix = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else None
    if suffix not in (".html", ".htm"):
        raise InputError(f"A report needs a file name that ends in .html, not {str(path)!r}.")
    return Path(path).expanduser()


def write(page: str, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(page.encode("utf-8", "replace"))
