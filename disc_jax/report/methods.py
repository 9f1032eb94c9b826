"""What the methods section of a paper needs: the settings, the versions and whom to cite."""

import dataclasses
import math
from typing import Any

from disc_jax.analysis import agreement
from disc_jax.analysis.judgements import SETTLED, Judgements
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.tables import settings_of
from disc_jax.encoders.bases import BASES, ENGLISH, LARGE, MULTILINGUAL, QUICK
from disc_jax.encoders.cloze.encoder import GREEK
from disc_jax.models import GASC, EDiSC
from disc_jax.phrasing import count, quote
from disc_jax.report.subject import Subject
from disc_jax.report.trend_sentences import Teller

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
_GLAUX = (
    "The encoder is disc-jax's own, and was trained on GLAUx: Alek Keersmaekers (2021). The GLAUx "
    "corpus: methodological issues in designing a long-term, diverse, multi-layered corpus of "
    "Ancient Greek. Proceedings of the 2nd International Workshop on Computational Approaches to "
    "Historical Language Change, 39–50."
)
_SENTENCE_TRANSFORMERS = "from Nils Reimers and Iryna Gurevych's Sentence Transformers"
_OTHER_WORDNETS = ", and on five wordnets of the Open Multilingual Wordnet"
_ENCODERS = {
    QUICK.encoder: (_SENTENCE_TRANSFORMERS, ""),
    ENGLISH.encoder: (_SENTENCE_TRANSFORMERS, ""),
    MULTILINGUAL.encoder: (_SENTENCE_TRANSFORMERS, _OTHER_WORDNETS),
    LARGE.encoder: ("by Alexis Conneau and others (2020, arXiv:1911.02116)", _OTHER_WORDNETS),
}


def citations(subject: Subject) -> list[str]:
    made_by = subject.data.encoder
    if subject.model.reads_embeddings and made_by and made_by.name in _ENCODERS:
        makers, more_data = _ENCODERS[made_by.name]
        return [
            _DISC,
            f"The encoder is {BASES[made_by.name].short_name}, {makers}, with disc-jax's adapter, "
            f"which was trained on Princeton's SemCor and WordNet{more_data}.",
        ]
    if subject.model.reads_embeddings and made_by and made_by.name == GREEK:
        return [_DISC, _GLAUX]
    if isinstance(subject.model, GASC):
        return [_DISC, _SCAN, *([_GASC] if subject.model.by_genre else [])]
    return [_DISC, _EDISC] if isinstance(subject.model, EDiSC) else [_DISC]


def paragraph(subject: Subject, level: float) -> str:
    record, data, model = subject.record, subject.data, subject.model
    checks = record.diagnostics
    given = {
        count(len(record.guiding_labels), "label"): record.guiding_labels,
        "seed words": record.bound.seeds,
        "definitions": record.bound.definitions,
    }
    guides = [name for name, values in given.items() if values]
    guidance = f", guided by {' and '.join(guides)}" if guides else ""
    noun = "group" if model.fixes_groups else "sense"
    judged = "any prevalence" if len(record.modelled.senses) > 1 else "the log-likelihood"
    return (
        f"We fitted {model.name}, with {count(model.senses, noun)}, to {len(data):,} "
        f"uses in {count(len(data.periods), 'period')} and {count(len(data.genres), 'genre')}, "
        f"with {_evidence(subject)}{guidance}, using disc-jax "
        f"{record.versions['disc-jax']}. {_search(subject)} with the sampler {checks.sampler}"
        f"{'' if checks.exact else ', which is approximate'}, in {count(checks.chains, 'chain')} "
        f"of {checks.draws:,} draws after {checks.warmup:,} iterations of warm-up. "
        f"{_merged(subject)}The largest R-hat of {judged} was {checks.max_rhat:.3f}, and the "
        f"smallest effective sample size was {checks.min_ess:,.0f}. {_doubts(subject)}"
        f"{_corrected(subject)}"
        f"Intervals for shares are {100 * level:g}% highest posterior density intervals."
        f"{_claims(subject, level)}"
    )


def _claims(subject: Subject, level: float) -> str:
    if subject.trend is not None:
        said = Teller(subject, subject.trend, level=level).method()
        return f" Claims of change come from a trend. {said}"
    return " Claims of change also passed a permutation test over texts." * subject.can_change


def _search(subject: Subject) -> str:
    record = subject.record
    if not subject.model.fixes_groups:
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


def _doubts(subject: Subject) -> str:
    """What a reader of the paper must be told of the sampling, beside its figures."""
    record, said = subject.record, ""
    if not record.diagnostics.converged:
        said += "The chains had not converged. "
    if record.began_again:
        said += "An earlier run, whose chains had parted, was thrown away. "
    if len(record.modes) > 1:
        said += "These figures and the intervals are of that mode alone. "
    return said


def _merged(subject: Subject) -> str:
    record = subject.record
    if record.unmerged is None or subject.learned:
        return ""
    aside = int((record.choice_of_group == len(subject.senses)).sum())
    parts = "groups" if subject.model.fixes_groups else "senses"
    how = "by the package's rule" if record.merged_by_rule else "afterwards"
    rest = f", with {aside} set aside" if aside else ""
    return (
        f"The {parts}' shares were added up {how}, draw by draw, into "
        f"{count(len(subject.senses), 'sense')}{rest}. "
    )


def _corrected(subject: Subject) -> str:
    if subject.learned:
        return _learned(subject.learned)
    correction = subject.record.correction
    if correction is None:
        return ""
    labelled = count(int((correction.labels >= 0).sum()), "use")
    return (
        f"The shares were corrected by the labels of {labelled}, by counting the senses that a "
        "trend's draws gave the other uses. "
    )


def _learned(record: Learned) -> str:
    vectors = "mean word vectors" if record.data.embeddings is None else "embeddings"
    said, readers = record.given, len(record.given.readers)
    whose = f"{readers} readers'" if readers > 1 else "a reader's"
    uses = count(len(said.by_use) - record.undecided, "use")
    if record.carried:
        uses = f"{uses} of this corpus and {record.carried.answers:,} of another"
    undecided = f" {'No reader could' if readers > 1 else 'The reader could not'} tell "
    undecided += f"{count(record.undecided, 'more use')}."
    return (
        f"We then learned {count(len(record.senses), 'sense')} from {whose} answers about {uses}, "
        f"by a Gaussian process on the uses' {vectors} and the model's groups."
        f"{undecided if record.undecided else ''} {_agreement(said) if readers > 1 else ''}The "
        "shares in each period count each use by its learned probabilities, and their draws allow "
        "for its doubt by a normal approximation. "
    )


def _agreement(said: Judgements) -> str:
    def part(pair: Any, kind: str) -> str:
        uses, raw, alpha = (pair[f"{kind}_{name}"] for name in ("uses", "agreement", "alpha"))
        shown = "undefined" if math.isnan(alpha) else f"{alpha:.2f}"
        return f"{raw:.0%} of {count(uses, f'{kind} use')} (Krippendorff's alpha {shown})" * bool(
            uses
        )

    sentences = []
    for pair in agreement.agreement_table(said).to_dict("records"):
        parts = " and ".join(filter(None, [part(pair, "random"), part(pair, "chosen")]))
        found = f"agreed on {parts}" if parts else "answered about no use in common"
        sentences.append(f"Readers {quote(pair['first'])} and {quote(pair['second'])} {found}. ")
    differing = agreement.disagreements(said)
    settled = sum(SETTLED in said.by_use[row] for row in differing)
    return "".join(sentences) + bool(differing) * (
        f"Of {count(len(differing), 'disagreement')}, {settled:,} had been settled. The learner "
        "took the settled or the commonest answer about each use, and left out ties. "
    )


def _evidence(subject: Subject) -> str:
    if not subject.model.reads_embeddings or subject.data.embeddings is None:
        return f"{len(subject.data.vocabulary):,} distinct context words"
    made_by, kept = subject.data.encoder, subject.record.bound.sizes["dimension"]
    is_reduced = kept < subject.data.embeddings.shape[1]
    part = f"{count(kept, 'principal component')} of " if is_reduced else ""
    if made_by is None:
        return f"{part}their embeddings"
    if made_by.name == GREEK:
        return f"{part}their embeddings from disc-jax's encoder for Ancient Greek"
    base = BASES.get(made_by.name)
    encoder = f"{base.short_name} with disc-jax's adapter" if base else made_by.name
    return f"{part}their embeddings from {encoder}"


def settings(subject: Subject) -> dict[str, str]:
    chosen = settings_of(subject.record)
    sampler = chosen.pop("sampler")
    if "labels" in chosen:
        chosen["labels"] = count(len(chosen["labels"]), "snippet")
    return {
        "Model": _call(subject.model),
        "Sampler": _call(sampler),
        "Run": ", ".join(f"{name}={value}" for name, value in chosen.items()),
        "Versions": ", ".join(
            f"{name} {number}" for name, number in subject.record.versions.items()
        ),
    }


def _call(value: Any) -> str:
    fields = (f"{f.name}={getattr(value, f.name)!r}" for f in dataclasses.fields(value))
    return f"{type(value).__name__}({', '.join(fields)})"
