"""Draws as labelled arrays, for users and for ArviZ."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.sense_words import word_draws, word_ids
from disc_jax.analysis.tables import without_empty_counts
from disc_jax.errors import InputError
from disc_jax.inference import arviz_adapter
from disc_jax.samplers.base import StepInfo
from disc_jax.validation import position_of

Words = str | Iterable[str] | None

PREVALENCE_AXES = ("genre", "period", "sense")


def labelled_draws(record: Record, name: str, words: Words) -> xr.DataArray:
    series = [key for key in record.series if key not in StepInfo._fields]
    names = dict.fromkeys([*series, "word_probability", *record.parameters])
    position_of("quantity", name, names)
    if name == "word_probability":
        ids = word_ids(record, words)
        chosen = [record.data.vocabulary[v] for v in ids]
        return _label(record, name, word_draws(record, ids), ("sense", "period", "word"), chosen)
    if name == "prevalence" and isinstance(record, Learned):  # independent draws, as one chain
        shares = without_empty_counts(record, record.shares[None])
        draws = _label(record, name, shares, PREVALENCE_AXES, is_chained=False)
    elif name == "prevalence":
        shares = without_empty_counts(record, record.prevalence)
        draws = _label(record, name, shares, PREVALENCE_AXES)
    elif name in series:
        draws = _label(record, name, record.series[name], ())
    else:
        draws = _label(record.groups, name, record.parameters[name], record.model.axes[name])
    if words is None:
        return draws.copy()
    if "word" not in draws.dims:
        raise InputError(f'{name} has no words to choose from. Did you mean "word_probability"?')
    return draws.isel(word=word_ids(record, words))


def to_arviz(record: Record, words: Words) -> Any:
    if isinstance(record, Learned):
        if words is not None:
            raise InputError(
                "Learned senses have no chains to set words beside. Leave out `words`, and get "
                'theirs from draws("word_probability").'
            )
        shares = xr.Dataset({"prevalence": labelled_draws(record, "prevalence", None)})
        return arviz_adapter.inference_data({"posterior": shares})
    names = [name for name in record.series if name == "prevalence" or name in record.parameters]
    posterior = xr.Dataset({name: labelled_draws(record, name, None) for name in names})
    stats = xr.Dataset(
        {name: _label(record, name, record.series[name].copy(), ()) for name in StepInfo._fields}
    )
    if words is not None:
        posterior, stats = (group.sel(draw=record.kept_draws) for group in (posterior, stats))
        posterior["word_probability"] = labelled_draws(record, "word_probability", words)
    posterior.attrs = {"sampler": record.sampler.name, "exact": int(record.sampler.exact)}
    return arviz_adapter.inference_data({"posterior": posterior, "sample_stats": stats})


def _label(
    record: Record,
    name: str,
    values: np.ndarray,
    axes: tuple[str, ...],
    words: list[str] | None = None,
    is_chained: bool = True,
) -> xr.DataArray:
    every_draw = np.arange((record.prevalence if is_chained else values).shape[1])
    coords: dict[str, Any] = {
        "chain": np.arange(len(values)),
        "draw": every_draw if values.shape[1] == len(every_draw) else record.kept_draws,
    }
    coords |= {axis: record.labels(axis) for axis in axes if record.labels(axis) is not None}
    if words is not None:
        coords["word"] = words
    return xr.DataArray(values, coords, ("chain", "draw", *axes), name)
