"""`disc-jax compare`: how many senses, and which model."""

import re
import warnings
from pathlib import Path
from typing import Annotated

import typer

from disc_jax.cli import modelling
from disc_jax.cli.modelling import number
from disc_jax.cli.output import check_replaceable
from disc_jax.cli.reading import Reader, for_terminal, parts, reads_corpus
from disc_jax.cli.terminal import echo
from disc_jax.errors import FitWarning, InputError
from disc_jax.files import prepare_folder


@reads_corpus
def compare(
    read: Reader,
    file: Path,
    senses: Annotated[
        str, typer.Option(metavar="K", help="Such as 2-5 or 2,4. auto adds senses while they help.")
    ] = "auto",
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="DiSC, EDiSC, SCAN or GASC. Repeat it for several."),
    ] = None,
    vectors: modelling.VectorSource = None,
    document_effect: modelling.DocumentEffect = False,
    use_labels: modelling.UseLabels = False,
    labels: modelling.LabelSheets = None,
    seed_words: modelling.SeedWords = None,
    folds: Annotated[int | None, number("Judge by this many refits, not by PSIS-LOO.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the table.")] = None,
    overwrite: modelling.OverwriteFile = False,
    sampler: modelling.SamplerName = "joint-hmc",
    seed: modelling.Seed = 0,
    starts: modelling.Starts = None,
    chains: modelling.Chains = None,
    warmup: modelling.Warmup = None,
    draws: modelling.Draws = None,
    max_draws: Annotated[int | None, number("The most for each chain. Default: 500.")] = None,
    thin: modelling.Thin = None,
    word_draws: modelling.WordDraws = None,
    progress: modelling.Progress = None,
) -> None:
    """Fit several numbers of senses, or several models, and recommend one."""
    from disc_jax import posterior
    from disc_jax.corpus.sheets.safe_csv import write_csv

    numbers = _numbers(senses)
    models = modelling.models_named(model or [], "auto", document_effect, vectors)
    options = modelling.sampling_options(
        models,
        sampler,
        seed=seed,
        starts=starts,
        chains=chains,
        warmup=warmup,
        draws=draws,
        max_draws=max_draws,
        thin=thin,
        word_draws=word_draws,
    )
    options["seed_words"] = modelling.seeds_named(seed_words)
    if out is not None:
        check_replaceable(out, file, overwrite)
        prepare_folder(out.parent)
    data = read()
    echo(for_terminal(data.summary()))
    options["labels"] = modelling.known_labels(use_labels, labels, data)
    models = modelling.with_vectors(models, vectors, read, data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the summary ends with them
        comparison = posterior.compare(
            data, models, senses=numbers, folds=folds, progress=progress, **options
        )
    if out is not None:
        write_csv(comparison.table, out)
    echo("\n" + for_terminal(comparison.summary()))


def _numbers(text: str) -> list[int] | None:
    if text.strip().lower() == "auto":
        return None
    spans = [re.fullmatch(r"(\d{1,3})(?:\s*[-–]\s*(\d{1,3}))?", part) for part in parts(text)]
    numbers = [k for s in spans if s for k in range(int(s[1]), int(s[2] or s[1]) + 1)]
    if None in spans or not numbers:
        raise InputError(f"--senses is {text!r}. Give a range such as 2-5, a list, or auto.")
    return numbers
