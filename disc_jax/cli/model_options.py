"""The options that the commands which fit a model share.

A command takes one of the dataclasses as a parameter, and `reads_corpus` makes each field a flag.
"""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.cli.corpus_options import Reader, parts
from disc_jax.cli.terminal import echo
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.plain_values import as_list
from disc_jax.validation import position_of

if TYPE_CHECKING:
    from disc_jax.models import Model

LEARN = "learn"


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def number(text: str) -> Any:
    return option("N", text)


Progress = Annotated[bool | None, typer.Option(help="Default: on, in a terminal.")]
Before = Annotated[
    str | None, option("YEAR", "The earlier period. Default: the first with 20 uses.")
]
After = Annotated[str | None, option("YEAR", "The later period. Default: the last with 20 uses.")]
Level = Annotated[float, option("SHARE", "How much an interval holds.")]
Workers = Annotated[int | None, number("How many work at once here. Default: one a core.")]
Scheduler = Annotated[str | None, option("ADDRESS", "Use this Dask cluster instead.")]
By = Annotated[str | None, option("COLUMN", "Compare its groups, such as gender.")]
Adjust = Annotated[str | None, option("COLUMN,COLUMN", "Hold these constant in the trend.")]
Unit = Annotated[str | None, option("COLUMN", "What counts as independent. Default: the text.")]
SensesFiles = Annotated[
    list[Path] | None, option("FILE", "The answers that a report saved. Repeat it for each reader.")
]
DocumentEffect = Annotated[
    bool, typer.Option("--document-effect", help="Let snippets of one text share a sense.")
]
OverwriteFile = Annotated[
    bool, typer.Option("--overwrite", help="Replace the file that --out names.")
]


@dataclasses.dataclass(frozen=True)
class ModelChoice:
    model: Annotated[
        str | None,
        option("NAME", "context (usually the best), DiSC (the default), SCAN, GASC or EDiSC."),
    ] = None
    vectors: Annotated[
        str | None,
        option(
            "FILE",
            "For EDiSC: a word2vec or GloVe text file, or 'learn' to learn them from the corpus.",
        ),
    ] = None
    encoder: Annotated[
        str | None,
        option(
            "NAME",
            "For --model context: english, default (quicker), multilingual, large, a folder or a "
            "transformers model. Without it, the language decides.",
        ),
    ] = None
    document_effect: DocumentEffect = False

    def models(self, senses: int | str, definitions: Path | None = None) -> list["Model"]:
        """The models that are named, or else the one that the other options imply."""
        from disc_jax.models import MODELS

        vectors, needs_context = self.vectors, self.encoder or definitions
        spelt = {known.lower(): known for known in MODELS} | {"context": "ContextDiSC"}
        implied = "ContextDiSC" if needs_context else "EDiSC" if vectors else "DiSC"
        names = [spelt.get(name.lower(), name) for name in as_list(self.model or implied)]
        for name in names:
            position_of("model", name, MODELS)
        if needs_context and "ContextDiSC" not in names:
            flag = "--encoder" if self.encoder else "--definitions"
            raise InputError(
                f"Only --model context uses {flag}. Choose that model, or leave it out."
            )
        if "EDiSC" in names and not vectors:
            raise InputError(f"EDiSC needs --vectors: a word2vec or GloVe text file, or '{LEARN}'.")
        if vectors and "EDiSC" not in names:
            raise InputError("Only EDiSC uses --vectors. Add --model EDiSC, or leave them out.")
        if vectors and vectors != LEARN and not Path(vectors).expanduser().is_file():
            raise InputError(f"There is no file {vectors}. Give --vectors a file, or '{LEARN}'.")
        more: dict[str, dict[str, Any]] = {"ContextDiSC": {"encoder": self.encoder}}
        return [
            MODELS[name](senses, document_effect=self.document_effect, **more.get(name, {}))
            for name in names
        ]

    def with_vectors(self, models: list["Model"], read: Reader, data: Snippets) -> list["Model"]:
        """The same models with EDiSC's vectors, which must wait for the corpus to be read."""
        from disc_jax.models import EDiSC
        from disc_jax.vectors import read_vectors

        if self.vectors is None:
            return models
        if self.vectors == LEARN:
            found, origin = read.learn_vectors(), "Learned from the corpus"
        else:
            found = read_vectors(self.vectors, words=data.vocabulary)
            origin = f"Read from {Path(self.vectors).name}"
        echo(f"{origin}: vectors of {found.dimensions} dimensions for {len(found):,} words.")
        return [
            dataclasses.replace(m, vectors=found) if isinstance(m, EDiSC) else m for m in models
        ]


@dataclasses.dataclass(frozen=True)
class Guidance:
    use_labels: Annotated[
        bool, typer.Option("--use-labels", help="Treat the corpus's sense labels as known.")
    ] = False
    labels: Annotated[
        list[Path] | None, option("FILE", "A sheet that you labelled. It can be repeated.")
    ] = None
    seed_words: Annotated[
        list[str] | None,
        option("NAME=WORD,WORD", "Telling words for a sense. Repeat it for others."),
    ] = None
    definitions: Annotated[
        Path | None,
        option(
            "FILE",
            "For --model context: lines such as 'river: land beside water', or a table of them.",
        ),
    ] = None

    def checked(self) -> dict[str, Any]:
        """The `seed_words` and `definitions` of `fit`, which need no corpus."""
        from disc_jax.corpus.inputs.definition_files import read_definitions

        seeds: dict[str, list[str]] = {}
        for given in self.seed_words or ():
            name, _, words = given.partition("=")
            if not name.strip() or not parts(words):
                raise InputError(f"--seed-words is {given!r}. Write it as river=water,stream.")
            seeds.setdefault(name.strip(), []).extend(parts(words))
        definitions = read_definitions(self.definitions) if self.definitions else None
        return {"seed_words": seeds or None, "definitions": definitions}

    def known_labels(self, data: Snippets) -> Any:
        """The `labels` of `fit`. A sheet overrules the corpus."""
        from disc_jax.corpus.sheets import label_sheet

        if not self.labels:
            return self.use_labels
        in_corpus = enumerate(data.labels if self.use_labels else ())
        known = {row: label for row, label in in_corpus if label}
        return known | label_sheet.read(self.labels, data)


@dataclasses.dataclass(frozen=True)
class Sampling:
    sampler: Annotated[
        str, option("NAME", "Such as nuts, or svi for a quick, approximate look.")
    ] = "joint-hmc"
    seed: Annotated[int, number("Also the seed for --cap.")] = 0
    starts: Annotated[int | None, number("Random starts that look for modes.")] = None
    chains: Annotated[int | None, number("Chains in the chosen mode.")] = None
    warmup: Annotated[int | None, number("Tuning iterations for each chain.")] = None
    draws: Annotated[int | None, number("Draws for each chain. Default: until they agree.")] = None
    max_draws: Annotated[int | None, number("When to stop waiting for them to agree.")] = None
    thin: Annotated[int | None, number("Iterations for each draw.")] = None
    word_draws: Annotated[
        int | None, number("The most draws of word-level parameters to keep.")
    ] = None

    def checked(self, models: list["Model"]) -> dict[str, Any]:
        """Those that were given, as `fit` takes them. A slip is found before any reading."""
        from disc_jax.inference.request import Settings
        from disc_jax.samplers.registry import resolve_sampler

        for model in models:
            resolve_sampler(self.sampler, model)
        given = {name: value for name, value in vars(self).items() if value is not None}
        Settings(**{name: value for name, value in given.items() if name != "sampler"})
        return given


def number_of_senses(text: str) -> int | str:
    if text.strip().lower() == "auto":
        return "auto"
    if not text.strip().isdecimal():
        raise InputError(f"--senses is {text!r}. Give a whole number, or auto.")
    return int(text)
