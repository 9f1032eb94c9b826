"""`disc-jax report`: the page for a saved fit, with the senses as the user shaped them."""

from pathlib import Path
from typing import Annotated, Any

import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import parts
from disc_jax.cli.output import REPORT, SAVED_FIT, check_replaceable, write_results
from disc_jax.cli.terminal import echo
from disc_jax.errors import InputError
from disc_jax.files import prepare_folder


def report(
    file: Annotated[Path, typer.Argument(metavar="FIT", help="A saved fit, such as fit.nc.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.html",
            help=f"Default: {REPORT} beside the fit, or a page named after the --senses file.",
        ),
    ] = None,
    overwrite: model_options.OverwriteFile = False,
    senses: model_options.SensesFiles = None,
    names: Annotated[
        str | None, typer.Option(metavar="NAME,NAME", help="A name for each sense, in order.")
    ] = None,
    results: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the report there, with every table and the fit."),
    ] = None,
    before: model_options.Before = None,
    after: model_options.After = None,
    level: model_options.Level = 0.95,
    by: model_options.By = None,
    adjust: model_options.Adjust = None,
    unit: model_options.Unit = None,
) -> None:
    """Write the report on a saved fit, perhaps with your own senses and answers."""
    from disc_jax.posterior.result import load, subject_of, write_page
    from disc_jax.report import rendering, trend_sentences
    from disc_jax.report.subject import Commands
    from disc_jax.report.summary import wrap

    if results and out:
        raise InputError("Give --out for the report alone, or --results for a folder, not both.")
    out = rendering.checked_path(
        out or file.with_name(f"{senses[0].stem}.html" if senses else REPORT)
    )
    if results and (results / SAVED_FIT).exists() and not overwrite:
        raise InputError(f"{results} holds a fit already. Choose another, or add --overwrite.")
    if not results:
        check_replaceable(out, file, overwrite)
    fit = load(file).apply_senses(senses) if senses else load(file)
    fit = fit if names is None else fit.name_senses(parts(names))
    columns: dict[str, Any] = {"by": by, "adjust": adjust and parts(adjust), "unit": unit}
    said = trend_sentences.opening(subject_of(fit, **columns), before, after, level)
    echo("\n".join(map(wrap, [*filter(None, [subject_of(fit).record.judgements.placing]), *said])))
    question: dict[str, Any] = {"before": before, "after": after, "level": level} | columns
    if results:
        out = write_results(fit, prepare_folder(results), **question)[REPORT]
    else:
        write_page(fit, out, Commands.of_report(file, **question), **question)
    echo(f"Wrote {out}. Open it in a browser.")
