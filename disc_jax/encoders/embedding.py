"""`embed`: a vector for each of a word's uses, once it is clear that the encoder can read them."""

import copy
import dataclasses
import functools
import os
import warnings

import numpy as np

from disc_jax.corpus import Snippets, languages
from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.encoders import choice, near_words
from disc_jax.encoders.bases import ENGLISH, QUICK
from disc_jax.encoders.cache import cached_uses
from disc_jax.encoders.cloze.encoder import ClozeEncoder
from disc_jax.encoders.encoder import Encoder, checked_uses
from disc_jax.encoders.forecast import Forecast
from disc_jax.encoders.loading import load_encoder
from disc_jax.encoders.stand_in import stand_in_for, with_lemma
from disc_jax.encoders.tuned import TunedEncoder
from disc_jax.encoders.weights import MissingWeights
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.progress import Progress

_OTHER_LANGUAGE = (
    "The encoder {!r} reads only {}, and the text {}. Name no encoder, to have the one for its "
    "language, or name 'multilingual' or 'large'."
)
_UNKNOWN_WORDS = (
    "The encoder {!r} does not know {:.0%} of the words around the target, so it has little to go "
    "by. Check the text's language and spelling. Greek in Latin letters is read as Beta Code."
)
_MOST_UNKNOWN = 0.3
_FELL_BACK = (
    "The quick encoder 'default' stands in for 'english', and makes more errors. {} To keep the "
    "quick one with no warning, set `encoder` to default."
)
_NO_LANGUAGE = (
    "The text has almost none of the function words of running English. Give its `language`, "
    "such as 'pl', or name the `encoder` 'multilingual'. If it is no running text, use DiSC."
)


def embed(
    data: Snippets, encoder: str | os.PathLike[str] | None = None, *, progress: bool | None = None
) -> Snippets:
    """The same snippets with `embeddings`: a vector for the meaning of each use, in its text.

    Vectors are cached on disk, so no use is embedded twice. A snippet whose target is not
    located gets a row of zeros, and the summary counts those.

    Args:
        data: The uses of the word.
        encoder: "english"; "default", which is quicker and less accurate; "multilingual" or
            "large"; "greek"; or a folder, a file that you trained, or the name of a
            `transformers` model. Without it, the text's language decides.
        progress: Whether to show a bar. By default it shows in a terminal or a notebook.
    """
    if not isinstance(data, Snippets):
        raise InputError(f"embed takes Snippets, not {type(data).__name__}. See read_snippets.")
    chosen = encoder_for(data, encoder)
    return embedded_by(chosen, data, stand_in_for(chosen, data), progress)


def embedded_by(
    encoder: Encoder, data: Snippets, lemma: str | None, progress: bool | None = None
) -> Snippets:
    rows, language = located(data), choice.language_of(data) or "und"
    vectors, near = np.zeros((len(data), encoder.width), np.float32), None
    sample, cautions = near_words.sampled(rows), encoder.cautions

    def texts_and_spans(chosen: list[int]) -> tuple[list[str], list[tuple[int, int]]]:
        uses = checked_uses([str(data.texts[n]) for n in chosen], [data.spans[n] for n in chosen])
        uses = [with_lemma(use, lemma) for use in uses]
        return [use[0] for use in uses], [use[1:] for use in uses]

    uses = checked_uses(*texts_and_spans(sample))
    if isinstance(encoder, ClozeEncoder) and (share := encoder.unknown_share(uses)) > _MOST_UNKNOWN:
        cautions = (*cautions, _UNKNOWN_WORDS.format(encoder.name, share))
    for caution in cautions:
        warnings.warn(caution, DataWarning, stacklevel=users_level())
    with Progress(progress) as bar:
        bar.stage("Embedding", len(rows))
        on_done = bar.advance if progress is False else Forecast(encoder.name, len(rows), bar)
        if isinstance(encoder, TunedEncoder):
            vectors[sample], near = near_words.read(encoder, uses, language, on_done)
            rows = np.setdiff1d(rows, sample).astype(int).tolist()
        vectors[rows] = cached_uses(encoder, *texts_and_spans(rows), on_done)
    if isinstance(encoder, ClozeEncoder) and uses:
        near = near_words.substitutes(encoder, uses, vectors[sample], language)
    made_by = EncoderId(encoder.name, encoder.fingerprint)
    notes = (*data.notes, *(note for note in cautions if note not in data.notes))
    return dataclasses.replace(
        data, embeddings=vectors, encoder=made_by, near_words=near, notes=notes
    )


def encoder_for(data: Snippets, name: str | os.PathLike[str] | None) -> Encoder:
    """The encoder, if it can read these snippets. The checks that need no weights come first."""
    if not has_targets(data):
        raise InputError(
            "An encoder needs each snippet's text with the target located, and "
            f"{len(located(data)):,} of the {len(data):,} snippets have that. Read running text "
            "with read_snippets, give text= and span= to from_tokens, or give your own vectors to "
            "with_embeddings."
        )
    return encoder_of_language(choice.language_of(data), name)


def check_before_reading(name: str | os.PathLike[str] | None, language: str | None) -> None:
    """Refuse an encoder that cannot read the language, before any corpus is read."""
    encoder_of_language(languages.language_code(language or "en"), name)


def encoder_of_language(language: str | None, name: str | os.PathLike[str] | None) -> Encoder:
    if language is None and name is None:
        raise InputError(_NO_LANGUAGE)
    encoder = _chosen_for(str(language)) if name is None else load_encoder(name)
    if encoder.language not in (None, language):
        found = f"is in {languages.language_name(language)}" if language else "does not seem to be"
        own = languages.language_name(str(encoder.language))
        raise InputError(_OTHER_LANGUAGE.format(encoder.name, own, found))
    return encoder


def _chosen_for(language: str) -> Encoder:
    name = choice.default_for(language)
    problem = name == ENGLISH.encoder and _why_no_english(os.environ.get("DISC_JAX_WEIGHTS"))
    if not problem:
        return load_encoder(name)
    try:
        quick = copy.copy(load_encoder(QUICK.encoder))
    except MissingWeights:
        _why_no_english.cache_clear()  # so that the same call works once the network does
        raise MissingWeights(problem) from None
    quick.cautions = (_FELL_BACK.format(" ".join(problem.split())),)
    return quick


@functools.cache
def _why_no_english(_setting: str | None) -> str:
    """Remembered, so that a fit waits for no network twice, and keeps to one encoder."""
    try:
        load_encoder(ENGLISH.encoder)
    except MissingWeights as error:
        return str(error)
    return ""


def suits_an_encoder(data: Snippets) -> bool:
    """Whether the encoder that would be chosen for this data is known to do well."""
    language = choice.language_of(data)
    return has_targets(data) and choice.is_good_in(language, choice.default_for(str(language)))


def maker_of(data: Snippets, purpose: str) -> Encoder:
    """The encoder that made the data's embeddings, as it was then."""
    assert data.encoder is not None
    encoder = load_encoder(data.encoder.name)
    if not encoder.answers_to(data.encoder.fingerprint):
        raise InputError(
            f"The encoder {encoder.name!r} has changed since it embedded these snippets, so it "
            f"cannot serve {purpose}. Embed them and fit again, or go back to that version."
        )
    return encoder


def embedded_as(other: Snippets, data: Snippets) -> Snippets:
    """`other`, embedded as `data` was: by its encoder, and with its lemma for the same target."""
    encoder = encoder_for(other, maker_of(data, "to predict").name)
    lemma = stand_in_for(encoder, data if other.target == data.target else other)
    return embedded_by(encoder, other, lemma)


def located(data: Snippets) -> list[int]:
    return [row for row, span in enumerate(data.spans) if span and span[0] < span[1]]


def has_targets(data: Snippets) -> bool:
    return 2 * len(located(data)) > len(data)
