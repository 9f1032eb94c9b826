"""The only module that touches ArviZ, whose interface changed at version 1."""

import contextlib
import functools
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

import numpy as np
import scipy.special
import scipy.stats
import xarray as xr
from numpyro.diagnostics import gelman_rubin

_USER_CACHE = "XDG_CACHE_HOME"
_FEWEST_TO_SMOOTH = 25  # their top fifth is the tail, which needs five draws


@functools.cache
def _arviz() -> ModuleType:
    with warnings.catch_warnings():
        # Version 0.23 announces version 1 on import.
        warnings.simplefilter("ignore", FutureWarning)
        try:
            import arviz
        except OSError:  # it notes the announcement in the user's cache, which may be read-only
            with _temporary_user_cache():
                import arviz
    return arviz


@contextlib.contextmanager
def _temporary_user_cache() -> Iterator[None]:
    before = os.environ.pop(_USER_CACHE, None)
    try:
        with tempfile.TemporaryDirectory() as folder:
            os.environ[_USER_CACHE] = folder
            yield
    finally:
        os.environ.pop(_USER_CACHE, None)
        os.environ.update({} if before is None else {_USER_CACHE: before})


def rhat(draws: np.ndarray) -> np.ndarray:
    """Rank-normalised split R-hat of [chain, draw, ...] values.

    It is ArviZ's, for all values at once. One at a time, it costs more than an easy fit's draws.
    """
    if len(draws) == 1:  # ArviZ wants two chains, so one is judged by its halves
        draws = _halves(draws)
    halves = _halves(draws).astype(float)
    folded = np.abs(halves - np.median(halves, axis=(0, 1)))
    with np.errstate(all="ignore"):  # a chain that never moved gives NaN, which callers judge
        return np.maximum(*(gelman_rubin(_normal_scores(each)) for each in (halves, folded)))


def ess(draws: np.ndarray, method: str = "bulk") -> np.ndarray:
    """The effective sample size of [chain, draw, ...] values: "bulk", "tail" or "mean"."""
    if method == "mean":
        return _ess_of_means(draws)
    if method == "bulk":
        return _ess_of_means(np.concatenate(np.split(_normal_scores(_halves(draws)), 2), axis=1))
    ends = np.quantile(draws.astype(float), (0.05, 0.95), axis=(0, 1))
    return np.minimum(*(_ess_of_means(draws <= end) for end in ends))


def smoothed_weights(log_weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Normalised, Pareto-smoothed log weights for each row of [row, draw], and each row's k."""
    if log_weights.shape[1] < _FEWEST_TO_SMOOTH:
        return scipy.special.log_softmax(log_weights, 1), np.full(len(log_weights), np.inf)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # callers report the k values themselves
        if _arviz().__version__.startswith("0."):
            return _arviz().psislw(log_weights)
        from arviz_stats.base import array_stats

        # This one takes log-likelihoods, whose negatives are the log weights.
        return array_stats.psislw(-log_weights, axis=-1)


def inference_data(groups: Mapping[str, xr.Dataset]) -> Any:
    """An `InferenceData` under ArviZ 0, and the `DataTree` that replaced it under ArviZ 1."""
    if _arviz().__version__.startswith("0."):
        return _arviz().InferenceData(**groups)
    return xr.DataTree.from_dict(groups)


def _halves(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    size = draws.shape[0] * draws.shape[1]
    ranks = scipy.stats.rankdata(draws.reshape(size, -1).T, axis=1).T
    return scipy.special.ndtri((ranks - 3 / 8) / (size + 1 / 4)).reshape(draws.shape)


def _ess_of_means(draws: np.ndarray) -> np.ndarray:
    flat = draws.reshape(*draws.shape[:2], -1).astype(float)
    dataset = xr.Dataset({"x": (("chain", "draw", "parameter"), flat)})
    with np.errstate(all="ignore"):
        return np.asarray(_arviz().ess(dataset, method="mean")["x"]).reshape(draws.shape[2:])
