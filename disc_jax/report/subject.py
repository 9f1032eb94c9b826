"""What the sentences, the plots and the page are about."""

import dataclasses
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from disc_jax.analysis import predictive_checks
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import shaping, synonyms
from disc_jax.analysis.trend import comparison
from disc_jax.analysis.trend.layout import Asked
from disc_jax.analysis.trend.sampled import How, Sampled, own_trend, trend_of
from disc_jax.corpus import Snippets
from disc_jax.flags import for_terminal, with_value
from disc_jax.models import Model
from disc_jax.phrasing import count
from disc_jax.plain_values import as_list

# The checks are most of a large report's cost. With 100 replicates a sound model fails one as
# seldom as with 200: in each tail, 1 time in 101 against 2 in 201.
_MANY_SNIPPETS, _FEWER_REPLICATES = 20_000, 100


ANSWERS_FILE = "YOUR-ANSWERS.json"


class Commands(NamedTuple):
    """What to type to have a report again."""

    as_it_is: str | None
    with_answers: str  # the page puts the name of the file that it saved for ANSWERS_FILE

    @classmethod
    def of_report(cls, fit: Path, **options: Any) -> "Commands":
        """For a saved fit. The new page is named after the answers, so it replaces no other's."""
        options["adjust"] = ",".join(as_list(options.get("adjust") or ())) or None
        options["level"] = None if options.get("level") == 0.95 else options.get("level")
        words = [word for n, v in options.items() if v is not None for word in with_value(n, v)]
        return cls(
            None, for_terminal("report", fit, [*words, "--overwrite", "--senses", ANSWERS_FILE])
        )


@dataclasses.dataclass(frozen=True)
class Subject:
    """One fit as its reader is to see it."""

    record: Record  # with the senses under the names that are shown
    original: Record  # before any renaming, so that the slow checks are shared with it
    asked: Asked | None = None  # the trend that the user named columns for

    @classmethod
    def of(cls, record: Record) -> Self:
        """For prose, in which groups that nobody has named are "group 1" and so on."""
        names = shaping.as_groups(record)
        return cls(record if names == record.senses else shaping.renamed(record, names), record)

    @classmethod
    def as_in_tables(cls, record: Record) -> Self:
        """For a programmer's plots, in which such groups stay "sense 1" and so on."""
        return cls(record, record)

    @property
    def data(self) -> Snippets:
        return self.record.data

    @property
    def model(self) -> Model:
        return self.record.model

    @property
    def senses(self) -> tuple[str, ...]:
        return self.record.senses

    @property
    def called(self) -> dict[str, str]:
        return synonyms.called(self.record)

    @property
    def noun(self) -> str:
        return "group" if self.record.has_bare_groups else "sense"

    @property
    def can_change(self) -> bool:
        return len(self.data.periods) > 1 and len(self.senses) > 1

    @property
    def checks(self) -> pd.DataFrame:
        is_large = len(self.data) > _MANY_SNIPPETS
        replicates = _FEWER_REPLICATES if is_large else predictive_checks.REPLICATES
        return predictive_checks.check_table(self.original.modelled, replicates, 0)

    @property
    def trend(self) -> Sampled | None:
        """The one that was asked for, or else the one behind the claims of a fit with answers."""
        if self.asked is not None:
            return trend_of(self.record, self.asked, How())
        return own_trend(self.record) if self.record.has_own_trend else None

    @property
    def learned(self) -> Learned | None:
        """The record, if its senses were learned from the reader's answers."""
        return self.record if isinstance(self.record, Learned) else None

    @property
    def is_corrected(self) -> bool:
        """Whether labels have moved the shares that the model gave these same senses."""
        return self.record.correction is not None and not self.learned

    @property
    def owed_to_labels(self) -> str:
        """What the shares owe to the reader, if anything."""
        if self.record.correction is None:
            return ""
        given = int((self.record.correction.labels >= 0).sum())
        readers, carried = len(self.record.judgements.readers), self.record.carried
        if self.learned and carried:
            here = f", and {given:,} about these" if given else ""
            return f"learned from your {count(carried.answers, 'answer')} about other texts{here}"
        if self.learned and readers > 1:
            uses = count(len(self.record.judgements.by_use), "use")
            return f"learned from {readers} readers' answers about {uses}"
        if self.learned:
            return f"learned from your {count(given, 'answer')}"
        return f"corrected by your {count(given, 'label')}"

    @property
    def why_provisional(self) -> str:
        """Why the numbers cannot be relied on yet, or "" if they can."""
        record, trend = self.record, self.trend
        return (
            record.why_provisional if trend is None else comparison.why_provisional(record, trend)
        )
