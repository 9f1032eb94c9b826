"""Every sentence about whether and when the shares changed, for the terminal and the pages."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import pandas as pd

from disc_jax.analysis import verdict
from disc_jax.analysis.change import alike, emergence, shares
from disc_jax.analysis.record import NUMBERED
from disc_jax.phrasing import count, points
from disc_jax.report.subject import Subject

_POINTS = f"{100 * verdict.THRESHOLD:g} points"
VERDICTS = {
    verdict.CLEAR: "clear",
    verdict.PROVISIONAL: "provisional",
    verdict.ALIKE: "mostly between groups that seem alike",
    verdict.CHANCE: "not clear: chance differences between texts could explain it",
    verdict.SKEWED: "not clear: the choice of the answered uses could explain it",
    verdict.CONFOUNDED: "cannot be told: something else differs too",
    verdict.FEW_USES: "not clear: too few uses",
    verdict.NEEDS_ANSWERS: "not clear: more answers would help",
    verdict.UNCERTAIN: f"not clear: too uncertain to say that it is over {_POINTS}",
    verdict.SMALL: f"no more than {_POINTS}",
}
RULE = (
    f"A change is clear if it is very probably above {_POINTS}, each period has at least "
    f"{verdict.FEWEST_USES} uses, and chance differences between texts cannot explain it."
)


def paragraphs(
    subject: Subject,
    before: Any = None,
    after: Any = None,
    level: float = 0.95,
    *,
    as_amounts: bool = False,
    with_doubts: bool = True,
) -> list[str]:
    """Tell what changed: first between any periods that were named, or else the largest change.

    `as_amounts` gives each move's size and interval, which suits a terminal. A page has its
    own place for doubts about the whole fit.
    """
    asked = before is not None or after is not None
    if not asked and not subject.can_change:
        return [_nothing_can_change(subject)]
    moves = shares.change_table(subject.record, before, after, verdict.THRESHOLD, level)
    largest = shares.largest_changes(subject.record, verdict.THRESHOLD, level)
    # The largest change, and any that the same sense made the other way.
    leading = [
        *largest[:1].merge(largest, on=["genre", "sense"], suffixes=("_top", "")).itertuples()
    ]
    if asked:
        compared = set(map(_place, moves.itertuples()))
        leading = [move for move in leading if _place(move) not in compared]
    narrator = _Narrator(subject, as_amounts)
    lead = [narrator.largest(leading, asked)]
    genres = [
        narrator.in_one_genre(rows, leading) for _, rows in moves.groupby("genre", sort=False)
    ]
    found = [text for text in map(" ".join, genres + lead if asked else lead + genres) if text]
    stands_out = len(largest) or moves["verdict"].isin(verdict.STANDS_OUT).any()
    if not stands_out and len(subject.data.periods) > 2:
        found[-1] += " No change between any other two periods is clear either."
    if subject.owed_to_labels:
        found[0] += f" These shares are the trend's, {subject.owed_to_labels}."
    if with_doubts and subject.why_provisional:
        found[0] = f"This is provisional, because {subject.why_provisional}. {found[0]}"
    if with_doubts and subject.model.is_superseded:
        found[0] = f"This is from an earlier design, and should be fitted again. {found[0]}"
    return found


def _nothing_can_change(subject: Subject) -> str:
    record = subject.record
    if len(subject.data.periods) > 1 and record.merged_by_rule and record.unmerged:
        return (
            f"A rule merged all {len(record.groups.senses)} groups into one sense, whose share "
            "cannot change. That does not show that the word stayed the same, so read the groups."
        )
    return f"With one {'sense' if len(subject.senses) < 2 else 'period'}, no share can change."


def in_prose(subject: Subject, sense: str) -> str:
    """A reader's name for a sense can be a whole phrase, so quotation marks set it off."""
    return subject.called[sense] if NUMBERED.fullmatch(sense) else f"“{sense}”"


def _place(move: Any) -> tuple[Any, ...]:
    return move.genre, move.sense, frozenset((move.before, move.after))


def span_of(subject: Subject, move: Any) -> str:
    before, after = map(subject.data.timeline.name_of, (move.before, move.after))
    return f"{before} to {after}"


@dataclasses.dataclass
class _Narrator:
    """Puts moves, which are rows of a table of changes, into sentences."""

    subject: Subject
    as_amounts: bool
    said_alike: set[tuple[int, ...]] = dataclasses.field(default_factory=set)  # each is said once

    def largest(self, moves: list[Any], asked: bool) -> Iterator[str]:
        opening = "One" if asked else "The largest"
        for move in moves:
            where = f" in the genre “{move.genre}”" if len(self.subject.data.genres) > 1 else ""
            span = span_of(self.subject, move)
            change = "clear change" if move.changed else "move"
            yield f"{opening} {change} is{where} from {span}, when {self._clause(move)}."
            yield from self._alike([move])
            yield from _few_uses(self.subject, move)
            opening = "Another"

    def in_one_genre(self, moves: pd.DataFrame, told_elsewhere: list[Any]) -> Iterator[str]:
        by_size = sorted(moves.itertuples(), key=lambda m: (-round(abs(m.change), 5), -m.change))
        first, clear = by_size[0], [m for m in by_size if m.verdict in verdict.STANDS_OUT]
        untold = [move for move in clear if _place(move) not in map(_place, told_elsewhere)]
        where = (
            f"In the genre “{first.genre}”, from" if len(self.subject.data.genres) > 1 else "From"
        )
        opening = f"{where} {span_of(self.subject, first)}"
        if untold:
            yield f"{opening}, {'; '.join(map(self._clause, untold))}."
            yield from self._alike(untold)
        elif clear:
            return
        elif first.verdict == verdict.FEW_USES:
            yield f"{opening}, there are too few uses to tell whether a share changed."
        else:
            yield f"{opening}, no share clearly changed."
            yield _why_not(self.subject, by_size)
        yield from _few_uses(self.subject, first)

    def _clause(self, move: Any) -> str:
        moved = f"{in_prose(self.subject, move.sense)} {'rose' if move.change > 0 else 'fell'}"
        if not self.as_amounts:
            return f"{moved} from {move.share_before:.0%} to {move.share_after:.0%} of the uses"
        least, most = sorted([abs(move.lower), abs(move.upper)])
        return f"{moved} by {abs(move.change):.2f} ({least:.2f}–{most:.2f})"

    def _alike(self, moves: list[Any]) -> Iterator[str]:
        """Say which of these clear moves were among groups that mean much the same."""
        record = self.subject.record
        for move in moves:
            ends = alike.shares_at_ends(record, move)
            groups = tuple(
                alike.traded_within(record, record.senses.index(move.sense), ends[1] - ends[0])
            )
            if not groups or groups in self.said_alike:
                continue
            why = " It can take different senses for topics of one, so read their examples."
            why = "" if self.said_alike else why
            self.said_alike.add(groups)
            *others, last = (self.subject.called[record.senses[k]] for k in groups)
            before, after = ends[:, groups].sum(1)
            said = (
                "all the groups mean much the same"
                if len(groups) == len(record.senses)
                else f"{', '.join(others)} and {last} mean much the same, and together they went "
                f"from {before:.0%} to {after:.0%}"
            )
            yield f"But to the model, {said}.{why}"


def _why_not(subject: Subject, by_size: list[Any]) -> str:
    """Why no change is clear, or how large a one may have escaped."""
    record = subject.record
    if move := next((m for m in by_size if m.verdict in (verdict.CHANCE, verdict.SKEWED)), None):
        name = in_prose(subject, move.sense)
        went = f"The share of {name} went from {move.share_before:.0%} to {move.share_after:.0%}"
        if move.verdict == verdict.SKEWED:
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
    if all(move.verdict == verdict.SMALL for move in by_size):
        where = "By the trend" if record.has_own_trend else "In this corpus"
        return f"{where}, none moved by more than {_POINTS}."
    if move := next((m for m in by_size if m.verdict == verdict.NEEDS_ANSWERS), None):
        return (
            f"The change in {in_prose(subject, move.sense)} may be anywhere from "
            f"{points(move.lower)} to {points(move.upper)} points. Much of that doubt is about the "
            "senses of single uses, so more answers would help."
        )
    if record.doubts_itself:
        why = "has warnings" if record.diagnostics.warnings else "merged its groups by a rule"
        return f"That does not show that nothing moved, because the fit {why}."
    largest = max(max(move.upper, -move.lower) for move in by_size)
    if largest <= verdict.THRESHOLD:
        return f"The shares hardly moved, but a change of {_POINTS} cannot be ruled out."
    return f"A change of up to {100 * largest:.0f} percentage points cannot be ruled out."


def _few_uses(subject: Subject, move: Any) -> Iterator[str]:
    fewest, period = min(
        (move.uses_before, move.before), (move.uses_after, move.after), key=lambda end: end[0]
    )
    if fewest < verdict.ENOUGH_USES:
        uses = f"only {count(fewest, 'use')}" if fewest else "no use"
        yield f"The shares for {subject.data.timeline.name_of(period)} rest on {uses}."


def timing(subject: Subject, events: pd.DataFrame) -> str:
    """When one sense, in one genre, came and went."""
    if not len(events):
        return "no uses"
    if events["probability"][events["outcome"] == "never there"].iloc[0] >= emergence.LIKELY:
        return f"probably under {emergence.THRESHOLD / 2:.0%} throughout"
    said = []
    for outcome, verb in ("emerged", "emerged"), ("died out", "faded"):
        dated = events[events["outcome"] == outcome]
        probability = dated["probability"].sum()
        if dated["clear"].any():
            said.append(f"{verb} {_when(subject, dated)}")
        elif 0.5 < probability < emergence.LIKELY:
            said.append(f"may have {verb} {_when(subject, dated)}, but that is not clear")
    return "; ".join(said) or "no clear start or end"


def _when(subject: Subject, dated: pd.DataFrame) -> str:
    so_far = dated["probability"].cumsum() / dated["probability"].sum()
    tail, timeline = (1 - emergence.LIKELY) / 2, subject.data.timeline
    earliest, latest = (dated["period"][so_far >= p].iloc[0] for p in (tail, 1 - tail))
    first, last = timeline.name_of(earliest), timeline.name_of(latest)
    uses = subject.record.uses[subject.data.genres.index(dated["genre"].iloc[0])]
    if uses[subject.data.periods.index(earliest) - 1] < verdict.FEWEST_USES:
        return f"by {last}"  # the period before was passed over, and may hold the event
    return f"in {first}" if first == last else f"between {first} and {last}"
