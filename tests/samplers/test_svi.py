import numpy as np
import pytest

import disc_jax as dj


@pytest.mark.quick
@pytest.mark.slow
def test_the_quick_look_is_near_the_posterior_and_says_that_it_is_approximate(
    simulation, fitted, tmp_path
):
    with pytest.warns(dj.FitWarning, match="approximate: its intervals are too narrow"):
        dj.fit(simulation.data, dj.DiSC(2), sampler="svi", starts=4).save(tmp_path / "quick.nc")
    quick = dj.load(tmp_path / "quick.nc")
    assert not quick.diagnostics.exact and quick.diagnostics.draws == 250
    assert "approximate" in repr(quick) and "approximate" in quick.summary()
    own, exact = (fit.draws("prevalence").to_numpy() for fit in (quick, fitted))
    assert np.abs((own.mean((0, 1)) - exact.mean((0, 1))) / exact.std((0, 1))).max() < 0.7
    assert 0.5 < np.median(own.std((0, 1)) / exact.std((0, 1))) < 1.05
