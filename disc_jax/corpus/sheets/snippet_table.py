"""Snippets as a table to label in a spreadsheet, and back.

Every row carries the target and the whole axis of periods, so the table survives sorting,
and the deletion of any row.
"""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from disc_jax.corpus.inputs.columns import Columns
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.tables import Table
from disc_jax.corpus.sheets.safe_csv import unguard, write_csv
from disc_jax.corpus.snippets.value import Snippets, metadata_of
from disc_jax.corpus.time import days
from disc_jax.corpus.time.timeline import (
    Time,
    Timeline,
    cut,
    distinct,
    parse_period,
    parse_time,
    unit_in,
)
from disc_jax.corpus.time.years import DateError
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key, unify

COLUMNS = (
    *("left", "hit", "right", "sense", "time", "period", "genre", "document"),
    *("tokens", "target", "timeline"),
)
_SPACE_IN_WORD = "␣"
_METADATA = "metadata "  # before a further column whose name is taken


def check_name(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() != ".csv":
        raise InputError(f"The table is written as CSV, so end {quote(str(path), 200)} in .csv.")


def write(data: Snippets, path: str | os.PathLike[str]) -> None:
    check_name(path)
    spans = [span or (0, 0) for span in data.spans]
    parts = [(text or "", *span) for text, span in zip(data.texts, spans, strict=True)]
    axis = data.timeline
    timeline = {"edges": axis.edges} if axis.edges else {"periods": axis.labels}
    columns: dict[str, Any] = {
        "left": [text[:start] for text, start, _ in parts],
        "hit": [text[start:end] for text, start, end in parts],
        "right": [text[end:] for text, _, end in parts],
        "sense": data.labels,
        "time": data.times,
        "period": [axis.labels[t] for t in data.period_index],
        "genre": [data.genres[g] for g in data.genre_index],
        "document": data.documents,
        "tokens": [" ".join(w.replace(" ", _SPACE_IN_WORD) for w in ws) for ws in data.tokens],
        "target": [data.target] * len(data),
        "timeline": [json.dumps(timeline, ensure_ascii=False)] * len(data),
    }
    for name, values in metadata_of(data):
        columns[_METADATA + name if name_key(name) in COLUMNS else name] = values
    write_csv(pd.DataFrame(columns, dtype=object), path)


def is_one(columns: list[str]) -> bool:
    return {"tokens", "timeline"} <= set(map(name_key, columns))


def read(table: Table, source: Source) -> Snippets:
    names = {name_key(column): column for column in table.columns}
    absent = [name for name in ("time", "period") if name not in names]
    if absent:
        raise InputError(f"{table.name} has lost the column {listing(absent)}. Put it back.")
    options = source.options
    for role, name in [("label", "sense"), ("genre", "genre"), ("document", "document")]:
        if options.column(role) is not None:
            names[name] = str(Columns(table.columns, options, table.name).find(role))
    wheres, rows = [], []
    for where, row in table.rows:
        wheres.append(where)
        rows.append({k: unguard(v) if isinstance(v, str) else v for k, v in row.items()})
    if not rows:
        raise InputError(f"{table.name} has no rows. Write the snippets again.")

    def cells(name: str) -> list[Any]:
        return [row.get(names.get(name, "")) for row in rows]

    def filled(column: str) -> list[Any]:
        return [row.get(column) if as_name(row.get(column)) else None for row in rows]

    further = [column for column in table.columns if column and name_key(column) not in COLUMNS]
    timeline = _timeline(_shared(cells("timeline"), "timeline", table.name), table.name)
    times = [_time(cell, at, timeline) for cell, at in zip(cells("time"), wheres, strict=True)]
    is_by_name = timeline.edges is None and not unit_in(timeline)
    placed_by = [as_name(name) or "" for name in cells("period")] if is_by_name else times
    _, index = cut(placed_by, timeline, wheres.__getitem__)
    wordings = [*map(_wording, cells("left"), cells("hit"), cells("right"))]
    data = Snippets.from_tokens(
        [[w.replace(_SPACE_IN_WORD, " ") for w in _text(cell).split()] for cell in cells("tokens")],
        time=0,
        genre=cells("genre"),
        document=cells("document"),
        label=cells("sense"),
        text=[text for text, _ in wordings],
        span=[span for _, span in wordings],
        target=_shared(cells("target"), "target", table.name),
        metadata={_metadata_name(column): filled(column) for column in further},
    )
    return dataclasses.replace(data, times=tuple(times), timeline=timeline, period_index=index)


def _metadata_name(column: str) -> str:
    name = unguard(column)
    bare = name.removeprefix(_METADATA)
    return bare if name_key(bare) in COLUMNS else name


def _text(cell: Any) -> str:
    return cell if isinstance(cell, str) else as_name(cell) or ""


def _shared(cells: list[Any], name: str, table: str) -> str | None:
    values = list(dict.fromkeys(filter(None, unify(cells))))
    if len(values) > 1:
        raise InputError(
            f"The rows of {table} differ in the column {name!r} ({listing(values, 2)}). "
            "Keep the snippets of each word, and of each export, in a table of their own."
        )
    return values[0] if values else None


def _timeline(cell: str | None, table: str) -> Timeline:
    try:
        match json.loads(cell or ""):
            case {"edges": list(values)} | {"periods": [str(), *_] as values}:
                if isinstance(timeline := parse_period(values), Timeline):
                    return timeline
            case {"periods": [_, *_] as times} if all(isinstance(t, int | float) for t in times):
                return distinct(times)
    except (ValueError, RecursionError):
        pass
    raise InputError(
        f"The column 'timeline' of {table} was changed. Copy it from a fresh export, and set "
        "other periods with `period`."
    )


def _time(cell: Any, where: str, timeline: Timeline) -> Time:
    name = as_name(cell)
    if days.is_day(name):
        return str(name)
    if timeline.edges is None and name and (t := timeline.place([name])[0]) >= 0:
        return timeline.labels[t]
    try:
        year = parse_time(cell, timeline if unit_in(timeline) else None)
    except DateError as error:
        raise InputError(f"{where}: {error}.") from None
    if year is None:
        raise InputError(f"{where} has no time. Fill it in, or delete the row.")
    return year


def _wording(*cells: Any) -> tuple[str | None, tuple[int, int] | None]:
    left, hit, right = map(_text, cells)
    # Some programs trim the spaces around a cell.
    if hit and " " in left + right:
        if left[-1:].isalnum():
            left += " "
        if right[:1].isalnum() and hit[-1].isalnum():
            right = " " + right
    return left + hit + right or None, (len(left), len(left) + len(hit)) if hit else None
