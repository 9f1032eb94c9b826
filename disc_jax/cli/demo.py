"""`disc-jax demo`: a whole analysis that needs no data of your own."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import disc_jax as dj
from disc_jax.cli.fit import fit_and_show
from disc_jax.cli.model_options import option
from disc_jax.cli.scan import scan_and_show
from disc_jax.cli.terminal import echo
from disc_jax.files import prepare_folder, replacing

if TYPE_CHECKING:
    from disc_jax.models import Model


def demo(
    out: Annotated[Path, option("DIR", "The folder for the results.")] = Path("demo-output"),
    seed: Annotated[int, typer.Option(metavar="N")] = 0,
    target: Annotated[str, option("WORD", "The word to follow.")] = "power",
    scan: Annotated[
        bool, typer.Option("--scan", help="Find the words that changed, in place of one word.")
    ] = False,
) -> None:
    """Follow a word through the US presidents' annual messages since 1790."""
    prepare_folder(out)
    if scan:
        # The page's commands need a file to read.
        with replacing(out / "messages.csv") as scratch:
            dj.datasets.demo_corpus().to_csv(scratch, index=False)
        echo(dj.datasets.DEMO_CREDIT)
        scan_and_show(out / "messages.csv", out, seed=seed)
        return
    data = dj.read_snippets(dj.datasets.demo_corpus(), target=target, language="en", period=20)
    credited = dataclasses.replace(data, notes=(*data.notes, dj.datasets.DEMO_CREDIT))
    fit_and_show(credited, _model(), out, seed=seed)


def _model() -> "Model":
    from disc_jax.encoders import MissingWeights, load_encoder

    try:
        load_encoder()
    except MissingWeights as error:
        echo(
            "The encoder's weights cannot be had, so the demo falls back to DiSC, which finds the "
            f"senses from the context words alone, and less well.\n{error}\n"
        )
        return dj.DiSC(senses=3)
    return dj.ContextDiSC(senses=5)
