"""Posterior predictive checks: does text drawn from the fit look like the real text?"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy.special
from jax import Array

from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import once_per_question
from disc_jax.inference import compiling
from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites, document_index
from disc_jax.models.density import log_likelihoods, sense_logits
from disc_jax.models.evidence.base import Check, Text

REPLICATES = 200
_TAIL = 0.01

CLUSTERING = "senses cluster in documents"
_CLUSTERING = Check(
    lambda text: text.correlation_in_documents(text.merged_probability),
    "Snippets from one text agree in sense more than the model allows, so the intervals are "
    "too narrow. The verdicts on change allow for this.",
    needs_documents=True,
    needs_senses=True,
)
_TOO_LITTLE = "The real text has less of this than the model expects. Read the intervals with care."


@once_per_question
def check_table(record: Record, replicates: int, seed: int) -> pd.DataFrame:
    random, document = np.random.default_rng(seed), document_index(record.data).astype(int)
    checks = _checks_for(record, has_pairs=document.max() + 1 < len(document))
    counts = record.bound.unguided_counts
    logits = compiling.program(
        _typical_logits, record.model.without_data(), like=counts, options=compiling.HASTY
    )
    draws = list(record.each_kept_draw())
    rows = record.bound.evidence.rows_alike_in_texts(record.data)
    values = np.empty((2, replicates, len(checks)))
    for number, index in enumerate(np.linspace(0, len(draws) - 1, replicates).astype(int)):
        pair = _real_and_replicated(record, counts, draws[index], document, logits, rows, random)
        values[:, number] = [[check.statistic(t) for check in checks.values()] for t in pair]
    real, replicated = values
    p_value = (replicated > real).mean(0) + (replicated == real).mean(0) / 2
    meanings = (check.meaning for check in checks.values())
    return pd.DataFrame(
        {
            "check": list(checks),
            "observed": real.mean(0),
            "expected": replicated.mean(0),
            "lower": np.quantile(replicated, 0.025, axis=0),
            "upper": np.quantile(replicated, 0.975, axis=0),
            "p_value": p_value,
            "passed": (p_value >= _TAIL) & (p_value <= 1 - _TAIL),
            "meaning": [
                meaning if p < _TAIL else _TOO_LITTLE if p > 1 - _TAIL else ""
                for meaning, p in zip(meanings, p_value, strict=True)
            ],
        }
    )


def _checks_for(record: Record, has_pairs: bool) -> dict[str, Check]:
    """The most harmful failure first."""
    advice = " The option `document_effect` lets the model allow for much of it too."
    meaning = _CLUSTERING.meaning + advice * (not record.model.document_effect)
    checks = {CLUSTERING: _CLUSTERING._replace(meaning=meaning)}
    for kind in record.model.evidence:
        checks |= kind.checks
    return {
        name: check
        for name, check in checks.items()
        if (has_pairs or not check.needs_documents)
        and (len(record.choices) > 1 or not check.needs_senses)
    }


def _typical_logits(model: Model, counts: Counts, sites: Sites) -> Array:
    """[sense, snippet], as if no text had an offset."""
    counts = counts._replace(documents=None)
    return sense_logits(sites, log_likelihoods(model, counts, sites), counts)


def _real_and_replicated(
    record: Record,
    counts: Counts,
    sites: Sites,
    document: np.ndarray,
    typical_logits: Callable[[Counts, Sites], Array],
    draw_rows: Callable[[np.random.Generator], Any],
    random: np.random.Generator,
) -> tuple[Text, Text]:
    model = record.model

    def text(counts: Counts, prior_logits: np.ndarray) -> Text:
        probability = scipy.special.softmax(np.asarray(typical_logits(counts, sites), float), 0).T
        prior = scipy.special.softmax(prior_logits, 1)
        return Text(
            model, sites, counts, document, prior, probability, probability @ record.membership
        )

    own = logits = typical = sites["phi"].reshape(-1, model.senses)[counts.cell].astype(float)
    if model.document_effect:
        own = typical + sites["document_offset"][document]
        # Fresh offsets, because the fitted ones would hand the clustering back to the check.
        fresh = random.normal(0, sites["document_sd"], sites["document_offset"].shape)
        logits = typical + fresh[document]
    sense = (logits + random.gumbel(size=logits.shape)).argmax(1)
    drawn = {n: e.simulate(model, sites, counts, sense, random) for n, e in counts.evidence.items()}
    replica = text(counts._replace(evidence=drawn), logits)
    alike_in_texts = replica.merged_probability[draw_rows(random)]
    return text(counts, own), replica._replace(merged_probability=alike_in_texts)
