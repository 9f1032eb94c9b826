"""The file that a report's workbench downloads, laid out as docs/saved-fits.md describes."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from disc_jax.analysis.labels.correction import corrected
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.shaping import regrouped
from disc_jax.errors import InputError
from disc_jax.phrasing import quote
from disc_jax.validation import position_of, whole_number

FORMAT = "disc-jax senses"
VERSION = 1
_MOST_BYTES = 50_000_000
_CURE = "Give the file that the report's button “Download” saved."


def applied(record: Record, path: str | os.PathLike[str]) -> Record:
    """The file describes the senses whole, so it replaces any earlier merging and labels."""
    file = Path(path).expanduser()
    saved = _read(file)
    if saved.get("fit") != record.fingerprint:
        word = f", of {quote(saved['word'])}" if saved.get("word") else ""
        raise InputError(
            f"{file.name} was made for another fit{word}, so its groups and snippets are not "
            "this one's. Apply it to the fit whose report it came from."
        )
    try:
        names = [sense["name"].encode(errors="replace").decode() for sense in saved["senses"]]
        shaped = regrouped(record, names, _places(saved, len(record.groups.senses)))
        labels = _labels(saved["labels"], names, len(record.data))
    except InputError as error:
        raise InputError(f"In {file.name}: {error}") from None
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{file.name} is damaged ({error!r}). {_CURE}") from None
    return corrected(shaped, labels) if (labels >= 0).any() else shaped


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


def _places(saved: dict[str, Any], groups: int) -> list[int]:
    parts = [*(sense["groups"] for sense in saved["senses"]), saved["set_aside"]]
    pairs = sorted((whole_number("group", g, 1), k) for k, own in enumerate(parts) for g in own)
    if [group for group, _ in pairs] != [*range(1, groups + 1)] or not all(parts[:-1] or [()]):
        raise InputError(
            f"Each of the groups 1 to {groups} must stand once, in a sense or set aside, and "
            "each sense needs a group."
        )
    return [place for _, place in pairs]


def _labels(given: list[dict[str, Any]], names: list[str], snippets: int) -> np.ndarray:
    labels = np.full(snippets, -1, np.int32)
    for label in given:
        row, name = whole_number("snippet", label["snippet"], 0, snippets - 1), label["sense"]
        labels[row] = len(names) if name is None else position_of("sense", name, names)
    return labels
