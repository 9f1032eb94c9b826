"""What is kept from a chain, with its senses aligned as it goes."""

import dataclasses
from collections import defaultdict

import numpy as np

from disc_jax.inference.chains import Draws
from disc_jax.inference.relabel import best_order, reordered
from disc_jax.inference.target import Target
from disc_jax.models.coordinates import Sites


@dataclasses.dataclass
class Recording:
    """Keeps every draw of the small results, and whole parameter sets every `stride` draws.

    When more than `room` sets are held, every other one goes and the stride doubles.
    """

    target: Target
    pivot: np.ndarray  # [snippet, sense], what each draw's senses are matched to
    room: int
    stride: int = 1
    count: int = 0
    parameters: list[Sites] = dataclasses.field(default_factory=list)

    def __post_init__(self) -> None:
        self.probability_sum = np.zeros(self.pivot.shape)
        self._sums_at = {0: self.probability_sum.copy()}
        self.parts: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, draws: Draws) -> None:
        prevalence = np.array(draws.outcome.prevalence)
        for index, probability in enumerate(np.asarray(draws.outcome.sense_probability)):
            order = best_order(probability, self.pivot, self.target.pinned)
            self.probability_sum += probability[:, order]
            prevalence[index] = prevalence[index][..., order]
            if self.count % self.stride == 0:
                sites = {name: value[index] for name, value in draws.sites.items()}
                self._keep(reordered(sites, self.target.model.axes, order))
            self.count += 1
        scalars = {name: value for name, value in draws.sites.items() if value.ndim == 1}
        series = {"prevalence": prevalence, "log_likelihood": draws.outcome.log_likelihood}
        for name, values in (series | scalars | draws.info._asdict()).items():
            self.parts[name].append(np.array(values))

    def mark(self) -> None:
        """Make it possible to leave out the draws so far."""
        self._sums_at[self.count] = self.probability_sum.copy()

    def sense_probability_after(self, mark: int) -> np.ndarray:
        return (self.probability_sum - self._sums_at[mark]) / (self.count - mark)

    @property
    def halfway_mark(self) -> int:
        return max(mark for mark in self._sums_at if mark <= self.count / 2)

    def series(self, name: str) -> np.ndarray:
        return np.concatenate(self.parts[name])

    @property
    def sense_probability(self) -> np.ndarray:
        return self.sense_probability_after(0)

    def _keep(self, sites: Sites) -> None:
        self.parameters.append(sites)
        if len(self.parameters) > self.room:
            self.parameters, self.stride = self.parameters[::2], self.stride * 2
