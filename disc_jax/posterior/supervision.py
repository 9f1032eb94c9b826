"""Labels that the user lets the sampler see."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from disc_jax.checks import whole_number
from disc_jax.corpus import Snippets
from disc_jax.corpus.values import as_name
from disc_jax.errors import InputError

Labels = bool | Iterable[str | None] | Mapping[int, str]


def sense_names(labelled: Sequence[str], senses: int) -> tuple[str, ...]:
    numbered = (f"sense {k}" for k in range(len(labelled) + 1, 2 * senses + 1))
    return tuple(dict.fromkeys([*labelled, *numbered]))[:senses]


def known_senses(
    labels: Labels, data: Snippets, senses: int
) -> tuple[np.ndarray | None, tuple[str, ...]]:
    """Each snippet's known sense or -1, and the names of all senses, labelled ones first."""
    if labels is False or labels is None:
        return None, sense_names((), senses)
    given = _for_each_snippet(labels, data)
    names = sorted({label for label in given if label is not None})
    if not names:
        raise InputError("`labels` labels no snippet. Give some labels, or leave it out.")
    if len(names) > senses:
        raise InputError(
            f"There are {len(names)} different labels ({', '.join(map(repr, names[:10]))}), but "
            f"senses={senses}. Ask for at least {len(names)} senses, or merge some labels."
        )
    known = np.array([-1 if label is None else names.index(label) for label in given], np.int32)
    return known, sense_names(names, senses)


def _for_each_snippet(labels: Labels, data: Snippets) -> list[str | None]:
    if labels is True:
        return list(data.labels)
    if isinstance(labels, Mapping):
        for row in labels:
            whole_number("A snippet's number in `labels`", row, 0, len(data) - 1)
        return [as_name(labels.get(row)) for row in range(len(data))]
    given = list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else []
    if len(given) != len(data):
        raise InputError(
            "`labels` must be True, {snippet number: label}, or a label or None for each of the "
            f"{len(data):,} snippets."
        )
    return [as_name(label) for label in given]
