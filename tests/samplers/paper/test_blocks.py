"""The blocks that were worked out by hand against automatic differentiation of the density."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from disc_jax.samplers import MALA
from disc_jax.samplers.base import StepInfo
from disc_jax.samplers.paper import blocks_by_autodiff, blocks_by_hand
from disc_jax.samplers.paper.blocks import Moved
from tests.samplers import small, truth


def conditional(blocks, x):
    normal = blocks.linear * x - blocks.precision * (x - blocks.mean) ** 2 / 2
    is_real = jnp.broadcast_to(blocks.is_real, x.shape[:-1])[..., None]
    return blocks.terms(x)[0].sum() + (normal * is_real).sum()


@pytest.mark.slow
@pytest.mark.parametrize("name", truth.SETTINGS)
def test_a_sweep_by_hand_sees_the_models_own_density(name):
    """Every block is pushed. The gains of the conditionals must add up to that of the joint."""
    bound, random = small.bound(name), np.random.default_rng(0)
    model, counts = bound.model, bound.counts(pad=False)
    coordinates, problem = model.coordinates(counts), MALA().prepare(model, counts, 0)
    start = MALA().init(
        model, problem, coordinates.to_sites(random.normal(size=coordinates.size))[0]
    )
    gains, slopes = [], []

    def push(site, blocks, x, scales, key):
        new = x + 0.3 * random.normal(size=x.shape)
        gains.append(conditional(blocks, new) - conditional(blocks, x))
        return Moved(new, blocks.terms(new)[1], scales, StepInfo(0.0, 0, False))

    def stay(site, blocks, x, scales, key):
        slopes.append((site, jax.grad(lambda at: conditional(blocks, at))(x)))
        return Moved(x, blocks.terms(x)[1], scales, StepInfo(0.0, 0, False))

    def joint(sites):
        free = {n: jnp.log(x) if n == "kappa_phi" else x for n, x in sites.items()}
        return blocks_by_autodiff.terms_at(model, counts, free).sum()

    with jax.disable_jit():
        end = blocks_by_hand.sweep(push, model, problem.layout, start, jax.random.key(0))[0]
        blocks_by_hand.sweep(stay, model, problem.layout, end, jax.random.key(0))
    assert min(map(abs, gains)) > 0.01
    assert abs(sum(gains) - (joint(end.sites) - joint(start.sites))) < 1e-3

    for site, expected in jax.grad(joint)(end.sites).items():
        found = [slope for own, slope in slopes if own == site]
        if site == "chi":
            np.testing.assert_allclose(found[0].reshape(expected.shape), expected, atol=1e-4)
        elif site != "kappa_phi":
            even, odd = np.reshape(
                np.array(found), (2, *expected.shape[:-2], 2, expected.shape[-1])
            )
            np.testing.assert_allclose(even, expected[..., ::2, :], atol=1e-4)
            np.testing.assert_allclose(odd[..., :1, :], expected[..., 1::2, :], atol=1e-4)
