"""A trend that has been sampled, and the draws of its curves."""

import dataclasses
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import jax
import numpy as np

from disc_jax import hardware
from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import evenly_spaced
from disc_jax.analysis.trend.evidence import Evidence
from disc_jax.analysis.trend.layout import GENRE, Asked, Layout, at_times
from disc_jax.errors import InputError
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.inference.request import Settings
from disc_jax.inference.trend_driver import BoundTrend, sample_trend
from disc_jax.models.counts import Sites
from disc_jax.models.trend import predictor, rates, shares
from disc_jax.models.trend.terms.base import Rows
from disc_jax.samplers import NUTS, JointHMC, Sampler
from disc_jax.validation import position_of

SAMPLERS: dict[str, Sampler] = {JointHMC.name: JointHMC(), NUTS.name: NUTS()}
DENSE_SITES = ("spread", "coefficient", "slope", "style", "wrong")
POINTS, _WATCHED_POINTS, _WATCHED_TIMES = 256, 16, 4
_MOST_DRAWS = 2000  # of the curves
_VALUES_AT_ONCE = 300_000  # which fit a core's cache


class How(NamedTuple):
    """The options of the sampling."""

    sampler: Sampler = SAMPLERS[JointHMC.name]
    seed: int = 0
    chains: int = 4
    warmup: int | None = None
    draws: int | None = None
    max_draws: int = 4000

    @property
    def settings(self) -> Settings:
        numbers: dict[str, Any] = self._asdict()
        del numbers["sampler"]
        if self.warmup is None:
            numbers["warmup"] = self.sampler.default_warmup
        method = "threads" if hardware.platform() == "cpu" else "vectorized"
        return Settings(**numbers, chain_method=method)

    @classmethod
    def of(cls, sampler: str | Sampler, **numbers: Any) -> "How":
        if isinstance(sampler, Sampler) and sampler.name not in SAMPLERS:
            sampler = sampler.name
        if not isinstance(sampler, Sampler):
            position_of("sampler for a trend called", sampler, SAMPLERS)
            sampler = SAMPLERS[sampler]
        checked = vars(cls(sampler, **numbers).settings)
        return cls(sampler, **numbers | {n: checked[n] for n in numbers if numbers[n] is not None})

    def sample(self, bound: BoundTrend, progress: bool | None) -> "Chains":
        run = sample_trend(bound, self.sampler, self.settings, progress)
        judged, diverging = run.series["curves"], run.series["diverging"]
        how = self.sampler, self.settings, run.seconds
        checks = Diagnostics._of_draws(judged, run.convergence, diverging, *how)
        checks = dataclasses.replace(checks, warnings=tuple(_warnings(checks)))
        return Chains(run.series, run.offsets, run.kept_draws, checks)


class Chains(NamedTuple):
    """As a `TrendRun`, with its diagnostics."""

    series: dict[str, np.ndarray]
    offsets: Sites
    kept_draws: np.ndarray
    diagnostics: Diagnostics

    def sites(self, draws: Any = slice(None)) -> Sites:
        """All but the offsets, with the chains end to end."""
        names = (name for name in DENSE_SITES if name in self.series)
        return {name: np.concatenate(self.series[name][:, draws]) for name in names}

    def whole_sites(self) -> Sites:
        """At the draws that kept their offsets."""
        offsets = {name: np.concatenate(values) for name, values in self.offsets.items()}
        return self.sites(self.kept_draws) | offsets

    def each_whole_draw(self, most: int | None = None) -> list[Sites]:
        every = self.whole_sites()
        draws = np.arange(len(every["spread"]))
        chosen = evenly_spaced(draws, min(len(draws), most or len(draws)))
        return [{name: np.asarray(values[d]) for name, values in every.items()} for d in chosen]


@dataclasses.dataclass(frozen=True, eq=False)
class Sampled:
    """It knows nothing of the senses' names, so it outlasts a renaming."""

    layout: Layout
    evidence: Evidence
    senses: int  # of the choices, those that are not set aside
    how: How
    chains: Chains
    others: dict[str, Chains] = dataclasses.field(default_factory=dict)  # see `other_chains`

    def other_chains(self, name: str, bound: BoundTrend) -> Chains:
        """Those of a model that goes with this one, such as its frequency's. Each runs once."""
        if name not in self.others:
            self.others[name] = self.how.sample(bound, False)
        return self.others[name]

    @functools.cached_property
    def uses(self) -> shares.Uses:
        return arranged(self.layout, self.evidence)

    @functools.cached_property
    def cell(self) -> np.ndarray:
        """[use]"""
        return shares.cells_of(self.layout.places)[0]

    @functools.cached_property
    def points(self) -> rates.Points:
        return _points(self.layout, self.evidence, POINTS)

    @functools.cached_property
    def sites(self) -> Sites:
        """Those of the draws of `curves`."""
        every = self.chains.sites()
        draws = min(len(every["spread"]), _MOST_DRAWS)
        return {name: evenly_spaced(values, draws) for name, values in every.items()}

    @functools.cached_property
    def curves(self) -> np.ndarray:
        """[draw, group, knot, sense]: the shares among units that could have written then."""
        return self.curves_at(self.sites, self.layout.axis.knots)

    def curves_at(self, sites: Sites, time: np.ndarray) -> np.ndarray:
        """[draw, group, time, sense]"""
        columns = columns_at(self.layout.places.rows, time, self.layout.curves)
        design, overall, asked = single(
            (self.uses.design, self.uses.log_overall, rates.Question(columns, self.points))
        )
        with hardware.one_blas_thread():
            found = [
                rates.in_new_units(design, overall, some, asked, np)
                for some in in_chunks(sites, len(columns) * POINTS)
            ]
        every = shares_of_the_rest(np.concatenate(found), self.senses)
        return every.reshape(len(every), -1, len(time), self.senses)

    def shares(self, group: int, weights: np.ndarray) -> np.ndarray:
        """[draw, ..., sense], from the [..., knot] weights of the knots."""
        return (weights @ self.curves[:, group]).astype(float)


def trend_of(record: Record, asked: Asked, how: How, progress: bool | None = False) -> Sampled:
    """Each trend of a record is sampled once, and is saved with it."""
    if (asked, how) not in record.trends:
        if len(record.senses) < 2:
            raise InputError(
                "This fit has one sense, whose share is always 1, so it has no trend. Give answers "
                "that name a second sense, or merge fewer groups."
            )
        layout, evidence = Layout.of(record.data, asked), Evidence.of(record)
        chains = how.sample(BoundTrend(shares.Shares(), arranged(layout, evidence)), progress)
        record.trends[asked, how] = Sampled(layout, evidence, len(record.senses), how, chains)
    return record.trends[asked, how]


def own_question(record: Record) -> Asked:
    """The trend behind a fit's own claims: a curve for each genre, with the text as the unit."""
    return Asked(GENRE if len(record.data.genres) > 1 else None)


def own_trend(record: Record) -> Sampled:
    return trend_of(record, own_question(record), How(seed=record.trend_seed))


def arranged(layout: Layout, evidence: Evidence, silent: np.ndarray | None = None) -> shares.Uses:
    columns = watched_columns(layout.places.rows, layout.curves)
    watched = rates.Question(columns, _points(layout, evidence, _WATCHED_POINTS))
    given = evidence.probability, evidence.readings
    return shares.arranged(layout.places, *given, watched, silent, evidence.error_sd)


def watched_columns(rows: Rows, groups: range) -> np.ndarray:
    return columns_at(rows, np.linspace(0, 1, _WATCHED_TIMES), groups)


def columns_at(like: Rows, time: np.ndarray, groups: range) -> np.ndarray:
    """[group × time, column]"""
    return np.concatenate([predictor.columns_of(at_times(like, time, group)) for group in groups])


def in_chunks(sites: Sites, values_a_draw: int) -> Iterator[Sites]:
    step = max(_VALUES_AT_ONCE // values_a_draw, 1)
    for first in range(0, len(sites["spread"]), step):
        yield {name: values[first : first + step] for name, values in sites.items()}


def single(arrays: Any) -> Any:
    """In single precision, which halves the work of reading the draws."""
    return jax.tree.map(lambda a: a.astype(np.float32) if a.dtype == float else a, arrays)


def _points(layout: Layout, evidence: Evidence, number: int) -> rates.Points:
    return rates.points_of(layout.places.rows, evidence.probability, layout.weight, number)


def _warnings(checks: Diagnostics) -> Iterator[str]:
    if not checks.converged:
        yield (
            f"The trend's chains have not converged after {checks.draws:,} draws each, so its "
            "numbers could change in another run. Leave `draws` unset and raise `max_draws`, or "
            "ask for fewer senses or groups."
        )
    if checks.divergences:
        yield (
            f"{checks.divergences:,} of the trend's {checks.chains * checks.draws:,} draws "
            "diverged, so its bands may be too narrow. Try a longer `warmup`."
        )
