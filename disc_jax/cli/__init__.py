"""The disc-jax command. Nothing here imports JAX until a command needs it."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from disc_jax import __version__
from disc_jax.caches import compiled_code_variables
from disc_jax.cli import compare, demo, fit, rank, report, scan, snippets, study, vectors
from disc_jax.cli.terminal import echo
from disc_jax.errors import DataWarning, FitWarning, InputError
from disc_jax.flags import with_flags

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("study")(study.study)
app.command("demo")(demo.demo)
app.command("scan")(scan.scan)
app.command("fit")(fit.fit)
app.command("report")(report.report)
app.command("compare")(compare.compare)
app.command("rank")(rank.rank)
app.command("snippets")(snippets.snippets)
app.command("vectors")(vectors.vectors)


def _print_version(wanted: bool) -> None:
    if wanted:
        echo(f"disc-jax {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Measure how the senses of a word change over time."""


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    echo(f"Warning: {with_flags(str(message))}", sys.stderr)


def main(arguments: Sequence[str] | None = None) -> None:
    if "jax" not in sys.modules:  # or this is another program's process
        os.environ.update(compiled_code_variables())
    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.simplefilter("default", FitWarning)
        warnings.showwarning = _show_warning
        try:
            app(args=arguments, prog_name="disc-jax")
        except InputError as error:
            echo(f"Error: {with_flags(str(error))}", sys.stderr)
            raise SystemExit(2) from None
