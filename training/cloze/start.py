"""The weights before training. Lemmas start from their company, which spares the first hour."""

import zlib
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from disc_jax.encoders.cloze.network import HEADS, REACH
from disc_jax.encoders.cloze.vocabulary import STOP, UNKNOWN, bare
from disc_jax.encoders.encoder import unit
from disc_jax.encoders.tuned import SENSE_WIDTH
from training.cloze.corpus import Corpus

STEMS = 2**14
_STEMS_A_LEMMA, _STEM_LETTERS = 6, 4
_COMPANY = 6  # words on each side, once the commonest are thinned out
_COMMON = 1e-4  # as a share of all words


def stems_of(lemmas: list[str]) -> np.ndarray:
    """[lemma, stem]: hashed runs of letters, through which a rare lemma learns from its kin."""

    def stems(lemma: str) -> np.ndarray:
        marked = f"<{bare(lemma)}".ljust(_STEM_LETTERS)
        starts = np.linspace(0, max(len(marked) - _STEM_LETTERS - 1, 0), _STEMS_A_LEMMA).round()
        return np.array([zlib.crc32(marked[int(n) :][:_STEM_LETTERS].encode()) for n in starts])

    return (np.array([stems(lemma) for lemma in lemmas]) % STEMS).astype(np.int32)


def rarity(corpus: Corpus) -> np.ndarray:
    """[lemma]: the chance of keeping a use, where common lemmas are to be thinned out."""
    uses = np.bincount(corpus.lemmas, minlength=len(corpus.vocabulary.lemmas))
    kept = np.minimum(1, _COMMON * uses.sum() / np.maximum(uses, 1)) ** 0.6
    return np.where(np.arange(len(uses)) > UNKNOWN, kept, 0)


def first_weights(corpus: Corpus, width: int, layers: int, by_company: bool) -> dict[str, Any]:
    rng, size = np.random.default_rng(0), len(corpus.vocabulary.lemmas)

    def noise(*shape: int, scale: float = 1.0) -> np.ndarray:
        return rng.normal(0, scale * shape[-2] ** -0.5, shape)

    ahead = np.arange(-REACH, REACH + 1)[:, None]
    # Heads begin by looking to one side or the other, some near and some far.
    slopes, sides = 2.0 ** -(np.arange(HEADS) // 2 * 1.5), (-1) ** np.arange(HEADS)
    distance = 2 - slopes * np.abs(ahead) - 2 * (ahead * sides < 0)
    weights = {
        "lemmas": _by_company(corpus, width, rng) if by_company else np.zeros((size, width)),
        "stems": np.zeros((STEMS, width)),
        "endings": rng.normal(0, 0.3 * width**-0.5, (len(corpus.vocabulary.endings), width)),
        "marks": rng.normal(0, 0.1 * width**-0.5, (STOP + 1, width)),
        "nearness": 2 - 0.7 * np.log1p(np.abs(ahead[:, 0])),
        "salience": np.zeros(width),
        "distance": np.stack([distance] * layers),
        **{name: noise(width, width, scale=0.7) for name in ("key", "value")},
        "query": noise(layers, width, width, scale=0.7),
        "out": noise(layers, width, width, scale=0.2),
        "up": noise(layers, width, 2 * width),
        "down": noise(layers, 2 * width, width, scale=0.2),
        "to_lemma": np.eye(width) * 6 * width**-0.5,
        "to_sense": noise(width, SENSE_WIDTH, scale=0.1),
    }
    return {name: value.astype(np.float32) for name, value in weights.items()}


def _by_company(corpus: Corpus, width: int, rng: np.random.Generator) -> np.ndarray:
    """The singular vectors of positive mutual information (Levy, Goldberg and Dagan 2015)."""
    size = len(corpus.vocabulary.lemmas)
    kept = corpus.lemmas[rng.random(len(corpus.lemmas)) < rarity(corpus)[corpus.lemmas]]
    pairs = scipy.sparse.csr_array((size, size), dtype=np.float32)
    for step in range(1, _COMPANY + 1):
        nearness = np.full(len(kept) - step, 1 - (step - 1) / _COMPANY, np.float32)
        pairs += scipy.sparse.csr_array((nearness, (kept[:-step], kept[step:])), (size, size))
    pairs = (pairs + pairs.T).tocoo()
    uses = pairs.sum(1)
    chance = uses[pairs.row] * (uses**0.75 / (uses**0.75).sum())[pairs.col]
    pairs.data = np.maximum(np.log(pairs.data / chance), 0)
    pairs.eliminate_zeros()
    vectors, strengths, _ = scipy.sparse.linalg.svds(
        pairs.tocsr().astype(np.float32), min(width, size - 1), tol=1e-2, v0=rng.random(size)
    )
    vectors = np.pad(unit(vectors * strengths**0.5), [(0, 0), (0, width - len(strengths))])
    return unit(vectors - vectors.mean(0))
