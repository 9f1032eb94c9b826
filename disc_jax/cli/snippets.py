"""`disc-jax snippets`: what would be modelled, before any fit."""

from pathlib import Path
from typing import Annotated

import typer

from disc_jax.cli.corpus_options import Reader, reads_corpus
from disc_jax.cli.model_options import OverwriteFile, option
from disc_jax.cli.output import check_replaceable
from disc_jax.cli.terminal import echo
from disc_jax.flags import with_flags


@reads_corpus
def snippets(
    read: Reader,
    out: Annotated[
        Path | None, option("FILE.csv", "Write the snippets as a table to label.")
    ] = None,
    overwrite: OverwriteFile = False,
    lines: Annotated[int, typer.Option(min=0, metavar="N", help="Concordance lines to show.")] = 10,
) -> None:
    """Show what would be modelled, and what was dropped, before any fit."""
    from disc_jax.cli import preview
    from disc_jax.corpus.sheets import snippet_table

    if out is not None:
        snippet_table.check_name(out)
        check_replaceable(out, read.file, overwrite)
    data = read()
    if out is not None:
        snippet_table.write(data, out)
    echo(with_flags(data.summary()))
    echo(f"\nSnippets by period and genre\n{preview.counts(data)}")
    echo(f"\nCommonest context words\n{preview.commonest_words(data)}")
    if lines:
        echo(f"\nConcordance\n{preview.concordance(data, lines)}")
    if out is not None:
        echo(f"\nWrote {out}. Put labels in its column 'sense', then read it like any corpus.")
