"""Everything that a fit holds: what was asked for, the draws, and whether to trust them."""

import dataclasses
import functools
import hashlib
import importlib.metadata
import itertools
import platform
import re
import warnings
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self, TypeVar

import jax
import numpy as np

from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.fit_warnings import warnings_about
from disc_jax.analysis.judgements import GUIDE, SET_ASIDE, Answer, Judgements
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.identity import Use
from disc_jax.corpus.snippets.value import identities_of
from disc_jax.errors import DataWarning, FitWarning
from disc_jax.inference import compiling
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.driver import Run, Sample, extend_sample
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.inference.request import Request, Settings
from disc_jax.inference.search.modes import Mode
from disc_jax.inference.watchers import Stopwatch, Watchers
from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites, document_names
from disc_jax.models.density import Outcome, outcome
from disc_jax.progress import Progress
from disc_jax.samplers import Sampler
from disc_jax.version import VERSION

NUMBERED = re.compile(r"(?:sense|group) (\d+)")
ENOUGH_LABELS, _LABELS_A_PERIOD = 20, 3
_FIRST_DRAWS = 8
_Result = TypeVar("_Result")


class Correction(NamedTuple):
    labels: np.ndarray  # each snippet's place in `choices`, one past the senses if set aside, or -1
    shares: np.ndarray  # [draw, genre, period, sense]
    warnings: tuple[str, ...]
    seed: int = 0


class Carried(NamedTuple):
    """What was learned in another corpus, of these uses."""

    scores: np.ndarray  # [snippet, that corpus's choice]
    answers: int  # that it was learned from, less those that are here too
    warnings: tuple[str, ...]


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Record(Sample):
    """The model finds *groups*. Until some are merged or set aside, each is one of the `senses`.

    After that, the prevalence and `sense_probability` are of the senses, while `bound`,
    `parameters` and `modes` are still of the groups. The senses and any `correction` follow from
    the `judgements`, as analysis/editing.py says.
    """

    bound: BoundModel
    sampler: Sampler
    settings: Settings
    senses: tuple[str, ...]
    modes: tuple[Mode, ...]
    mode: int  # the index of the one that was sampled
    diagnostics: Diagnostics
    versions: dict[str, str]
    spread: float = 0.0  # how differently the two furthest chains divide the snippets
    notes: tuple[str, ...] = ()  # what of the user's input went unused
    comparison: tuple[dict[str, Any], ...] = ()  # the rows by which senses="auto" was decided
    choice_warnings: tuple[str, ...] = ()  # those of its warnings that are about that decision
    unmerged: "Record | None" = None
    merged_into: tuple[int, ...] = ()  # each group's sense, or one past the last if set aside
    merged_by_rule: bool = False  # by senses="auto", and not by the user
    correction: Correction | None = None
    given: Judgements | None = None  # once the user has edited them
    carried: Carried | None = None

    @classmethod
    def of(cls, request: Request, run: Run) -> Self:
        libraries = {name: importlib.metadata.version(name) for name in ("jax", "numpyro", "numpy")}
        asked = {n: value for n, value in vars(request).items() if n not in ("mode", "merging")}
        return cls(
            **vars(run.sample),
            **asked,
            mode=request.mode - 1,
            modes=run.modes,
            spread=run.spread,
            diagnostics=Diagnostics._of(request, run),
            versions={"disc-jax": VERSION, "python": platform.python_version(), **libraries},
        ).with_warnings()

    @property
    def request(self) -> Request:
        names = self.groups.senses
        return Request(self.bound, names, self.sampler, self.settings, self.mode + 1, self.notes)

    def extended(self, draws: int, progress: bool | None) -> Self:
        """The record with `draws` more in each chain. It must have no merged senses."""
        before = self.diagnostics
        stages = ("search", "warmup", "sampling", "sampling_cpu")
        stopwatch = Stopwatch({stage: getattr(before, f"{stage}_seconds") for stage in stages})
        with Progress(progress) as bar:
            watchers = Watchers(bar, stopwatch=stopwatch)
            run = extend_sample(self.request, self.modes, self, draws, watchers)
        settings = dataclasses.replace(self.settings, draws=before.draws + draws)
        after = dataclasses.replace(Diagnostics._of(self.request, run), warmup=before.warmup)
        changes: dict[str, Any] = {"settings": settings, "diagnostics": after, "spread": run.spread}
        return dataclasses.replace(self, **vars(run.sample), **changes).with_warnings()

    def with_warnings(self) -> Self:
        """The record with the warnings that now hold, under its senses' present names."""
        checks = dataclasses.replace(self.diagnostics, warnings=tuple(warnings_about(self)))
        return dataclasses.replace(self, diagnostics=checks)

    def announced(self, since: "Record | None" = None) -> Self:
        """Raise the warnings that are new, at the line of the user's code that asked for it."""
        for note in () if since else self.notes:
            warnings.warn(note, DataWarning, stacklevel=3)
        for message in self.diagnostics.warnings:
            if not since or message not in since.diagnostics.warnings:
                warnings.warn(message, FitWarning, stacklevel=3)
        return self

    @functools.cached_property
    def judgements(self) -> Judgements:
        """A new fit's, and those of one that an earlier release saved, are read off its senses."""
        if self.given is not None:
            return self.given
        names, defined = (*self.senses, SET_ASIDE), defaultdict[str, list[str]](list)
        of_group = tuple(names[k] for k in self.choice_of_group)
        for name, texts in zip(of_group, self.bound.definitions, strict=False):
            defined[name] += texts
        answers = [Answer(row, name, GUIDE) for row, name in self.guiding_labels.items()]
        labels = self.correction.labels.tolist() if self.correction else []
        answers += [Answer(r, names[k], is_random=True) for r, k in enumerate(labels) if k >= 0]
        return Judgements(
            len(self.data),
            self.senses,
            of_group,
            answers=tuple(answers),
            definitions={n: "; ".join(t) for n, t in defined.items() if t and n != SET_ASIDE},
            purpose="correct" if self.correction else "merge",
            by_rule=self.merged_by_rule,
            seed=self.trend_seed,
        )

    @property
    def every_answer(self) -> list[tuple[Use, Answer]]:
        """Each with its use: first those about uses that this fit lacks, and then its own."""
        said, uses = self.judgements, identities_of(self.data)
        return [*said.elsewhere, *((uses[answer.row], answer) for answer in said.answers)]

    @property
    def data(self) -> Snippets:
        return self.bound.data

    @property
    def model(self) -> Model:
        return self.bound.model

    @property
    def prevalence(self) -> np.ndarray:
        """[chain, draw, genre, period, sense]"""
        return self.series["prevalence"]

    @functools.cached_property
    def pooled_prevalence(self) -> np.ndarray:
        """[draw, genre, period, sense]"""
        return self.prevalence.reshape(-1, *self.prevalence.shape[2:]).astype(float)

    @property
    def shares(self) -> np.ndarray:
        """[draw, genre, period, sense]: the corrected ones if there are any, or the model's."""
        return self.pooled_prevalence if self.correction is None else self.correction.shares

    @functools.cached_property
    def trends(self) -> dict[Any, Any]:
        """Those that have been sampled. A record that is made from this one begins with none."""
        return {}

    @property
    def has_own_trend(self) -> bool:
        """Whether it has answers, so that a trend stands behind its claims."""
        return self.correction is not None and len(self.senses) > 1

    @property
    def trend_seed(self) -> int:
        """Of the trend behind its own claims."""
        return self.correction.seed if self.correction else 0

    def with_trends_of(self, other: "Record") -> Self:
        """For a record that differs from `other` only in its names or its counts."""
        self.__dict__["trends"] = other.trends
        return self

    @property
    def groups(self) -> "Record":
        return self.unmerged or self

    @property
    def as_found(self) -> "Record":
        """The groups with nothing said of them: itself if it can be, to keep what is worked out."""
        groups = self.groups
        return (
            groups._bare if groups.correction or groups.merged_by_rule or groups.given else groups
        )

    @functools.cached_property
    def _bare(self) -> "Record":
        return dataclasses.replace(self, correction=None, merged_by_rule=False, given=None)

    @property
    def has_bare_groups(self) -> bool:
        """Whether nobody has yet said what ContextDiSC's groups mean, by merges or by names."""
        is_shaped = self.unmerged or self.merged_by_rule or self.correction
        unnamed = any(map(NUMBERED.fullmatch, self.senses[self.bound.pinned :]))
        return self.model.fixes_groups and not is_shaped and unnamed

    @property
    def began_again(self) -> bool:
        """Whether it was saved by a release that restarted chains, and shows that it did."""
        return any(mode.starts == 0 for mode in self.modes)

    @property
    def doubts_itself(self) -> bool:
        """Whether a change could have escaped the fit, by a warning or by merging by rule."""
        return bool(self.diagnostics.warnings or (self.merged_by_rule and self.unmerged))

    @property
    def rests_on_labels(self) -> bool:
        """Whether there are labels enough for the shares to stand without the model's word."""
        if self.correction is None:
            return False
        period, is_labelled = self.data.period_index, self.correction.labels >= 0
        wanted = np.minimum(np.bincount(period), _LABELS_A_PERIOD)
        enough = is_labelled.sum() >= min(ENOUGH_LABELS, len(period))
        return bool(enough and (np.bincount(period, is_labelled) >= wanted).all())

    @property
    def why_provisional(self) -> str:
        """Why the numbers cannot be relied on yet, or "" if they can."""
        # Enough labels measure the errors of the model as it stands, even if its chains disagree.
        is_sound = self.rests_on_labels or self.diagnostics.converged
        return "" if is_sound else "the chains have not converged"

    @property
    def modelled(self) -> "Record":
        """The record whose chains and checks are shown with this one."""
        return self

    @property
    def choice_of_group(self) -> np.ndarray:
        return np.array(self.merged_into or range(len(self.senses)))

    @property
    def choices(self) -> tuple[str, ...]:
        """What a snippet can be: one of the senses, or set aside if any group is."""
        return (*self.senses, SET_ASIDE)[: self.choice_of_group.max() + 1]

    @functools.cached_property
    def membership(self) -> np.ndarray:
        """[group, choice]"""
        return np.eye(len(self.choices), dtype=np.float32)[self.choice_of_group]

    @functools.cached_property
    def choice_probability(self) -> np.ndarray:
        """[snippet, choice]"""
        return self.groups.sense_probability @ self.membership

    @functools.cached_property
    def uses(self) -> np.ndarray:
        """[genre, period]: the snippets, less as many as are set aside."""
        kept = np.zeros((len(self.data.genres), len(self.data.periods)))
        np.add.at(
            kept, (self.data.genre_index, self.data.period_index), self.sense_probability.sum(1)
        )
        return kept.round().astype(int)

    @property
    def overall_shares(self) -> np.ndarray:
        uses = self.sense_probability.sum(0, dtype=float)
        if self.correction is not None:
            uses = np.einsum("gt,gtk->k", self.uses, self.correction.shares.mean(0))
        return shares_of_the_rest(uses, len(self.senses))

    @property
    def fingerprint(self) -> str:
        """A digest of the first draws, which outlasts saving, extending and reshaping."""
        first = self.groups.prevalence[:, :_FIRST_DRAWS].astype("<f4", order="C")
        carried = self.groups.carried
        scores = b"" if carried is None else carried.scores.astype("<f4").tobytes()
        return hashlib.sha256(first.tobytes() + scores).hexdigest()[:32]

    @functools.cached_property
    def mean_word_probability(self) -> np.ndarray:
        """[sense, period, word]"""
        if self.unmerged is None or self.bound.word_tally is not None:
            return self.bound.mean_word_probability(self.each_kept_draw(), self.sense_probability)
        total = sum(self.each_word_probability(), np.zeros(()))
        return total / (len(self.prevalence) * len(self.kept_draws))

    @property
    def pinned(self) -> int:
        """How many of the first senses hold a group that the guidance named."""
        return len(set(self.choice_of_group[: self.bound.pinned]) - {len(self.senses)})

    @property
    def guided_senses(self) -> tuple[str, ...]:
        return self.senses[: self.pinned]

    @property
    def guiding_labels(self) -> dict[int, str]:
        known = () if self.bound.known is None else self.bound.known
        names = [self.choices[choice] for choice in self.choice_of_group]
        return {row: names[k] for row, k in enumerate(known) if k >= 0}

    @property
    def told(self) -> dict[int, str]:
        """The snippets whose senses the fit learned from, with those senses."""
        return self.guiding_labels

    @property
    def held_out_labels(self) -> tuple[str | None, ...]:
        told = self.told
        return tuple(None if row in told else label for row, label in enumerate(self.data.labels))

    def each_kept_draw(self) -> Iterator[Sites]:
        for index in np.ndindex(len(self.prevalence), len(self.kept_draws)):
            yield {name: value[index] for name, value in self.parameters.items()}

    def each_outcome(self, counts: Counts, stride: int = 1) -> Iterator[Outcome]:
        """What each kept draw says of the groups. All at once would be too large."""
        counts = jax.device_put(counts)
        compiled = compiling.program(outcome, self.model.without_data(), like=counts)
        for sites in itertools.islice(self.each_kept_draw(), 0, None, stride):
            yield jax.tree.map(np.asarray, compiled(counts, sites))

    def each_word_probability(self, periods: list[int] | slice = slice(None)) -> Iterator[Any]:
        """[sense, period, word] for each kept draw. Every call gives the same values."""
        members = self.membership[:, : len(self.senses)]
        tally = self.bound.word_tally
        if tally is not None:
            random = np.random.default_rng(0)
            # With padding, words share their compiled code. It must leave the sites' axes alone.
            padded, plain = self.bound.counts(pad=True), self.bound.counts(pad=False)
            outcomes = self.each_outcome(padded if padded.sizes == plain.sizes else plain)
            senses = (np.asarray(o.sense_probability)[: len(self.data)] @ members for o in outcomes)
            return (tally.word_probability(each, periods, random) for each in senses)
        each = (self.bound.word_probability(sites)[:, periods] for sites in self.each_kept_draw())
        if self.unmerged is None:
            return each
        weights = self.unmerged.kept_shares_by_period[:, periods, :, None] * members
        weights /= weights.sum(2, keepdims=True)
        return (np.einsum("tgk,gtv->ktv", *pair) for pair in zip(weights, each, strict=True))

    @property
    def kept_shares(self) -> np.ndarray:
        """[kept draw, genre, period, sense]"""
        return np.concatenate(self.prevalence[:, self.kept_draws])

    @property
    def kept_shares_by_period(self) -> np.ndarray:
        """[kept draw, period, sense], with the genres pooled by their uses."""
        uses = self.uses + 1e-9
        return np.einsum("dgtk,gt->dtk", self.kept_shares.clip(1e-30), uses / uses.sum(0))

    def labels(self, axis: str) -> list[Any] | None:
        named = {
            "sense": self.senses,
            "genre": self.data.genres,
            "period": self.data.periods,
            "word": self.data.vocabulary,
            "document": document_names(self.data) if axis == "document" else (),
        }
        return list(named[axis]) if axis in named else None


def once_per_record(work: Callable[[Record], _Result]) -> Callable[[Record], _Result]:
    """Keep the result for as long as the record lives. Many tables ask for the same thing."""
    results: weakref.WeakKeyDictionary[Record, _Result] = weakref.WeakKeyDictionary()

    @functools.wraps(work)
    def remembered(record: Record) -> _Result:
        if record not in results:
            results[record] = work(record)
        return results[record]

    return remembered
