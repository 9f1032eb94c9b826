"""Train a sense adapter: python -m training.train ENCODER SEMCOR WORDNET --out FILE

Stop it at any time. The same command goes on from the last checkpoint, which lies beside FILE.
"""

import argparse
import copy
import dataclasses
import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import torch
from safetensors.torch import save_file
from torch import Tensor
from torch.nn import functional

from disc_jax.encoders.bases import BASES
from training.batches import Batch, Variation
from training.material import Material
from training.network import SENSE_WIDTH, Head, Network, mean_over, pad, unit

_STEPS_A_CHECKPOINT = 50
_BATCHES_TO_REGRESS = 40


@dataclass(frozen=True)
class Settings:
    steps: int = 3800
    rank: int = 48
    frozen: int = 0  # layers at the bottom that are left as they are
    rate: float = 0.001
    decay: float = 0.05
    scale: float = 16.0  # of the cosines in each softmax
    batch: float = 0.15  # weight of the softmax over the batch's senses
    pull: float = 3.0  # weight of the cosine distance to the sense's own definition
    uses: float = 0.3  # weight of the softmax over the running means of the senses' uses
    keep: float = 1.0  # weight of the distance from the teacher's mean over the passage
    relatives: float = 1.0  # share of related synsets' definitions in a sense's vector
    inflect: float = 0.3
    translate: float = 0.0
    kin: float = 0.1
    languages: int = 1  # 0 leaves out the other wordnets' text
    richest: float = 1.0  # share of the passages that are used, by their wealth of rare senses
    watched: int = 0  # batches that are never trained on, and are scored at each checkpoint
    hold_out: int = 0  # 1 keeps some lemmas and a language back, and scores them
    seed: int = 0


# How each shipped adapter differs from those settings.
SHIPPED: dict[str, dict[str, float]] = {
    "default": {"languages": 0},
    "english": {
        "steps": 550,
        "rank": 32,
        "frozen": 4,
        "languages": 0,
        "richest": 0.5,
        "watched": 6,
        "keep": 0.1,
        **dict.fromkeys(("inflect", "kin", "uses"), 0.0),
    },
    "multilingual": {"steps": 1000, "frozen": 4, "translate": 0.25},
    "large": {"steps": 450, "frozen": 4, "translate": 0.25},
}


def pooled(network: Network, batch: Batch) -> tuple[Tensor, Tensor]:
    """The unit mean state of each tagged word, and of each passage."""
    pieces = pad(batch.pieces)
    states = network(pieces)
    rows, first, last = torch.tensor([target[:3] for target in batch.targets]).T
    sizes = last - first
    owner = torch.repeat_interleave(sizes)
    offsets = rows * pieces.shape[1] + first - sizes.cumsum(0) + sizes
    tagged = states.flatten(0, 1).index_select(0, offsets[owner] + torch.arange(len(owner)))
    sums = torch.zeros(len(rows), network.width).index_add(0, owner, tagged)
    return unit(sums), mean_over(states, pieces >= 0)


class Loss:
    def __init__(self, material: Material, settings: Settings) -> None:
        self._material, self._settings = material, settings
        self.goals = material.goals(settings.relatives)
        self.use_means = self.goals.clone()

    def __call__(self, network: Network, batch: Batch) -> Tensor:
        settings = self._settings
        words, passages = pooled(network, batch)
        vectors = network.head(words)
        *_, lemmas, senses, weights = zip(*batch.targets, strict=True)
        gold = torch.tensor(senses)
        offered = [self._material.passages.senses[lemma] for lemma in lemmas]
        asker = torch.repeat_interleave(torch.tensor([len(options) for options in offered]))
        options = torch.tensor([sense for options in offered for sense in options])
        asking = vectors.index_select(0, asker)

        def among_own_senses(table: Tensor) -> Tensor:
            odds = (settings.scale * (asking * table[options]).sum(1)).exp()
            total = torch.zeros(len(gold)).index_add(0, asker, odds)
            return total.log() - settings.scale * (vectors * table[gold]).sum(1)

        present, answer = gold.unique(return_inverse=True)
        logits = settings.scale * vectors @ self.goals[present].T
        each = among_own_senses(self.goals)
        each = each + settings.batch * functional.cross_entropy(logits, answer, reduction="none")
        each = each + settings.pull * (1 - (vectors * self.goals[gold]).sum(1))
        if settings.uses:
            each = each + settings.uses * among_own_senses(self.use_means)
            seen = torch.zeros(len(present), SENSE_WIDTH).index_add(0, answer, vectors.detach())
            self.use_means[present] = unit(0.7 * self.use_means[present] + 0.3 * unit(seen))
        drift = 1 - (network.topic(passages) * self._material.topics[batch.passages]).sum(1)
        weight = torch.tensor(weights)
        return (each * weight).sum() / weight.sum() + settings.keep * drift.mean()


class Training:
    def __init__(self, material: Material, settings: Settings) -> None:
        torch.manual_seed(settings.seed)
        material.passages.choose(bool(settings.hold_out), bool(settings.languages))
        material.passages.keep_richest(settings.richest)
        self.watched = material.passages.set_aside(settings.watched)
        self.material, self.settings, self.step = material, settings, 0
        self.network = network = Network(
            material.base, material.dtype, settings.rank, settings.frozen
        )
        self.loss = Loss(material, settings)
        heads = [*network.head.parameters(), *network.topic.parameters()]
        groups = [{"params": [*network.up, *network.down]}, {"params": heads, "weight_decay": 0.0}]
        self.optimiser = torch.optim.AdamW(
            groups, betas=(0.9, 0.98), weight_decay=settings.decay, fused=True
        )

    def batches(self) -> Iterator[Batch]:
        """From the present step on. The earlier ones are dealt again, which is quick."""
        settings = self.settings
        variation = Variation(settings.inflect, settings.translate, settings.kin)
        dealt = self.material.passages.batches(variation, random.Random(settings.seed))
        return itertools.islice((batch for batch in dealt if batch.targets), self.step, None)

    @torch.no_grad()
    def start_heads(self) -> None:
        """A base whose states are not in the teacher's space needs a first map into it."""
        if isinstance(self.network.topic, Head):
            batches = [*itertools.islice(self.batches(), _BATCHES_TO_REGRESS)]
            words, passages = zip(*(pooled(self.network, batch) for batch in batches), strict=True)
            senses = [target.sense for batch in batches for target in batch.targets]
            numbers = [number for batch in batches for number in batch.passages]
            self.network.head.regress(torch.cat(words), self.loss.goals[senses])
            self.network.topic.regress(torch.cat(passages), self.material.topics[numbers])

    @torch.no_grad()
    def watched_loss(self) -> dict[str, float]:
        loss = copy.copy(self.loss)
        loss.use_means = loss.use_means.clone()  # which scoring would otherwise move
        losses = [loss(self.network, batch).item() for batch in self.watched]
        return {"held-out loss": sum(losses) / len(losses)} if losses else {}

    def advance(self, batch: Batch) -> float:
        warmed = min(1, (self.step + 1) / 30)
        rate = (
            self.settings.rate
            * warmed
            * (1 + math.cos(math.pi * self.step / self.settings.steps))
            / 2
        )
        for group, part in zip(self.optimiser.param_groups, (1, 0.25), strict=True):
            group["lr"] = part * rate
        value = self.loss(self.network, batch)
        value.backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        self.optimiser.step()
        self.optimiser.zero_grad()
        self.step += 1
        return value.item()

    def _identity(self) -> dict:
        return dataclasses.asdict(self.settings) | {"encoder": self.material.base.encoder}

    def save(self, checkpoint: Path) -> None:
        state = {
            "settings": self._identity(),
            "step": self.step,
            "network": self.network.state_dict(),
            "optimiser": self.optimiser.state_dict(),
            "use means": self.loss.use_means,
        }
        torch.save(state, checkpoint.with_suffix(".partial"))
        checkpoint.with_suffix(".partial").replace(checkpoint)

    def restore(self, checkpoint: Path) -> None:
        state = torch.load(checkpoint, weights_only=True)
        if state["settings"] != self._identity():
            raise SystemExit(
                f"{checkpoint} is of other settings. Delete it, or name another --out."
            )
        self.step, self.loss.use_means = state["step"], state["use means"]
        self.network.load_state_dict(state["network"])
        self.optimiser.load_state_dict(state["optimiser"])


def train(material: Material, settings: Settings, out: Path) -> None:
    training, checkpoint = Training(material, settings), out.with_suffix(".checkpoint")
    if checkpoint.exists():
        training.restore(checkpoint)
    else:
        training.start_heads()
    losses = []
    for batch in itertools.islice(training.batches(), settings.steps - training.step):
        losses.append(training.advance(batch))
        if training.step % _STEPS_A_CHECKPOINT == 0:
            training.save(checkpoint)
            scores = {"loss": sum(losses) / len(losses)} | training.watched_loss()
            show(f"step {training.step}", scores)
            losses.clear()
    save_file(training.network.adapter(material.centre), out)
    checkpoint.unlink(missing_ok=True)
    if settings.hold_out:
        for language, scores in material.scores(training.network).items():
            show(language, scores)


def show(title: str, scores: dict[str, float]) -> None:
    print(f"{title}:", ", ".join(f"{name} {x:.4g}" for name, x in scores.items()), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("encoder", choices=BASES)
    parser.add_argument("semcor", type=Path, help="the folder with brown1, brown2 and brownv")
    parser.add_argument("wordnet", type=Path, help="the folder with data.noun and index.sense")
    parser.add_argument("--wordnets", type=Path, help="a folder of wn-data-*.tab.xz")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--float32", action="store_true", help="for a CPU without bfloat16")
    fields = dataclasses.fields(Settings)
    for field in fields:
        parser.add_argument(f"--{field.name.replace('_', '-')}", type=field.type)
    given = parser.parse_args()
    given.out.parent.mkdir(parents=True, exist_ok=True)
    dtype = torch.float32 if given.float32 else torch.bfloat16
    sources = given.semcor, given.wordnet, given.wordnets
    material = Material(BASES[given.encoder], *sources, dtype, given.out.parent)
    asked = {f.name: getattr(given, f.name) for f in fields if getattr(given, f.name) is not None}
    train(material, Settings(**SHIPPED[given.encoder] | asked), given.out)


if __name__ == "__main__":
    main()
