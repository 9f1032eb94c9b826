"""A vector for each use that a survey drew, with each passage embedded once and kept on disk."""

import contextlib
import functools
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.survey.passages import MarkedText
from disc_jax.corpus.survey.value import Excerpt, Survey, Use, alone
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.encoders.cache import Store, key_of
from disc_jax.encoders.encoder import Encoder, unit
from disc_jax.encoders.loading import load_encoder
from disc_jax.encoders.stand_in import stand_in_for
from disc_jax.errors import InputError
from disc_jax.phrasing import count
from disc_jax.progress import Progress
from disc_jax.ranking import scheduling
from disc_jax.ranking.scheduling import Pool

_PASSAGES_A_JOB = 128  # and so the most that an interruption costs each worker
_WORD_OR_SIGN = re.compile(r"\w+|\S")


class Embedded(NamedTuple):
    uses: list[Use]
    rows: dict[str, list[int]]  # of each word's uses
    values: np.ndarray  # [use, dimension], of any length
    encoder: str  # its name, which is empty for the user's own vectors

    @classmethod
    def of(cls, uses: list[Use], values: np.ndarray, encoder: str = "") -> "Embedded":
        rows = defaultdict(list)
        for row, use in enumerate(uses):
            rows[use.mark[2]].append(row)
        return cls(uses, dict(rows), values, encoder)

    def stages(self, rows: Sequence[int] | np.ndarray) -> np.ndarray:
        return np.array([self.uses[row].passage.origin.stage for row in rows])

    def vectors(self, rows: Sequence[int] | np.ndarray) -> np.ndarray:
        return unit(self.values[rows].astype(np.float32))


def as_given(survey: Survey, words: Mapping[str, Snippets]) -> Embedded:
    """The sampled uses with the vectors that the user made."""
    if len({np.shape(data.embeddings)[1] for data in words.values()}) > 1:  # type: ignore[arg-type]
        raise InputError("The words' embeddings differ in length. Make them all in the same way.")
    uses = [Use(passage, passage.marks[0]) for passage, _ in survey.drawn]
    values = [words[use.mark[2]].embeddings[use.passage.origin.row] for use in uses]  # type: ignore[index]
    return Embedded.of(uses, np.array(values))


def embedded(
    survey: Survey, words: Mapping[str, Snippets], encoder: Encoder, pool: Pool, bar: Progress
) -> Embedded:
    """Embed the sampled uses. `words` are those that came as `Snippets`."""
    excerpts = survey.excerpts(_spelling(survey, words, encoder), encoder.shares_passages)
    uses = [use for excerpt in excerpts for use in excerpt.uses]
    sampled = sum(len(numbers) for _, numbers in survey.drawn)
    survey.log.note(f"Sampled {count(sampled, 'use')} in {count(len(excerpts), 'passage')}.")
    return Embedded.of(uses, _values(excerpts, encoder, pool, bar), encoder.name)


def read_again(
    survey: Survey,
    words: Mapping[str, Snippets],
    encoder: Encoder,
    pool: Pool,
    bar: Progress,
    uses: list[Use],
) -> np.ndarray:
    """Unit vectors for some of the sampled uses."""
    spelt = _spelling(survey, words, encoder)
    return unit(_values([alone(use, spelt) for use in uses], encoder, pool, bar).astype(np.float32))


def _values(excerpts: list[Excerpt], encoder: Encoder, pool: Pool, bar: Progress) -> np.ndarray:
    found = _cached([*dict.fromkeys(excerpt.marked for excerpt in excerpts)], encoder, pool, bar)
    values = np.frombuffer(b"".join(found[excerpt.marked] for excerpt in excerpts), np.int8)
    return values.reshape(-1, encoder.sense_width)


def _spelling(
    survey: Survey, words: Mapping[str, Snippets], encoder: Encoder
) -> Callable[[str, str], str]:
    """How each use is spelt for the encoder: as it is today, or respelling would pass for change.

    A snippet has one target, so there its lemma can stand in, as it does in a fit.
    """
    lexicon = Lexicon(survey.language, Options(), Log())
    lemmas = {word: stand_in_for(encoder, data) for word, data in words.items()}

    @functools.cache
    def spelt(form: str, word: str) -> str:
        lemma = lemmas.get(word)
        if lemma:
            return lemma
        entry = lexicon.entry(form)
        if entry.form == entry.written:
            return form
        return entry.form.capitalize() if form.istitle() else entry.form

    return spelt


def _cached(
    passages: list[MarkedText], encoder: Encoder, pool: Pool, bar: Progress
) -> dict[MarkedText, bytes]:
    """Each passage's vectors. Only this process has the cache, so workers need no shared disk."""
    fingerprint = encoder.fingerprint
    keys = {each: key_of(fingerprint, "senses", each[1], each[0]) for each in passages}
    store = Store(needed=encoder.sense_width * sum(len(spans) for _, spans in passages))
    known = store.read([*keys.values()])
    # Passages of like length go together, so that little of the work is padding.
    length = {each: len(_WORD_OR_SIGN.findall(each[0])) for each in passages}
    waiting = sorted((each for each in passages if keys[each] not in known), key=length.__getitem__)
    chunks = {
        str(start): waiting[start : start + _PASSAGES_A_JOB]
        for start in range(0, len(waiting), _PASSAGES_A_JOB)
    }
    jobs = {
        name: scheduling.Job(functools.partial(_embed, encoder.name, fingerprint, chunk))
        for name, chunk in chunks.items()
    }
    bar.stage("Embedding", sum(length.values()))
    bar.advance(sum(length.values()) - sum(length[each] for each in waiting))
    with contextlib.closing(scheduling.run(jobs, pool)) as results:
        for name, result in results:
            if isinstance(result, Exception):
                raise InputError(
                    f"Some passages could not be embedded. {scheduling.problem_of(result)} Those "
                    "that were are kept, and the same scan will go on from them."
                ) from result
            fresh = dict(zip(map(keys.__getitem__, chunks[name]), result, strict=True))
            store.write(fresh)
            known |= fresh
            bar.advance(sum(length[each] for each in chunks[name]))
    return {each: known[key] for each, key in keys.items()}


def _embed(name: str, fingerprint: str, passages: list[MarkedText]) -> list[bytes]:
    """Each passage's vectors, with a byte for each number. Only their directions matter."""
    encoder = load_encoder(name)
    if encoder.fingerprint != fingerprint:
        raise InputError("A worker has another encoder. Install the same disc-jax on each.")
    senses = encoder.senses_in(passages)
    rounded = (127 * senses / np.abs(senses).max(1, keepdims=True)).round().astype(np.int8)
    ends = np.cumsum([len(spans) for _, spans in passages])
    return [of_passage.tobytes() for of_passage in np.split(rounded, ends[:-1])]
