"""`disc-jax snippets`: what would be modelled, before any fit."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from disc_jax.cli.reading import for_terminal, reads_corpus
from disc_jax.cli.terminal import echo
from disc_jax.errors import InputError

if TYPE_CHECKING:
    from disc_jax.corpus import Snippets


@reads_corpus
def snippets(
    read: Callable[[], "Snippets"],
    file: Path,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write the snippets as a table to label."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file that --out names.")
    ] = False,
    lines: Annotated[int, typer.Option(min=0, metavar="N", help="Concordance lines to show.")] = 10,
) -> None:
    """Show what would be modelled, and what was dropped, before any fit."""
    from disc_jax.cli import preview
    from disc_jax.corpus import snippet_table

    if out is not None:
        snippet_table.check_name(out)
        if out.exists() and file.exists() and out.samefile(file):
            raise InputError(f"--out is the corpus itself, {out}. Choose another name.")
        if out.exists() and not overwrite:
            raise InputError(
                f"{out} exists, and may hold your labels. Choose another name, or add --overwrite."
            )
    data = read()
    if out is not None:
        snippet_table.write(data, out)
    echo(for_terminal(data.summary()))
    echo(f"\nSnippets by period and genre\n{preview.counts(data)}")
    echo(f"\nCommonest context words\n{preview.commonest_words(data)}")
    if lines:
        echo(f"\nConcordance\n{preview.concordance(data, lines)}")
    if out is not None:
        echo(f"\nWrote {out}. Put labels in its column 'sense', then read it like any corpus.")
