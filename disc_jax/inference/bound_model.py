"""A model bound to its data and its guidance: the posterior to sample."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from typing import Self

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.models import Model, guidance
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.density import Outcome
from disc_jax.models.evidence.base import Basis, Evidence
from disc_jax.models.evidence.words import Words
from disc_jax.models.guidance import Hints
from disc_jax.models.leaning import leaning
from disc_jax.models.word_tally import WordTally


@dataclasses.dataclass(frozen=True, eq=False)
class BoundModel:
    model: Model
    data: Snippets
    known: np.ndarray | None = None  # each snippet's sense, or -1, if any are known
    seeds: tuple[tuple[int, ...], ...] = ()  # the ids of the first senses' seed words
    given_bases: Mapping[str, Basis] | None = None  # to read the evidence in, by its kind
    definitions: tuple[tuple[str, ...], ...] = ()  # the texts of each of the first senses
    defined: np.ndarray | None = None  # their embeddings
    held_out: np.ndarray | None = None  # the snippets of which the sampler is told nothing

    @functools.cached_property
    def pinned(self) -> int:
        """How many of the first senses the guidance holds in place."""
        labelled = 0 if self.known is None else int(self.known.max()) + 1
        return max(len(self.seeds), len(self.definitions), labelled)

    @property
    def fixed(self) -> int:
        """How many of the first senses cannot change places."""
        return self.model.senses if self.model.fixes_groups else self.pinned

    @functools.cached_property
    def hints(self) -> Hints:
        if not self.pinned:
            return Hints()
        seeded = guidance.from_seed_words(self.seeds, self.data, self.model.senses)
        return Hints(self.pinned, self.known, seeded, self.defined)

    @functools.cached_property
    def guidance(self) -> np.ndarray | None:
        """The log weight of each [sense, snippet]. Fixed groups hold all of it but the labels."""
        if self.pinned and not self.model.fixes_groups:
            weights = self.hints.log_weights(self.model.senses, self.leaning_of(self.data))
        elif self.pinned and self.known is not None:
            weights = guidance.from_labels(self.known, self.model.senses)
        else:
            return None
        return weights if self.held_out is None else np.where(self.held_out, 0.0, weights)

    def weights_of(self, data: Snippets, *, by_labels: bool = True) -> np.ndarray | None:
        """The part of `guidance` that holds of any use, seen or not."""
        return None if self.model.fixes_groups else self.leaning_of(data, by_labels=by_labels)

    def leaning_of(self, data: Snippets, *, by_labels: bool = True) -> np.ndarray | None:
        """[sense, snippet] log weights for any embedded uses, from the definitions and labels."""
        fitted, known = self.data.embeddings, self.known if by_labels else None
        if not self.model.reads_embeddings or fitted is None or data.embeddings is None:
            return None
        if self.held_out is not None:
            fitted = fitted * ~self.held_out[:, None]
        found = leaning(fitted, self.model.senses, self.defined, known) if self.pinned else None
        return found and found.log_weights(data.embeddings)

    @functools.cached_property
    def unguided_counts(self) -> Counts:
        bases = self.given_bases or self.model.find_bases(self.data, self.hints)
        counts, held = self.model.encode(self.data, bases), self.held_out
        if held is None:
            return counts
        return counts._replace(evidence={n: e.without(held) for n, e in counts.evidence.items()})

    def counts(self, *, pad: bool) -> Counts:
        counts = self.unguided_counts._replace(log_allowed=self.guidance)
        return counts.padded() if pad else counts

    @property
    def evidence(self) -> Evidence:
        """The model's first kind, which its senses are chiefly told by."""
        return self.unguided_counts.evidence[self.model.evidence[0].name]

    @property
    def bases(self) -> dict[str, Basis]:
        return {name: kind.basis for name, kind in self.unguided_counts.evidence.items()}

    @functools.cached_property
    def has_evidence(self) -> np.ndarray:
        """Whether each snippet has any evidence."""
        return np.any([kind.present for kind in self.unguided_counts.evidence.values()], axis=0)

    @functools.cached_property
    def undated_probability(self) -> np.ndarray:
        """[snippet, group] with no regard to the period, of a model that fixes its groups."""
        return self.evidence.grouping.undated_probability(self.guidance)

    def without(self, held: np.ndarray) -> Self:
        """With the `held` snippets empty and unlabelled, so that the sites keep their shapes."""
        bases = self.model.find_bases(self.data, self.hints, self.bases, held)
        return dataclasses.replace(self, given_bases=bases, held_out=held)

    def only(self, rows: np.ndarray) -> Self:
        """The snippets where `rows` is true, which must have every genre among them."""
        known, held = (
            None if values is None else values[rows] for values in (self.known, self.held_out)
        )
        return dataclasses.replace(
            self, data=self.data.filter(rows), given_bases=self.bases, known=known, held_out=held
        )

    @functools.cached_property
    def sizes(self) -> dict[str, int]:
        """The length of each axis that the model's sites may have."""
        return self.unguided_counts.sizes | {"sense": self.model.senses}

    @property
    def parameter_count(self) -> int:
        return sum(math.prod(self.sizes[a] for a in axes) for axes in self.model.axes.values())

    @functools.cached_property
    def word_tally(self) -> WordTally | None:
        return None if Words in self.model.evidence else WordTally(self.data)

    def word_probability(self, sites: Sites) -> np.ndarray:
        """ψ̃[sense, period, word] for one draw."""
        return self.model.word_probability(sites, self.unguided_counts)

    def mean_word_probability(self, draws: Iterable[Sites], senses: np.ndarray) -> np.ndarray:
        """ψ̃ over the draws, whose mean [snippet, sense] probabilities are `senses`."""
        if self.word_tally is not None:
            return self.word_tally.word_probability(senses)
        total, count = np.zeros(()), 0
        for sites in draws:
            total, count = total + self.word_probability(sites).astype(float), count + 1
        return total / count

    def outcome_size(self, counts: Counts) -> int:
        return len(counts.cell) * self.model.senses

    def cropped_outcome(self, outcome: Outcome) -> Outcome:
        """The outcomes of some draws, without their padding."""
        return outcome._replace(
            sense_probability=outcome.sense_probability[:, : len(self.data)],
            snippet_log_likelihood=outcome.snippet_log_likelihood[:, : len(self.data)],
        )

    def cropped(self, sites: Sites) -> Sites:
        """Sites without their padding. Leading axes, such as the draw, are kept."""
        return {
            name: value[(..., *(slice(self.sizes[axis]) for axis in self.model.axes[name]))]
            for name, value in sites.items()
        }
