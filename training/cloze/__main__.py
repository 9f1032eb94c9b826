"""Train an encoder from nothing: python -m training.cloze CORPUS --language CODE --out FILE

Stop it at any time. The same command goes on from the last checkpoint, which lies beside FILE.
"""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from disc_jax.corpus.languages import language_code
from disc_jax.encoders.cloze import file
from training.cloze import held_out
from training.cloze.corpus import read
from training.cloze.finish import finished
from training.cloze.run import Run, Settings
from training.cloze.senses import senses_of

_STEPS_A_CHECKPOINT = 1000


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m training.cloze", description=__doc__)
    parser.add_argument("corpus", type=Path, help="a vertical file, plain or .xz")
    parser.add_argument("--language", required=True, type=language_code)
    parser.add_argument("--out", required=True, type=Path)
    parser.add_argument("--columns", default="word,tag,lemma", help="add sense, if it has any")
    parser.add_argument("--wordnet", type=Path, help="the folder of WordNet 3.0, for the senses")
    parser.add_argument("--credit", default="", help="the corpus's, which the file will carry")
    defaults = dataclasses.asdict(Settings())
    for name, value in defaults.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(value), default=value)
    given = parser.parse_args(arguments)
    settings = Settings(**{name: getattr(given, name) for name in defaults})

    corpus = read(given.corpus, given.columns.split(","), settings.lemmas)
    senses = senses_of(corpus, given.wordnet)
    run = Run(corpus, senses, settings, given.out.with_suffix(".checkpoint"))
    judged, recent = held_out.held_out_uses(corpus, senses), []
    while run.step < settings.steps:
        recent.append(run.advance())
        if run.step % _STEPS_A_CHECKPOINT == 0 or run.step == settings.steps:
            run.save()
            line = f"step {run.step}: losses {np.mean(recent, 0).round(3)}"
            line += f", on unseen text {run.watched_losses().round(3)}"
            if len(judged):
                right = held_out.accuracy_of(
                    finished(run.weights(), corpus, senses), corpus, judged
                )
                line += f", {right:.1%} right on {judged['lemma'].nunique()} held-out lemmas"
            print(line, flush=True)
            recent.clear()
    weights = finished(run.weights(), corpus, senses)
    file.save(file.Model(given.language, corpus.vocabulary, weights, given.credit), given.out)


if __name__ == "__main__":
    main()
