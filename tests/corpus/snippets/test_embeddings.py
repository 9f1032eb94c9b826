import numpy as np
import pandas as pd
import pytest

import disc_jax as dj

DATA = dj.Snippets.from_tokens([["a"], ["b"], ["a"]], time=[1800, 1850, 1900], genre=list("xyx"))
VECTORS = np.array([[1.0, 2], [3, 4], [0, 0]])


def test_embeddings_follow_their_snippets():
    data = DATA.with_embeddings(pd.DataFrame(VECTORS))
    assert DATA.embeddings is None and data != DATA != DATA.with_embeddings(VECTORS + 1) != data
    assert data == DATA.with_embeddings(VECTORS.tolist())
    np.testing.assert_array_equal(data.filter(genre="x", min_count=1).embeddings, VECTORS[::2])
    np.testing.assert_array_equal(data.regroup(period=100, genre="all").embeddings, VECTORS)
    assert "Embeddings of 2 numbers, from you; none for 1 snippet." in data.summary()
    assert "Embeddings" not in DATA.summary()


def test_they_are_a_copy_that_cannot_be_changed():
    given = VECTORS.astype(np.float32)
    data = DATA.with_embeddings(given)
    given[0] = 9
    assert data.embeddings[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.embeddings[0] = 9


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (VECTORS[:2], r"shape \(2, 2\), but the data has 3 snippets"),
        (VECTORS.T, "a row for each snippet"),
        (VECTORS[:, 0], r"shape \(3,\)"),
        (VECTORS[:, :0], r"shape \(3, 0\)"),
        (VECTORS[..., None], "shape"),
        (None, "shape"),
        ([[1, 2], [3], [4, 5]], "not a table of numbers"),
        ([["1"], ["2"], ["3"]], "not a table of numbers"),
        (VECTORS * 1j, "not a table of numbers"),
        (VECTORS * [[1], [np.nan], [1]], "NaN or infinity in 1 row, first in row 1"),
        (VECTORS * 1e60, "NaN or infinity in 2 rows"),
    ],
)
def test_bad_embeddings_are_refused(given, message):
    with pytest.raises(dj.InputError, match=message):
        DATA.with_embeddings(given)
