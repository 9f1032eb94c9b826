"""From a fit's judgements to a file of senses, which never takes the place of other work."""

import itertools
import json
import os
import warnings
from pathlib import Path
from typing import Any

from disc_jax.analysis.judgements import (
    NEXT_READER,
    SET_ASIDE,
    UNNAMED,
    Answer,
    Judgements,
    is_reader,
)
from disc_jax.analysis.learning.answers import reader_named
from disc_jax.analysis.record import NUMBERED, Record
from disc_jax.analysis.senses.members import members_of
from disc_jax.corpus.snippets.identity import Use
from disc_jax.corpus.snippets.value import identities_of
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.files import replacing
from disc_jax.phrasing import count
from disc_jax.posterior.senses.reading import FORMAT, VERSION, Saved, contents
from disc_jax.validation import position_of


def save(record: Record, path: Any, reader: Any = None, questions_only: bool = False) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file of senses needs a path, such as 'senses.json', not {path!r}.")
    file, said = Path(path).expanduser(), record.judgements
    name = None if reader is None else reader_named(reader)
    saved = _contents(record, _questions(said, name) if questions_only else _of_reader(said, name))
    if file.is_file() and file.stat().st_size:
        _keep_if_it_has_more(file, saved)
    _write(file, json.dumps(saved, ensure_ascii=False, indent=1).encode(errors="replace"))
    return file


def unused_name(file: Path) -> Path:
    names = (file.with_stem(f"{file.stem}-{number}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def _of_reader(said: Judgements, reader: str | None) -> Judgements:
    if reader is None:
        return said
    if len(said.readers) <= 1:
        return said.with_reader_as(reader, (*said.readers, said.reader)[0]).but(reader=reader)
    position_of("reader", reader, said.readers)
    return said.but(
        answers=tuple(answer for answer in said.answers if answer.reader == reader),
        elsewhere=tuple(each for each in said.elsewhere if each[1].reader == reader),
        reader=reader,
    )


def _questions(said: Judgements, reader: str | None) -> Judgements:
    asked = {a.row: a for a in (*said.questions, *said.answers) if is_reader(a.reader)}
    if not asked:
        raise InputError("This fit has no answers, so it has no questions to pass on. Give some.")
    if reader in said.readers:
        raise InputError(f"{reader!r} has answered already. Give the next `reader` another name.")
    nobody = (None,) * len(said.of_group)
    return Judgements(
        said.snippets,
        said.senses,
        nobody,
        definitions=said.definitions,
        questions=tuple(asked.values()),
        reader=reader or NEXT_READER,
    )


def _contents(record: Record, said: Judgements) -> Saved:
    uses = identities_of(record.data)

    def numbers(names: tuple[str | None, ...], name: str) -> list[int]:
        return [number for number, own in enumerate(names, start=1) if own == name]

    def entry(use: Use, answer: Answer) -> Saved:
        marks = {"random": answer.is_random, "checked": answer.is_checked}
        found: Saved = {"snippet": answer.row if answer.row >= 0 else None, "sense": answer.sense}
        found |= {} if answer.reader == said.reader else {"reader": answer.reader}
        return (
            found | {mark: True for mark, holds in marks.items() if holds} | {"use": use._asdict()}
        )

    senses = [
        {
            "name": name,
            "definition": said.definitions.get(name),
            "groups": numbers(said.of_group, name),
        }
        | ({"carried": numbers(said.of_carried, name)} if said.of_carried else {})
        for name in said.senses
    ]
    names_a_group = any(name and not NUMBERED.fullmatch(name) for name in said.of_group)
    samples = members_of(record.groups) if names_a_group or said.merges else []
    return {
        "format": FORMAT,
        "format_version": VERSION,
        "fit": record.fingerprint,
        "word": record.data.target,
        "reader": None if said.reader == UNNAMED else said.reader,
        "purpose": said.purpose,
        "seed": said.seed,
        "senses": senses,
        "set_aside": numbers(said.of_group, SET_ASIDE),
        "carried_aside": numbers(said.of_carried, SET_ASIDE),
        "merges": [[group + 1 for group in part] for part in said.merges],
        # Should two turn out to be of one use, the later stands.
        "answers": [
            *(entry(*e) for e in said.elsewhere),
            *(entry(uses[a.row], a) for a in said.answers),
        ],
        "questions": [
            {"random": q.is_random, "use": uses[q.row]._asdict()} for q in said.questions
        ],
        "members": [
            {"size": size, "uses": [uses[r]._asdict() for r in rows]} for size, rows in samples
        ],
    }


def _keep_if_it_has_more(file: Path, new: Saved) -> None:
    try:
        old = contents(file)
        lacking = len(_answers_in(old) - _answers_in(new))
    except (InputError, KeyError, TypeError, AttributeError):
        raise InputError(f"{file} exists, and is no file of senses. Choose another name.") from None
    if lacking:
        kept = unused_name(file.with_stem(f"{file.stem}-earlier"))
        _write(kept, file.read_bytes())
        warnings.warn(
            f"{file.name} had {count(lacking, 'answer')} that this fit lacks, so it is kept as "
            f"{kept.name}.",
            DataWarning,
            stacklevel=users_level(),
        )


def _answers_in(saved: Saved) -> set[str]:
    return {
        ascii([each.get("reader", saved.get("reader")), each["sense"], each.get("use", each)])
        for each in saved["answers" if saved["format_version"] > 1 else "labels"]
    }


def _write(file: Path, content: bytes) -> None:
    with replacing(file) as scratch:
        scratch.write_bytes(content)
