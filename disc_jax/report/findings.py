"""What a fit found, and whether to trust it, in sentences for a reader who is no statistician."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax.analysis.labels.scoring import score_of
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.predictive_checks import CLUSTERING
from disc_jax.models.counts import document_index
from disc_jax.phrasing import count
from disc_jax.report import model_wording
from disc_jax.report.subject import Subject


class Verdict(NamedTuple):
    grade: str  # "sound", "care" or "unsafe"
    headline: str
    reasons: list[str]


def division(subject: Subject) -> str:
    """How the uses came to be these senses."""
    data, record = subject.data, subject.record
    word = f" of “{data.target}”" if data.target else ""
    uses = f"The {len(data):,} uses{word}, {data.timeline.extent},"
    if subject.learned:
        found = (
            f"were divided into {count(len(subject.senses), 'sense')}, {subject.owed_to_labels}."
        )
        return " ".join([uses, found, *_left_out(subject.learned)])
    are_groups = record.unmerged or record.has_bare_groups
    found = count(len(record.groups.senses), "group" if are_groups else "sense")
    said = f"{uses} were divided by {model_wording.wording(subject.model).divided_by} into {found}."
    return " ".join([said, *_how_many(subject), *_set_aside(subject)])


def _how_many(subject: Subject) -> Iterator[str]:
    record, senses = subject.record, count(len(subject.senses), "sense")
    tried = [row["senses"] for row in record.comparison]
    if len(tried) > 1:
        yield (
            f"That number was chosen from {min(tried)} to {max(tried)} by a "
            "rule, which takes more senses only if they predict clearly better and are distinct "
            "and stable."
        )
    if record.has_bare_groups and len(subject.senses) > 1:
        yield "Several groups may be one sense, so read them, and merge those that mean the same."
    elif record.merged_by_rule and record.unmerged:
        yield (
            f"A rule merged those that seem to mean the same, which left {senses}. It often merges "
            "senses that a dictionary would part, so read the groups."
        )
    elif record.merged_by_rule:
        yield "A rule that merges those that seem to mean the same found none to merge."
    elif np.bincount(record.choice_of_group)[: len(subject.senses)].max() > 1:
        yield f"They were then merged into {senses}."


def _set_aside(subject: Subject) -> Iterator[str]:
    record = subject.record
    if groups := int(np.sum(record.choice_of_group == len(subject.senses))):
        yield (
            f"{count(groups, 'group')}, with about {len(record.data) - record.uses.sum():,} of the "
            f"uses, {'was' if groups == 1 else 'were'} set aside as not this word, and the shares "
            "are of the rest."
        )


def _left_out(record: Learned) -> Iterator[str]:
    if record.undecided:
        yield f"You could not tell the sense of {count(record.undecided, 'more use')}."
    if record.tied:
        yield f"The readers are tied on {count(record.tied, 'use')}, which you can settle."
    if record.choices != record.senses:
        aside = round(record.dated[:, -1].sum(dtype=float))
        yield (
            f"About {aside:,} of the uses {'was' if aside == 1 else 'were'} set aside as not this "
            "word, and the shares are of the rest."
        )


def limits(subject: Subject) -> Iterator[str]:
    """What holds of every fit of this kind, whatever its warnings."""
    record, data = subject.record, subject.data
    if subject.learned:
        yield (
            "The shares in each period count these uses, and their intervals do not allow for "
            "wrong answers. The claims of change are about the writers, and do allow for a few. A "
            "sense that no question showed you is counted with the others."
        )
        if record.carried and not record.judgements.answered.size:
            yield (
                "No use of this corpus has an answer, so nothing checks that the senses suit it. "
                "Answer about 20 questions before you report these shares."
            )
        if data.embeddings is None:
            yield (
                "The uses were compared by their context words alone, which can leave one in four "
                "in the wrong sense."
            )
    elif record.correction is None and record.model.fixes_groups:
        yield (
            "The intervals allow for uses that cluster in texts, and for groups that are not pure. "
            "A rare sense may have no group of its own, and answering questions can show that."
        )
    elif record.correction is None:
        yield (
            "The intervals assume that the model is right, and on real text they are often too "
            "narrow. Answering questions about single uses corrects much of that."
        )
    else:
        gaps = np.abs(record.shares.mean(0) - record.pooled_prevalence.mean(0)).mean(-1)
        moved = np.average(gaps, weights=record.uses + 1e-9)
        yield (
            f"Your labels moved the model's shares by {100 * moved:.1f} points on average. They "
            "measure its errors as it stands, so the shares depend less on it. That assumes that "
            "their uses were chosen at random within each period."
        )
        labelled = np.unique(data.period_index[record.correction.labels >= 0])
        bare = len(np.unique(data.period_index)) - len(labelled)
        if bare:
            yield f"With no label, and so corrected only from the others: {count(bare, 'period')}."
    if len(data.periods) > 1 and document_index(data).max() + 1 == len(data):
        yield (
            "No two uses are known to share a text, so each counts as a text of its own. If "
            "many do, a few texts can pass for a change: name them with `document_column`."
        )


def verdict(subject: Subject, checks: pd.DataFrame) -> Verdict:
    diagnostics, rests_on_labels = subject.record.diagnostics, subject.record.rests_on_labels
    of_trend = subject.trend.chains.diagnostics.warnings if subject.trend else ()
    reasons = list(dict.fromkeys((*diagnostics.warnings, *of_trend)))
    if subject.why_provisional:
        return Verdict("unsafe", "Do not rely on these numbers yet.", reasons)
    if not diagnostics.exact and not rests_on_labels:
        return Verdict("unsafe", "This is only an approximation.", reasons)
    # The other checks fail on all real text, and are shown with the diagnostics.
    too_much = (checks["check"] == CLUSTERING) & ~checks["passed"] & (checks["p_value"] < 0.5)
    if not rests_on_labels:  # a correction allows for texts itself
        reasons += list(checks["meaning"][too_much])
    if reasons:
        return Verdict("care", "Read it with care.", reasons)
    opening = f"The shares are {subject.owed_to_labels}, and no" if rests_on_labels else "No"
    return Verdict("sound", f"{opening} warning was raised.", [])


def trust(subject: Subject, verdict: Verdict) -> str:
    """What follows the opening sentence: the verdict, and whose senses these are."""
    said = verdict.headline
    if verdict.reasons:
        said += f" See the {'warning' if len(verdict.reasons) == 1 else 'warnings'} below."
    if subject.asked is not None and subject.asked.unit:
        said += f" Each {subject.asked.unit} counts as one voice."
    if subject.learned:
        return said
    is_guided = subject.record.bound.pinned or subject.record.correction
    did = "sorted the uses" if is_guided else f"found these {subject.noun}s"
    return f"{said} The program {did} itself, and can split one meaning or join two."


def against_labels(subject: Subject) -> str | None:
    """The score on any held-out labels, beside that of a guess which needs no model."""
    record, labels = subject.record, subject.record.held_out_labels
    if len(set(labels) - {None}) < 2:
        return None
    score = score_of(record, record.choice_probability, labels, "merge")
    commonest = score.confusion.sum(axis=1).max() / score.snippets
    return (
        f"Against the {score.snippets:,} labels, which the fit did not see: accuracy "
        f"{score.accuracy:.3f}, Brier score {score.brier:.3f} (0 is perfect), once its senses are "
        f"matched to them. Always guessing the commonest label has accuracy {commonest:.3f}."
    )
