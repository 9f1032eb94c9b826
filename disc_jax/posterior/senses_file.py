"""The file that a report's workbench saves, laid out as docs/reference.md describes."""

import json
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from disc_jax.analysis.correction import corrected
from disc_jax.analysis.learning.answers import settled
from disc_jax.analysis.learning.senses import learned
from disc_jax.analysis.lesson import Lesson
from disc_jax.analysis.record import SET_ASIDE, Record
from disc_jax.analysis.senses.shaping import check_names, regrouped
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.phrasing import count, quote
from disc_jax.validation import position_of, whole_number

FORMAT = "disc-jax senses"
VERSION = 2
_MOST_BYTES = 50_000_000
_CURE = "Give the file from a report's button “Save your answers”, or “Download” in an older one."


def applied(record: Record, path: str | os.PathLike[str]) -> Record:
    """The record with the file's senses, which replace any earlier merging and answers."""
    file = Path(path).expanduser()
    saved = _read(file)
    if saved.get("fit") != record.fingerprint:
        word = f", of {quote(saved['word'])}" if saved.get("word") else ""
        raise InputError(
            f"{file.name} was made for another fit{word}, so its groups and snippets are not "
            "this one's. Apply it to the fit whose report it came from."
        )
    try:
        names = [_writable(sense["name"]) for sense in saved["senses"]]
        # Format 1 has the labels of a random sample, which correct the shares and teach nothing.
        is_first = saved["format_version"] == 1
        lesson = None if is_first or not saved["answers"] else _lesson(saved, names, record)
        if lesson and lesson.names_a_sense:
            return learned(record.groups, settled(lesson, record.groups))
        shaped = regrouped(record, names, _places(saved, record))
        labels = _labels(saved["labels"] if is_first else [], names, len(record.data))
    except InputError as error:
        raise InputError(f"In {file.name}: {error}") from None
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{file.name} is damaged ({error!r}). {_CURE}") from None
    if lesson:
        warnings.warn(
            f"No answer in {file.name} names a sense, so only its groups were applied, and not its "
            f"{count(len(lesson.answers), 'answer')}. Name a sense in the report, and save again.",
            DataWarning,
            stacklevel=users_level(),
        )
    return corrected(shaped, labels) if (labels >= 0).any() else shaped


def check(path: Path) -> None:
    """Refuse what is no file of senses, before there is a fit to apply it to."""
    _read(path.expanduser())


def _read(file: Path) -> dict[str, Any]:
    try:
        saved = json.loads(file.read_bytes()) if file.stat().st_size <= _MOST_BYTES else None
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {_CURE}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not a file of senses ({error}). {_CURE}") from None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(f"{file.name} is not a file of senses. {_CURE}")
    if whole_number("format_version", saved.get("format_version"), 1) > VERSION:
        raise InputError(f"{file.name} is from a newer disc-jax. Upgrade disc-jax to apply it.")
    return saved


def _writable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _groups(numbers: list[Any], record: Record) -> list[int]:
    return [whole_number("group", n, 1, len(record.groups.senses)) - 1 for n in numbers]


def _given_groups(saved: dict[str, Any], record: Record) -> list[tuple[int, int]]:
    """Each group that the file names, in order, with the place of its sense."""
    parts = [*(sense["groups"] for sense in saved["senses"]), saved["set_aside"]]
    return sorted((group, k) for k, part in enumerate(parts) for group in _groups(part, record))


def _places(saved: dict[str, Any], record: Record) -> list[int]:
    pairs, groups = _given_groups(saved, record), len(record.groups.senses)
    has_groups = [bool(sense["groups"]) for sense in saved["senses"]]
    if [group for group, _ in pairs] != [*range(groups)] or not has_groups or not all(has_groups):
        raise InputError(
            f"Each of the groups 1 to {groups} must stand once, in a sense or set aside, and "
            "each sense needs a group."
        )
    return [place for _, place in pairs]


def _lesson(saved: dict[str, Any], names: list[str], record: Record) -> Lesson:
    """Read a file with answers, in which a group needs no sense and a sense needs no group."""
    check_names(names, len(names), sets_aside=True)
    choices, pairs, last = (*names, SET_ASIDE), _given_groups(saved, record), len(record.data) - 1
    given = {group: choices[k] for group, k in pairs}
    if len(given) < len(pairs):
        raise InputError("A group is in two senses, or is set aside too. Give it one place.")
    answers = {
        whole_number("snippet", each["snippet"], 0, last): None
        if each["sense"] is None
        else choices[position_of("sense", _writable(each["sense"]), choices)]
        for each in saved["answers"]
    }
    of_groups = [given.get(group) for group in range(len(record.groups.senses))]
    merges = [sorted({*_groups(part, record)}) for part in saved["merges"] if part]
    return Lesson.of(names, answers, of_groups, merges, last + 1)


def _labels(given: list[dict[str, Any]], names: list[str], snippets: int) -> np.ndarray:
    labels = np.full(snippets, -1, np.int32)
    for label in given:
        row, name = whole_number("snippet", label["snippet"], 0, snippets - 1), label["sense"]
        labels[row] = len(names) if name is None else position_of("sense", name, names)
    return labels
