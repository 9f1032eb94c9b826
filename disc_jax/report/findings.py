"""What a fit found, and whether to trust it, in sentences for a reader who is no statistician."""

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from disc_jax.phrasing import count
from disc_jax.report import change_sentences, model_wording

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit


class Verdict(NamedTuple):
    grade: str  # "sound", "care" or "unsafe"
    headline: str
    reasons: list[str]


def sentences(fit: "Fit", moves: pd.DataFrame | None) -> list[str]:
    data, names = fit.data, fit.data.timeline.names
    span = data.timeline.extent
    word = f" of “{data.target}”" if data.target else ""
    how = "asked for" if fit.comparison is None else "that the data supported best"
    words, shares = _telling_words(fit), fit.sense_probabilities().mean()
    each = [f"{sense} ({words[sense]}), {shares[sense]:.0%}" for sense in fit.senses]
    opening = (
        f"The {len(data):,} uses{word}, {span}, were divided by "
        f"{model_wording.wording(fit.model).divided_by} into the {count(len(fit.senses), 'sense')} "
        f"{how}: {'; '.join(each)}."
    )
    if moves is None:
        lacking = "period" if len(names) == 1 else "sense"
        return [opening, f"With one {lacking}, no share can change."]
    return [opening, *change_sentences.by_genre(fit, moves)]


def _telling_words(fit: "Fit") -> pd.Series:
    return fit.top_words(3, by="distinctiveness").groupby("sense")["word"].agg(", ".join)


def verdict(fit: "Fit", checks: pd.DataFrame) -> Verdict:
    diagnostics, modes = fit.diagnostics, fit.modes
    reasons = list(diagnostics.warnings)
    if not diagnostics.converged:
        return Verdict("unsafe", "Do not rely on these numbers yet.", reasons)
    if not diagnostics.exact:
        return Verdict("unsafe", "This is only an approximation.", reasons)
    # The other checks fail on all real text, and are shown with the diagnostics.
    clustered = checks[(checks["check"] == "senses cluster in documents") & ~checks["passed"]]
    reasons += list(clustered["meaning"])
    reached = modes["starts"][modes["sampled"]].iloc[0]
    settled = (
        f"The computation settled, and {reached} of {count(modes['starts'].sum(), 'random start')} "
        "found these same senses."
    )
    if reasons:
        return Verdict("care", "Read it with care.", [settled, *reasons])
    return Verdict("sound", "No warning was raised.", [settled])
