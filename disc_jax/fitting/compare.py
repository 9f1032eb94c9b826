"""`compare` and its result."""

import dataclasses
import html
import textwrap
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from disc_jax.corpus import Snippets
from disc_jax.errors import DataWarning, FitWarning
from disc_jax.fitting import candidates
from disc_jax.models import DiSC, Model
from disc_jax.models.base import AUTO
from disc_jax.posterior.result import Fit
from disc_jax.report.summary import WIDTH, wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Several fits of one word, side by side. `compare` makes one."""

    fits: tuple[Fit, ...]
    recommended: Model
    warnings: tuple[str, ...]
    _table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """A row for each of `fits`. `difference` is from the recommended one.

        `predictive_fit` is the summed log probability of each snippet given the others.
        `unreliable` is the share of snippets for which that is in doubt; if it is large, give
        `folds=5`. `distinctness` is how much of the doubt about a snippet its evidence removes,
        for the vaguest sense. `stability` is how well the starts found the same senses, 0 to 1.
        """
        return self._table.copy()

    def summary(self) -> str:
        """The table, each fit's words and the recommendation, as plain text."""
        table = self._table
        shown = table[["model", "senses"]].assign(
            fit=[f"{r.difference:+.0f} ± {r.difference_error:.0f}" for r in table.itertuples()],
            unreliable=table["unreliable"].map("{:.0%}".format),
            distinct=table["distinctness"],
            stable=table["stability"],
            verdict=table["objection"].mask(table["recommended"], "recommended"),
        )
        words = [
            "\n".join(
                [f"{row.model}, {row.senses}:"]
                + [
                    textwrap.indent(textwrap.fill(s, WIDTH), "  ")
                    for s in row.top_words.split(" | ")
                ]
            )
            for row in table.itertuples()
        ]
        model = self.recommended
        verdict = [f"Recommended: {model.name} with senses={model.senses}."]
        verdict += [wrap(f"Warning: {message}") for message in self.warnings]
        numbers = shown.to_string(index=False, float_format="{:.2f}".format, na_rep="")
        return "\n\n".join([*words, numbers, "\n".join(verdict)])

    def plot(self, *, ax: Any = None) -> "Axes":
        """Predictive fit against the number of senses, with the recommendation ringed.

        Args:
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from disc_jax.report import diagnostic_plots

        return diagnostic_plots.comparison(self._table, ax)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"

    def __repr__(self) -> str:
        model = self.recommended
        return f"<Comparison of {len(self.fits)} fits: {model.name}, senses={model.senses}>"


def compare(
    data: Snippets,
    models: Model | Iterable[Model] | None = None,
    *,
    senses: Iterable[int] | None = None,
    folds: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Fit several numbers of senses, or several models, and recommend one.

    Args:
        data: The uses of the word.
        models: One model or a list; by default DiSC. One with senses="auto" gets more senses
            until they stop helping.
        senses: Fit each model with each of these numbers of senses, whatever its own.
        folds: Judge by refitting without each of this many parts of the snippets. By default,
            PSIS-LOO estimates the same from one fit.
        progress: Whether to show a bar.
        options: Those of `fit`. Here `max_draws` is 500, so refit the model that you choose.
    """
    models = DiSC(AUTO) if models is None else models
    listed = (
        list(models) if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    )
    senses = list(senses) if isinstance(senses, Iterable) else senses
    tried = candidates.fit_candidates(data, listed, senses, folds, progress, options)
    comparison = Comparison(
        tuple(Fit(candidate.record) for candidate in tried),
        candidates.recommended(tried).record.model,
        tuple(candidates.comparison_warnings(tried)),
        candidates.comparison_table(tried),
    )
    for note in dict.fromkeys(note for c in tried for note in c.request.notes):
        warnings.warn(note, DataWarning, stacklevel=2)
    for message in comparison.warnings:
        warnings.warn(message, FitWarning, stacklevel=2)
    return comparison
