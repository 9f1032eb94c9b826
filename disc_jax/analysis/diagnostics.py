"""Whether a fit can be trusted, in numbers and in plain words."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from disc_jax.analysis.sense_quality import LEAST_DISTINCTNESS, distinctness
from disc_jax.inference import arviz_adapter
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.convergence import MAX_RHAT, MIN_ESS, watched
from disc_jax.inference.driver import Run
from disc_jax.inference.request import Request, Settings
from disc_jax.inference.search.modes import SAME_MODE, Mode
from disc_jax.models.guidance import holding
from disc_jax.phrasing import quote
from disc_jax.samplers import Sampler

_FEW_USES_A_SENSE = 20
_LONG_ENOUGH_TO_SETTLE = 500
_SEEDS_FOLLOWED = 0.7
_FEWEST_ATTRACTED = 0.01  # of the uses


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

    def __str__(self) -> str:
        verdict = "The chains agree" if self.converged else "The chains have NOT converged"
        kind = "" if self.exact else ", approximate"
        return (
            f"{verdict}: R-hat {self.max_rhat:.3f} and ESS {self.min_ess:,.0f} at worst, "
            f"from {self.chains} × {self.draws:,} draws ({self.sampler}{kind})."
        )


def diagnose(request: Request, run: Run) -> Diagnostics:
    bound, sampler, settings, seconds = (
        request.bound,
        request.sampler,
        request.settings,
        run.seconds,
    )
    judged = watched(run.sample.series["prevalence"], run.sample.series["log_likelihood"])
    warnings = (
        *bound.model.caveats(bound.data),
        *_data_warnings(bound),
        *_sense_warnings(bound, run),
        *_seed_warnings(bound, run),
        *_definition_warnings(request, run),
        *_chain_warnings(sampler, settings, run),
        *_mode_warnings(run, run.modes, request.mode - 1),
    )
    return Diagnostics(
        converged=run.convergence.reached,
        max_rhat=run.convergence.max_rhat,
        min_ess=run.convergence.min_ess,
        min_tail_ess=float(np.nan_to_num(arviz_adapter.ess(judged, "tail")).min()),
        divergences=int(run.sample.series["diverging"].sum()),
        sampler=sampler.name,
        exact=sampler.exact,
        chains=settings.chains,
        warmup=settings.warmup + run.skipped * settings.thin,
        draws=judged.shape[1],
        search_seconds=seconds["search"],
        warmup_seconds=seconds["warmup"],
        sampling_seconds=seconds["sampling"],
        sampling_cpu_seconds=seconds["sampling_cpu"],
        warnings=warnings,
    )


def _data_warnings(bound: BoundModel) -> Iterator[str]:
    uses, senses = int(bound.has_evidence.sum()), bound.model.senses
    if bound.known is None and senses > 1 and uses < _FEW_USES_A_SENSE * senses:
        yield (
            f"Only {uses} snippets have {bound.model.evidence_noun}, which is few for {senses} "
            "senses, so the senses may be an accident of this sample. Add text, or try fewer "
            "senses."
        )


def _sense_warnings(bound: BoundModel, run: Run) -> Iterator[str]:
    """Chains agree easily on senses that are not there, so convergence cannot show this."""
    distinct = distinctness(bound, run.sample.series["prevalence"], run.sample.sense_probability)
    vague = np.flatnonzero(distinct < LEAST_DISTINCTNESS) + 1
    if bound.model.senses > 1 and len(vague):
        which = f"sense {vague[0]}" if len(vague) == 1 else f"senses {', '.join(map(str, vague))}"
        yield (
            f"The {bound.model.evidence_noun} hardly tell {which} from the rest, so the shares and "
            f"words shown may mean nothing. {bound.model.evidence[0].cure}"
        )


def _seed_warnings(bound: BoundModel, run: Run) -> Iterator[str]:
    for k, holds in enumerate(holding(bound.seeds, bound.data, len(bound.seeds))):
        if (share := run.sample.sense_probability[holds, k].mean()) < _SEEDS_FOLLOWED:
            yield (
                f"Only {share:.0%} of the snippets with a seed word of sense {k + 1} went to that "
                "sense, so its name may mislead. Read its top words, and choose seed words that "
                "belong to it alone."
            )


def _definition_warnings(request: Request, run: Run) -> Iterator[str]:
    """A definition attracts the uses that both lean to it and end up in its sense."""
    bound, likeliest = request.bound, run.sample.sense_probability.argmax(1)
    if not bound.definitions or (weights := bound.leaning_of(bound.data)) is None:
        return
    attracted = likeliest[(likeliest == weights.argmax(0)) & bound.has_evidence]
    for k, texts in enumerate(bound.definitions):
        if texts and (uses := int(np.sum(attracted == k))) <= _FEWEST_ATTRACTED * len(likeliest):
            yield (
                f"The definition of {quote(request.senses[k])} attracts "
                f"{f'only {uses}' if uses else 'none'} of the {len(likeliest):,} uses, so the "
                "corpus may lack that sense, and the share shown for it may mean nothing. Reword "
                "it, give example sentences, or leave it out."
            )


def _chain_warnings(sampler: Sampler, settings: Settings, run: Run) -> Iterator[str]:
    if not sampler.exact:
        yield (
            f"The {sampler.name} sampler is approximate: {sampler.flaw}. Use the default sampler "
            "for an answer to report."
        )
    if not run.convergence.reached:
        rhat, ess = run.convergence
        longer = "Leave `draws` unset, or raise it" if settings.draws else "Raise `max_draws`"
        longer = sampler.cure or f"{longer}, or go on with fit.extend()"
        draws = run.sample.series["diverging"].shape[1]
        yield (
            f"The chains have not converged after {draws:,} draws each "
            f"(R-hat {rhat:.3f}, wanted {MAX_RHAT} or less; ESS {ess:,.0f}, wanted {MIN_ESS} or "
            f"more), so the numbers could change in another run. {longer}. If that does not "
            "help, the data may not hold this many distinct senses: try fewer, wider periods, "
            "or a higher `min_count`."
        )
        if run.spread > SAME_MODE and draws >= _LONG_ENOUGH_TO_SETTLE:
            yield (
                "The chains settled on different senses, so this fit is a blend of readings and "
                "more draws will seldom help. Try fewer senses, or more `starts`."
            )
    diverging = run.sample.series["diverging"]
    if divergences := int(diverging.sum()):
        yield (
            f"{divergences:,} of {diverging.size:,} draws diverged: the sampler "
            "lost its way, so the intervals may be too narrow. Try a longer `warmup`, or a sampler "
            "with a higher target_acceptance, such as samplers.JointHMC(target_acceptance=0.95)."
        )


def _mode_warnings(run: Run, modes: tuple[Mode, ...], mode: int) -> Iterator[str]:
    rivals = [i + 1 for i, m in enumerate(modes) if i != mode and m.nearly_ties(modes[mode])]
    if rivals:
        yield (
            f"Another way of dividing the uses into senses fits about as well as this one (mode "
            f"{', '.join(map(str, rivals))}), and the intervals do not allow for that. Compare "
            f"their words in fit.modes; fit.continue_mode({rivals[0]}), or --mode {rivals[0]}, "
            "samples the rival. Fewer senses often settle it."
        )
    elif mode > 0:
        gap = modes[0].predictive_fit - modes[mode].predictive_fit
        yield (
            f"This is mode {mode + 1}, whose predictive fit is {gap:.0f} below that of mode 1. "
            "Say so, and why you chose it, when you report it."
        )
    if run.drift > 1.2 * SAME_MODE:
        yield (
            f"The chains moved away from mode {mode + 1}, so the senses differ from its row in "
            "fit.modes. Read the top words of the fit itself, and try more `starts`."
        )
    if len(modes) > 1 and modes[0].starts == 1:
        yield (
            "Only one start reached the best mode, so a better one may have been missed. "
            "Try more `starts`."
        )
