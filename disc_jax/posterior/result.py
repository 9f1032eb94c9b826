"""`Fit`, the one result type. It checks arguments and delegates the work."""

import dataclasses
import html
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from disc_jax.analysis import (
    emergence,
    labelled_arrays,
    prediction,
    predictive_checks,
    sense_words,
    share_change,
    tables,
    word_change,
)
from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.labels import correction, scoring, suggestions
from disc_jax.analysis.record import Record
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.inference.driver import search_and_sample
from disc_jax.models import Model, guidance
from disc_jax.posterior import saved_file
from disc_jax.report.summary import in_brief, summary
from disc_jax.validation import position_of, whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit:
    """The posterior of one model for one word. `fit` and `load` make one; it never changes."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._checks: dict[tuple[int, int], pd.DataFrame] = {}  # slow, and the report needs them

    @property
    def data(self) -> Snippets:
        return self._record.data

    @property
    def model(self) -> Model:
        return self._record.model

    @property
    def senses(self) -> tuple[str, ...]:
        """The names of the senses: any that the guidance named, then the commonest first."""
        return self._record.senses

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments with which `fit` repeats this fit."""
        record = self._record
        chosen: dict[str, Any] = {"sampler": record.sampler, "mode": record.mode + 1}
        if record.guiding_labels:
            chosen["labels"] = record.guiding_labels
        if record.bound.seeds:
            seeds = ([self.data.vocabulary[v] for v in ids] for ids in record.bound.seeds)
            chosen["seed_words"] = dict(zip(self.senses, seeds, strict=False))
        if record.bound.definitions:
            pairs = zip(self.senses, record.bound.definitions, strict=False)
            chosen["definitions"] = {name: list(texts) for name, texts in pairs if texts}
        return dataclasses.asdict(record.settings) | chosen

    @property
    def diagnostics(self) -> Diagnostics:
        return self._record.diagnostics

    @property
    def notes(self) -> tuple[str, ...]:
        """What went unused, such as words with no vector and seed words that never occur."""
        return self._record.notes

    @property
    def modes(self) -> pd.DataFrame:
        """The different ways of dividing the uses into senses that the starts found, best first."""
        return tables.modes_table(self._record)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """The table by which senses="auto" chose the number of senses, if it did."""
        return pd.DataFrame(self._record.comparison) if self._record.comparison else None

    def prevalence(self, *, level: float = 0.95) -> pd.DataFrame:
        """Each sense's share of the uses, by genre and period, with highest-density intervals."""
        return tables.prevalence_table(self._record, level)

    def corrected_prevalence(
        self, labels: guidance.Labels | None = None, *, level: float = 0.95, seed: int = 0
    ) -> pd.DataFrame:
        """Each label's share of these snippets, corrected by the fit's errors on a random sample.

        `labels` is given as to `fit`; by default they are the ones that guided it. They must be
        of snippets chosen at random within each period, as by `sample_to_label`.
        """
        if labels is None and not self._record.guiding_labels:
            raise InputError(
                "A correction needs `labels` on some random snippets. Label those of "
                "fit.sample_to_label(10), and give {snippet number: label}."
            )
        given = self._record.guiding_labels if labels is None else labels
        each = guidance.label_of_each(given, self.data)
        return correction.corrected_table(self._record, each, level, _seed(seed))

    def change(
        self,
        before: Any = None,
        after: Any = None,
        *,
        threshold: float = share_change.THRESHOLD,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The change in each sense's share between two periods: by default, the first and last.

        Periods with under 20 uses are passed over if two others have that many.
        `probability` is that of a change beyond `threshold`, in the direction shown.
        """
        return share_change.change_table(self._record, before, after, threshold, level)

    def distance(
        self, before: Any = None, after: Any = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """How far apart two periods are: for `ContextDiSC` by the meanings of the senses.

        For other models it is the Jensen-Shannon distance of the shares, less what doubt gives.
        """
        return share_change.distance_table(self._record, before, after, level)

    def emergence(self, *, threshold: float = emergence.THRESHOLD) -> pd.DataFrame:
        """The posterior of when each sense first reached `threshold`, and when it last left it."""
        return emergence.emergence_table(self._record, threshold)

    def word_change(
        self,
        before: Any = None,
        after: Any = None,
        *,
        n: int = 10,
        by_sense: bool = False,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The `n` context words that rose most and that fell most, overall or in each sense."""
        n = whole_number("n", n, 1)
        return word_change.word_change_table(self._record, before, after, n, by_sense, level)

    def predictive_checks(self, *, replicates: int = 200, seed: int = 0) -> pd.DataFrame:
        """Whether text drawn from the fit looks like the real text, and what a failure means."""
        asked = whole_number("replicates", replicates, 20), _seed(seed)
        if asked not in self._checks:
            self._checks[asked] = predictive_checks.check_table(self._record, *asked)
        return self._checks[asked].copy()

    def suggest_labels(self, n: int = 20) -> pd.DataFrame:
        """The `n` snippets whose labels would teach the model most."""
        return suggestions.most_informative(self._record, whole_number("n", n, 1))

    def sample_to_label(self, n: int = 10, *, seed: int = 0) -> pd.DataFrame:
        """`n` random snippets from each period, to label for `corrected_prevalence`."""
        return suggestions.random_sample(self._record, whole_number("n", n, 1), _seed(seed))

    def top_words(
        self, n: int = 10, *, by: str = "probability", period: Any = None
    ) -> pd.DataFrame:
        """Each sense's context words, by "probability" or by "distinctiveness"."""
        n = whole_number("n", n, 1)
        return sense_words.top_words_table(self._record, n, by, period)

    def word_probability(self, words: str | Iterable[str], *, level: float = 0.95) -> pd.DataFrame:
        """The probability of context words in each sense over time, with intervals."""
        draws = self.draws("word_probability", words=words).transpose(
            ..., "word", "sense", "period"
        )
        chosen = draws["word"].to_numpy().tolist()
        axes = {"word": chosen, "sense": self.senses, "period": self.data.periods}
        return tables.interval_table(draws.to_numpy(), axes, level)

    def sense_probabilities(self) -> pd.DataFrame:
        """A row for each snippet, in input order, and a column for each sense."""
        return tables.probability_table(self._record.sense_probability, self.senses)

    def examples(self, n: int = 3, *, by_period: bool = False) -> pd.DataFrame:
        """The `n` surest snippets of each sense, overall or in each period."""
        return tables.examples_table(self._record, whole_number("n", n, 1), by_period)

    def draws(self, name: str, *, words: str | Iterable[str] | None = None) -> xr.DataArray:
        """Draws of "prevalence", "word_probability", "log_likelihood" or a model parameter."""
        return labelled_arrays.labelled_draws(self._record, name, words)

    def predict(self, data: Snippets) -> pd.DataFrame:
        """Sense probabilities for other snippets. Words that the fit never saw are left out."""
        return tables.probability_table(prediction.predict(self._record, data), self.senses)

    def score(self, data: Snippets | None = None, *, extra: str = "merge") -> scoring.Score:
        """Score against the held-out labels of the fit's own snippets, or of `data`.

        With more senses than labels, `extra="merge"` adds each spare sense to one label, and
        `extra="drop"` leaves the spare senses out and renormalises.
        """
        record = self._record
        if data is None:
            probability, labels = record.sense_probability, record.held_out_labels
        else:
            probability = prediction.predict(record, data)
            labels = tuple(prediction.unseen_labels(record, data))
        return scoring.score(probability, self.senses, labels, extra, record.bound.pinned)

    def name_senses(self, names: Sequence[str] | Mapping[str, str]) -> "Fit":
        """The same fit under new names: one for each sense in order, or {old: new}."""
        if isinstance(names, Mapping):
            for old in names:
                position_of("sense", old, self.senses)
            names = [names.get(sense, sense) for sense in self.senses]
        chosen = (names,) if isinstance(names, str) else tuple(names)
        usable = {name for name in chosen if isinstance(name, str) and name.strip()}
        if not len(usable) == len(chosen) == len(self.senses):
            raise InputError(
                f"Give {len(self.senses)} different names, as text, not {list(chosen)!r}."
            )
        return Fit(dataclasses.replace(self._record, senses=chosen))

    def continue_mode(self, mode: int, *, progress: bool | None = None) -> "Fit":
        """Sample another row of `modes`, with the same settings and no new search."""
        old = self._record
        mode = whole_number("mode", mode, 1, len(old.modes))
        # Only the names of labelled senses mean the same in another mode.
        senses = guidance.sense_names(old.guided_senses, len(old.senses))
        request = dataclasses.replace(old.request, senses=senses, mode=mode)
        return Fit(Record.of(request, search_and_sample(request, progress, old.modes)).announced())

    def extend(self, draws: int | None = None, *, progress: bool | None = None) -> "Fit":
        """This fit with `draws` more in each chain: by default, as many again."""
        more = self.diagnostics.draws if draws is None else whole_number("draws", draws, 1, 10**7)
        return Fit(self._record.extended(more, progress).announced())

    def plot_prevalence(
        self,
        *,
        level: float = 0.95,
        labelled: bool = True,
        only: str | Iterable[str] | None = None,
        ax: Any = None,
    ) -> "Axes | np.ndarray":
        """Prevalence over time with intervals: one axes, or an array with one for each genre.

        With `labelled`, hollow marks show the shares among the data's labels. `only` names
        the senses to draw.
        """
        from disc_jax.report import time_plots

        return time_plots.prevalence(self, level, labelled, only, ax)

    def plot_top_words(
        self, n: int = 10, *, by: str = "probability", period: Any = None, ax: Any = None
    ) -> "Axes | np.ndarray":
        """`top_words` as bars, with an axes for each sense."""
        from disc_jax.report import word_plots

        return word_plots.top_words(self, n, by, period, ax)

    def plot_word_probability(self, word: str, *, level: float = 0.95, ax: Any = None) -> "Axes":
        """One context word over time, in each sense."""
        from disc_jax.report import time_plots

        return time_plots.word_probability(self, word, level, ax)

    def plot_trace(self, *, genre: str | None = None, period: Any = None, ax: Any = None) -> "Axes":
        """Each chain's draws of the shares: by default, where the chains differ most."""
        from disc_jax.report import diagnostic_plots

        return diagnostic_plots.trace(self, genre, period, ax)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        before: Any = None,
        after: Any = None,
        level: float = 0.95,
    ) -> Path:
        """Write one HTML file that works offline. It holds the text of every snippet."""
        from disc_jax.report import fit_page, rendering

        file = rendering.checked_path(path)
        rendering.write(fit_page.page(self, before, after, level), file)
        return file

    def summary(self) -> str:
        """The senses, their prevalence and whether to trust them, as plain text."""
        return summary(self)

    def to_arviz(self, *, words: str | Iterable[str] | None = None) -> Any:
        """The draws for ArviZ. `words` adds their probabilities, at the draws that kept them."""
        return labelled_arrays.to_arviz(self._record, words)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one netCDF file that holds the draws, the data and the settings."""
        saved_file.save(self._record, path)

    def __repr__(self) -> str:
        return in_brief(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


def _seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**32 - 1)


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a fit that `Fit.save` wrote, in this release or any earlier one."""
    return Fit(saved_file.read(path))
