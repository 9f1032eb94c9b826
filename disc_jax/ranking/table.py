"""The table of words ranked by change."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from disc_jax.analysis import sense_words, share_change
from disc_jax.analysis.record import Record
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError

_TELLING_WORDS = 6


class Question(NamedTuple):
    before: Any
    after: Any
    level: float

    def check(self, data: Snippets) -> None:
        """Without uses in both periods, a word's score would come from the prior."""
        uses = data.counts.to_numpy().sum(0)
        for period in share_change.two_periods(data, self.before, self.after, uses):
            if not uses[period]:
                raise InputError(
                    f"It has no use in {data.timeline.names[period]}, so there is nothing to "
                    "compare. Use a wider `period`, or name others as `before` and `after`."
                )

    def row(self, record: Record, file: Path | None, report: Path | None) -> dict[str, Any]:
        distance = share_change.distance_table(record, *self).iloc[0]
        moves = share_change.change_table(
            record, self.before, self.after, share_change.THRESHOLD, self.level
        )
        top = sense_words.top_words_table(record, _TELLING_WORDS, "distinctiveness", None)
        by_sense = top.groupby("sense")["word"].agg(" ".join)
        rose, fell = (moves.iloc[pick(moves["change"])] for pick in (np.argmax, np.argmin))
        checks = record.diagnostics
        return {
            **distance[["distance", "lower", "upper", "changed"]],
            **distance[["before", "after", "uses_before", "uses_after"]],
            "uses": len(record.data),
            "senses": len(record.senses),
            "rising_sense": by_sense[rose["sense"]] if rose["changed"] else "",
            "falling_sense": by_sense[fell["sense"]] if fell["changed"] else "",
            "converged": checks.converged,
            "max_rhat": checks.max_rhat,
            "min_ess": checks.min_ess,
            "warnings": " ".join([*record.notes, *checks.warnings]),
            "file": "" if file is None else file.name,
            "report": "" if report is None else report.name,
            "problem": "",
        }


def ranked(rows: dict[str, dict[str, Any]], problems: dict[str, str]) -> pd.DataFrame:
    """Ties, which are mostly at zero, share a rank and stand in alphabetical order."""
    fitted = [{"word": word, **rows[word]} for word in sorted(rows)]
    fitted.sort(key=lambda row: -row["distance"])
    blank: dict[str, Any] = {
        name: "" if isinstance(value, str) else None for name, value in fitted[0].items()
    }
    blank |= {"changed": False, "converged": False}
    failed = [blank | {"word": word, "problem": problem} for word, problem in problems.items()]
    result = pd.DataFrame(fitted + failed)
    result.insert(0, "rank", result["distance"].rank(method="min", ascending=False))
    whole = [name for name, value in fitted[0].items() if pd.api.types.is_integer(value)]
    return result.astype(dict.fromkeys(["rank", *whole], "Int64"))
