"""The folder that a fit's results go to."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from disc_jax.errors import InputError

if TYPE_CHECKING:
    from disc_jax.posterior import Fit

SAVED_FIT = "fit.nc"


def prepare_folder(folder: Path) -> None:
    """Find out now, not after the fit, that its results could not be kept."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder {folder}: {error.strerror}. Choose another --out."
        ) from error


def write_results(fit: "Fit", folder: Path) -> list[str]:
    """Save the fit first, so that nothing after it can lose it. Gives the files' names."""
    import pandas as pd
    from matplotlib.figure import Figure

    from disc_jax.corpus.spreadsheet import write_csv
    from disc_jax.report import style

    fit.save(folder / SAVED_FIT)
    snippets = fit.data.to_frame().assign(tokens=[" ".join(words) for words in fit.data.tokens])
    tables = {
        "prevalence.csv": fit.prevalence(),
        "top_words.csv": fit.top_words(20),
        "distinctive_words.csv": fit.top_words(20, by="distinctiveness"),
        "examples.csv": fit.examples(3, by_period=True),
        "sense_probabilities.csv": pd.concat([snippets, fit.sense_probabilities()], axis=1),
        "modes.csv": fit.modes,
    }
    for name, table in tables.items():
        write_csv(table, folder / name)
    figure = Figure()
    fit.plot_prevalence(ax=figure)
    style.save(figure, folder / "prevalence.png")
    return [SAVED_FIT, "prevalence.png", *tables]
