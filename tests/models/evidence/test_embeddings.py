"""A large corpus's embeddings are read in blocks, and never copied whole."""

import tracemalloc

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.corpus.snippets import embeddings
from disc_jax.inference.bound_model import BoundModel
from disc_jax.models.evidence.groups import embeddings_of
from disc_jax.models.grouping import division

USES, WIDTH = 4000, 256


@pytest.fixture(scope="module")
def data():
    vectors = np.random.default_rng(0).normal(3, np.linspace(1, 4, WIDTH), (USES, WIDTH))
    vectors[::7] = 0
    return dj.Snippets.from_tokens([["a"]] * USES, time=np.arange(USES) % 3).with_embeddings(
        vectors
    )


def prepared(data):
    known = np.r_[-1, 0, 1, np.full(USES - 3, -1)]
    bound = BoundModel(dj.ContextDiSC(3, dimensions=4, noise=1), data.regroup(genre="all"), known)
    return embeddings_of(bound.unguided_counts).values, bound.guidance


def test_blocks_give_what_the_whole_gives_in_a_part_of_the_memory(data, monkeypatch):
    monkeypatch.setattr(division, "_MOST_USES", 150)
    whole = prepared(data)
    monkeypatch.setattr(embeddings, "_ROWS_A_BLOCK", 90)
    tracemalloc.start()
    parts = prepared(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < data.embeddings.nbytes
    for ours, theirs in zip(parts, whole, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-6)


def test_a_use_gets_the_same_values_whichever_others_come_with_it(data):
    whole = dj.ContextDiSC(3).encode(data.filter(np.arange(USES) < 300))
    some = data.filter(np.arange(USES) < 9)
    alone = dj.ContextDiSC(3).encode(some, {"embeddings": embeddings_of(whole).basis})
    values = embeddings_of(whole).values
    np.testing.assert_allclose(embeddings_of(alone).values, values[:, :9], atol=1e-9)
    assert values[:, np.arange(300) % 7 > 0].var(1).mean() == pytest.approx(1)


def test_a_later_change_to_the_callers_array_does_not_reach_the_snippets(data):
    own = np.ones((USES, 2), np.float32)
    view = own[:]
    view.flags.writeable = False
    taken = [data.with_embeddings(given) for given in (own, view)]
    own[:] = 2
    assert [each.embeddings.max() for each in taken] == [1, 1]
