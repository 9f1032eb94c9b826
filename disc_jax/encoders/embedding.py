"""`embed`: a vector for each of a word's uses, once it is clear that the encoder can read them."""

import dataclasses
import os
import re
from collections import Counter
from typing import Any

import numpy as np

from disc_jax.corpus import Snippets, languages
from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.encoders import near_words
from disc_jax.encoders.cache import cached_uses
from disc_jax.encoders.default import DefaultEncoder
from disc_jax.encoders.encoder import Encoder, checked_uses
from disc_jax.encoders.loading import load_encoder
from disc_jax.errors import InputError
from disc_jax.progress import Progress

_TEXTS_TO_JUDGE = 300
_WORDS_TO_JUDGE = 50
# Function words are about half of English prose, and under a tenth of other languages' words.
_LEAST_ENGLISH = 0.12
_OTHER_ENCODER = (
    "Name a multilingual `encoder`, such as 'pierluigic/xl-lexeme', give your own vectors to "
    "with_embeddings, or use DiSC, which works in any language."
)


def embed(
    data: Snippets, encoder: str | os.PathLike[str] | None = None, *, progress: bool | None = None
) -> Snippets:
    """The same snippets with `embeddings`: a vector for the meaning of each use, in its text.

    Vectors are cached on disk, so no use is embedded twice. A snippet whose target is not
    located gets a row of zeros, and the summary counts those.

    Args:
        data: The uses of the word.
        encoder: A folder, or the name of a `transformers` model. The default reads English.
        progress: Whether to show a bar. By default it shows in a terminal or a notebook.
    """
    if not isinstance(data, Snippets):
        raise InputError(f"embed takes Snippets, not {type(data).__name__}. See read_snippets.")
    chosen, rows = encoder_for(data, encoder), located(data)
    vectors, sample, near = np.zeros((len(data), chosen.width), np.float32), [], None
    with Progress(progress) as bar:
        bar.stage("Embedding", len(rows))
        if isinstance(chosen, DefaultEncoder):
            sample = near_words.sampled(rows)
            uses = checked_uses(*_texts_and_spans(data, sample))
            vectors[sample], near = near_words.read(chosen, uses, bar.advance)
        rest = np.setdiff1d(rows, sample).astype(int).tolist()
        vectors[rest] = cached_uses(chosen, *_texts_and_spans(data, rest), bar.advance)
    made_by = EncoderId(chosen.name, chosen.fingerprint)
    return dataclasses.replace(data, embeddings=vectors, _encoder=made_by, _near_words=near)


def _texts_and_spans(data: Snippets, rows: list[int]) -> tuple[list[str], list[Any]]:
    return [str(data.texts[row]) for row in rows], [data.spans[row] for row in rows]


def encoder_for(data: Snippets, name: str | os.PathLike[str] | None) -> Encoder:
    """The encoder, if it can read these snippets. The checks that need no weights come first."""
    if reason := _lacks_targets(data) or (name is None and _not_english(data)):
        raise InputError(reason)
    encoder = load_encoder(name)
    if name is not None and encoder.language == "en" and (reason := _not_english(data)):
        raise InputError(reason)
    return encoder


def check_before_reading(name: str | os.PathLike[str] | None, language: str | None) -> None:
    """What can be known of an encoder's fitness before a corpus is read."""
    reason = _other_language(language and languages.language_code(language))
    if (reason and name is None) or (load_encoder(name).language == "en" and reason):
        raise InputError(reason)


def suits_the_default(data: Snippets) -> bool:
    return not (_lacks_targets(data) or _not_english(data))


def maker_of(data: Snippets, purpose: str) -> Encoder:
    """The encoder that made the data's embeddings, as it was then."""
    assert data._encoder is not None
    encoder = load_encoder(data._encoder.name)
    if encoder.fingerprint != data._encoder.fingerprint:
        raise InputError(
            f"The encoder {encoder.name!r} has changed since it embedded these snippets, so it "
            f"cannot serve {purpose}. Embed them and fit again, or go back to that version."
        )
    return encoder


def located(data: Snippets) -> list[int]:
    return [row for row, span in enumerate(data.spans) if span and span[0] < span[1]]


def _lacks_targets(data: Snippets) -> str:
    if 2 * (found := len(located(data))) > len(data):
        return ""
    return (
        f"An encoder needs each snippet's text with the target located, and {found:,} of the "
        f"{len(data):,} snippets have that. Read running text with read_snippets, give text= and "
        "span= to from_tokens, or give your own vectors to with_embeddings."
    )


def _other_language(code: str | None) -> str:
    if code in (None, "en"):
        return ""
    name = languages.language_name(str(code))
    return f"The default encoder reads only English, and the text is in {name}. {_OTHER_ENCODER}"


def _not_english(data: Snippets) -> str:
    """Text is read as English unless the user says otherwise, so the words are looked at too."""
    if reason := _other_language(data._language):
        return reason
    texts = filter(None, data.texts[:: len(data) // _TEXTS_TO_JUDGE + 1])
    forms = Counter(re.findall(r"[^\W\d_]+", " ".join(texts).lower()))
    if forms.total() < _WORDS_TO_JUDGE:
        return ""
    shares = languages.function_word_shares(forms)
    if reason := _other_language(languages.likelier_language(shares, "en")):
        return reason.replace("is in", "looks like", 1)
    if shares["en"] >= _LEAST_ENGLISH:
        return ""
    return (
        "The default encoder reads only running English, and the text has almost none of its "
        f"function words. {_OTHER_ENCODER}"
    )
