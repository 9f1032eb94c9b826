"""`disc-jax compare`: how many senses, and which model."""

import dataclasses
import re
import warnings
from pathlib import Path
from typing import Annotated

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, parts, reads_corpus
from disc_jax.cli.model_options import Guidance, ModelChoice, Sampling, number, option
from disc_jax.cli.output import check_replaceable
from disc_jax.cli.terminal import echo
from disc_jax.errors import FitWarning, InputError
from disc_jax.files import prepare_folder
from disc_jax.flags import with_flags


@dataclasses.dataclass(frozen=True)
class _SeveralModels(ModelChoice):
    model: Annotated[list[str] | None, option("NAME", "As for fit. Repeat it for several.")] = None  # type: ignore[assignment]


@dataclasses.dataclass(frozen=True)
class _ShortSampling(Sampling):
    max_draws: Annotated[int | None, number("The most for each chain. Default: 500.")] = None


@reads_corpus
def compare(
    read: Reader,
    *,
    senses: Annotated[
        str, option("K", "Such as 2-5 or 2,4. auto adds senses while they help.")
    ] = "auto",
    choice: _SeveralModels,
    guidance: Guidance,
    folds: Annotated[int | None, number("Judge by this many refits, not by PSIS-LOO.")] = None,
    out: Annotated[Path | None, option("FILE.csv", "Write the table.")] = None,
    overwrite: model_options.OverwriteFile = False,
    sampling: _ShortSampling,
    progress: model_options.Progress = None,
) -> None:
    """Fit several numbers of senses, or several models, and recommend one."""
    import disc_jax as dj
    from disc_jax.corpus.sheets.safe_csv import write_csv

    numbers = _numbers(senses)
    models = choice.models("auto", guidance.definitions)
    options = sampling.checked(models) | guidance.checked()
    for each in models:
        each.check_language(read.options["language"])
    if out is not None:
        check_replaceable(out, read.file, overwrite)
        prepare_folder(out.parent)
    data = read()
    echo(with_flags(data.summary()))
    options["labels"] = guidance.known_labels(data)
    models = choice.with_vectors(models, read, data)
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
