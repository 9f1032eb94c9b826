"""The trends that were sampled from a fit, in its saved file, so that it opens with its numbers."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.record import Record
from disc_jax.analysis.trend.evidence import Evidence
from disc_jax.analysis.trend.layout import Asked, Layout
from disc_jax.analysis.trend.sampled import Chains, How, Sampled
from disc_jax.samplers.registry import SAMPLERS

_EVIDENCE = ("probability", "answers")


def described(record: Record) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """What goes in the description, and the variables."""
    descriptions, arrays = [], dict[str, np.ndarray]()
    for number, trend in enumerate(record.trends.values(), start=1):
        sampler, runs = trend.how.sampler, {"shares": trend.chains} | trend.others
        how = trend.how._asdict() | {"sampler": [sampler.name, dataclasses.asdict(sampler)]}
        checks = {name: dataclasses.asdict(run.diagnostics) for name, run in runs.items()}
        descriptions.append({"asked": trend.layout.asked, "how": how, "runs": checks})
        arrays |= {f"trend{number}.{name}": getattr(trend.evidence, name) for name in _EVIDENCE}
        for place, run in enumerate(runs.values(), start=1):
            prefix = f"trend{number}.run{place}"
            arrays[f"{prefix}.kept_draw"] = run.kept_draws
            arrays |= {f"{prefix}.draws.{name}": values for name, values in run.series.items()}
            arrays |= {f"{prefix}.offsets.{name}": values for name, values in run.offsets.items()}
    # Axes of one length share a dimension, which keeps the file's header small.
    variables = {
        name: ([f"trend_axis{n}_{size}" for n, size in enumerate(v.shape)], v)
        for name, v in arrays.items()
    }
    return descriptions, variables


def restored(
    record: Record, descriptions: Iterable[dict[str, Any]], dataset: xr.Dataset
) -> dict[tuple[Asked, How], Sampled]:
    trends = {}
    for number, saved in enumerate(descriptions, start=1):
        (by, adjust, unit), (name, fields) = saved["asked"], saved["how"]["sampler"]
        asked = Asked(by, tuple(adjust), unit)
        how = How(**saved["how"] | {"sampler": SAMPLERS[name](**fields)})
        probability, answers = (dataset[f"trend{number}.{n}"].to_numpy() for n in _EVIDENCE)
        evidence = Evidence.given(record, probability, answers)
        runs = {
            name: _chains(dataset, f"trend{number}.run{place}", checks)
            for place, (name, checks) in enumerate(saved["runs"].items(), start=1)
        }
        layout, own = Layout.of(record.data, asked), runs.pop("shares")
        trends[asked, how] = Sampled(layout, evidence, len(record.senses), how, own, runs)
    return trends


def _chains(dataset: xr.Dataset, prefix: str, checks: dict[str, Any]) -> Chains:
    def group(start: str) -> dict[str, np.ndarray]:
        names = (str(name) for name in dataset if str(name).startswith(start))
        return {name.removeprefix(start): dataset[name].to_numpy() for name in names}

    return Chains(
        group(f"{prefix}.draws."),
        group(f"{prefix}.offsets."),
        dataset[f"{prefix}.kept_draw"].to_numpy(),
        dataclasses.replace(Diagnostics(**checks), warnings=tuple(checks["warnings"])),
    )
