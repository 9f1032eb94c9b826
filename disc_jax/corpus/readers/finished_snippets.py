"""The reading options that still apply to a file of finished snippets."""

import dataclasses
from collections.abc import Mapping

from disc_jax.corpus.inputs.length_table import LengthTable
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.word_lists import given_stopwords
from disc_jax.corpus.languages import language_code
from disc_jax.corpus.snippets import from_tokens
from disc_jax.corpus.snippets.listed_lengths import matched
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.snippets.vocabulary import choose_vocabulary, word_counts, word_fields
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import name_key

_FOR_RUNNING_TEXT = (
    *("window", "lemmatize", "fold_case", "tokenizer", "content_only", "coverage", "cap"),
    *("metadata", "token_columns", "text_column", "date_column", "skip_bad_dates"),
    *("spellings", "exclude", "drop_names", "drop_reprints", "where", "day_first"),
)


def reshaped(
    data: Snippets, source: Source, targets: Mapping[str, list[str]], listed: LengthTable | None
) -> Snippets:
    options = source.options
    unusable = [name for name in options.changed() if name in _FOR_RUNNING_TEXT]
    if unusable:
        raise InputError(
            f"{source.name} holds finished snippets, so {listing(unusable)} cannot apply. "
            "Leave that out, or read the corpus that the snippets came from."
        )
    spellings = [spelling for given in targets.values() for spelling in given]
    if len(targets) > 1 or (
        data.target and spellings and name_key(data.target) not in map(name_key, spellings)
    ):
        raise InputError(
            f"{source.name} holds the snippets of {quote(data.target or 'one word')}, not of "
            f"{listing(spellings)}. Give no target."
        )
    data = data.regroup(period=options.period, genre=options.genres)
    vocabulary, dropped = choose_vocabulary(
        word_counts(data.tokens),
        options.min_count or 1,
        listed=data.vocabulary,
        stopwords=from_tokens.checked_words("stopwords", given_stopwords(options)),
    )
    lengths = listed and matched(listed, data._facts, data.timeline, (), source.log)
    return dataclasses.replace(
        data,
        _text_lengths=lengths,
        target=data.target or next(iter(targets), None),
        language=options.language and language_code(options.language),
        notes=(*source.log.lines, *dropped),
        **word_fields(data.tokens, vocabulary),
    )
