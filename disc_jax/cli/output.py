"""The folder that a fit's results go to."""

import contextlib
import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Any

from disc_jax.cli.terminal import echo
from disc_jax.errors import InputError
from disc_jax.files import remove

if TYPE_CHECKING:
    import pandas as pd

    from disc_jax.posterior.result import Fit
    from disc_jax.report.subject import Commands

SAVED_FIT = "fit.nc"
REPORT = "report.html"
_CORRECTED = ("corrected_fit.nc", "corrected_prevalence.csv", "corrected_change.csv")
_OF_A_TREND = ("shares", "change", "contrasts", "influence", "frequency", "error_rates")
_OCCASIONAL = (
    *(f"trend_{name}.csv" for name in _OF_A_TREND),
    *("change.csv", "distance.csv", "emergence.csv", "word_change.csv"),
    *("largest_changes.csv", "senses_compared.csv", "glosses.csv", *_CORRECTED, REPORT),
    *("agreement.csv", "disagreements.csv", "trend.png"),
)


def check_replaceable(out: Path, corpus: Path, overwrite: bool) -> None:
    if out.exists() and corpus.exists() and out.samefile(corpus):
        raise InputError(f"--out is the input itself, {out}. Choose another name.")
    if out.exists() and not overwrite:
        raise InputError(
            f"{out} exists, and may hold your labels or other work. Choose another name, or add "
            "--overwrite."
        )


def write_results(
    fit: "Fit", folder: Path, commands: "Commands | None" = None, **report: Any
) -> dict[str, Any]:
    """Write the fit, its tables and its report, and give what each file holds."""
    import pandas as pd

    from disc_jax.analysis.senses import glosses
    from disc_jax.corpus.sheets import label_sheet
    from disc_jax.corpus.sheets.safe_csv import write_csv
    from disc_jax.posterior.result import subject_of

    replaces = (folder / SAVED_FIT).exists()
    for name in (SAVED_FIT, _CORRECTED[0]) if replaces else ():
        _keep_answers(folder / name, fit)
    fit.save(folder / SAVED_FIT)  # first, so that nothing after it can lose it
    for name in _OCCASIONAL if replaces else ():  # or the old fit's would pass for this one's
        remove(folder / name)
    snippets = fit.data.to_frame().assign(tokens=[" ".join(words) for words in fit.data.tokens])
    tables = {
        "prevalence.csv": fit.prevalence(),
        "synonyms.csv": fit.synonyms(10),
        "top_words.csv": fit.top_words(20),
        "distinctive_words.csv": fit.top_words(20, by="distinctiveness"),
        "examples.csv": fit.examples(3, by_period=True),
        "sense_probabilities.csv": pd.concat([snippets, fit.sense_probabilities()], axis=1),
        "uses.csv": fit.uses(),
        "modes.csv": fit.modes,
        "predictive_checks.csv": subject_of(fit).checks,  # as on the page
    }
    columns = {name: report.get(name) for name in ("by", "adjust", "unit")}
    # Their verdicts know nothing of these columns, and could contradict the trend's.
    if len(fit.data.periods) > 1 and not any(columns.values()):
        tables |= {"change.csv": fit.change(), "largest_changes.csv": fit.largest_changes()}
    if len(fit.data.periods) > 1:
        tables |= {
            "distance.csv": fit.distance(),
            "emergence.csv": fit.emergence(),
            "word_change.csv": fit.word_change(),
        }
    if any(glosses.shown(subject_of(fit).record).values()):
        tables["glosses.csv"] = fit.glosses(5)
    if len(subject_of(fit).record.judgements.readers) > 1:
        tables |= {"agreement.csv": fit.agreement(), "disagreements.csv": fit.disagreements()}
    if fit.comparison is not None:
        tables["senses_compared.csv"] = fit.comparison
    tables |= _trend_tables(fit, **columns)
    for name, table in tables.items():
        write_csv(table, folder / name)
    sheets = {"worth_labelling": fit.suggest_labels(), "sample_to_label": fit.sample_to_label()}
    for stem, sheet in sheets.items():
        tables[label_sheet.write(sheet, folder / f"{stem}.csv").name] = sheet
    written = _write_report(fit, folder / SAVED_FIT, commands, **report)
    if subject_of(fit).record.trends:  # which it should open with
        fit.save(folder / SAVED_FIT)
    return {**written, SAVED_FIT: fit, **tables}


def _keep_answers(saved: Path, new: "Fit") -> None:
    """Save the answers of a fit that is about to be replaced, unless the new one has them all."""
    from disc_jax.posterior.result import subject_of
    from disc_jax.posterior.saved_file import read
    from disc_jax.posterior.senses import applying, writing

    try:
        old = read(saved)
    except InputError:
        return
    if any(applying.losses(old, subject_of(new).original)):
        kept = writing.save(old, writing.unused_name(saved.with_name("replaced-senses.json")))
        echo(f"The fit that was in {saved.parent} had other answers, which are kept in {kept}.")


def _trend_tables(fit: "Fit", **columns: Any) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    from disc_jax.posterior.result import subject_of
    from disc_jax.posterior.trend import Trend

    subject = subject_of(fit, **columns)
    if subject.trend is None:
        return {}
    trend, tables = Trend(subject.original, subject.trend), {}
    pairs = itertools.combinations(trend.groups, 2)
    makers = {
        "shares": trend.shares,
        "change": lambda: trend.change().assign(before=trend.times[0], after=trend.times[1]),
        "contrasts": lambda: pd.concat(
            trend.contrast(a, b).assign(first=a, second=b) for a, b in pairs
        ),
        "influence": trend.influence,
        "frequency": trend.frequency,
        "error_rates": trend.error_rates,
    }
    has_rows = {"contrasts": trend.groups, "error_rates": subject.trend.evidence.each_reader}
    for name in _OF_A_TREND:
        if has_rows.get(name, True):
            with contextlib.suppress(InputError):  # the report says why the data cannot give it
                tables[f"trend_{name}.csv"] = makers[name]()
    return tables


def write_corrected(fit: "Fit", folder: Path) -> dict[str, Any]:
    """Write a corrected fit and its tables beside the model's, and replace the report and plot."""
    from disc_jax.corpus.sheets.safe_csv import write_csv

    saved, shares, change = _CORRECTED
    fit.save(folder / saved)
    tables = {shares: fit.corrected_prevalence()}
    if len(fit.data.periods) > 1:
        tables[change] = fit.change()
    for name, table in tables.items():
        write_csv(table, folder / name)
    return {**_write_report(fit, folder / saved), saved: fit, **tables}


def _write_report(
    fit: "Fit", saved: Path, commands: "Commands | None" = None, **options: Any
) -> dict[str, Any]:
    """Beside the `saved` fit."""
    from matplotlib.figure import Figure

    from disc_jax.posterior.result import subject_of, write_page
    from disc_jax.posterior.trend import Trend
    from disc_jax.report import style, time_plots
    from disc_jax.report.subject import Commands

    figure, folder = Figure(), saved.parent
    time_plots.prevalence(
        subject_of(fit), level=0.95, labelled=True, only=None, words=True, ax=figure
    )
    style.save(figure, folder / "prevalence.png")
    write_page(fit, folder / REPORT, commands or Commands.of_report(saved, **options), **options)
    written = {REPORT: folder / REPORT, "prevalence.png": figure}
    subject = subject_of(fit, *map(options.get, ("by", "adjust", "unit")))
    if subject.trend is not None:
        curves = written["trend.png"] = Figure()
        Trend(subject.record, subject.trend).plot(ax=curves)
        style.save(curves, folder / "trend.png")
    return written
