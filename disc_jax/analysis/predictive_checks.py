"""Posterior predictive checks: does text drawn from the fit look like the real text?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from jax import Array
from scipy.special import softmax

from disc_jax import hardware
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import evenly_spaced, once_per_question
from disc_jax.inference import compiling
from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites, document_index
from disc_jax.models.density import log_likelihoods, sense_logits
from disc_jax.models.evidence.base import Check, Text

REPLICATES = 200
_TAIL = 0.01
_WORTH_OPTIMISING = 1000  # snippets. Optimised code compiles slower, but runs ten times as fast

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
@hardware.one_blas_thread()
def check_table(record: Record, replicates: int, seed: int) -> pd.DataFrame:
    """A row for each check. The replicates are spread evenly over the kept draws."""
    document = document_index(record.data).astype(int)
    checks = _checks_for(record, has_pairs=document.max() + 1 < len(document))
    real, replicated = np.empty((2, replicates, len(checks)))
    for number, (text, replica) in enumerate(_texts(record, document, replicates, seed)):
        for column, check in enumerate(checks.values()):
            is_known = number > 0 and not check.needs_draw
            real[number, column] = real[0, column] if is_known else check.statistic(text)
            replicated[number, column] = check.statistic(replica)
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
    """The checks that apply to this fit, the most harmful failure first."""
    meaning = _CLUSTERING.meaning
    if not record.model.document_effect:
        meaning += " The option `document_effect` lets the model allow for much of it too."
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


def _texts(
    record: Record, document: np.ndarray, replicates: int, seed: int
) -> Iterator[tuple[Text, Text]]:
    """For each replicate, the real text as one draw sees it, and a text drawn from that draw."""
    model, counts, random = record.model, record.bound.unguided_counts, np.random.default_rng(seed)
    options = compiling.HASTY if len(document) < _WORTH_OPTIMISING else ()
    typical_logits = compiling.program(
        _typical_logits, model.without_data(), like=counts, options=options
    )
    draw_rows = record.bound.evidence.rows_alike_in_texts(record.data)

    # Arrays are [sense, snippet] here, since NumPy reduces a short last axis slowly.
    def text(sites: Sites, counts: Counts, prior: np.ndarray) -> Text:
        probability = softmax(np.asarray(typical_logits(counts, sites), float), 0)
        merged = record.membership.T.astype(float) @ probability
        return Text(model, sites, counts, document, prior.T, probability.T, merged.T)

    for sites in evenly_spaced(np.array([*record.each_kept_draw()]), replicates):
        logits = sites["phi"].reshape(-1, model.senses).T.astype(float).take(counts.cell, axis=1)
        if model.document_effect:
            real_prior = softmax(logits + sites["document_offset"][document].T, 0)
            # Fresh offsets, because the fitted ones would hand the clustering back to the check.
            fresh = random.normal(0, sites["document_sd"], sites["document_offset"].shape)
            logits = logits + fresh[document].T
            prior = softmax(logits, 0)
        else:
            real_prior = prior = softmax(logits, 0)
        sense = (logits.T + random.gumbel(size=logits.T.shape)).argmax(1)
        drawn = {
            n: e.simulate(model, sites, counts, sense, random) for n, e in counts.evidence.items()
        }
        replica = text(sites, counts._replace(evidence=drawn), prior)
        alike_in_texts = replica.merged_probability[draw_rows(random)]
        yield text(sites, counts, real_prior), replica._replace(merged_probability=alike_in_texts)
