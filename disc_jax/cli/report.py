"""`disc-jax report`: the page for a saved fit."""

from pathlib import Path
from typing import Annotated

import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import parts
from disc_jax.cli.output import REPORT, check_replaceable
from disc_jax.cli.terminal import echo


def report(
    file: Annotated[Path, typer.Argument(metavar="FIT", help="A saved fit, such as fit.nc.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help=f"Default: {REPORT} beside the fit.")
    ] = None,
    overwrite: model_options.OverwriteFile = False,
    names: Annotated[
        str | None, typer.Option(metavar="NAME,NAME", help="A name for each sense, in order.")
    ] = None,
    before: model_options.Before = None,
    after: model_options.After = None,
    level: model_options.Level = 0.95,
) -> None:
    """Write the report on a saved fit, perhaps with your names for its senses."""
    from disc_jax.posterior.result import load

    out = out or file.with_name(REPORT)
    check_replaceable(out, file, overwrite)
    fit = load(file) if names is None else load(file).name_senses(parts(names))
    echo(f"Wrote {fit.report(out, before=before, after=after, level=level)}. Open it in a browser.")
