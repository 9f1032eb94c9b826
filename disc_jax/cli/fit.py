"""`disc-jax fit`: from a corpus to a folder of results."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, reads_corpus
from disc_jax.cli.model_options import Guidance, ModelChoice, Sampling, number, option
from disc_jax.cli.output import REPORT, SAVED_FIT, write_corrected, write_results
from disc_jax.cli.terminal import echo
from disc_jax.errors import FitWarning, InputError
from disc_jax.files import prepare_folder
from disc_jax.flags import with_flags

if TYPE_CHECKING:
    import pandas as pd

    from disc_jax.corpus import Snippets
    from disc_jax.models import Model


@reads_corpus
def fit(
    read: Reader,
    *,
    senses: Annotated[str, option("K", "How many senses to look for, or auto.")],
    out: Annotated[Path, option("DIR", "The folder for the results.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a fit that is in the folder already.")
    ] = False,
    choice: ModelChoice,
    guidance: Guidance,
    correct: Annotated[
        Path | None, option("FILE", "Correct the shares by a labelled sample_to_label.csv.")
    ] = None,
    sampling: Sampling,
    mode: Annotated[int | None, number("Which of the modes to sample. Default: 1.")] = None,
    checkpoint: Annotated[
        Path | None, option("FILE", "Keep the work so far here, and go on from it.")
    ] = None,
    progress: model_options.Progress = None,
) -> None:
    """Find a word's senses and their prevalence over time, and write a report and tables."""
    from disc_jax.corpus.sheets import label_sheet

    [model] = choice.models(model_options.number_of_senses(senses), guidance.definitions)
    options = sampling.checked([model]) | guidance.checked()
    if (out / SAVED_FIT).exists() and not overwrite:
        raise InputError(f"{out} holds a fit already. Choose another --out, or add --overwrite.")
    if mode is not None:
        options["mode"] = mode
    model.check_language(read.options["language"])
    prepare_folder(out)
    data = read()
    sample = label_sheet.read([correct], data) if correct else None
    options["labels"] = guidance.known_labels(data)
    [model] = choice.with_vectors([model], read, data)
    fit_and_show(data, model, out, sample, progress=progress, checkpoint=checkpoint, **options)


def fit_and_show(
    data: "Snippets",
    model: "Model",
    out: Path,
    sample: dict[int, str] | None = None,
    **settings: Any,
) -> None:
    """Fit, write and print the results. `sample` holds random labels to correct the shares by."""
    import disc_jax as dj
    from disc_jax.posterior.result import subject_of
    from disc_jax.report import findings
    from disc_jax.report.summary import wrap

    echo(with_flags(data.summary()) + "\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the summary ends with them
        result = dj.fit(data, model, **settings)
        files, shown = write_results(result, out), result
        # Only now, so that labels which cannot serve cost nothing else.
        if sample:
            try:
                shown = result.correct_shares(sample)
            except InputError as error:
                raise InputError(f"{error} The uncorrected results are saved in {out}.") from None
            files |= write_corrected(shown, out)
    echo(with_flags(shown.summary()))
    said = [_failures(files["predictive_checks.csv"]), findings.against_labels(subject_of(result))]
    echo("\n".join(wrap(with_flags(text)) for text in said if text))
    echo("\n" + wrap(f"Saved in {out}: {', '.join(files)}"))
    echo(f"\nOpen {out / REPORT} in a browser, to read the report and teach it your own senses.")


def _failures(checks: "pd.DataFrame") -> str:
    """Name the checks that fail, and explain the first: they are in order of harm."""
    failed = checks[~checks["passed"]]
    if not len(failed):
        return "The model passed every check against the text." if len(checks) else ""
    names = "; ".join(failed["check"])
    return f"Checks of the model that fail: {names}. {failed['meaning'].iloc[0]}"
