import numpy as np
import pytest
import xarray as xr

from disc_jax.inference import arviz_adapter

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("shape", [(4, 250, 3), (3, 101, 3), (2, 9, 3)])
def test_the_diagnostics_of_many_values_at_once_are_arvizs(shape):
    random, arviz = np.random.default_rng(0), arviz_adapter._arviz()
    draws = random.gamma(0.5, size=shape) + 0.05 * random.normal(size=shape).cumsum(1)
    draws[..., 1] *= np.arange(1, len(draws) + 1)[:, None]
    draws[..., 2] = draws[..., 2].round(1)
    dataset = xr.Dataset({"x": (("chain", "draw", "value"), draws)})
    np.testing.assert_allclose(arviz_adapter.rhat(draws), arviz.rhat(dataset)["x"])
    for method, options in ("bulk", {}), ("tail", {"prob": (0.05, 0.95)}), ("mean", {}):
        expected = arviz.ess(dataset, method=method, **options)["x"]
        np.testing.assert_allclose(arviz_adapter.ess(draws, method), expected)
