import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.kept_draws import KeptDraws
from disc_jax.inference.chains.loop import Draws
from disc_jax.inference.relabel import best_order, by_size, distance
from disc_jax.inference.search import modes
from disc_jax.inference.search.trials import Trial
from disc_jax.models.density import Outcome
from disc_jax.samplers.base import StepInfo

BOUND = BoundModel(dj.DiSC(3), dj.Snippets.from_tokens([["a"]] * 20, time=1))
PIVOT = np.random.default_rng(0).dirichlet([0.2] * 3, 20)


def draws_in(orders, noise):
    """Draws whose sense k has the value k, apart from noise, however the senses are ordered."""
    values = np.array(orders, float) + np.reshape(noise, (-1, 1))
    sites = {"phi": values[:, None, None], "chi": values[..., None], "theta": values[:, :1, None]}
    probability = np.stack([PIVOT[:, order] for order in orders])
    zeros = np.zeros(len(orders))
    return Draws(
        sites, Outcome(sites["phi"], probability, zeros, None), StepInfo(zeros, zeros, zeros)
    )


@given(st.lists(st.permutations(range(3)), min_size=1, max_size=40), st.integers(2, 50))
def test_a_recording_undoes_every_switch_and_keeps_within_its_room(orders, room):
    recording, number = KeptDraws(BOUND, PIVOT, room=room), 10 * np.arange(len(orders))
    recording.add(draws_in(orders, number))
    expected = number[:, None] + np.arange(3)
    np.testing.assert_array_equal(recording.series("prevalence")[:, 0, 0], expected)
    np.testing.assert_allclose(recording.sense_probability, PIVOT)
    kept = [sites["chi"][:, 0] for sites in recording.parameters]
    np.testing.assert_array_equal(kept, expected[:: recording.stride])
    assert min(room // 2, len(orders)) <= len(kept) <= room


def test_pinned_senses_stay_in_place():
    assert best_order(PIVOT[:, [2, 1, 0]], PIVOT, pinned=1)[0] == 0
    assert by_size(np.array([[0.1, 0.2, 0.7]]), pinned=1).tolist() == [0, 2, 1]


def test_a_small_sense_that_differs_makes_another_mode():
    first, second = np.zeros((2, 1000), int)
    first[:60], second[60:120] = 1, 1
    assert distance(np.eye(2)[first], np.eye(2)[first]) == 0
    assert distance(np.eye(2)[first], np.eye(2)[second]) > 0.7


def test_a_stalled_start_gets_no_credit_for_standing_still():
    def trial(start, log_likelihood, overfit, pace):
        senses = np.eye(3)[np.random.default_rng(start // 3).integers(3, size=300)]
        return Trial(start, np.full(40, log_likelihood), senses, None, 0.0, overfit, pace, {})

    moving = [trial(start, -1000.0, 300.0, 0.05) for start in range(3)]
    for pace, winner in (0.001, 0), (0.05, 3):
        groups = modes._grouped([*moving, trial(3, -1100.0, 0.0, pace)], BOUND)
        assert groups[0][0].start == winner
