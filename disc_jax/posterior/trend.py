"""`Trend`, the result of `Fit.trend`. It checks arguments and delegates the work."""

import functools
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import jax
import numpy as np
import pandas as pd

from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.record import Record
from disc_jax.analysis.trend import claims, frequency, influence, labelled_draws
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.analysis.verdict import THRESHOLD, Bar
from disc_jax.errors import DataWarning, FitWarning, users_level
from disc_jax.models.trend.shares import Shares
from disc_jax.report import trend_sentences
from disc_jax.report.subject import Subject
from disc_jax.report.summary import wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Trend:
    """How the senses move among the writers that a corpus samples. `Fit.trend` makes one.

    With `by`, each table has a column `group`.
    """

    def __init__(self, record: Record, sampled: Sampled) -> None:
        self._record, self._sampled = record, sampled

    @property
    def senses(self) -> tuple[str, ...]:
        """The names of the senses, as in the fit."""
        return self._record.senses

    @property
    def groups(self) -> tuple[str, ...]:
        """The values of `by` that are compared."""
        return self._sampled.layout.groups

    @property
    def times(self) -> tuple[Any, Any]:
        """The dates that `change` compares by default: near the ends of what the groups share."""
        layout = self._sampled.layout
        first, last = map(layout.axis.time_at, claims.two_times(layout, None, None))
        return first, last

    @property
    def notes(self) -> tuple[str, ...]:
        """How missing and rare values were handled, and in how many uses."""
        return self._sampled.layout.notes

    @property
    def diagnostics(self) -> Diagnostics:
        """Of the trend's own chains, judged on its curves."""
        return self._sampled.chains.diagnostics

    def shares(self, times: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """Each sense's share at some dates or named periods, or along the whole curve.

        Args:
            times: Those dates or periods.
            level: How much of the posterior an interval holds.
        """
        curves = claims.Curves.of_shares(self._sampled)
        return claims.curve_table(self._record, self._sampled.layout, curves, times, level)

    def change(
        self,
        before: Any = None,
        after: Any = None,
        *,
        threshold: float = THRESHOLD,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The change in each sense's share between two dates, and its `verdict`.

        `probability` is that of a change beyond `threshold`, in the direction shown.

        Args:
            before, after: Two dates, or named periods. By default they are `times`.
            level: How much an interval holds, and how probable a clear change must be.
        """
        bar = Bar.of(threshold, level)
        _warn(FitWarning, claims.why_no_change(self._sampled.layout, before, after))
        return claims.change_table(self._record, self._sampled, before, after, bar)

    def contrast(
        self, first: Any, second: Any, *, threshold: float = THRESHOLD, level: float = 0.95
    ) -> pd.DataFrame:
        """The first group's shares less the second's, over the dates that both groups cover.

        Args:
            first, second: Two of the `groups`.
            threshold, level: As for `change`.
        """
        layout, bar = self._sampled.layout, Bar.of(threshold, level)
        groups = claims.two_groups(layout, first, second)
        _warn(FitWarning, claims.why_no_contrast(layout, groups))
        return claims.contrast_table(self._record, self._sampled, groups, bar)

    def frequency(self, times: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """As `shares`, in uses a million running words. It needs the data's `text_lengths`.

        Args:
            times, level: As for `shares`.
        """
        curves = self._frequencies()
        return claims.curve_table(self._record, self._sampled.layout, curves, times, level)

    def _frequencies(self) -> claims.Curves:
        found = frequency.frequencies(self._record, self._sampled)
        _warn(DataWarning, *found.notes)
        _warn(FitWarning, *found.diagnostics.warnings)
        return found.curves

    def influence(
        self,
        before: Any = None,
        after: Any = None,
        *,
        threshold: float = THRESHOLD,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Each unit's `pull` on each sense's change, and the change `without` it, strongest first.

        These are approximate, and understate an outlier. For a clear change, the trend is sampled
        again without the strongest unit, whose row is then exact and says whether the change
        `stands`.

        Args:
            before, after, threshold, level: As for `change`.
        """
        bar = Bar.of(threshold, level)
        return influence.influence_table(self._record, self._sampled, before, after, bar)

    def error_rates(self, *, level: float = 0.95) -> pd.DataFrame:
        """For each reader, the share of their answers that the model takes to be wrong.

        Args:
            level: How much of the posterior an interval holds.
        """
        return claims.error_rates_table(self._record, self._sampled, level)

    def plot(
        self,
        *,
        frequency: bool = False,
        level: float = 0.95,
        only: str | Iterable[str] | None = None,
        ax: Any = None,
    ) -> "Axes | np.ndarray":
        """The curves, with each text as a dot: one axes, or an array with one for each group.

        A group is drawn over its own dates. With `frequency`, it shows uses a million words.
        `only` names the senses to draw.

        Args:
            level: How much of the posterior an interval holds.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from disc_jax.report import trend_plots

        curves = self._frequencies() if frequency else claims.Curves.of_shares(self._sampled)
        table = claims.where_seen(self._record, self._sampled.layout, curves, level)
        return trend_plots.curves(self._record, self._sampled, table, frequency, level, only, ax)

    def summary(self) -> str:
        """What the trend shows, and how it was made, as plain text."""
        subject = Subject.as_in_tables(self._record)
        said = trend_sentences.Teller(subject, self._sampled)
        lines = [*said.findings(), *said.cautions(), str(self.diagnostics)]
        return "\n".join(map(wrap, [*lines, *self.diagnostics.warnings]))

    def to_arviz(self) -> Any:
        """The draws for ArviZ: the shares along the curve, and the model's own parameters."""
        return labelled_draws.to_arviz(self._record, self._sampled)

    def numpyro_model(self) -> Callable[[], None]:
        """A function of no arguments for NumPyro's `MCMC`, `SVI` and `Predictive`."""
        return functools.partial(Shares(), jax.device_put(self._sampled.uses))

    def __repr__(self) -> str:
        asked = self._sampled.layout.asked._asdict()
        state = [f"{option}={value!r}" for option, value in asked.items() if value]
        state.append("converged" if self.diagnostics.converged else "NOT converged")
        return f"<Trend of {', '.join(self.senses)}: {', '.join(state)}>"


def announced(record: Record, sampled: Sampled) -> Trend:
    """The trend, with its warnings raised at the user's line."""
    for note in sampled.layout.notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    for message in sampled.chains.diagnostics.warnings:
        warnings.warn(message, FitWarning, stacklevel=3)
    return Trend(record, sampled)


def _warn(kind: type[Warning], *messages: str) -> None:
    for message in filter(None, messages):
        warnings.warn(message, kind, stacklevel=users_level())
