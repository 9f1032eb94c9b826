"""The way in for a user's corpus."""

import contextlib
import itertools
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from disc_jax.corpus.documents import Document
from disc_jax.corpus.extraction import assembly
from disc_jax.corpus.extraction.one_pass import Extraction
from disc_jax.corpus.inputs import file_tree
from disc_jax.corpus.inputs.length_table import LengthTable, read_lengths
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.word_lists import listed_lines
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.readers import finished_snippets
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.registry import format_of
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.text.targets import not_found, spellings_of
from disc_jax.errors import DataWarning, InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_frame, as_list
from disc_jax.progress import Progress

Corpus: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_snippets(
    source: Corpus,
    target: str | Iterable[str] | None = None,
    *,
    language: str | None = None,
    period: int | str | Iterable[int] | Iterable[str] | None = None,
    window: int = 7,
    **options: Any,
) -> Snippets:
    """Find the uses of a word in a dated corpus. `summary()` of the result says what was done.

    Args:
        source: A file, a folder, a zip archive, or a pandas, polars or Arrow table.
        target: A word, a phrase, a word with its part of speech ("plane_nn", "saw/noun"), or a
            list of spellings. * stands for any letters, and ? for one. A corpus that marks its
            own hits needs none.
        language: A name or an ISO code, such as "German", "la" or "grc". By default the one
            that TEI files declare or that an unspaced script shows, or else English.
        period: A width in years, "quarter", "month", "week", a list of edges, or a list of names
            in order. By default a round width.
        window: The words taken on each side, counted before any is dropped.
        options: Those that `disc-jax snippets --help` describes, spelt as `min_count=5` is.
            Words may come as a list or a file, and `stopwords=False` keeps them all. Python can
            also give `tokenizer` as a function from text to words or (form, lemma, tag) tuples,
            `spellings` as {variant: standard}, `where` as {column: values}, `genres` as
            {old: new} or {new: [old, ...]}, and `metadata` or `text_lengths` as a DataFrame.
    """
    checked = Options.checked(language=language, period=period, window=window, **options)
    targets = {} if target is None else named_targets([target])
    return next(iter(_read(source, targets, checked, many=False).values()))


def read_many(
    source: Corpus,
    targets: Iterable[Any] | Mapping[str, Any] | os.PathLike[str] | None = None,
    **options: Any,
) -> dict[str, Snippets]:
    """The snippets of many targets from one pass, by name, all on the same periods.

    Args:
        source: As for `read_snippets`, whose other arguments apply too.
        targets: A list of targets, a mapping from names to targets, or the path of a file with
            a target on each line and its other spellings after commas. By default, all that
            the corpus lists. A target with no usable snippets is left out with a warning.
        options: Those of `read_snippets`.
    """
    checked = Options.checked(**options)
    return _read(source, named_targets(targets), checked, many=True)


def named_targets(targets: Any) -> dict[str, list[str]]:
    """Each target's spellings by its name, from any form of `targets` that `read_many` takes."""
    names_file = isinstance(targets, str) and "." in targets and os.path.isfile(targets)  # noqa: PTH113
    if names_file or isinstance(targets, os.PathLike):
        rows = (
            re.split("[,;\t]", line.replace('"', "")) for line in listed_lines("targets", targets)
        )
        spelt = ([spelling.strip() for spelling in row if spelling.strip()] for row in rows)
        targets = [spellings for spellings in spelt if spellings]
    if isinstance(targets, Mapping):
        named = {str(name): spellings_of(target) for name, target in targets.items()}
    else:
        listed = [] if targets is None else [spellings_of(target) for target in as_list(targets)]
        named = {spellings[0]: spellings for spellings in listed}
        if any(named[spellings[0]] != spellings for spellings in listed):
            raise InputError("Two targets begin with the same spelling. Name them in a mapping.")
    if targets is not None and not named:
        raise InputError("`targets` is empty. List at least one word.")
    return named


def _read(
    corpus: Corpus, targets: dict[str, list[str]], options: Options, many: bool
) -> dict[str, Snippets]:
    with opened(corpus, options) as (source, form):
        logs: list[Log] = []
        listed = None if options.text_lengths is None else read_lengths(options, source.log)
        if form.read_ready is not None:
            data = finished_snippets.reshaped(form.read_ready(source), source, targets, listed)
            found = {data.target or "": data}
        else:
            found, logs = _results(_extract(source, form, targets, many), many, listed)
    for message in dict.fromkeys(line for log in [source.log, *logs] for line in log.warnings):
        warnings.warn(message, DataWarning, stacklevel=3)
    return found


@contextlib.contextmanager
def opened(corpus: Corpus, options: Options) -> Iterator[tuple[Source, Format]]:
    """A corpus and its format. Its archives are closed when the block ends."""
    with contextlib.ExitStack() as closing:
        source = _source(corpus, options, closing)
        form = format_of(source)
        source.log.note(f"Source: {source.name}, as {form.description}.")
        yield source, form


def _source(corpus: Corpus, options: Options, closing: contextlib.ExitStack) -> Source:
    frame = as_frame(corpus)
    if frame is not None:
        return Source("a DataFrame", options, frame=frame)
    if not isinstance(corpus, str | os.PathLike) or not str(corpus) or "\0" in str(corpus):
        raise InputError(
            f"The source is {quote(corpus)}. Give the path of a file or folder, or a DataFrame. "
            "For lists of words, use Snippets.from_tokens."
        )
    path = Path(corpus).expanduser()
    files = file_tree.files_under(path, closing)
    return Source(path.resolve().name.encode(errors="replace").decode(), options, files)


@contextlib.contextmanager
def progress_over(
    source: Source, documents: Iterable[Document], stage: str = "Reading"
) -> Iterator[Iterable[Document]]:
    """The documents, with a bar that follows the rows or the bytes read."""
    with Progress(source.options.progress) as bar:
        if source.frame is not None:
            bar.stage(stage, len(source.frame))
            yield bar.counting(documents)
            return
        bar.stage(stage, sum(file.size for file in source.files))
        for file in source.files:
            file.on_read = bar.advance
        yield documents


def _extract(source: Source, form: Format, targets: dict[str, list[str]], many: bool) -> Extraction:
    if not targets and not form.marks_hits:
        listed = source.listed_targets()
        if not listed or (len(listed) > 1 and not many):
            known = f" The corpus lists {listing(listed)}." if listed else ""
            raise InputError(f"Give the word to study as `target`.{known}")
        targets = {word: [word] for word in listed}
    language = form.language_of(source, itertools.chain(*targets.values()))
    measures = not (form.marks_hits or form.is_excerpts) and source.options.text_lengths is None
    extraction = Extraction(targets, language, source.options, source.log, measures)
    read_through(source, form, extraction)
    return extraction


def read_through(
    source: Source, form: Format, extraction: Extraction, stage: str = "Reading"
) -> None:
    assert form.read is not None
    with progress_over(source, form.read(source), stage) as documents:
        extraction.run(documents)
    if not extraction.documents_read and not (extraction.headwords and extraction.targets):
        problem = f"{source.name} has no text with a usable date."
        raise InputError(" ".join([problem, *source.log.lines, form.cure]))


def _results(
    extraction: Extraction, many: bool, listed: LengthTable | None
) -> tuple[dict[str, Snippets], list[Log]]:
    uses = {name: found for name, found in extraction.uses.items() if found.found}
    missing = [target for target in extraction.targets if target.name not in uses]
    if not uses:
        raise InputError(" ".join([_why_none(extraction), *extraction.log.warnings]))
    if len(uses) > 1 and not many:
        raise InputError(f"The corpus has the words {listing(uses, 50)}. Give one as `target`.")
    timeline = assembly.shared_timeline(extraction)
    stand_ins = assembly.stand_in_stopwords(extraction)
    results, absent = {}, Log()
    logs = [absent]
    if missing:
        absent.warn(f"These targets were not found: {listing((t.name for t in missing), 50)}.")
    for name, found in uses.items():
        name = name or extraction.hit_lemmas.most_common(1)[0][0]
        try:
            results[name], log = assembly.assemble(
                name, found, timeline, stand_ins, extraction, listed
            )
            logs.append(log)
        except assembly.Unusable as error:
            absent.warn(str(error))
    if not results:
        raise InputError(" ".join([*absent.warnings, *extraction.log.warnings]))
    return results, logs


def _why_none(extraction: Extraction) -> str:
    if not extraction.targets:
        return "No row has a usable hit."
    first, lexicon = extraction.targets[0], extraction.lexicon
    if extraction.headwords and not extraction.documents_read:
        if any(first.names(headword, lexicon) for headword in extraction.headwords):
            return f"No use of {quote(first.name)} could be read."
        known = listing(sorted(extraction.headwords), 50)
        return f"The target {quote(first.name)} was not found. The corpus has {known}."
    others = " Nor were the other targets." if len(extraction.targets) > 1 else ""
    if unwanted := extraction.uses[first.name].unwanted:
        return f"Every use of {quote(first.name)} was left out {' or '.join(unwanted)}.{others}"
    seen = (name for entry, _ in extraction.scanner.counted() for name in (entry.form, entry.word))
    return not_found(first, seen, lexicon) + others
