"""The sentences that depend on what a model takes as evidence."""

from typing import NamedTuple

from disc_jax.corpus import Snippets
from disc_jax.encoders.embedding import suits_an_encoder
from disc_jax.models import Model


class Wording(NamedTuple):
    divided_by: str
    ignores: str
    distance: str


_WORDS = Wording(
    "the words around them",
    "word order",
    "by a score from 0 to 1: their Jensen-Shannon distance, discounted for their uncertainty",
)
_EMBEDDINGS = Wording(
    "their embeddings, which stand for the meaning of each in its text,",
    "the style of single texts",
    "by a score that weighs how different the senses are, and serves only to compare words",
)


def wording(model: Model) -> Wording:
    return _EMBEDDINGS if model.reads_embeddings else _WORDS


def better_model(model: Model, data: Snippets) -> list[str]:
    """Said only where that model would run on this data as it stands."""
    if model.reads_embeddings or not suits_an_encoder(data):
        return []
    return [
        "In this language, the model ContextDiSC (--model context) usually finds truer senses, "
        "because it reads the meaning of each use."
    ]
