"""What is kept from a chain, with its senses aligned as it goes if they can change places."""

import dataclasses
from typing import Any

import numpy as np

from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.loop import Draws
from disc_jax.inference.relabel import best_orders, reordered
from disc_jax.models.counts import Sites


@dataclasses.dataclass(kw_only=True)
class Kept:
    """Keeps every draw of the small results, and whole parameter sets every `stride` draws.

    When more than `room` sets are held, every other one goes and the stride doubles.
    """

    room: int
    stride: int = 1
    count: int = 0
    kept: list[int] = dataclasses.field(default_factory=list)  # the draws in `parameters`
    parameters: list[Sites] = dataclasses.field(default_factory=list)
    parts: dict[str, list[np.ndarray]] = dataclasses.field(default_factory=dict)
    small: tuple[str, ...] = ()  # the sites of which every draw is kept, beside the scalars

    def add(self, draws: Draws) -> None:
        for index in range(len(draws.info.n_steps)):
            if self._wants_parameters:
                self._keep({name: value[index].copy() for name, value in draws.sites.items()})
            self.count += 1
        self._add_series(draws, draws.outcome._asdict())

    def series(self, name: str) -> np.ndarray:
        self.parts[name] = [np.concatenate(self.parts[name])]
        return self.parts[name][0]

    def snapshot(self) -> dict[str, Any]:
        """A copy of the fields that later draws will change."""
        return {
            "stride": self.stride,
            "count": self.count,
            "kept": self.kept[:],
            "parameters": self.parameters[:],
            "parts": {name: parts[:] for name, parts in self.parts.items()},
        }

    @property
    def _wants_parameters(self) -> bool:
        return not self.kept or self.count >= self.kept[-1] + self.stride

    def _keep(self, sites: Sites) -> None:
        self.kept.append(self.count)
        self.parameters.append(sites)
        if len(self.kept) > self.room:
            self.kept, self.parameters = self.kept[::2], self.parameters[::2]
            self.stride *= 2

    def _add_series(self, draws: Draws, results: dict[str, Any]) -> None:
        sites = {n: value for n, value in draws.sites.items() if value.ndim == 1 or n in self.small}
        for name, values in (results | sites | draws.info._asdict()).items():
            self.parts.setdefault(name, []).append(np.array(values))


@dataclasses.dataclass
class KeptDraws(Kept):
    """The draws of a model of senses."""

    bound: BoundModel
    pivot: np.ndarray  # [snippet, sense], what each draw's senses are matched to
    probability_sum: Any = 0.0

    def add(self, draws: Draws) -> None:
        probability = np.asarray(draws.outcome.sense_probability)
        orders = best_orders(probability, self.pivot, self.bound.fixed)
        prevalence = np.take_along_axis(
            np.asarray(draws.outcome.prevalence), orders[:, None, None], axis=-1
        )
        total = np.zeros(self.pivot.shape) + self.probability_sum
        for index, is_in_order in enumerate((np.diff(orders) == 1).all(1)):
            total += probability[index] if is_in_order else probability[index][:, orders[index]]
            if self._wants_parameters:
                sites = {name: value[index] for name, value in draws.sites.items()}
                self._keep(reordered(sites, self.bound.model.axes, orders[index]))
            self.count += 1
        self.probability_sum = total
        results = {"prevalence": prevalence, "log_likelihood": draws.outcome.log_likelihood}
        self._add_series(draws, results)

    @property
    def sense_probability(self) -> np.ndarray:
        return self.probability_sum / self.count

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"probability_sum": self.probability_sum}
