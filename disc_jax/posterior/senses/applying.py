"""From one reader's file of senses, or several readers', to a fit."""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import Any

from disc_jax.analysis import editing
from disc_jax.analysis.judgements import GUIDE, SET_ASIDE, UNNAMED, Answer, Judgements
from disc_jax.analysis.learning import answers
from disc_jax.analysis.record import NUMBERED, Record
from disc_jax.corpus.snippets import numbering
from disc_jax.corpus.snippets.value import identities_of
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.models.guidance import spelt_as
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_list, name_key
from disc_jax.posterior.senses import reading


def applied(record: Record, paths: Any) -> Record:
    """The record with the files' senses, which replace any earlier merging and answers."""
    files = _files(paths)
    found = [reading.placed(file, record) for file in files]
    for file, each in zip(files, found, strict=True):
        if not each.finds_uses:
            raise InputError(
                f"{file.name} was made for another fit, and none of its uses is in this one. "
                f"{numbering.placing(each.rows)} Apply it to a fit of its own corpus, whose "
                "apply_to carries its senses to other texts."
            )
    said, cautions = _joined(files, [each.said for each in found])
    rows = [row for each in found for row in each.rows]
    said = _with_guides(said.but(placing=numbering.placing(rows) if rows else ""), record, cautions)
    if min(rows, default=0) < 0 and not any(said.of_carried):
        cautions.append(f"{said.placing} They stay in any file of senses that this fit saves.")
    said = _ready(said, record, cautions)
    shaped = editing.following(record.groups, said)
    if replaced := sum(losses(record, shaped)):
        cautions.append(
            f"That replaced or dropped {count(replaced, 'answer')} of this fit. To keep two "
            "readers' answers, apply both of their files together."
        )
    for message in cautions:
        warnings.warn(message, DataWarning, stacklevel=users_level())
    return shaped


def losses(before: Record, after: Record) -> tuple[int, int]:
    """How many of one fit's answers another lacks, and how many it changes, but for new names."""
    new = after.judgements
    now = {(a.reader, a.row if a.row >= 0 else use): a.sense for use, a in after.every_answer}
    heir = {UNNAMED: new.readers[0]} if new.readers and UNNAMED not in new.readers else {}
    earlier = [(use, a) for use, a in before.every_answer if a.reader != GUIDE]
    rows = identities_of(after.data).rows_of([use for use, _ in earlier]) if earlier else []
    keys = (
        (a.sense, (heir.get(a.reader, a.reader), row if row >= 0 else use))
        for (use, a), row in zip(earlier, rows, strict=True)
    )
    became = defaultdict[str | None, Counter[str | None]](Counter)
    for sense, key in keys:
        became[sense].update([now[key]] if key in now else [])
    kept = sum(counts.total() for counts in became.values())
    changed = (
        counts.total() - (counts[sense] if sense in new.senses else max(counts.values(), default=0))
        for sense, counts in became.items()
    )
    return len(earlier) - kept, sum(changed)


def _files(paths: Any) -> list[Path]:
    given = as_list(paths)
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise InputError(
            f"Give the path of a file of senses, or a list of them, not {quote(paths)}."
        )
    return [*dict.fromkeys(Path(path).expanduser() for path in given)]


def _joined(files: list[Path], each: list[Judgements]) -> tuple[Judgements, list[str]]:
    if len(each) == 1:
        return each[0], []
    cautions, senses, readers = list[str](), list[str](), list[str]()
    for place, (file, said) in enumerate(zip(files, each, strict=True)):
        names = dict(zip(said.senses, map(str, spelt_as(senses, said.senses)), strict=True))
        if senses and names and not set(senses) & set(names.values()):
            cautions.append(f"{file.name} shares no name of a sense with the files before it.")
        senses = [*dict.fromkeys([*senses, *names.values()])]
        if said.reader == UNNAMED:
            has_twin = [other.stem for other in files].count(file.stem) > 1
            cautions.append(f"{file.name} names no reader, so it counts as a reader of its own.")
            said = said.with_reader_as(str(file) if has_twin else file.stem, UNNAMED)
        for reader in dict.fromkeys([said.reader, *said.readers]):
            said = said.with_reader_as(str(spelt_as(readers, [reader])[0]), reader)
        readers += [said.reader, *said.readers]
        each[place] = said.renamed(names)
    first, here = each[0], [[(a.row, a) for a in said.answers] for said in each]
    joined = first.but(
        senses=tuple(senses),
        of_group=tuple(map(_if_agreed, zip(*(said.of_group for said in each), strict=True))),
        merges=tuple(part for part in first.merges if all(part in s.merges for s in each)),
        answers=tuple(answer for _, answer in _pooled(files, each, here)),
        elsewhere=tuple(_pooled(files, each, [said.elsewhere for said in each])),
        definitions={n: text for said in each[::-1] for n, text in said.definitions.items()},
        questions=(),
        purpose="merge" if all(said.purpose == "merge" for said in each) else "learn",
    )
    if len(joined.readers) == 1:
        cautions.append(f"These files are all of one reader, {quote(joined.readers[0])}.")
    return joined, cautions


def _if_agreed(names: Sequence[str | None]) -> str | None:
    given = set(names) - {None}
    return given.pop() if len(given) == 1 else None


def _pooled(files: list[Path], each: list[Judgements], entries: Sequence[Any]) -> Iterator[Any]:
    """One answer for each reader and use. A reader's own file outranks another's copy of it."""
    found = defaultdict[tuple[str, Hashable], list[tuple[bool, Path, Answer]]](list)
    for file, said, own in zip(files, each, entries, strict=True):
        for use, answer in own:
            found[answer.reader, use].append((answer.reader == said.reader, file, answer))
    for (reader, use), given in found.items():
        best = [entry for entry in given if entry[0]] or given
        if len({answer.sense for *_, answer in best}) > 1:
            raise InputError(
                f"{listing(file.name for _, file, _ in best)} have different answers of "
                f"{quote(reader)} about one use. If they are two readers' files, save each under "
                "its own `reader`. Otherwise give only the latest."
            )
        yield use, best[0][2]


def _with_guides(said: Judgements, record: Record, cautions: list[str]) -> Judgements:
    """With the labels that guided this fit, under the file's names for their senses."""
    groups, has = record.groups, {a.row for a in said.answers if a.reader == GUIDE}
    by_name = {name_key(name): name for name in (*said.senses, SET_ASIDE)}
    guides, known = [], groups.bound.known
    for row, name in groups.guiding_labels.items():
        assert known is not None
        sense = said.of_group[known[row]] or by_name.get(name_key(name))
        if row not in has:
            guides.append(Answer(row, sense or (None if said.purpose == "learn" else name), GUIDE))
    if unused := sum(guide.sense is None for guide in guides):
        cautions.append(
            f"The file has no sense for {count(unused, 'label')} that guided this fit, so only the "
            "groups follow those."
        )
    return said.with_answers(guide for guide in guides if guide.sense is not None)


def _ready(said: Judgements, record: Record, cautions: list[str]) -> Judgements:
    """With a purpose that it can serve in this fit, and for a merge a sense for every group."""
    taught = {answer.sense for answer in said.answers} - {SET_ASIDE}
    if said.purpose == "correct" and (None in said.of_group or not taught <= {*said.of_group}):
        said = answers.for_learning(said)
    answered = {a.sense for a in (*said.answers, *(a for _, a in said.elsewhere))}
    used = {*said.of_group, *said.of_carried, *answered}
    senses = (name for name in said.senses if name in used or not NUMBERED.fullmatch(name))
    said = said.but(senses=tuple(senses))
    if said.purpose == "learn" and said.names_a_sense:
        return answers.without_overruled(said, record.as_found)
    if said.purpose == "correct" and said.by_use:
        return said
    said = said.but(purpose="merge")
    if said.by_use:
        cautions.append(
            f"No answer names a sense here, so only the groups were applied, and not its "
            f"{count(len(said.by_use), 'answer')}. Name a sense in the report, and save again."
        )
    if None not in said.of_group:
        return said
    if (lost := [name for name in said.senses if name not in said.of_group]) and not said.questions:
        cautions.append(
            f"No group of this fit is plainly {listing(lost)}. Answer some questions to bring such "
            "a sense back."
        )
    if record.merged_by_rule and not any(said.of_group):
        names = record.judgements.of_group
        return said.but(
            senses=(*dict.fromkeys([*record.senses, *said.senses]),), of_group=names, by_rule=True
        )
    names = tuple(new or own for new, own in zip(said.of_group, record.groups.senses, strict=True))
    in_order = (name for name in dict.fromkeys([*names, *said.senses]) if name != SET_ASIDE)
    return said.but(senses=tuple(in_order), of_group=names)
