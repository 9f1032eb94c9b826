"""Fitting several models to one word, and choosing among them."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis import cross_validation, sense_quality
from disc_jax.analysis.cross_validation import STANDARD_ERRORS, PredictiveFit
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import sense_words, tree
from disc_jax.corpus import Snippets
from disc_jax.encoders.embedding import located
from disc_jax.errors import InputError
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.driver import search_and_sample
from disc_jax.inference.options import check_kinds, completed, prepare
from disc_jax.inference.request import Request
from disc_jax.models import Model
from disc_jax.models.base import AUTO
from disc_jax.models.evidence.words import Words
from disc_jax.models.guidance import read_guidance
from disc_jax.plain_values import as_list
from disc_jax.progress import Progress
from disc_jax.validation import whole_number

MOST_AUTOMATIC_SENSES = 8
_USES_A_GROUP = 20
# A model with spare senses never converges quickly, and need not in order to be ranked.
MAX_DRAWS = 500
LEAST_STABILITY = 0.5
_TOLERABLE_UNRELIABLE = 0.1


@dataclasses.dataclass(frozen=True, eq=False)
class Candidate:
    request: Request
    record: Record
    family: int  # candidates that differ only in their number of senses
    predictive: PredictiveFit
    distinctness: float
    stability: float

    def gain_over(self, other: "Candidate") -> tuple[float, float]:
        """The gain in predictive fit, with its standard error."""
        return _total(self.predictive.by_snippet - other.predictive.by_snippet)

    def predicts_better(self, other: "Candidate") -> bool:
        gain, error = self.gain_over(other)
        return gain > STANDARD_ERRORS * error

    def objection(self, simpler: "Candidate") -> str:
        """Why this is no better than a candidate with fewer senses, if there is a reason."""
        if not self.predicts_better(simpler):
            return f"predicts no better than {simpler.record.model.senses}"
        if self.distinctness < sense_quality.LEAST_DISTINCTNESS:
            return "a sense is not distinct"
        if self.record.model.fixes_groups and any(j.suggested for j in tree.joins_of(self.record)):
            return "two senses mean much the same"
        return "the senses are not stable" if self.stability < LEAST_STABILITY else ""


def fit_candidates(
    data: Snippets,
    models: Sequence[Model],
    senses: Iterable[int] | None,
    folds: int | None,
    progress: bool | None,
    options: dict[str, Any],
    checkpoint: Checkpoint | None = None,
) -> list[Candidate]:
    if "mode" in options:
        raise InputError("Modes differ with the number of senses. Choose a number, then a `mode`.")
    folds = None if folds is None else whole_number("folds", folds, 2, 100)
    families = _families(data, models, senses, {"max_draws": MAX_DRAWS} | options)
    candidates: list[Candidate] = []
    for number, (requests, open_ended) in enumerate(families):
        family: list[Candidate] = []
        for request in requests:
            place = checkpoint and checkpoint.within(f"{number}: {len(request.senses)} senses")
            ready = completed(request, progress, family[-1].request if family else None)
            family.append(_candidate(ready, number, folds, progress, place))
            if open_ended and _gone_far_enough(family):
                break
        candidates += family
    return candidates


def _families(
    data: Snippets, models: Sequence[Model], senses: Iterable[int] | None, options: dict[str, Any]
) -> list[tuple[list[Request], bool]]:
    """Each kind of model's requests, and whether they may stop once more senses stop helping."""
    if not models:
        raise InputError("There is no model to compare. Give one or more, such as DiSC('auto').")
    numbers: dict[Model, set[int]] = {}
    open_ended = set()
    for model in models:
        check_kinds(data, model)
        kind = dataclasses.replace(model.for_data(data), senses=AUTO)
        if senses is None and model.senses == AUTO:
            fewest = fewest_senses(data, options)
            one = BoundModel(dataclasses.replace(kind, senses=1), data)
            uses = len(located(data)) if kind.must_embed(data) else one.has_evidence.sum()
            most = min(MOST_AUTOMATIC_SENSES, int(uses) // 2)
            wanted: Iterable[int] = range(fewest, max(most, fewest) + 1)
            open_ended.add(kind)
        else:
            wanted = [model.senses] if senses is None else as_list(senses)
        numbers.setdefault(kind, set()).update(whole_number("senses", k, 1) for k in wanted)
    if len({kind.observed for kind in numbers}) > 1:
        raise InputError(
            "These models predict different things, such as words and embeddings, so their "
            "predictive fits cannot be compared. Compare each kind alone, and judge between the "
            "kinds by reading their senses, or by `score` on some labels."
        )
    if not all(numbers.values()):
        raise InputError("`senses` is empty. Give numbers of senses, such as range(1, 6).")
    return [
        (
            [prepare(data, dataclasses.replace(kind, senses=k), **options) for k in sorted(ks)],
            kind in open_ended,
        )
        for kind, ks in numbers.items()
    ]


def _gone_far_enough(family: Sequence[Candidate]) -> bool:
    """Whether to try no more senses. Too few can be unstable, so one objection is not enough."""
    best = best_of_family(family)
    if len(family) < 3 or best is family[-1]:
        return False
    return best is not family[-2] or not family[-1].predicts_better(best)


def automatic_groups(data: Snippets) -> int:
    """How many ContextDiSC finds before it merges them, unless the guidance names more."""
    return min(MOST_AUTOMATIC_SENSES, len(data) // _USES_A_GROUP)


def fewest_senses(data: Snippets, options: dict[str, Any]) -> int:
    given = options.get("labels", False), options.get("seed_words"), options.get("definitions")
    guided = read_guidance(*given, data)
    return max(len(guided.names), 1)


def _candidate(
    request: Request,
    family: int,
    folds: int | None,
    progress: bool | None,
    checkpoint: Checkpoint | None,
) -> Candidate:
    record = Record.of(request, search_and_sample(request, progress, checkpoint=checkpoint))
    with Progress(progress) as bar:
        predictive = (
            cross_validation.cross_validate(record, folds, bar)
            if folds
            else cross_validation.leave_one_out(record)
        )
    if len(record.senses) == 1:
        return Candidate(request, record, family, predictive, np.nan, np.nan)
    distinctness = sense_quality.distinctness_of(record).min()
    stability = (
        np.nan  # it has no rival starts to differ from
        if record.model.fixes_groups
        else sense_quality.stability(record.modes, record.sense_probability, record.bound.pinned)
    )
    return Candidate(request, record, family, predictive, float(distinctness), stability)


def best_of_family(candidates: Sequence[Candidate]) -> Candidate:
    """Go up from the fewest senses, taking each candidate to which there is no objection."""
    return [candidate for candidate, objection in _objections(candidates) if not objection][-1]


def recommended(candidates: Sequence[Candidate]) -> Candidate:
    best = (best_of_family(family) for family in _by_family(candidates))
    return max(best, key=lambda candidate: candidate.predictive.by_snippet.sum())


def comparison_table(candidates: Sequence[Candidate]) -> pd.DataFrame:
    chosen, rows = recommended(candidates), []
    names = _family_names(candidates)
    for family in _by_family(candidates):
        for candidate, objection in _objections(family):
            record, (total, error) = candidate.record, _total(candidate.predictive.by_snippet)
            gain, gain_error = candidate.gain_over(chosen)
            rows.append(
                {
                    "model": names[candidate.family],
                    "senses": record.model.senses,
                    "predictive_fit": total,
                    "standard_error": error,
                    "difference": gain,
                    "difference_error": gain_error,
                    "unreliable": candidate.predictive.unreliable,
                    "distinctness": candidate.distinctness,
                    "stability": candidate.stability,
                    "smallest_share": float(record.sense_probability.mean(0).min()),
                    "converged": record.diagnostics.converged,
                    "recommended": candidate is chosen,
                    "objection": objection,
                    "top_words": sense_words.one_line(record),
                }
            )
    return pd.DataFrame(rows)


def comparison_warnings(candidates: Sequence[Candidate]) -> Iterator[str]:
    chosen = recommended(candidates)
    senses = chosen.record.model.senses
    worst = max(candidate.predictive.unreliable for candidate in candidates)
    if worst > _TOLERABLE_UNRELIABLE:
        yield (
            f"The leave-one-out estimate is unreliable for up to {worst:.0%} of the snippets "
            "(Pareto k above 0.7), and then flatters larger models. Use compare with `folds` set "
            "to 5 to refit on held-out snippets instead."
        )
    family = [c for c in candidates if c.family == chosen.family]
    if len(family) > 1 and chosen is family[-1]:
        yield (
            f"The most senses tried, {senses}, did best. On real text more senses nearly always "
            "predict better, by splitting a sense into topics. Read the top words, and merge or "
            "use fewer where two senses mean the same."
        )
    if senses == 1 and len(family) > 1:
        has_words = Words in chosen.record.model.evidence
        yield (
            "No division into senses was clearly supported. The word may have one sense, or there "
            "may be too little text to tell."
            + (" EDiSC needs less text than the other models." if has_words else "")
        )


def _objections(family: Sequence[Candidate]) -> Iterator[tuple[Candidate, str]]:
    accepted = family[0]
    yield accepted, ""
    for candidate in family[1:]:
        objection = candidate.objection(accepted)
        accepted = accepted if objection else candidate
        yield candidate, objection


def _by_family(candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    return [list(group) for _, group in itertools.groupby(candidates, lambda c: c.family)]


def _family_names(candidates: Sequence[Candidate]) -> list[str]:
    names = [family[0].record.model.name for family in _by_family(candidates)]
    return [f"{n} ({i + 1})" if names.count(n) > 1 else n for i, n in enumerate(names)]


def _total(by_snippet: np.ndarray) -> tuple[float, float]:
    return float(by_snippet.sum()), float(by_snippet.std() * np.sqrt(len(by_snippet)))
