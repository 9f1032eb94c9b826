"""Every sentence about whether and when the shares changed, for the terminal and the pages."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from disc_jax.analysis.change import alike, emergence, shares
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.synonyms import called
from disc_jax.phrasing import count
from disc_jax.report.learned_wording import owed_to_labels

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_POINTS = f"{100 * shares.THRESHOLD:g} points"
NOT_CONVERGED, ALIKE = "not converged", "alike"
VERDICTS = {
    shares.CLEAR: "clear",
    NOT_CONVERGED: "provisional",
    ALIKE: "mostly between groups that seem alike",
    shares.CHANCE: "not clear: chance differences between texts could explain it",
    shares.SKEWED: "not clear: the choice of the answered uses could explain it",
    shares.FEW_USES: "not clear: too few uses",
    shares.UNCERTAIN: f"not clear: it may be {_POINTS} or less",
    shares.SMALL: f"no more than {_POINTS}",
}
RULE = (
    f"A change is clear if it is very probably above {_POINTS}, each period has at least "
    f"{shares.FEWEST_USES} uses, and chance differences between texts cannot explain it."
)


def why_provisional(record: Record) -> str:
    """Enough labels measure the errors of the model as it stands, even if its chains disagree."""
    if record.rests_on_labels:
        return ""
    if isinstance(record, Learned):
        return "there are too few answers"
    return "" if record.diagnostics.converged else "the chains have not converged"


def verdicts(record: Record, moves: pd.DataFrame) -> pd.Series:
    is_alike = [
        move.changed and bool(alike.traded_within(record, move)) for move in moves.itertuples()
    ]
    own = moves["verdict"].mask(np.array(is_alike, bool), ALIKE)
    return own.mask(moves["changed"] & bool(why_provisional(record)), NOT_CONVERGED)


def paragraphs(
    fit: "Fit",
    before: Any = None,
    after: Any = None,
    level: float = 0.95,
    *,
    as_amounts: bool = False,
) -> list[str]:
    """The largest change leads, unless the user named periods. Amounts suit a terminal."""
    fit, asked = fit._as_read(), before is not None or after is not None
    if not asked and (len(fit.data.periods) < 2 or len(fit.senses) < 2):
        return [_nothing_can_change(fit)]
    moves, largest = fit.change(before, after, level=level), fit.largest_changes(level=level)
    story = largest[:1].merge(largest, on=["genre", "sense"], suffixes=("_top", ""))
    told = set(map(_place, story.itertuples()))
    if asked:
        story = story[
            [_place(m) not in set(map(_place, moves.itertuples())) for m in story.itertuples()]
        ]
        told = set()
    named: set[tuple[int, ...]] = set()  # the groups that have been said to be alike
    lead = [_story(fit, story, asked, as_amounts, named)]
    genres = (rows for _, rows in moves.groupby("genre", sort=False))
    each = [_in_one_genre(fit, rows, told, as_amounts, named) for rows in genres]
    found = [text for text in map(" ".join, each + lead if asked else lead + each) if text]
    if not len(largest) and not moves["changed"].any() and len(fit.data.periods) > 2:
        found[-1] += " No change between any other two periods is clear either."
    if owed := owed_to_labels(fit._record):
        found[0] += f" These shares are {owed}."
    if why := why_provisional(fit._record):
        found[0] = f"This is provisional, because {why}. {found[0]}"
    if fit.model.is_superseded:
        found[0] = f"This is from an earlier design, and should be fitted again. {found[0]}"
    return found


def _nothing_can_change(fit: "Fit") -> str:
    if len(fit.data.periods) > 1 and fit._record.merged_by_rule and fit._record.unmerged:
        return (
            f"A rule merged all {len(fit.groups)} groups into one sense, whose share cannot "
            "change. That does not show that the word stayed the same, so read the groups."
        )
    return f"With one {'sense' if len(fit.senses) < 2 else 'period'}, no share can change."


def _place(move: Any) -> tuple[Any, ...]:
    return move.genre, move.sense, frozenset((move.before, move.after))


def _span(fit: "Fit", move: Any) -> str:
    before, after = map(fit.data.timeline.name_of, (move.before, move.after))
    return f"from {before} to {after}"


def _story(
    fit: "Fit", story: pd.DataFrame, asked: bool, as_amounts: bool, named: set[Any]
) -> Iterator[str]:
    """The largest change, and any that the same sense made the other way."""
    for number, move in enumerate(story.itertuples()):
        where = f" in the genre “{move.genre}”" * (len(fit.data.genres) > 1)
        opening = "Another" if number else "One" if asked else "The largest"
        what = _clause(fit, move, as_amounts)
        yield f"{opening} clear change is{where} {_span(fit, move)}, when {what}."
        yield from _alike(fit, [move], named)
        yield from _thin(fit, move)


def _in_one_genre(
    fit: "Fit", moves: pd.DataFrame, told: set[tuple[Any, ...]], as_amounts: bool, named: set[Any]
) -> Iterator[str]:
    by_size = sorted(moves.itertuples(), key=lambda m: (-round(abs(m.change), 5), -m.change))
    first, clear = by_size[0], [move for move in by_size if move.changed]
    span = _span(fit, first)
    opening = (
        f"In the genre “{first.genre}”, {span}" if len(fit.data.genres) > 1 else f"F{span[1:]}"
    )
    if clauses := [_clause(fit, move, as_amounts) for move in clear if _place(move) not in told]:
        yield f"{opening}, {'; '.join(clauses)}."
        yield from _alike(fit, [move for move in clear if _place(move) not in told], named)
    elif clear:
        return
    elif first.verdict == shares.FEW_USES:
        yield f"{opening}, there are too few uses to tell whether a share changed."
    else:
        yield f"{opening}, no share clearly changed."
        yield _why_not(fit._record, by_size)
    yield from _thin(fit, first)


def _alike(fit: "Fit", moves: list[Any], named: set[Any]) -> Iterator[str]:
    """Of clear moves between one pair of periods."""
    found = (tuple(alike.traded_within(fit._record, move)) for move in moves)
    for groups in (own for own in found if own and own not in named):
        named.add(groups)
        *others, last = (called(fit._record)[fit.senses[k]] for k in groups)
        before, after = alike.together(fit._record, moves[0], [*groups])
        said = (
            "all the groups mean much the same"
            if len(groups) == len(fit.senses)
            else f"{', '.join(others)} and {last} mean much the same, and together they went from "
            f"{before:.0%} to {after:.0%}"
        )
        yield f"But by their embeddings, {said}. They may be close senses, or topics of one."


def _why_not(record: Record, by_size: list[Any]) -> str:
    if move := next((m for m in by_size if m.verdict in (shares.CHANCE, shares.SKEWED)), None):
        name = called(record)[move.sense]
        went = f"The share of {name} went from {move.share_before:.0%} to {move.share_after:.0%}"
        if move.verdict == shares.SKEWED:
            return (
                f"{went}, but the answered uses differ more from period to period than the rest, "
                "so an era's style may have been learned. Answer more of the suggested questions."
            )
        if move.texts_before + move.texts_after >= move.uses_before + move.uses_after:
            return f"{went}, but with so many shares to compare, chance could explain that."
        return (
            f"{went}, but that compares {count(move.texts_before, 'text')} with "
            f"{move.texts_after:,}, and chance differences between texts could explain it."
        )
    if all(move.verdict == shares.SMALL for move in by_size):
        return f"In this corpus, none moved by more than {_POINTS}."
    if record.doubts_itself:
        why = "has warnings" if record.diagnostics.warnings else "merged its groups by a rule"
        return f"That does not show that nothing moved, because the fit {why}."
    largest = max(max(move.upper, -move.lower) for move in by_size)
    if largest <= shares.THRESHOLD:
        return f"The shares hardly moved, but a change of {_POINTS} cannot be ruled out."
    return f"A change of up to {100 * largest:.0f} percentage points cannot be ruled out."


def _thin(fit: "Fit", move: Any) -> Iterator[str]:
    fewest, period = min(
        (move.uses_before, move.before), (move.uses_after, move.after), key=lambda end: end[0]
    )
    if fewest < shares.ENOUGH_USES:
        uses = f"only {count(fewest, 'use')}" if fewest else "no use"
        yield f"The shares for {fit.data.timeline.name_of(period)} rest on {uses}."


def _clause(fit: "Fit", move: Any, as_amounts: bool) -> str:
    moved = f"{called(fit._record)[move.sense]} {'rose' if move.change > 0 else 'fell'}"
    if not as_amounts:
        return f"{moved} from {move.share_before:.0%} to {move.share_after:.0%} of the uses"
    least, most = sorted([abs(move.lower), abs(move.upper)])
    return f"{moved} by {abs(move.change):.2f} ({least:.2f}–{most:.2f})"


def timing(fit: "Fit", events: pd.DataFrame) -> str:
    """When one sense, in one genre, came and went."""
    if not len(events):
        return "no uses"
    if events["probability"][events["outcome"] == "never there"].iloc[0] >= emergence.LIKELY:
        return f"probably under {emergence.THRESHOLD / 2:.0%} throughout"
    clear = events[events["clear"]].groupby("outcome", sort=False)
    verbs = {"emerged": "emerged", "died out": "faded"}
    said = [f"{verbs[str(outcome)]} {_when(fit, dated)}" for outcome, dated in clear]
    return "; ".join(said) or "no clear start or end"


def _when(fit: "Fit", dated: pd.DataFrame) -> str:
    so_far = dated["probability"].cumsum() / dated["probability"].sum()
    tail = (1 - emergence.LIKELY) / 2
    first, last = (
        fit.data.timeline.name_of(dated["period"][so_far >= p].iloc[0]) for p in (tail, 1 - tail)
    )
    return f"in {first}" if first == last else f"between {first} and {last}"
