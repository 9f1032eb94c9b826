"""`disc-jax demo`: a whole analysis that needs no data of your own."""

from pathlib import Path
from typing import Annotated

import typer

import disc_jax as dj
from disc_jax.cli.corpus_options import Reader
from disc_jax.cli.model_options import option
from disc_jax.cli.scan import scan_and_show
from disc_jax.cli.study import Study
from disc_jax.cli.terminal import echo
from disc_jax.files import prepare_folder, replacing


def demo(
    out: Annotated[Path, option("DIR", "The folder for the results.")] = Path("demo-output"),
    seed: Annotated[int, typer.Option(metavar="N")] = 0,
    target: Annotated[str, option("WORD", "The word to follow.")] = "power",
    scan: Annotated[
        bool, typer.Option("--scan", help="Find the words that changed, in place of one word.")
    ] = False,
) -> None:
    """Follow a word through the US presidents' annual messages since 1790."""
    # The commands that the pages print need a file to read.
    corpus = prepare_folder(out) / "messages.csv"
    with replacing(corpus) as scratch:
        dj.datasets.demo_corpus(parties=not scan).to_csv(scratch, index=False)
    if scan:
        echo(dj.datasets.DEMO_CREDIT)
        scan_and_show(corpus, out, seed=seed)
    else:
        read = Reader(corpus, {"target": [target]})
        Study(read, out, seed=seed, credit=(dj.datasets.DEMO_CREDIT,)).run(overwrite=True)
