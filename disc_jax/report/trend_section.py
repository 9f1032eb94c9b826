"""What the report shows of a trend."""

import functools
from typing import Any

import pandas as pd

from disc_jax.analysis.trend import claims, frequency
from disc_jax.errors import InputError
from disc_jax.report import change_sentences, rendering, trend_plots
from disc_jax.report.trend_sentences import Teller

_UNITS_SHOWN, _DATES_SHOWN = 5, 9


def section(teller: Teller) -> dict[str, Any]:
    subject, trend = teller.subject, teller.trend
    layout, is_asked = trend.layout, subject.asked is not None
    every = range(trend.senses)
    found = {
        "dotted": trend_plots.dotted(trend, every),
        "has_every_text": layout.text.max() < trend_plots.MOST_DOTS,
        "by": layout.asked.by,
        "unit": layout.unit_noun,
        "shares": _panels(teller, claims.Curves.of_shares(trend), False),
        "moves": _rows(teller, teller.moves) if is_asked and teller.can_change else [],
        "span": teller.span if is_asked and teller.can_change else "",
        "differences": " ".join(() if is_asked else teller.differences()),
        "contrasts": [
            {"groups": [layout.groups[group] for group in pair], "rows": _rows(teller, table)}
            for pair, table in teller.contrasts.items()
        ],
        "strongest": " ".join(teller.strongest()),
        "pulls": teller.pulls[2][:_UNITS_SHOWN].to_dict("records") if teller.pulls else [],
        "readers": _readers(teller),
        "cautions": [*teller.cautions()],
    }
    return found | _frequencies(teller)


def _readers(teller: Teller) -> list[dict[Any, Any]]:
    if teller.trend.evidence.each_reader is None:
        return []
    table = claims.error_rates_table(teller.subject.record, teller.trend, teller.level)
    return table.to_dict("records")


def _frequencies(teller: Teller) -> dict[str, Any]:
    try:
        found = frequency.frequencies(teller.subject.record, teller.trend)
    except InputError as error:  # the rest of the report stands without them
        return {"frequencies": [], "about_frequencies": [str(error)]}
    return {
        "frequencies": _panels(teller, found.curves, True),
        "about_frequencies": [*found.notes, *found.diagnostics.warnings],
    }


def _panels(teller: Teller, curves: claims.Curves, is_frequency: bool) -> list[dict[str, Any]]:
    record, trend = teller.subject.record, teller.trend
    table = claims.where_seen(record, trend.layout, curves, teller.level)
    times, panels = [*map(curves.axis.time_at, curves.axis.shown())], []
    step = 1 if curves.axis.kind == "names" else -(-len(times) // _DATES_SHOWN)
    for group, name in enumerate(trend.layout.groups or [""]):
        how = record, trend, group, table, is_frequency, teller.level, range(trend.senses)
        own = table[table["group"] == name] if name else table
        own = own[own["time"].isin([*times[::step], *own["time"].iloc[[0, -1]]])]
        images = rendering.images(
            functools.partial(trend_plots.curves_in, *how), is_small=bool(name)
        )
        rows = [(t, cells.to_dict("records")) for t, cells in own.groupby("time", sort=False)]
        panels.append({"name": name, "images": images, "rows": rows})
    return panels


def _rows(teller: Teller, table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.assign(
        verdict=table["verdict"].map(change_sentences.VERDICTS),
        sense=table["sense"].map(teller.subject.senses.index),
    ).to_dict("records")
