"""Every sentence about a trend, for the terminal and the page."""

import dataclasses
import functools
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis import verdict
from disc_jax.analysis.change import shares
from disc_jax.analysis.trend import claims, comparison, influence, periods
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.phrasing import count, points, quote
from disc_jax.plain_values import name_key
from disc_jax.report.change_sentences import in_prose, paragraphs
from disc_jax.report.subject import Subject

_ALL_PAIRS = 4  # groups, beyond which each is compared with the largest alone
_LIKELY_UNITS = ("author", "writer", "speaker")


@dataclasses.dataclass(frozen=True)
class Teller:
    """`before` and `after` are periods, whose middles are compared if they are named."""

    subject: Subject
    trend: Sampled
    before: Any = None
    after: Any = None
    level: float = 0.95

    @property
    def bar(self) -> verdict.Bar:
        return verdict.Bar.of(verdict.THRESHOLD, self.level)

    @property
    def can_change(self) -> bool:
        return bool(np.ptp(self.trend.layout.time))

    @functools.cached_property
    def times(self) -> tuple[Any, Any]:
        axis, timeline = self.trend.layout.axis, self.subject.data.timeline
        named = (
            None if period is None else axis.time_at(axis.middle(timeline.position(period)))
            for period in (self.before, self.after)
        )
        first, last = map(axis.time_at, claims.two_times(self.trend.layout, *named))
        return first, last

    @property
    def span(self) -> str:
        axis = self.trend.layout.axis
        return " to ".join(axis.name_at(axis.position(time)) for time in self.times)

    @functools.cached_property
    def moves(self) -> pd.DataFrame:
        record, trend = self.subject.record, self.trend
        table = claims.change_table(record, trend, *self.times, self.bar)
        curves = claims.Curves.of_shares(trend)
        for name, time in zip(("share_before", "share_after"), self.times, strict=True):
            at = claims.curve_table(record, trend.layout, curves, [time], self.level)
            table[name] = at["mean"]
        return table.assign(place=np.arange(len(table)) // trend.senses)

    @functools.cached_property
    def contrasts(self) -> dict[tuple[int, int], pd.DataFrame]:
        layout = self.trend.layout
        pairs = list(itertools.combinations(range(len(layout.groups)), 2))
        if len(layout.groups) > _ALL_PAIRS:
            largest = np.bincount(layout.group)[: len(layout.groups)].argmax()
            pairs = [pair for pair in pairs if largest in pair]
        record = self.subject.record
        return {pair: claims.contrast_table(record, self.trend, pair, self.bar) for pair in pairs}

    def findings(self, with_doubts: bool = True) -> list[str]:
        """A paragraph on the change, and one on the groups."""
        found = [*filter(None, (" ".join(self._changes()), " ".join(self.differences())))]
        found = found or ["Every use is of one date, so no share can change."]
        if with_doubts and (why := comparison.why_provisional(self.subject.record, self.trend)):
            found[0] = f"This is provisional, because {why}. {found[0]}"
        return found

    def _changes(self) -> Iterator[str]:
        if not self.can_change:
            return
        layout = self.trend.layout
        if problem := claims.why_no_change(layout, *self.times):
            yield f"Did the shares change from {self.span}? {problem}"
            return
        for _, rows in self.moves.groupby("place"):
            moves = _by_size(rows, "change")
            where = f"Among “{layout.groups[moves[0].place]}”, from" if layout.groups else "From"
            told = "; ".join(self._moved(m) for m in moves if m.verdict in verdict.STANDS_OUT)
            if told:
                yield f"{where} {self.span}, {told}."
            else:
                yield f"{where} {self.span}, {self._why_not(moves, 'changed', 'change')}"
            if self.before is None and self.after is None:
                yield from self._swings(moves)

    def _swings(self, moves: list[Any]) -> Iterator[str]:
        """Of the senses that ended much as they began, the one that moved most on the way."""
        told = [move for move in moves if move.verdict in verdict.STANDS_OUT]
        if told and self.trend.senses == 2:
            return
        found = claims.swings(self.subject.record, self.trend, moves[0].place, self.bar)
        found = found[~found["sense"].isin([move.sense for move in told])]
        if len(found):
            own = found[found["sense"] == _by_size(found, "change")[0].sense].sort_values("first")
            name = self.trend.layout.axis.name_at
            each = (
                f"from {name(m.first)} to {name(m.last)}, {self._moved(m)}"
                for m in own.itertuples()
            )
            yield f"But {', and '.join(each)}." if not told else f"Also, {', and '.join(each)}."

    def _moved(self, move: Any) -> str:
        return (
            f"{in_prose(self.subject, move.sense)} {'rose' if move.change > 0 else 'fell'} from "
            f"{move.share_before:.0%} to {move.share_after:.0%} of the uses "
            f"({points(move.lower)} to {points(move.upper)} points)"
        )

    def differences(self) -> Iterator[str]:
        layout = self.trend.layout
        for pair, table in self.contrasts.items():
            first, second = (f"“{layout.groups[group]}”" for group in pair)
            rows = _by_size(table, "difference")
            if problem := claims.why_no_contrast(layout, pair):
                yield f"Do {first} and {second} differ? {problem}"
            elif clear := [row for row in rows if row.verdict in verdict.STANDS_OUT]:
                told = (
                    f"{in_prose(self.subject, row.sense)} has a "
                    f"{'larger' if row.difference > 0 else 'smaller'} share among {first} than "
                    f"among {second} ({points(row.lower)} to {points(row.upper)} points)"
                    for row in clear
                )
                yield f"At the same dates, {'; '.join(told)}."
            else:
                said = self._why_not(rows, "differs", "difference")
                yield f"Between {first} and {second}, {said}"

    def _why_not(self, rows: list[Any], verb: str, noun: str) -> str:
        found, unit = {row.verdict for row in rows}, self.trend.layout.unit_noun
        largest = max(max(row.upper, -row.lower) for row in rows)
        if verdict.FEW_USES in found:
            return f"there are too few uses to tell whether a share {verb}."
        if found == {verdict.SMALL}:
            return f"no share {verb} by more than {100 * verdict.THRESHOLD:g} points."
        said = f"no share clearly {verb}. "
        if verdict.CHANCE in found:
            return f"{said}One side has fewer than {count(comparison.FEWEST_UNITS, unit)}."
        if verdict.SKEWED in found:
            return f"{said}The choice of the answered uses could explain what there is."
        said += f"A {noun} of up to {max(100 * largest, 100 * verdict.THRESHOLD):.0f} points"
        helps = ", and more answers would help" if verdict.NEEDS_ANSWERS in found else ""
        return f"{said} cannot be ruled out{helps}."

    @functools.cached_property
    def pulls(self) -> tuple[str, str, pd.DataFrame] | None:
        """The largest clear change: its sense, its dates, and the units that carry it."""
        record, layout, data = self.subject.record, self.trend.layout, self.subject.data
        if self.subject.asked:
            clear = _by_size(self.moves[self.moves["changed"]], "change") if self.can_change else []
            if not clear:
                return None
            sides = claims.ends(layout, clear[0].place, *claims.two_times(layout, *self.times))
            span, group = self.span, clear[0].place
        else:
            can_change = self.subject.can_change
            moves = shares.largest_changes(record, *self.bar) if can_change else None
            if moves is None or not (clear := _by_size(moves[moves["changed"]], "change")):
                return None
            pair = [data.periods.index(period) for period in (clear[0].before, clear[0].after)]
            group = data.genres.index(clear[0].genre)
            sides = periods.sides(record, group, pair)
            span = " to ".join(data.timeline.names[period] for period in pair)
        span += f", among “{layout.groups[group]}”" if layout.groups else ""
        sense = record.senses.index(clear[0].sense)
        return clear[0].sense, span, influence.of_move(record, self.trend, sides, sense, self.bar)

    def strongest(self) -> Iterator[str]:
        if self.pulls is None:
            return
        sense, span, table = self.pulls
        first = next(table.itertuples())
        yield (
            f"The change in {in_prose(self.subject, sense)} from {span} "
            f"{'stays clear' if first.stands else 'is no longer clear'} without the "
            f"{self.trend.layout.unit_noun} that pulls hardest, “{first.unit}”. It is then "
            f"{points(float(table['without'].iloc[0]))} points."
        )

    def cautions(self) -> Iterator[str]:
        layout, data = self.trend.layout, self.subject.data
        held = " and ".join(map(quote, layout.asked.adjust))
        yield (
            f"The trend takes the corpus's {count(len(layout.units), layout.unit_noun)} as a "
            "sample, and is a claim about others like them, each counting once"
            f"{f', with {held} held constant' if held else ''}."
        )
        if self.subject.asked and self.can_change and self.before is None and self.after is None:
            ends = [layout.axis.name_at(time) for time in (layout.time.min(), layout.time.max())]
            if self.span != (whole := " to ".join(ends)):
                yield (
                    f"The uses run from {whole}, but the change is measured from {self.span}, "
                    "because a curve is least known at its ends."
                )
        if not (self.trend.evidence.answers >= 0).any():
            yield "With no answers to check them by, the model's own errors can only be guessed at."
        likely = next((name for name in data.metadata if name_key(name) in _LIKELY_UNITS), None)
        if likely and not layout.asked.unit and data.metadata[likely].nunique() < len(layout.units):
            yield (
                f"Texts by one {name_key(likely)} count as independent here. To count them "
                f"together, name {quote(likely)} as the `unit`."
            )
        yield from layout.notes

    def method(self) -> str:
        layout, checks = self.trend.layout, self.trend.chains.diagnostics
        by, adjust, unit = layout.asked
        terms = ["a smooth curve on the dates"]
        terms += [f"a level and a curve for each group of {quote(by)}"] if by else []
        terms += [f"the effects of {' and '.join(map(quote, adjust))}"] if adjust else []
        nouns = [unit or "text" if kind == "unit" else kind for kind in layout.places.owners]
        terms += [f"a random offset for each {' and '.join(nouns)}"] if nouns else []
        answers = int((self.trend.evidence.answers >= 0).sum())
        given = f" and {count(answers, 'answer')}"
        if several := self.trend.evidence.each_reader:
            each = count(int((several.answers >= 0).sum()), "answer")
            given = f" and all the readers' {each}, with an error rate for each reader"
        return (
            f"It is a Bayesian multinomial regression with {'; '.join(terms)}. Each use's "
            "sense was summed out, given the classifier's probabilities"
            f"{given if answers else ''}, allowing for errors in "
            f"{'both' if answers else 'them'}. We sampled it with {checks.sampler}, in "
            f"{count(checks.chains, 'chain')} of {checks.draws:,} draws, to a largest R-hat of "
            f"{checks.max_rhat:.3f} and a smallest effective sample size of {checks.min_ess:,.0f}. "
            "Its bands have equal tails. We call a change clear if it exceeds "
            f"{100 * verdict.THRESHOLD:g} percentage points with a posterior probability of "
            f"{1 - self.bar.tail:g}."
        )


def opening(
    subject: Subject, before: Any, after: Any, level: float, with_doubts: bool = True
) -> list[str]:
    """What changed: the answer to the user's own question, if one was put."""
    if subject.asked is None or subject.trend is None:
        return paragraphs(subject, before, after, level, with_doubts=with_doubts)
    return Teller(subject, subject.trend, before, after, level).findings(with_doubts)


def _by_size(table: pd.DataFrame, column: str) -> list[Any]:
    """Of two senses that mirror each other, the one that is up comes first."""
    size = table[column]
    return list(table.iloc[np.lexsort((-size, -size.abs().round(5)))].itertuples())
