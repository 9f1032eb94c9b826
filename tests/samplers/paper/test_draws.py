"""The Pólya-Gamma and truncated normal generators, and the integrators."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polyagamma import random_polyagamma
from scipy import stats

from disc_jax.samplers.integrators import Phase, leapfrog, split_leapfrog
from disc_jax.samplers.paper.base import open_uniforms
from disc_jax.samplers.paper.polya_gamma_draws import noise_for, polya_gamma, polya_gamma_mean
from disc_jax.samplers.paper.truncated_normal import truncated_normal

DRAWS = 20_000
invert = jax.jit(truncated_normal)


@jax.jit
def _omegas(key, shape, eta):
    noise = jax.tree.map(lambda stacked: stacked[0], noise_for(key, 1, 2, (DRAWS,)))
    return polya_gamma(noise, jnp.full(DRAWS, shape), jnp.full(DRAWS, eta))


def omegas(shape, eta):
    return np.asarray(_omegas(jax.random.key(0), float(shape), float(eta)), float)


@pytest.mark.quick
@pytest.mark.parametrize(
    ("shape", "eta"),
    [(1, 0), (1, 1.5), (1, -60), (2, 0.3), (7, -1.2), (20, 2.5), (60, -4), (200, -6)],
)
def test_polya_gamma_matches_the_oracle(shape, eta):
    # The oracle's default switches to approximations for large shapes; Devroye's method is exact.
    rng = np.random.default_rng(0)
    oracle = random_polyagamma(shape, eta, size=DRAWS, method="devroye", random_state=rng)
    assert stats.ks_2samp(omegas(shape, eta), oracle).pvalue > 1e-3


@pytest.mark.parametrize(("shape", "eta"), [(600, -7), (5000, -7), (1_000_000, -13), (3, 400)])
def test_polya_gamma_has_the_right_moments_for_rare_words(shape, eta):
    drawn = omegas(shape, eta)
    variance = shape * (np.sinh(eta) - eta) / (4 * eta**3 * np.cosh(eta / 2) ** 2)
    assert abs(drawn.mean() - shape / (2 * eta) * np.tanh(eta / 2)) < 4 * (variance / DRAWS) ** 0.5
    assert drawn.var() == pytest.approx(variance, rel=0.04)


def test_the_polya_gamma_mean_at_zero_is_a_quarter_of_the_shape():
    assert omegas(12, 0).mean() == pytest.approx(3, abs=4 * (12 / 24 / DRAWS) ** 0.5)
    means = polya_gamma_mean(12.0, jnp.array([0, 1e-6, -2]))
    np.testing.assert_allclose(means, [3, 3, 3 * np.tanh(1)], rtol=1e-5)


def test_a_polya_gamma_shape_of_zero_gives_zero():
    assert (omegas(0, -1) == 0).all()


@pytest.mark.parametrize("eta", [np.nan, np.inf])
def test_a_broken_tilt_ends_in_nan_and_not_in_an_endless_loop(eta):
    assert np.isnan(omegas(3, eta)).all()


@given(
    st.floats(-12, 12) | st.floats(-300, 300), st.floats(1e-3, 10) | st.just(np.inf), st.booleans()
)
def test_truncated_normal_quantiles_match_scipy(lower, width, mirrored):
    lower, upper = np.float32([-lower - width, -lower] if mirrored else [lower, lower + width])
    levels = np.linspace(0.01, 0.99, 21)
    found = np.sort(invert(levels, np.full(21, lower), np.full(21, upper)))
    expected = stats.truncnorm.ppf(levels, float(lower), float(upper))
    np.testing.assert_allclose(found, expected, rtol=5e-7, atol=1e-5)


def test_the_most_extreme_uniforms_give_finite_draws(monkeypatch):
    monkeypatch.setattr(jax.random, "uniform", lambda key, shape: jnp.array([0, 1 - 2.0**-23]))
    (extremes,) = open_uniforms(None, (2, 1))
    lower = jnp.array([-np.inf, -np.inf, 0, 8.9, 40, 2])
    upper = jnp.array([np.inf, -40, np.inf, np.inf, np.inf, 2])
    drawn = invert(extremes, lower, upper)
    assert (jnp.isfinite(drawn) & (lower <= drawn) & (drawn <= upper)).all()


@pytest.mark.parametrize("integrator", [leapfrog, split_leapfrog])
def test_an_integrator_retraces_its_path(integrator):
    def gradient(x):
        return -x - jnp.tanh(3 * x)

    position, momentum = np.random.default_rng(0).standard_normal((2, 50))
    end = integrator(gradient, Phase(position, momentum, gradient(position)), 0.2, 7)
    back = integrator(gradient, end._replace(momentum=-end.momentum), 0.2, 7)
    assert np.abs(end.position - position).mean() > 0.5
    np.testing.assert_allclose(back.position, position, atol=1e-4)
    np.testing.assert_allclose(back.momentum, -momentum, atol=1e-4)


@pytest.mark.parametrize("size", [0.02, 0.05, 0.11, 0.25])
def test_float32_keeps_the_energy_of_a_million_coordinates(size):
    position, momentum = np.random.default_rng(0).standard_normal((2, 10**6), np.float32)
    start = Phase(position, momentum, -position)
    end = split_leapfrog(jnp.negative, start, jnp.float32(size), 64)
    before, after = (np.square(np.array(phase[:2], float)).sum() / 2 for phase in (start, end))
    assert np.abs(end.position - position).mean() > 0.3
    assert after == pytest.approx(before, abs=0.01)
