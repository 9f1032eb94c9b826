"""The one sentence that a report opens with. Its cautions stand elsewhere on the page."""

from typing import Any, NamedTuple

import pandas as pd

from disc_jax.analysis import verdict
from disc_jax.analysis.change import shares
from disc_jax.analysis.trend import claims
from disc_jax.report.change_sentences import in_prose
from disc_jax.report.subject import Subject
from disc_jax.report.trend_sentences import Teller

_TOLD = (verdict.CLEAR, verdict.PROVISIONAL)


class _Move(NamedTuple):
    where: str
    sense: str
    change: float
    before: str  # a share and its date
    after: str


def headline(subject: Subject, before: Any, after: Any, level: float) -> str:
    if len(subject.senses) < 2:
        doubt = "" if subject.learned else ", but that does not show that the word stayed the same"
        return f"With only one {subject.noun}, no share can change{doubt}."
    if subject.asked is not None and subject.trend is not None:
        teller = Teller(subject, subject.trend, before, after, level)
        said = "; ".join(filter(None, [_by_trend(teller), _groups(teller)]))
        said = said or "every use is of one date, so no share can change"
    elif subject.can_change:
        said = _by_periods(subject, before, after, level)
    else:
        said = "with one period, no share can change"
    return f"{said[0].upper()}{said[1:]}."


def _by_periods(subject: Subject, before: Any, after: Any, level: float) -> str:
    record, name = subject.record, subject.data.timeline.name_of
    table = shares.change_table(record, before, after, verdict.THRESHOLD, level)
    is_asked = before is not None or after is not None
    searched = table if is_asked else shares.largest_changes(record, verdict.THRESHOLD, level)
    searched = searched if searched["verdict"].isin(_TOLD).any() else table
    where = "in the genre “{}”, " if len(subject.data.genres) > 1 else ""
    moves = [
        _move(where.format(row.genre), row, name(row.before), name(row.after))
        for row in _told(searched)
    ]
    if moves:
        return _largest(subject, moves)
    span = f"from {name(table['before'].iloc[0])} to {name(table['after'].iloc[0])}"
    if (searched["verdict"] == verdict.ALIKE).any():
        return "the only clear moves are among groups that seem to mean much the same"
    return _none(table, span if is_asked else "over these periods")


def _by_trend(teller: Teller) -> str:
    if not teller.can_change:
        return ""
    layout, record = teller.trend.layout, teller.subject.record
    where = [f"among “{group}”, " for group in layout.groups] or [""]
    ends = [layout.axis.name_at(layout.axis.position(time)) for time in teller.times]
    moves = [_move(where[row.place], row, *ends) for row in _told(teller.moves)]
    is_open = teller.before is None and teller.after is None
    if not moves and is_open and not claims.why_no_change(layout, *teller.times):
        moves = [
            _move(where[group], row, *map(layout.axis.name_at, (row.first, row.last)))
            for group in range(len(where))
            for row in claims.swings(record, teller.trend, group, teller.bar).itertuples()
        ]
    return _largest(teller.subject, moves) if moves else _none(teller.moves, f"from {teller.span}")


def _groups(teller: Teller) -> str:
    if not teller.contrasts:
        return ""
    groups = teller.trend.layout.groups
    found = [(row, pair) for pair, table in teller.contrasts.items() for row in _told(table)]
    if not found:
        verdicts = pd.concat(teller.contrasts.values())["verdict"]
        if verdicts.isin([verdict.CONFOUNDED, verdict.FEW_USES]).all():
            return "the corpus cannot tell whether the groups differ"
        return "no difference between the groups is clear"
    row, pair = max(found, key=lambda each: round(abs(each[0].difference), 5))
    more, less = (groups[group] for group in (pair if row.difference > 0 else pair[::-1]))
    has = "seems to have" if teller.subject.why_provisional else "has"
    sense = in_prose(teller.subject, row.sense)
    return f"{sense} {has} a larger share among “{more}” than among “{less}”"


def _told(table: pd.DataFrame) -> list[Any]:
    return list(table[table["verdict"].isin(_TOLD)].itertuples())


def _move(where: str, row: Any, first: str, last: str) -> _Move:
    before, after = f"{row.share_before:.0%} of the uses in {first}", f"{row.share_after:.0%}"
    return _Move(where, row.sense, row.change, before, f"{after} in {last}")


def _largest(subject: Subject, moves: list[_Move]) -> str:
    """The largest move, and the largest that another sense made the other way."""
    first, *rest = sorted(moves, key=lambda move: (-round(abs(move.change), 5), -move.change))
    others = [
        move._replace(before=move.before.replace(" of the uses", ""))
        for move in rest
        if move.where == first.where and move.sense != first.sense
        if move.change * first.change < 0
    ]
    verbs = ("seems to have fallen", "seems to have risen")
    fell, rose = verbs if subject.why_provisional else ("fell", "rose")
    return first.where + ", and ".join(
        f"{in_prose(subject, move.sense)} {rose if move.change > 0 else fell} from {move.before} "
        f"to {move.after}"
        for move in [first, *others[:1]]
    )


def _none(table: pd.DataFrame, span: str) -> str:
    if table["verdict"].isin([verdict.CONFOUNDED, verdict.FEW_USES]).all():
        return f"the corpus cannot tell whether a share changed {span}"
    return f"no change {span} is clear"
