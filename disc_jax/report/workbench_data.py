"""What the report's workbench works from, as JSON values. Long arrays are packed as bytes."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.judgements import (
    GUIDE,
    NEXT_READER,
    SET_ASIDE,
    SETTLED,
    UNNAMED,
    Answer,
    Judgements,
)
from disc_jax.analysis.labels.suggestions import rows_in_turns
from disc_jax.analysis.learned_record import MOST_UNDECIDED
from disc_jax.analysis.learning import tally, traits
from disc_jax.analysis.learning.answers import MOST_SENSES, SPECIAL, for_learning
from disc_jax.analysis.record import ENOUGH_LABELS, NUMBERED, Record
from disc_jax.analysis.senses import examples, glosses, members, shaping, synonyms, tree
from disc_jax.analysis.tables import evenly_spaced
from disc_jax.corpus.snippets.value import identities_of
from disc_jax.files import safe_name
from disc_jax.report import page_data, style
from disc_jax.report.subject import ANSWERS_FILE, Subject

_DRAWS, _FEWEST_DRAWS, _MOST_VALUES = 1000, 200, 600_000
_OFFERED = 2  # definitions of each group
_POOLS = 3  # as many uses as the pool can come to hold, while answered ones leave it


def styles(record: Record) -> range:
    """As many colours and shapes as there can be senses and groups on the page."""
    return range(MOST_SENSES + len(record.groups.senses) + len(record.judgements.senses))


def workbench(subject: Subject, level: float) -> dict[str, Any] | None:
    record, data, said = subject.record, subject.data, for_learning(subject.record.judgements)
    if len(said.in_use) > MOST_SENSES:
        return None
    uses = np.zeros((*record.uses.shape, len(record.groups.senses)))
    np.add.at(uses, (data.genre_index, data.period_index), record.groups.sense_probability)
    uncorrected = record if record.correction is None else record.groups
    return {
        "fit": record.fingerprint,
        "word": data.target,
        "stem": safe_name(data.target or ""),
        "level": level,
        "periods": data.timeline.names,
        "period_labels": data.periods,
        "positions": _positions(record),
        "genres": data.genres,
        "styles": [(style.colour(k), style.marker(k)) for k in styles(record)],
        "uses": uses.round(2).tolist(),
        "draws": _share_draws(record.groups.pooled_prevalence),
        "is_provisional": bool(uncorrected.why_provisional),
        "groups": _groups(subject, said),
        "dictionary": _dictionary(record),
        "group_order": _alike_together(record.groups),
        "learning": _learning(record.as_found, said),
        "carried": _carried(record),
        "identities": [identities_of(data)[row][3:] for row in range(len(data))],
        "readers": {"settled": SETTLED, "guide": GUIDE, "unnamed": UNNAMED, "next": NEXT_READER},
        "answers_file": ANSWERS_FILE,
        "start": _start(record, said),
    }


def _start(record: Record, said: Judgements) -> dict[str, Any]:
    """The work so far. A sense's `id` picks its colour, and a choice is an id, "aside" or None."""
    in_order = dict.fromkeys([*record.senses, *said.senses])
    ids: dict[str | None, Any] = {name: k for k, name in enumerate(in_order)}
    ids[SET_ASIDE] = "aside"

    def reply(answer: Answer) -> dict[str, Any]:
        marks = {"isRandom": answer.is_random, "isChecked": answer.is_checked}
        return {"choice": ids.get(answer.sense), "reader": answer.reader, **marks}

    return {
        "senses": [
            {
                "id": ids[n],
                "name": n,
                "definition": said.definitions.get(n),
                "isKept": n not in said.in_use,
            }
            for n in said.senses
        ],
        "ofGroup": [*map(ids.get, said.of_group)],
        "ofCarried": [*map(ids.get, said.of_carried)],
        "merges": said.merges,
        "answers": [{"row": answer.row, **reply(answer)} for answer in said.answers],
        "elsewhere": [{"use": use._asdict(), **reply(answer)} for use, answer in said.elsewhere],
        "questions": [{"row": q.row, "isRandom": q.is_random} for q in said.questions],
        "reader": said.reader,
        "teaches": record.judgements.purpose == "learn",
    }


def _groups(subject: Subject, said: Judgements) -> list[dict[str, Any]]:
    """Each group's card. `alone` is what it shows as, until the reader gives it to a sense."""
    record, groups, found = subject.record, subject.record.groups, []
    words, typical = synonyms.words_of(groups, 5), examples.examples_table(groups, 3, False)
    brief, samples = glosses.names(groups), members.members_of(groups)
    for g, (name, shown) in enumerate(zip(groups.senses, shaping.as_groups(groups), strict=True)):
        number = shown if NUMBERED.fullmatch(shown) else f"group {g + 1}"
        naming = synonyms.naming_words(groups)[name]
        alone = {"id": styles(record)[-1 - g], "name": f"group {g + 1}", "words": naming}
        if said.of_group[g] is None and not subject.learned:
            k = int(record.choice_of_group[g])
            sense = record.senses[k]
            alone = {"id": k, "name": sense, "words": synonyms.naming_words(record)[sense]}
        rows = typical["snippet"][typical["sense"] == name].tolist()
        card = {"name": number, "words": words[name], "examples": rows, "alone": alone}
        found.append(
            card | {"gloss": brief.get(name), "size": samples[g].size, "members": samples[g].rows}
        )
    return found


def _dictionary(record: Record) -> list[str]:
    """Names to offer, in an order that says nothing of which the page would choose."""
    fitting = (*glosses.shown(record.groups).values(), *glosses.shown(record).values())
    return sorted({glosses.in_brief(text) for texts in fitting for text in texts[:_OFFERED]})


def _alike_together(groups: Record) -> list[int]:
    """The leaves of the tree of merges, in order."""
    runs = {g: [g] for g in range(len(groups.senses))}
    for join in tree.joins_of(groups):
        run = runs[join.first[0]] + runs[join.second[0]]
        runs |= dict.fromkeys(run, run)
    return [*dict.fromkeys(int(g) for run in runs.values() for g in run)]


def _learning(groups: Record, said: Judgements) -> dict[str, Any]:
    known = traits.traits_of(groups)
    codes = [pd.factorize(column)[0] for column in (*known.uses.wording.T, known.uses.text)]
    return {
        "tuning": known.tuning._asdict()
        | {"most_senses": MOST_SENSES, "enough": ENOUGH_LABELS, "most_untold": MOST_UNDECIDED},
        "directions": _packed(traits.as_bytes(known.uses.directions), "i1"),
        "groups": _packed((traits.GROUP_STEPS * known.uses.groups).round(), "u1"),
        "codes": _packed(np.transpose(codes), "<i4"),
        "order": known.order[: _POOLS * known.tuning.pool + len(said.by_use)].tolist(),
        "random": rows_in_turns(groups)[: page_data.RANDOM_QUESTIONS].tolist(),
        "survey": known.survey,
        "special": [*SPECIAL.items()],
        "normal": _packed(tally.NORMAL, "<f8"),
        "astray": tally.ASTRAY.tolist(),
    }


def _carried(record: Record) -> dict[str, Any]:
    scores, answers, warnings = record.groups.carried or (np.zeros(0), 0, ())
    return {"scores": _packed(scores, "<f4"), "answers": answers, "is_doubted": bool(warnings)}


def _positions(record: Record) -> list[float]:
    timeline = record.data.timeline
    if timeline.edges is not None:
        return np.convolve(timeline.edges, [0.5] * 2, "valid").tolist()
    return list(range(len(timeline.labels)) if timeline.is_named else timeline.labels)


def _share_draws(shares: np.ndarray) -> str:
    """Evenly spaced draws, as square roots in 16 bits, which keeps small shares exact enough."""
    draws = min(len(shares), _DRAWS, max(_MOST_VALUES // shares[0].size, _FEWEST_DRAWS))
    spaced = evenly_spaced(shares, draws)
    return _packed((65535 * np.sqrt(spaced)).round().clip(1, 65535), "<u2")


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind, order="C").tobytes()).decode()
