"""All that training needs and that does not depend on its settings."""

import functools
from pathlib import Path

import torch
from safetensors.torch import load_file, save_file
from torch import Tensor

from disc_jax.encoders.bases import TOKENIZER, Base, teacher_of
from disc_jax.encoders.pieces import Splitter, splitter_for
from disc_jax.encoders.weights import find_files
from training.batches import HELD_OUT_LANGUAGE, Passages
from training.held_out import Use, held_out_language, held_out_words, measure
from training.lexicon import WordNet, read_semcor
from training.network import Network, unit
from training.wordnets import Wordnets

_SNIPPET_WEIGHT = 0.7  # in the held-out scores alone


class Material:
    def __init__(
        self,
        base: Base,
        semcor: Path,
        wordnet: Path,
        wordnets: Path | None,
        dtype: torch.dtype,
        work: Path,
    ) -> None:
        teacher = teacher_of(base)
        self.base, self.dtype = base, dtype
        self._splitter: Splitter = splitter_for(base, find_files(base)[TOKENIZER])
        self.wordnet = WordNet(wordnet)
        self._others = Wordnets(wordnets, self.wordnet)
        self._documents = read_semcor(semcor, self.wordnet)
        self.passages = Passages(self._documents, self.wordnet, self._others, self._splitter)
        kept = work / f"{teacher.encoder}-{len(self.passages.passages)}-passages.safetensors"
        if not kept.exists():
            save_file(self._taught_by(Network(teacher, dtype)), kept)
        taught = load_file(kept)
        self.topics, self.glosses = taught["topics"], taught["glosses"]
        self.centre = self.glosses.mean(0)
        self.definitions = unit(self.glosses - self.centre)

    def _taught_by(self, teacher: Network) -> dict[str, Tensor]:
        splitter = splitter_for(teacher.base, find_files(teacher.base)[TOKENIZER])
        glosses = [splitter.whole(synset.definition) for synset in self.wordnet.synsets]
        return {
            "topics": teacher.embed(self.passages.windows(splitter))[1].clone(),
            "glosses": teacher.embed(glosses)[1].clone(),
        }

    def goals(self, relatives: float) -> Tensor:
        """The vector that each synset's uses are drawn toward."""
        around = torch.zeros_like(self.definitions)
        for sense, synset in enumerate(self.wordnet.synsets):
            around[sense] = self.definitions[synset.relatives].sum(0)
        return unit(self.definitions + relatives * unit(around))

    @functools.cached_property
    def _held_out(self) -> dict[str, list[list[Use]]]:
        return {
            "eng": held_out_words(self._documents, self.wordnet, self._splitter),
            HELD_OUT_LANGUAGE: held_out_language(
                HELD_OUT_LANGUAGE, self.wordnet, self._others, self._splitter
            ),
        }

    def scores(self, network: Network) -> dict[str, dict[str, float]]:
        """For each language that has held-out words."""
        definitions = torch.cat([self.definitions, _SNIPPET_WEIGHT * self.glosses], 1).numpy()
        found = {}
        for language, words in self._held_out.items():
            if words:
                senses, topics = network.embed([use.window for uses in words for use in uses])
                vectors = torch.cat([senses, _SNIPPET_WEIGHT * topics], 1).numpy()
                counts = {"words": len(words), "uses": len(vectors)}
                found[language] = counts | measure(words, vectors, definitions)
        return found
