"""Every warning about a fit.

They are read in Python, in a terminal and in the report, so they name options, which each of
those can spell in its own way, and never a method.
"""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from disc_jax.analysis.joining import suggested_senses
from disc_jax.analysis.sense_quality import LEAST_DISTINCTNESS, distinctness_of
from disc_jax.inference.convergence import Convergence
from disc_jax.inference.relabel import distance, matched_distance
from disc_jax.inference.search.modes import SAME_MODE, Mode
from disc_jax.models.guidance import holding
from disc_jax.phrasing import count, quote

if TYPE_CHECKING:
    from disc_jax.analysis.record import Record

BEGAN_AGAIN = (
    "The release that made this fit threw away a run whose chains had parted, and began again in "
    "one mode. That they then agreed shows little, so fit the word again."
)
_ROOM_TO_SPARE = 3
_FEW_USES_A_SENSE = 20
_LONG_ENOUGH_TO_SETTLE = 500
_SEEDS_FOLLOWED = 0.7
_FEWEST_ATTRACTED = 0.01  # of the uses


def warnings_about(record: "Record") -> Iterator[str]:
    yield from record.choice_warnings
    yield from record.model.caveats(record.data)
    yield from _senses(record)
    yield from _groups(record) if record.model.fixes_groups else ()
    yield from _seeds(record)
    yield from _definitions(record)
    yield from _chains(record)
    yield from _modes(record)
    yield from record.correction.warnings if record.correction else ()


def _senses(record: "Record") -> Iterator[str]:
    """Warn of senses that may not be there, on which chains can agree as well as on any."""
    bound, senses = record.bound, len(record.senses)
    if senses == 1:
        return
    uses = round(record.sense_probability[bound.has_evidence].sum(dtype=float))
    if bound.known is None and uses < _FEW_USES_A_SENSE * senses:
        yield (
            f"Only {uses} snippets have {bound.model.evidence_noun}, which is few for {senses} "
            "senses, so the senses may be an accident of this sample. Add text, or try fewer "
            "senses."
        )
    distinct = distinctness_of(record)
    vague = [name for k, name in enumerate(record.senses) if distinct[k] < LEAST_DISTINCTNESS]
    if vague:
        merge = " Or merge such a sense into its nearest." if len(vague) < senses - 1 else ""
        yield (
            f"The {bound.model.evidence_noun} hardly tell {', '.join(vague)} from the rest, so the "
            f"shares and words shown may mean nothing. {bound.evidence.cure}{merge}"
        )


def _groups(record: "Record") -> Iterator[str]:
    bound, groups = record.bound, record.model.senses
    found = groups - bound.evidence.missing_groups()
    if found < groups:
        yield (
            f"There {'is' if found == 1 else 'are'} only {count(found, 'group')} and not {groups}, "
            "because no more of the uses differ in their embeddings. Remove repeated passages, or "
            "ask for fewer senses."
        )
    elif _are_all_alike(record):
        yield (
            "The embeddings hardly tell these groups apart. They may be close senses, or only "
            "topics of one sense, so read their examples."
        )
    if bound.evidence.ignores_style:
        yield (
            "The guidance is from different eras, whose styles differ more than its senses do. So "
            "each period's style was taken out, which can hide real change. Label some uses of "
            "each sense from the same period."
        )
    elif apart := _labelled_apart(record):
        yield (
            f"No period has labels of both {quote(apart[0])} and {quote(apart[1])}, so what tells "
            "them apart may be the style of their eras, and a change may be false. Label some "
            "uses of each from the same period, if there are any."
        )


def _are_all_alike(record: "Record") -> bool:
    if record.unmerged or len(record.senses) < 2:
        return False
    return not suggested_senses(record.bound, record.sense_probability).any()


def _labelled_apart(record: "Record") -> tuple[str, str] | None:
    """Two senses of which all the labels of one are earlier than all those of the other."""
    periods: dict[str, list[int]] = {}
    for row, name in record.guiding_labels.items():
        periods.setdefault(name, []).append(record.data.period_index[row])
    if len(record.guiding_labels) > len(record.data) / 2:  # then they are the answer themselves
        return None
    pairs = itertools.permutations(periods, 2)
    return next((two for two in pairs if max(periods[two[0]]) < min(periods[two[1]])), None)


def _seeds(record: "Record") -> Iterator[str]:
    seeds = record.bound.seeds
    for k, holds in zip(
        record.choice_of_group, holding(seeds, record.data, len(seeds)), strict=False
    ):
        share = record.choice_probability[holds, k].mean()
        if k < len(record.senses) and share < _SEEDS_FOLLOWED:
            yield (
                f"Only {share:.0%} of the snippets with a seed word of {quote(record.senses[k])} "
                "went to that sense, so its name may mislead. Read its top words, and choose seed "
                "words that belong to it alone."
            )


def _definitions(record: "Record") -> Iterator[str]:
    """Warn of a definition if few uses both lean to it and end up in its sense."""
    bound, likeliest = record.bound, record.choice_probability.argmax(1)
    weights = bound.leaning_of(bound.data) if bound.definitions else None
    if weights is None:
        return
    leaning = weights.argmax(0)
    attracted = leaning[(likeliest == record.choice_of_group[leaning]) & bound.has_evidence]
    for k, texts in enumerate(bound.definitions):
        uses = int(np.sum(attracted == k))
        if texts and uses <= _FEWEST_ATTRACTED * len(likeliest):
            yield (
                f"The definition of {quote(record.groups.senses[k])} attracts "
                f"{f'only {uses}' if uses else 'none'} of the {len(likeliest):,} uses, so the "
                "corpus may lack that sense, and the share shown for it may mean nothing. Reword "
                "it, give example sentences, or leave it out."
            )


def _chains(record: "Record") -> Iterator[str]:
    sampler, checks = record.sampler, record.diagnostics
    if not sampler.exact:
        yield (
            f"The {sampler.name} sampler is approximate: {sampler.flaw}. Use the default sampler "
            "for an answer to report."
        )
    if not checks.converged:
        merge = (
            " If several senses mean the same, merge them, because their sum can be settled when "
            "they are not."
        )
        yield (
            f"The chains have not converged after {checks.draws:,} draws each, so the numbers "
            f"could change in another run.{merge if len(record.senses) > 2 else ''} "
            f"{sampler.cure or _how_much_longer(record)}. If that does not help, try fewer senses "
            "or wider periods."
        )
        if record.spread > SAME_MODE and checks.draws >= _LONG_ENOUGH_TO_SETTLE:
            yield (
                "The chains settled on different senses, so this fit is a blend of readings and "
                "more draws will seldom help. Merge senses, ask for fewer, or try more `starts`."
            )
    if checks.divergences:
        yield (
            f"{checks.divergences:,} of {checks.chains * checks.draws:,} draws diverged: the "
            "sampler lost its way, so the intervals may be too narrow. Try a longer `warmup`."
        )


def _how_much_longer(record: "Record") -> str:
    checks, is_fixed = record.diagnostics, record.settings.draws is not None
    needed = Convergence(checks.max_rhat, checks.min_ess).draws_needed(checks.draws)
    if needed is None:
        cure = "Leave `draws` unset, or raise it" if is_fixed else "Raise `max_draws`"
        return f"They are too far apart to tell how much longer they would need. {cure}"
    # The estimate is rough, and a cap that is not reached costs nothing.
    cure = "Leave `draws` unset, and set" if is_fixed else "Set"
    return (
        f"At this rate they would need about {needed:,}, which is {needed / checks.draws:.1f} "
        f"times as many. {cure} `max_draws` to {_ROOM_TO_SPARE * needed}"
    )


def _modes(record: "Record") -> Iterator[str]:
    """Warn of other modes, but not of one that differs only within the merged senses."""
    modes, sampled = record.modes, record.modes[record.mode]
    is_merged = len(record.choices) < len(record.groups.senses)
    others = {
        number: mode
        for number, mode in enumerate(modes, start=1)
        if mode is not sampled and (not is_merged or _distance_to(record, mode) > SAME_MODE)
    }
    tied = [number for number, mode in others.items() if mode.nearly_ties(sampled)]
    gaps = {
        n: m.predictive_fit - sampled.predictive_fit for n, m in others.items() if n not in tied
    }
    weaker = [
        number for number, gap in gaps.items() if gap < 0 and others[number].may_rival(sampled)
    ]
    if gaps and max(gaps.values()) > 0:
        best = max(gaps, key=gaps.__getitem__)
        advice = (
            "Say so, and why you chose it, when you report it" if record.mode else "Compare them"
        )
        yield (
            f"This is mode {record.mode + 1}, whose predictive fit is {gaps[best]:.0f} below that "
            f"of mode {best}. {advice}."
        )
    rivals = tied or weaker
    if rivals:
        fits = "about as well as this one" if tied else "less well, but may be as probable"
        yield (
            f"Another way of dividing the uses into senses fits {fits} (mode "
            f"{', '.join(map(str, rivals))}), and the intervals do not allow for that. Compare "
            f"their words, and fit again with `mode` set to {rivals[0]} to see the rival. "
            "Merging senses, or asking for fewer, often settles it."
        )
    if record.began_again:
        yield BEGAN_AGAIN
    if _distance_to(record, sampled) > SAME_MODE:
        yield (
            f"The chains moved away from mode {record.mode + 1}, so the senses differ from those "
            "listed for it. Read the top words of the fit itself, and try more `starts`."
        )
    if others and modes[0].starts == 1 and (len(others) == len(modes) - 1 or 1 in others):
        yield (
            "Only one start reached the best mode, so a better one may have been missed. "
            "Try more `starts`."
        )


def _distance_to(record: "Record", mode: Mode) -> float:
    """How far the fit is from a mode. If senses were merged, so are the mode's, by overlap."""
    fitted, other = record.choice_probability, mode.sense_probability
    if fitted.shape == other.shape:
        return matched_distance(other, fitted, record.pinned)
    return distance(other @ np.eye(fitted.shape[1])[(other.T @ fitted).argmax(1)], fitted)
