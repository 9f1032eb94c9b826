"""`disc-jax fit`: from a corpus to a folder of results."""

import textwrap
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.checks import position_of
from disc_jax.cli.output import SAVED_FIT, prepare_folder, write_results
from disc_jax.cli.reading import for_terminal, reads_corpus
from disc_jax.cli.terminal import echo
from disc_jax.errors import FitWarning, InputError

if TYPE_CHECKING:
    from disc_jax.corpus import Snippets
    from disc_jax.models import Model


def _number(text: str) -> Any:
    return typer.Option(metavar="N", help=text, show_default=False)


@reads_corpus
def fit(
    read: Callable[[], "Snippets"],
    senses: Annotated[int, typer.Option(metavar="K", help="How many senses to look for.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a fit that is in the folder already.")
    ] = False,
    model: Annotated[str, typer.Option(metavar="NAME", help="DiSC, SCAN or GASC.")] = "DiSC",
    sampler: Annotated[str, typer.Option(metavar="NAME", help="Such as nuts.")] = "joint-hmc",
    seed: Annotated[int, typer.Option(metavar="N", help="Also the seed for --cap.")] = 0,
    mode: Annotated[int | None, _number("Which of the modes to sample. Default: 1.")] = None,
    starts: Annotated[int | None, _number("Random starts that look for modes.")] = None,
    chains: Annotated[int | None, _number("Chains in the chosen mode.")] = None,
    warmup: Annotated[int | None, _number("Tuning iterations for each chain.")] = None,
    draws: Annotated[
        int | None, _number("Draws for each chain. Default: until they agree.")
    ] = None,
    max_draws: Annotated[int | None, _number("When to stop waiting for them to agree.")] = None,
    thin: Annotated[int | None, _number("Iterations for each draw.")] = None,
    progress: Annotated[bool | None, typer.Option(help="Default: on, in a terminal.")] = None,
) -> None:
    """Find a word's senses and their prevalence over time, and save the tables and a plot."""
    from disc_jax.inference.settings import Settings
    from disc_jax.models import MODELS
    from disc_jax.samplers.registry import resolve_sampler

    name = {known.lower(): known for known in MODELS}.get(model.lower(), model)
    position_of("model", name, MODELS)
    chosen = MODELS[name](senses)
    resolve_sampler(sampler, chosen)
    numbers = {"seed": seed, "starts": starts, "chains": chains, "warmup": warmup, "thin": thin}
    numbers |= {"draws": draws, "max_draws": max_draws}
    given = {name: value for name, value in numbers.items() if value is not None}
    Settings(**given)
    if (out / SAVED_FIT).exists() and not overwrite:
        raise InputError(f"{out} holds a fit already. Choose another --out, or add --overwrite.")
    if mode is not None:
        given["mode"] = mode
    prepare_folder(out)
    fit_and_show(read(), chosen, out, sampler=sampler, progress=progress, **given)


def fit_and_show(data: "Snippets", model: "Model", out: Path, **settings: Any) -> None:
    from disc_jax import posterior

    echo(for_terminal(data.summary()) + "\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the summary ends with them
        result = posterior.fit(data, model, **settings)
    files = write_results(result, out)
    echo(for_terminal(result.summary()))
    if len(set(data.labels) - {None}) > 1:
        score = result.score()
        echo(
            f"Against the {score.snippets:,} labels, which the fit did not see: "
            f"accuracy {score.accuracy:.3f}, Brier score {score.brier:.3f}."
        )
    echo("\n" + textwrap.fill(f"Saved in {out}: {', '.join(files)}", 96, subsequent_indent="  "))
