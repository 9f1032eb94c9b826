"""The context words of each sense, for a model that does not explain them.

Words are counted by each snippet's sense probabilities. A word's rate in a sense is its overall
rate times a gamma factor, and in a period that times another, so thin counts lean on the rest.
"""

import numpy as np
import scipy.sparse

from disc_jax.corpus import Snippets

# The shapes of the two factors' priors, which are about as wide as DiSC's for χ and θ.
_SENSE_SHAPE, _PERIOD_SHAPE = 1.0, 2.0


class WordTally:
    def __init__(self, data: Snippets) -> None:
        self._shape = (len(data.periods), len(data.vocabulary))
        snippet = np.repeat(np.arange(len(data)), data.lengths)
        place = data.period_index[snippet].astype(int) * self._shape[1] + data.word_ids
        size = (self._shape[0] * self._shape[1], len(data))
        self._tokens = scipy.sparse.csr_array((np.ones(len(place)), (place, snippet)), size)
        seen = np.bincount(data.word_ids, minlength=self._shape[1]) + 0.5
        self._overall = seen / seen.sum()

    def word_probability(
        self,
        sense_probability: np.ndarray,
        periods: list[int] | slice = slice(None),
        random: np.random.Generator | None = None,
    ) -> np.ndarray:
        """[sense, period, word]: the estimate, or with `random` a draw that shows the doubt."""

        def rates(seen: np.ndarray, usual: np.ndarray, shape: float) -> np.ndarray:
            amount = shape + seen if random is None else random.standard_gamma(shape + seen)
            rate = usual * amount / (shape + usual * seen.sum(-1, keepdims=True))
            return rate / rate.sum(-1, keepdims=True)

        seen = (self._tokens @ sense_probability.astype(float)).T
        seen = seen.reshape(len(seen), *self._shape)
        by_sense = rates(seen.sum(1, keepdims=True), self._overall, _SENSE_SHAPE)
        return rates(seen[:, periods], by_sense, _PERIOD_SHAPE)
