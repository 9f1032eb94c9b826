"""A whole corpus as the words that would be modelled, whatever its dates and targets."""

import functools
import itertools
import warnings
from collections.abc import Iterator, Sequence

from disc_jax.corpus.documents import Token
from disc_jax.corpus.extraction.conditions import Conditions
from disc_jax.corpus.extraction.lemma_check import judged_for_lemmas
from disc_jax.corpus.options import Options
from disc_jax.corpus.reading import Corpus, opened, progress_over
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.errors import DataWarning

_CACHED_TOKENS = 400_000


def running_text(corpus: Corpus, options: Options) -> Iterator[Sequence[str | None]]:
    """Each text's words in order. None holds the place of a word that is dropped."""
    with opened(corpus, options) as (source, form):
        if form.read_ready is not None:
            yield from form.read_ready(source).tokens
            return
        assert form.read is not None
        lexicon = Lexicon(form.language_of(source), options, source.log)
        split = lexicon.tokenizer()

        @functools.lru_cache(_CACHED_TOKENS)
        def modelled(token: Token) -> str | None:
            entry = lexicon.entry(token)
            return None if entry.dropped else entry.word

        with progress_over(source, form.read(source)) as documents:
            wanted = Conditions(options.where, source.log).kept(documents)
            for document, _ in judged_for_lemmas(((d, None) for d in wanted), lexicon):
                pieces = (split(piece or "").words for piece in document.marked or document.body)
                yield list(map(modelled, itertools.chain.from_iterable(pieces)))
    for message in source.log.warnings:
        warnings.warn(message, DataWarning, stacklevel=2)
