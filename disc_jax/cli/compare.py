"""`disc-jax compare`: how many senses, and which model."""

import re
import warnings
from pathlib import Path
from typing import Annotated

import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, parts, reads_corpus
from disc_jax.cli.model_options import number
from disc_jax.cli.output import check_replaceable
from disc_jax.cli.terminal import echo
from disc_jax.errors import FitWarning, InputError
from disc_jax.files import prepare_folder
from disc_jax.flags import with_flags


@reads_corpus
def compare(
    read: Reader,
    file: Path,
    senses: Annotated[
        str, typer.Option(metavar="K", help="Such as 2-5 or 2,4. auto adds senses while they help.")
    ] = "auto",
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="As for fit. Repeat it for several."),
    ] = None,
    vectors: model_options.VectorSource = None,
    encoder: model_options.EncoderName = None,
    document_effect: model_options.DocumentEffect = False,
    use_labels: model_options.UseLabels = False,
    labels: model_options.LabelSheets = None,
    seed_words: model_options.SeedWords = None,
    definitions: model_options.DefinitionFile = None,
    folds: Annotated[int | None, number("Judge by this many refits, not by PSIS-LOO.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the table.")] = None,
    overwrite: model_options.OverwriteFile = False,
    sampler: model_options.SamplerName = "joint-hmc",
    seed: model_options.Seed = 0,
    starts: model_options.Starts = None,
    chains: model_options.Chains = None,
    warmup: model_options.Warmup = None,
    draws: model_options.Draws = None,
    max_draws: Annotated[int | None, number("The most for each chain. Default: 500.")] = None,
    thin: model_options.Thin = None,
    word_draws: model_options.WordDraws = None,
    progress: model_options.Progress = None,
) -> None:
    """Fit several numbers of senses, or several models, and recommend one."""
    import disc_jax as dj
    from disc_jax.corpus.sheets.safe_csv import write_csv

    numbers = _numbers(senses)
    models = model_options.models_named(
        model or [], "auto", document_effect, vectors, encoder, definitions
    )
    settings = {"seed": seed, "starts": starts, "chains": chains, "warmup": warmup, "draws": draws}
    settings |= {"max_draws": max_draws, "thin": thin, "word_draws": word_draws}
    options = model_options.sampling_options(models, sampler, **settings)
    options["seed_words"] = model_options.seeds_named(seed_words)
    options["definitions"] = model_options.definitions_in(definitions)
    for each in models:
        each.check_language(read.options["language"])
    if out is not None:
        check_replaceable(out, file, overwrite)
        prepare_folder(out.parent)
    data = read()
    echo(with_flags(data.summary()))
    options["labels"] = model_options.known_labels(use_labels, labels, data)
    models = model_options.with_vectors(models, vectors, read, data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the summary ends with them
        comparison = dj.compare(
            data, models, senses=numbers, folds=folds, progress=progress, **options
        )
    if out is not None:
        write_csv(comparison.table, out)
    echo("\n" + with_flags(comparison.summary()))


def _numbers(text: str) -> list[int] | None:
    if text.strip().lower() == "auto":
        return None
    spans = [re.fullmatch(r"(\d{1,3})(?:\s*[-–]\s*(\d{1,3}))?", part) for part in parts(text)]
    numbers = [k for s in spans if s for k in range(int(s[1]), int(s[2] or s[1]) + 1)]
    if None in spans or not numbers:
        raise InputError(f"--senses is {text!r}. Give a range such as 2-5, a list, or auto.")
    return numbers
