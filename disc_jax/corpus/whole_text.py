"""A whole corpus as the words that would be modelled, whatever its dates and targets."""

import contextlib
import functools
import itertools
import warnings
from collections.abc import Iterator, Sequence

from disc_jax.corpus.documents import Token
from disc_jax.corpus.languages import language_code
from disc_jax.corpus.options import Options
from disc_jax.corpus.readers.registry import format_of
from disc_jax.corpus.reading import Corpus, following, open_source
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.corpus.text.tokenizing import Tokenizer
from disc_jax.errors import DataWarning

_CACHED_TOKENS = 400_000


def running_text(corpus: Corpus, options: Options) -> Iterator[Sequence[str | None]]:
    """Each text's words in order. None holds the place of a word that is dropped."""
    with contextlib.ExitStack() as closing:
        source = open_source(corpus, options, closing)
        form = format_of(source)
        if form.read_ready is not None:
            yield from form.read_ready(source).tokens
            return
        assert form.read is not None
        language = form.language if options.language is None else language_code(options.language)
        lexicon = Lexicon(language, options, source.log)
        split = Tokenizer(language, options.tokenizer)  # type: ignore[arg-type]

        @functools.lru_cache(_CACHED_TOKENS)
        def modelled(token: Token) -> str | None:
            entry = lexicon.entry(token)
            return None if entry.dropped else entry.word

        with following(source, form.read(source)) as documents:
            for document in documents:
                pieces = (split(piece).words for piece in document.marked or document.body)
                yield list(map(modelled, itertools.chain.from_iterable(pieces)))
    for message in source.log.warnings:
        warnings.warn(message, DataWarning, stacklevel=2)
