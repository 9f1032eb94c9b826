"""Every sentence about whether and when the shares changed, for the terminal and the page."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from disc_jax.analysis.share_change import ENOUGH_USES, THRESHOLD
from disc_jax.phrasing import count

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_LIKELY = 0.8


def by_genre(fit: "Fit", moves: pd.DataFrame, *, as_amounts: bool = False) -> list[str]:
    """A paragraph for each genre of `Fit.change`. Amounts suit a reader who has the shares."""
    genres = moves.groupby("genre", sort=False)
    return [" ".join(_in_one_genre(fit, rows, as_amounts)) for _, rows in genres]


def _in_one_genre(fit: "Fit", moves: pd.DataFrame, as_amounts: bool) -> Iterator[str]:
    first = moves.iloc[0]
    before, after = (fit.data.timeline.name_of(first[end]) for end in ("before", "after"))
    opening = f"In the genre “{first['genre']}”, from" if len(fit.data.genres) > 1 else "From"
    clear = sorted(moves[moves["changed"]].itertuples(), key=lambda m: -round(abs(m.change), 6))
    clauses = [_clause(move, as_amounts) for move in clear]
    yield f"{opening} {before} to {after}, {'; '.join(clauses) or 'no share clearly changed'}."
    if not clauses:
        largest = max(moves["upper"].max(), -moves["lower"].min())
        yield f"A change of up to {100 * largest:.0f} percentage points cannot be ruled out."
        yield from _widest_swing(fit, first["genre"])
    if (fewest := min(first["uses_before"], first["uses_after"])) < ENOUGH_USES:
        period = before if fewest == first["uses_before"] else after
        yield f"The shares for {period} rest on only {count(fewest, 'use')}."


def _clause(move: Any, as_amounts: bool) -> str:
    moved = f"{move.sense} {'rose' if move.change > 0 else 'fell'}"
    if not as_amounts:
        return f"{moved} from {move.share_before:.0%} to {move.share_after:.0%} of the uses"
    least, most = sorted([abs(move.lower), abs(move.upper)])
    return f"{moved} by {abs(move.change):.2f} ({least:.2f}–{most:.2f})"


def _widest_swing(fit: "Fit", genre: str) -> Iterator[str]:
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
            f"Over all the periods, though, {low['sense']} ranges from {low['mean']:.0%} in "
            f"{when[0]} to {high['mean']:.0%} in {when[1]}."
        )


def timing(fit: "Fit", events: pd.DataFrame) -> str:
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


def _when(fit: "Fit", events: pd.DataFrame) -> str:
    dated = events[events["period"].notna()]
    so_far = dated["probability"].cumsum() / dated["probability"].sum()
    tail = (1 - _LIKELY) / 2
    first, last = (
        fit.data.timeline.name_of(dated["period"][so_far >= p].iloc[0]) for p in (tail, 1 - tail)
    )
    return f"in {first}" if first == last else f"between {first} and {last}"
