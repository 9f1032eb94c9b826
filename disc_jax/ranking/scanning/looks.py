"""Which encoder reads a survey first, and which may read its promising words again."""

import contextlib
from collections.abc import Iterator, Mapping

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.corpus.survey.of_snippets import has_users_embeddings
from disc_jax.corpus.survey.value import Survey, Use
from disc_jax.encoders import choice, load_encoder
from disc_jax.encoders.embedding import encoder_of_language
from disc_jax.encoders.encoder import Encoder
from disc_jax.progress import Progress
from disc_jax.ranking import workers
from disc_jax.ranking.scanning import vectors
from disc_jax.ranking.scanning.second_look import WORDS_A_MINUTE, Reader
from disc_jax.ranking.scheduling import Pool


def first_look(
    survey: Survey,
    words: Mapping[str, Snippets],
    name: str | None,
    minutes: float,
    where: Pool | int,
    bar: Progress,
) -> tuple[vectors.Embedded, Reader | None]:
    """A vector for each sampled use. `where` is a cluster, or a number of threads."""
    if words and name is None and has_users_embeddings(words):
        return vectors.as_given(survey, words), None
    name = name or next((data.encoder.name for data in words.values() if data.encoder), None)
    language = choice.language_in([passage.text for passage, _ in survey.drawn], survey.language)
    survey = survey._replace(language=language or survey.language)
    with contextlib.nullcontext() if minutes else choice.quick_for_english():
        best = first = encoder_of_language(language, name)
    if survey.words_to_read > minutes * WORDS_A_MINUTE:
        with choice.quick_for_english():
            first = encoder_of_language(language, name)
    survey.log.note(f"The encoder is {first.name!r}.")
    if doubt := choice.doubt_about(first.name, language):
        survey.log.warn(f"{doubt}, so read each word's examples before you trust its place.")
    for caution in best.cautions:
        survey.log.warn(caution)
    with _pool(where, first) as pool:
        embedded = vectors.embedded(survey, words, first, pool, bar)
    better = best.name  # the encoders themselves are let go, to spare memory

    def read_again(uses: list[Use]) -> np.ndarray:
        with _pool(where, encoder := load_encoder(better)) as pool:
            return vectors.read_again(survey, words, encoder, pool, bar, uses)

    return embedded, None if better == first.name else Reader(better, read_again)


@contextlib.contextmanager
def _pool(where: Pool | int, encoder: Encoder) -> Iterator[Pool]:
    if isinstance(where, Pool):
        yield where
        return
    # Any other model runs on torch, which spreads one batch over the cores itself.
    with contextlib.closing(workers.Threads(where if encoder.shares_passages else 1)) as pool:
        yield pool
