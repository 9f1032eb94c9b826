"""The table of words ranked by change."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from disc_jax.analysis import verdict
from disc_jax.analysis.change import shares
from disc_jax.analysis.change.distance import distance_of
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import synonyms
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.report import change_sentences

_TELLING_WORDS = 6
# A ranked word has no answers, so only its chains can make it provisional.
_SPELT = {verdict.PROVISIONAL: "not converged"}
VERDICTS = {_SPELT.get(key, key): said for key, said in change_sentences.VERDICTS.items()}


class Question(NamedTuple):
    before: Any
    after: Any
    level: float

    def check(self, data: Snippets) -> None:
        """Refuse a word with no use in one of the periods, whose score would be the prior's."""
        uses = data.counts.to_numpy().sum(0)
        for period in shares.two_periods(data, self.before, self.after, uses):
            if not uses[period]:
                raise InputError(
                    f"It has no use in {data.timeline.names[period]}, so there is nothing to "
                    "compare. Use a wider `period`, or name others as `before` and `after`."
                )

    def row(self, record: Record, file: Path | None, report: Path | None) -> dict[str, Any]:
        checks = record.diagnostics
        moves = shares.change_table(record, self.before, self.after, verdict.THRESHOLD, self.level)
        found = {_SPELT.get(key, key) for key in moves["verdict"]}
        distance = distance_of(record, moves, self.level).iloc[0]
        clear = moves[moves["changed"]].sort_values("change")
        words = {k: " ".join(top) for k, top in synonyms.words_of(record, _TELLING_WORDS).items()}
        rose, fell = (clear["sense"][way * clear["change"] > 0].map(words) for way in (1, -1))
        return {
            **distance[["distance", "lower", "upper"]],
            "changed": len(clear) > 0,
            "verdict": next(key for key in VERDICTS if key in found),
            "changed_elsewhere": "" if len(clear) else self._elsewhere(record),
            **distance[["before", "after", "uses_before", "uses_after"]],
            **moves[["texts_before", "texts_after"]].iloc[0],
            "uses": len(record.data),
            "senses": len(record.senses),
            "rising_sense": rose.iloc[-1] if len(rose) else "",
            "falling_sense": fell.iloc[0] if len(fell) else "",
            "converged": checks.converged,
            "max_rhat": checks.max_rhat,
            "min_ess": checks.min_ess,
            "warnings": " ".join([*record.notes, *checks.warnings]),
            "file": "" if file is None else file.name,
            "report": "" if report is None else report.name,
            "problem": "",
        }

    def _elsewhere(self, record: Record) -> str:
        largest = shares.largest_changes(record, verdict.THRESHOLD, self.level)
        largest = largest[largest["changed"]]
        if not len(largest):
            return ""
        return " to ".join(
            record.data.timeline.name_of(largest[end].iloc[0]) for end in ("before", "after")
        )


def ranked(rows: dict[str, dict[str, Any]], problems: dict[str, str]) -> pd.DataFrame:
    """The rows by distance. Ties, as of words with one sense, share a rank and go by alphabet."""
    fitted = [{"word": word, **rows[word]} for word in sorted(rows)]
    fitted.sort(key=lambda row: -row["distance"])
    table = with_problems(fitted, problems)
    places = table["distance"].rank(method="min", ascending=False)
    table.insert(0, "rank", places.astype("Int64"))
    return table


def with_problems(rows: list[dict[str, Any]], problems: dict[str, str]) -> pd.DataFrame:
    """The rows, and below them one that is blank but for its `problem` for each other word."""
    blank = {
        name: "" if isinstance(value, str) else False if pd.api.types.is_bool(value) else None
        for name, value in rows[0].items()
    }
    failed = [blank | {"word": word, "problem": problem} for word, problem in problems.items()]
    whole = [name for name, value in rows[0].items() if pd.api.types.is_integer(value)]
    return pd.DataFrame(rows + failed).astype(dict.fromkeys(whole, "Int64"))
