"""Snippets as plain JSON values, for the saved fit, which keeps their embeddings apart.

Saved files must open for ever. Never rename a key or change its meaning; give a new key a
default, and ignore keys that are not known.
"""

import hashlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.time.timeline import Timeline
from disc_jax.errors import InputError

if TYPE_CHECKING:
    from disc_jax.corpus.snippets.value import Snippets

ARRAYS = ("word_ids", "lengths", "period_index", "genre_index")
PER_SNIPPET = ("times", "documents", "labels", "texts", "spans")
_IF_KNOWN = ("around", "first_numbers", "repeats")  # a value for each snippet, or None for all


def to_record(data: "Snippets") -> dict[str, Any]:
    return _modelled(data) | {
        "notes": list(data.notes),
        "language": data.language,
        "encoder": data.encoder and list(data.encoder),
        "matched_words": data._words and list(data._words),
        "text_lengths": data._text_lengths and data._text_lengths.to_record(),
        "left_out_by": list(data._left_out_by),
        "documents_are_rows": data._documents_are_rows,
        **{name: getattr(data, f"_{name}") for name in _IF_KNOWN},
    }


def _modelled(data: "Snippets") -> dict[str, Any]:
    """Checkpoints and rankings are known by a digest of this, so it can never gain a key."""
    edges = data.timeline.edges
    return {
        "target": data.target,
        "vocabulary": list(data.vocabulary),
        "genres": list(data.genres),
        "periods": list(data.periods),
        "edges": None if edges is None else list(edges),
        **{name: getattr(data, name).tolist() for name in ARRAYS},
        **{name: list(getattr(data, name)) for name in PER_SNIPPET},
        "spans": [None if span is None else list(span) for span in data.spans],
        "metadata": [{"name": name, "values": list(values)} for name, values in data._columns],
    }


def content(data: "Snippets") -> dict[str, Any]:
    """All that a fit depends on, as JSON values."""
    values = _modelled(data)
    if data.embeddings is not None:
        in_order = np.ascontiguousarray(data.embeddings)
        values["embeddings"] = hashlib.sha256(in_order.data).hexdigest()
    return values


def fields_of(saved: Mapping[str, Any]) -> dict[str, Any]:
    try:
        edges, words, texts = saved["edges"], saved.get("matched_words"), saved.get("text_lengths")
        fields = {
            "target": saved["target"],
            "vocabulary": tuple(saved["vocabulary"]),
            "genres": tuple(saved["genres"]),
            "timeline": Timeline(tuple(saved["periods"]), None if edges is None else tuple(edges)),
            **{name: np.array(saved[name], np.int32) for name in ARRAYS},
            **{name: tuple(saved[name]) for name in PER_SNIPPET},
            "spans": tuple(None if span is None else tuple(span) for span in saved["spans"]),
            "_columns": tuple((c["name"], tuple(c["values"])) for c in saved["metadata"]),
            "notes": tuple(saved["notes"]),
            "language": saved.get("language"),
            "encoder": EncoderId(*saved["encoder"]) if saved.get("encoder") else None,
            "_words": None if words is None else tuple(words),
            "_text_lengths": None if texts is None else TextLengths.from_record(texts),
            "_left_out_by": tuple(saved.get("left_out_by", ())),
            "_documents_are_rows": saved.get("documents_are_rows", False),
            **{f"_{name}": _as_tuples(saved.get(name)) for name in _IF_KNOWN},
        }
        _check(fields)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"The saved snippets are damaged ({error!r}). Use another copy, or fit again."
        ) from error
    return fields


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list | tuple) else value


def _check(fields: dict[str, Any]) -> None:
    timeline, lengths = fields["timeline"], fields["lengths"]
    columns = [fields[name] for name in (*PER_SNIPPET, "period_index", "genre_index")]
    columns += [values for _, values in fields["_columns"]]
    optional = (fields[f"_{name}"] for name in ("words", *_IF_KNOWN))
    columns += [column for column in optional if column is not None]
    if any(len(column) != len(lengths) for column in columns):
        raise ValueError("columns of different lengths")
    if np.any(lengths < 0) or lengths.sum() != len(fields["word_ids"]):
        raise ValueError("lengths that do not add up")
    if timeline.edges is not None and len(timeline.edges) != len(timeline.labels) + 1:
        raise ValueError("edges that do not match the periods")
    for name, axis in [
        ("word_ids", fields["vocabulary"]),
        ("period_index", timeline.labels),
        ("genre_index", fields["genres"]),
    ]:
        if fields[name].ndim != 1 or np.any((fields[name] < 0) | (fields[name] >= len(axis))):
            raise ValueError(f"{name} out of range")
