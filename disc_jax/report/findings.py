"""What a fit found, and whether to trust it, in sentences for a reader who is no statistician."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from disc_jax.phrasing import count
from disc_jax.posterior import Fit
from disc_jax.posterior.change import ENOUGH_USES, THRESHOLD

_LIKELY = 0.8


class Verdict(NamedTuple):
    grade: str  # "sound", "care" or "unsafe"
    headline: str
    reasons: list[str]


def sentences(fit: Fit, moves: pd.DataFrame | None) -> list[str]:
    data, names = fit.data, fit.data.timeline.names
    span = data.timeline.extent
    word = f" of “{data.target}”" if data.target else ""
    how = "asked for" if fit.comparison is None else "that the data supported best"
    words, shares = _telling_words(fit), fit.sense_probabilities().mean()
    each = [f"{sense} ({words[sense]}), {shares[sense]:.0%}" for sense in fit.senses]
    opening = (
        f"The {len(data):,} uses{word}, {span}, were divided by the words around them into the "
        f"{count(len(fit.senses), 'sense')} {how}: {'; '.join(each)}."
    )
    if moves is None:
        lacking = "period" if len(names) == 1 else "sense"
        return [opening, f"With one {lacking}, no share can change."]
    by_genre = moves.groupby("genre", sort=False)
    return [opening, *(" ".join(_changes(fit, rows)) for _, rows in by_genre)]


def _telling_words(fit: Fit) -> pd.Series:
    return fit.top_words(3, by="distinctiveness").groupby("sense")["word"].agg(", ".join)


def _widest_swing(fit: Fit, genre: str) -> Iterator[str]:
    """Two periods can miss a rise and fall. This is picked afterwards, so it claims no change."""
    table, uses = fit.prevalence(), fit.data.counts.loc[genre]
    table = table[(table["genre"] == genre) & (table["period"].map(uses) >= ENOUGH_USES)]
    ends = [
        (rows.loc[rows["upper"].idxmin()], rows.loc[rows["lower"].idxmax()])
        for _, rows in table.groupby("sense")
    ]
    apart = [(low, high) for low, high in ends if high["lower"] - low["upper"] > THRESHOLD]
    if apart:
        low, high = max(apart, key=lambda pair: pair[1]["mean"] - pair[0]["mean"])
        when = [fit.data.timeline.name_of(end["period"]) for end in (low, high)]
        yield (
            f"See the plot, though: {low['sense']} ranges from {low['mean']:.0%} in {when[0]} to "
            f"{high['mean']:.0%} in {when[1]}."
        )


def _changes(fit: Fit, moves: pd.DataFrame) -> Iterator[str]:
    first = moves.iloc[0]
    before, after = (
        fit.data.timeline.name_of(first["before"]),
        fit.data.timeline.name_of(first["after"]),
    )
    opening = f"In the genre “{first['genre']}”, from" if len(fit.data.genres) > 1 else "From"
    clear = moves[moves["changed"]].sort_values("change", key=abs, ascending=False)
    clauses = [
        f"{row.sense} {'rose' if row.change > 0 else 'fell'} from "
        f"{row.share_before:.0%} to {row.share_after:.0%} of the uses"
        for row in clear.itertuples()
    ]
    yield f"{opening} {before} to {after}, {'; '.join(clauses) or 'no share clearly changed'}."
    if not clauses:
        largest = max(moves["upper"].max(), -moves["lower"].min())
        yield f"A change of up to {100 * largest:.0f} percentage points cannot be ruled out."
        yield from _widest_swing(fit, first["genre"])
    if (fewest := min(first["uses_before"], first["uses_after"])) < ENOUGH_USES:
        period = before if fewest == first["uses_before"] else after
        yield f"The shares for {period} rest on only {count(fewest, 'use')}."


def timing(fit: Fit, events: pd.DataFrame) -> str:
    """When one sense, in one genre, came and went."""
    emergence, death = (events[events["event"] == event] for event in ("emergence", "death"))
    came, went = (own.groupby("outcome")["probability"].sum() for own in (emergence, death))
    if not len(events):
        return "no uses"
    if came["never there"] >= _LIKELY:
        return "never in real use"
    start = "in use from the start" if came["always there"] >= _LIKELY else "start unclear"
    if came.get("emerged", 0) >= _LIKELY:
        start = f"emerged {_when(fit, emergence)}"
    end = "still in use at the end" if went["still there"] >= _LIKELY else "end unclear"
    if went.get("died out", 0) >= _LIKELY:
        end = f"faded {_when(fit, death)}"
    return f"{start}; {end}"


def _when(fit: Fit, events: pd.DataFrame) -> str:
    dated = events[events["period"].notna()]
    so_far = dated["probability"].cumsum() / dated["probability"].sum()
    tail = (1 - _LIKELY) / 2
    first, last = (
        fit.data.timeline.name_of(dated["period"][so_far >= p].iloc[0]) for p in (tail, 1 - tail)
    )
    return f"in {first}" if first == last else f"between {first} and {last}"


def verdict(fit: Fit, checks: pd.DataFrame) -> Verdict:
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
