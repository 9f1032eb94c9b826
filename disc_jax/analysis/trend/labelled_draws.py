"""A trend's draws as labelled arrays, for ArviZ."""

from typing import Any

import numpy as np
import xarray as xr

from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import evenly_spaced
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.inference import arviz_adapter
from disc_jax.samplers.base import StepInfo

_CHAINS = ("chain", "draw")
_TIMES = 9


def to_arviz(record: Record, trend: Sampled) -> Any:
    layout, series = trend.layout, trend.chains.series
    axis, shape = layout.axis, series["slope"].shape
    times = axis.knots if axis.kind == "names" else np.unique(evenly_spaced(axis.shown(), _TIMES))
    shares = trend.curves_at(trend.chains.sites(), times)
    posterior = xr.Dataset(
        {
            "shares": (
                (*_CHAINS, "group", "time", "sense"),
                shares.reshape(*shape, *shares.shape[1:]),
            ),
            "spread": ((*_CHAINS, "part", "layer"), series["spread"].copy()),
            **{name: (_CHAINS, series[name].copy()) for name in ("slope", "style")},
            "wrong": ((*_CHAINS, "reader")[: series["wrong"].ndim], series["wrong"].copy()),
        },
        {
            "chain": np.arange(shape[0]),
            "draw": np.arange(shape[1]),
            "group": list(layout.groups or ["all"]),
            "time": [axis.time_at(time) for time in times],
            "sense": list(record.senses),
            "part": trend.uses.design.parts,
            "layer": ["reading", "error"],
        },
    )
    if "reader" in posterior.dims:
        posterior = posterior.assign_coords(reader=list(record.judgements.readers))
    if not layout.groups:
        posterior = posterior.squeeze("group", drop=True)
    stats = xr.Dataset({name: (_CHAINS, series[name].copy()) for name in StepInfo._fields})
    stats = stats.assign_coords({name: posterior[name] for name in _CHAINS})
    return arviz_adapter.inference_data({"posterior": posterior, "sample_stats": stats})
