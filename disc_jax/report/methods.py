"""What the methods section of a paper needs: the settings, the versions and whom to cite."""

import dataclasses
from typing import TYPE_CHECKING, Any

from disc_jax.analysis.learned_record import Learned
from disc_jax.encoders.bases import BASES, ENGLISH, LARGE, MULTILINGUAL
from disc_jax.models import GASC, EDiSC
from disc_jax.phrasing import count
from disc_jax.report import learned_wording

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

_DISC = (
    "Schyan Zafar and Geoff K. Nicholls (2022). Measuring diachronic sense change: new models and "
    "Monte Carlo methods for Bayesian inference. arXiv:2105.00819."
)
_EDISC = (
    "Schyan Zafar and Geoff K. Nicholls (2024). An embedded diachronic sense change model with a "
    "case study from ancient Greek. Computational Statistics & Data Analysis 199, 108011."
)
_SCAN = (
    "Lea Frermann and Mirella Lapata (2016). A Bayesian model of diachronic meaning change. "
    "Transactions of the Association for Computational Linguistics 4, 31–45."
)
_GASC = (
    "Valerio Perrone, Marco Palma, Simon Hengchen, Alessandro Vatri, Jim Q. Smith and Barbara "
    "McGillivray (2019). GASC: Genre-aware semantic change for Ancient Greek. Proceedings of the "
    "1st International Workshop on Computational Approaches to Historical Language Change, 56–66."
)
_SENTENCE_TRANSFORMERS = "from Nils Reimers and Iryna Gurevych's Sentence Transformers"
_OTHER_WORDNETS = ", and on five wordnets of the Open Multilingual Wordnet"
_ENCODERS = {
    ENGLISH.encoder: (_SENTENCE_TRANSFORMERS, ""),
    MULTILINGUAL.encoder: (_SENTENCE_TRANSFORMERS, _OTHER_WORDNETS),
    LARGE.encoder: ("by Alexis Conneau and others (2020, arXiv:1911.02116)", _OTHER_WORDNETS),
}


def citations(fit: "Fit") -> list[str]:
    made_by = fit.data.encoder
    if fit.model.reads_embeddings and made_by and made_by.name in _ENCODERS:
        makers, more_data = _ENCODERS[made_by.name]
        return [
            _DISC,
            f"The encoder is {BASES[made_by.name].short_name}, {makers}, with disc-jax's adapter, "
            f"which was trained on Princeton's SemCor and WordNet{more_data}.",
        ]
    if isinstance(fit.model, GASC):
        return [_DISC, _SCAN, *([_GASC] if fit.model.by_genre else [])]
    return [_DISC, _EDISC] if isinstance(fit.model, EDiSC) else [_DISC]


def paragraph(fit: "Fit", level: float) -> str:
    record, checks, data = fit._record, fit.diagnostics, fit.data
    guides = [f"{count(len(record.guiding_labels), 'label')}"] if record.guiding_labels else []
    guides += ["seed words"] if record.bound.seeds else []
    guides += ["definitions"] if record.bound.definitions else []
    guidance = f"guided by {' and '.join(guides)}" if guides else "with no guidance"
    noun = "group" if fit.model.fixes_groups else "sense"
    judged = "any prevalence" if len(record.modelled.senses) > 1 else "the log-likelihood"
    return (
        f"We fitted {fit.model.name}, with {count(fit.model.senses, noun)}, to {len(data):,} "
        f"uses in {count(len(data.periods), 'period')} and {count(len(data.genres), 'genre')}, "
        f"with {_evidence(fit)}, {guidance}, using disc-jax "
        f"{record.versions['disc-jax']}. {_search(fit)} by {checks.sampler}"
        f"{'' if checks.exact else ', which is approximate'}, in {count(checks.chains, 'chain')} "
        f"of {checks.draws:,} draws after {checks.warmup:,} iterations of warm-up. {_merged(fit)}"
        f"The largest R-hat of {judged} was {checks.max_rhat:.3f}, and the smallest effective "
        f"sample size was {checks.min_ess:,.0f}. {_corrected(fit)}Intervals for shares are "
        f"{100 * level:g}% highest posterior density intervals."
        + " Claims of change also passed a permutation test over texts."
        * (len(data.periods) > 1 and len(fit.senses) > 1)
    )


def _search(fit: "Fit") -> str:
    record = fit._record
    if not fit.model.fixes_groups:
        return (
            f"A search from {count(record.settings.starts, 'random start')} found "
            f"{count(len(record.modes), 'mode')}. We sampled mode {record.mode + 1}"
        )
    styled = record.bound.evidence.ignores_style
    dates = "after taking out each period's style" if styled else "without the dates"
    return (
        f"The groups were found {dates}, by k-means and a normal mixture, and then held fixed. "
        "We sampled their shares, allowing for uses that cluster in texts and for impure groups,"
    )


def _merged(fit: "Fit") -> str:
    record = fit._record
    if record.unmerged is None or isinstance(record, Learned):
        return ""
    aside = int((record.choice_of_group == len(fit.senses)).sum())
    parts = "groups" if fit.model.fixes_groups else "senses"
    how = "by the package's rule" if record.merged_by_rule else "afterwards"
    return (
        f"The {parts}' shares were added up {how}, draw by draw, into "
        f"{count(len(fit.senses), 'sense')}" + f", with {aside} set aside" * (aside > 0) + ". "
    )


def _corrected(fit: "Fit") -> str:
    if isinstance(fit._record, Learned):
        return learned_wording.method(fit._record)
    if (correction := fit._record.correction) is None:
        return ""
    return (
        "The shares were corrected by a Bayesian regression of the labels of "
        f"{count(int((correction.labels >= 0).sum()), 'use')} on the model's probabilities. "
    )


def _evidence(fit: "Fit") -> str:
    if not fit.model.reads_embeddings or fit.data.embeddings is None:
        return f"{len(fit.data.vocabulary):,} distinct context words"
    made_by, kept = fit.data.encoder, fit._record.bound.sizes["dimension"]
    is_reduced = kept < fit.data.embeddings.shape[1]
    part = f"{count(kept, 'principal component')} of " if is_reduced else ""
    return f"{part}their embeddings" + (f" (encoder: {made_by.name})" if made_by else "")


def settings(fit: "Fit") -> dict[str, str]:
    chosen = fit.settings
    sampler = chosen.pop("sampler")
    if "labels" in chosen:
        chosen["labels"] = count(len(chosen["labels"]), "snippet")
    return {
        "Model": _call(fit.model),
        "Sampler": _call(sampler),
        "Run": ", ".join(f"{name}={value}" for name, value in chosen.items()),
        "Versions": ", ".join(f"{name} {number}" for name, number in fit._record.versions.items()),
    }


def _call(value: Any) -> str:
    fields = (f"{f.name}={getattr(value, f.name)!r}" for f in dataclasses.fields(value))
    return f"{type(value).__name__}({', '.join(fields)})"
