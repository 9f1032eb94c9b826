"""Whether the chains of a fit agree, in numbers."""

import dataclasses
from typing import Self

import numpy as np

from disc_jax.inference import arviz_adapter
from disc_jax.inference.convergence import Convergence, assess, watched
from disc_jax.inference.driver import Run
from disc_jax.inference.request import Request, Settings
from disc_jax.samplers import Sampler


@dataclasses.dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """R-hat and ESS are the worst over all prevalences. They judge one mode, not the search."""

    converged: bool
    max_rhat: float
    min_ess: float
    min_tail_ess: float
    divergences: int
    sampler: str
    exact: bool
    chains: int
    warmup: int
    draws: int  # in each chain
    search_seconds: float
    warmup_seconds: float
    sampling_seconds: float
    sampling_cpu_seconds: float
    warnings: tuple[str, ...]

    @classmethod
    def _of(cls, request: Request, run: Run) -> Self:
        """The diagnostics of a run, with no warnings yet."""
        series = run.sample.series
        judged = watched(series["prevalence"], series["log_likelihood"])
        # Sampling stopped on the merged shares, and these are the diagnostics of the groups.
        convergence = assess(judged) if request.merging else run.convergence
        how = request.sampler, request.settings, run.seconds
        return cls._of_draws(judged, convergence, series["diverging"], *how)

    @classmethod
    def _of_draws(
        cls,
        judged: np.ndarray,
        convergence: Convergence,
        diverging: np.ndarray,
        sampler: Sampler,
        settings: Settings,
        seconds: dict[str, float],
    ) -> Self:
        return cls(
            converged=convergence.reached,
            max_rhat=convergence.max_rhat,
            min_ess=convergence.min_ess,
            min_tail_ess=_least_tail_ess(judged),
            divergences=int(diverging.sum()),
            sampler=sampler.name,
            exact=sampler.exact,
            chains=settings.chains,
            warmup=settings.warmup,
            draws=judged.shape[1],
            search_seconds=seconds["search"],
            warmup_seconds=seconds["warmup"],
            sampling_seconds=seconds["sampling"],
            sampling_cpu_seconds=seconds["sampling_cpu"],
            warnings=(),
        )

    def _judged_on(self, series: dict[str, np.ndarray]) -> Self:
        judged = watched(series["prevalence"], series["log_likelihood"])
        convergence = assess(judged)
        return dataclasses.replace(
            self,
            converged=convergence.reached,
            max_rhat=convergence.max_rhat,
            min_ess=convergence.min_ess,
            min_tail_ess=_least_tail_ess(judged),
        )

    def __str__(self) -> str:
        verdict = "The chains agree" if self.converged else "The chains have NOT converged"
        kind = "" if self.exact else ", approximate"
        return (
            f"{verdict}: R-hat {self.max_rhat:.3f} and ESS {self.min_ess:,.0f} at worst, "
            f"from {self.chains} × {self.draws:,} draws ({self.sampler}{kind})."
        )


def _least_tail_ess(judged: np.ndarray) -> float:
    return float(np.nan_to_num(arviz_adapter.ess(judged, "tail")).min())
