"""Train the sense adapter: python -m training.train SEMCOR WORDNET --out FILE"""

import argparse
import dataclasses
import math
import random
from dataclasses import dataclass
from pathlib import Path

import torch
from safetensors.torch import save_file
from torch import Tensor
from torch.nn import functional

from disc_jax.encoders.pieces import Splitter
from disc_jax.encoders.weights import read_base
from training.batches import Batch, Passages, Variation
from training.held_out import held_out_words, measure
from training.lexicon import WordNet, read_semcor
from training.network import Network, mean_over, pad, unit

_SNIPPET_WEIGHT = 0.7  # in the held-out scores alone
_RELATIVES = {"@", "@i", "+", "&", ";c", "\\"}  # broader, derived, similar, topic, pertaining


@dataclass(frozen=True)
class Settings:
    steps: int = 3800
    checks: int = 4  # how often the held-out lemmas are scored
    rank: int = 48
    rate: float = 0.001
    decay: float = 0.05
    scale: float = 16.0  # of the cosines in each softmax
    batch: float = 0.15  # weight of the softmax over the batch's senses
    pull: float = 3.0  # weight of the cosine distance to the sense's own definition
    uses: float = 0.3  # weight of the softmax over the running means of the senses' uses
    keep: float = 1.0  # weight of the distance from the plain encoder's mean over the passage
    relatives: float = 1.0  # share of related synsets' definitions in a sense's vector
    inflect: float = 0.3
    mask: float = 0.0
    kin: float = 0.1
    seed: int = 0


class Material:
    """All that does not depend on the settings."""

    def __init__(self, semcor: Path, wordnet: Path, dtype: torch.dtype, hold_out: bool) -> None:
        self.base, self.dtype, self.hold_out = read_base(), dtype, hold_out
        splitter = Splitter(self.base.tokenizer)
        self.wordnet = WordNet(wordnet)
        documents = read_semcor(semcor, self.wordnet)
        self.passages = Passages(documents, self.wordnet, splitter, hold_out)
        self.held_out = held_out_words(documents, self.wordnet, splitter)
        plain = Network(self.base.weights, 1, dtype)
        self.topics = plain.embed(self.passages.windows())[1]
        self.glosses = plain.embed([splitter.whole(s.definition) for s in self.wordnet.synsets])[1]
        self.centre = self.glosses.mean(0)
        self.definitions = unit(self.glosses - self.centre)

    def goals(self, relatives: float) -> Tensor:
        """The vector that each synset's uses are drawn toward."""
        around = torch.zeros_like(self.definitions)
        for sense, synset in enumerate(self.wordnet.synsets):
            near = [other for mark, other in synset.pointers if mark in _RELATIVES]
            around[sense] = self.definitions[near].sum(0)
        return unit(self.definitions + relatives * unit(around))

    def score(self, network: Network) -> dict[str, float]:
        senses, means = network.embed([use.window for uses in self.held_out for use in uses])
        vectors = torch.cat([senses, _SNIPPET_WEIGHT * means], 1)
        definitions = torch.cat([self.definitions, _SNIPPET_WEIGHT * self.glosses], 1)
        return measure(self.held_out, vectors.numpy(), definitions.numpy())


class Loss:
    def __init__(self, material: Material, settings: Settings) -> None:
        self._material, self._settings = material, settings
        self._goals = material.goals(settings.relatives)
        self._use_means = self._goals.clone()

    def __call__(self, network: Network, batch: Batch) -> Tensor:
        settings = self._settings
        pieces = pad(batch.pieces)
        states = network(pieces)
        rows, first, last, lemmas, senses, weights = zip(*batch.targets, strict=True)
        starts = torch.tensor(rows) * pieces.shape[1] + torch.tensor(first)
        sizes = torch.tensor(last) - torch.tensor(first)
        owner = torch.repeat_interleave(sizes)
        places = (starts - sizes.cumsum(0) + sizes)[owner] + torch.arange(len(owner))
        own = states.flatten(0, 1).index_select(0, places).float()
        vectors = unit(network.head(unit(torch.zeros(len(rows), 384).index_add(0, owner, own))))

        gold = torch.tensor(senses)
        offered = [self._material.wordnet.senses[lemma] for lemma in lemmas]
        asker = torch.repeat_interleave(torch.tensor([len(options) for options in offered]))
        options = torch.tensor([sense for options in offered for sense in options])
        asking = vectors.index_select(0, asker)

        def among_own_senses(table: Tensor) -> Tensor:
            odds = (settings.scale * (asking * table[options]).sum(1)).exp()
            total = torch.zeros(len(rows)).index_add(0, asker, odds)
            return total.log() - settings.scale * (vectors * table[gold]).sum(1)

        present, answer = gold.unique(return_inverse=True)
        logits = settings.scale * vectors @ self._goals[present].T
        each = among_own_senses(self._goals)
        each = each + settings.batch * functional.cross_entropy(logits, answer, reduction="none")
        each = each + settings.pull * (1 - (vectors * self._goals[gold]).sum(1))
        if settings.uses:
            each = each + settings.uses * among_own_senses(self._use_means)
            seen = unit(torch.zeros(len(present), 384).index_add(0, answer, vectors.detach()))
            self._use_means[present] = unit(0.7 * self._use_means[present] + 0.3 * seen)
        topics = self._material.topics[batch.passages]
        drift = 1 - (mean_over(states, pieces > 0) * topics).sum(1)
        weight = torch.tensor(weights)
        return (each * weight).sum() / weight.sum() + settings.keep * drift.mean()


def train(material: Material, settings: Settings, out: Path) -> None:
    """Keep in `out` the checkpoint that does best on held-out lemmas, or else the last."""
    torch.manual_seed(settings.seed)
    network = Network(material.base.weights, settings.rank, material.dtype)
    groups = [
        {"params": [*network.up, *network.down]},
        {"params": network.head.parameters(), "lr": settings.rate / 4, "weight_decay": 0.0},
    ]
    optimiser = torch.optim.AdamW(
        groups, settings.rate, (0.9, 0.98), weight_decay=settings.decay, fused=True
    )
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser,
        lambda step: min(1, (step + 1) / 30) * (1 + math.cos(math.pi * step / settings.steps)) / 2,
    )
    loss = Loss(material, settings)
    variation = Variation(settings.inflect, settings.mask, settings.kin)
    batches = material.passages.batches(variation, random.Random(settings.seed))
    best, losses = 0.0, []
    for step in range(1, settings.steps + 1):
        value = loss(network, next(batches))
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        optimiser.zero_grad()
        schedule.step()
        losses.append(value.item())
        if not material.hold_out and step == settings.steps:
            save_file(network.adapter(material.centre), out)
        if material.hold_out and step * settings.checks % settings.steps < settings.checks:
            scores = material.score(network)
            show(f"step {step}", {"loss": sum(losses) / len(losses)} | scores)
            losses.clear()
            merit = scores["coarse auc"] + scores["k-means"] + scores["definition"]
            if merit > best:
                best = merit
                save_file(network.adapter(material.centre), out)
                print("  saved", flush=True)


def show(title: str, scores: dict[str, float]) -> None:
    print(f"{title}:", ", ".join(f"{name} {x:.3f}" for name, x in scores.items()), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("semcor", type=Path, help="the folder with brown1, brown2 and brownv")
    parser.add_argument("wordnet", type=Path, help="the folder with data.noun and index.sense")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--float32", action="store_true", help="for a CPU without bfloat16")
    parser.add_argument("--hold-out", action="store_true", help="keep some lemmas back, to score")
    fields = dataclasses.fields(Settings)
    for field in fields:
        parser.add_argument(f"--{field.name}", type=field.type, default=field.default)
    given = parser.parse_args()
    given.out.parent.mkdir(parents=True, exist_ok=True)
    dtype = torch.float32 if given.float32 else torch.bfloat16
    material = Material(given.semcor, given.wordnet, dtype, given.hold_out)
    if given.hold_out:
        show("plain", material.score(Network(material.base.weights, 1, dtype)))
    train(material, Settings(**{f.name: getattr(given, f.name) for f in fields}), given.out)


if __name__ == "__main__":
    main()
