"""The words of a source, for `rank` and `scan`."""

from collections.abc import Mapping
from typing import Any

from disc_jax.corpus import Snippets, read_many
from disc_jax.corpus.reading import named_targets
from disc_jax.errors import InputError
from disc_jax.phrasing import listing

NO_USE = "The corpus has no use of it with context words to model."


def snippets_of(
    source: Any, targets: Any, options: dict[str, Any], **shared: Any
) -> dict[str, Snippets | None]:
    """Each target's snippets, or None where the corpus could not supply them."""
    if not isinstance(source, Mapping):
        named = named_targets(targets)
        return dict.fromkeys(named) | read_many(source, named or None, **options, **shared)
    if not source or not all(isinstance(data, Snippets) for data in source.values()):
        raise InputError("A mapping needs Snippets for each word, as read_many gives.")
    if targets is not None or options:
        unused = listing([*options] if targets is None else ["targets", *options])
        raise InputError(f"These Snippets are read already, so leave out {unused}.")
    return {str(name): data for name, data in source.items()}
