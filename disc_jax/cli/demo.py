"""`disc-jax demo`: a whole analysis that needs no data of your own and no download."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

import disc_jax as dj
from disc_jax.cli.fit import fit_and_show
from disc_jax.files import prepare_folder


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")] = Path(
        "demo-output"
    ),
    seed: Annotated[int, typer.Option(metavar="N")] = 0,
) -> None:
    """Follow the word "power" through the US presidents' annual messages since 1790."""
    prepare_folder(out)
    data = dj.read_snippets(dj.datasets.demo_corpus(), target="power", language="en", period=20)
    credited = dataclasses.replace(data, _notes=(*data._notes, dj.datasets.DEMO_CREDIT))
    fit_and_show(credited, dj.DiSC(senses=3), out, seed=seed)
