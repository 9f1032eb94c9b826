"""The options that describe a model and its guidance, for every command that fits one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.cli.corpus_options import Reader, parts
from disc_jax.cli.terminal import echo
from disc_jax.errors import InputError

if TYPE_CHECKING:
    from disc_jax.corpus import Snippets
    from disc_jax.models import Model

LEARN = "learn"

DocumentEffect = Annotated[
    bool, typer.Option("--document-effect", help="Let snippets of one text share a sense.")
]
VectorSource = Annotated[
    str | None,
    typer.Option(
        "--vectors",
        metavar="FILE",
        help="For EDiSC: a word2vec or GloVe text file, or 'learn' to learn them from the corpus.",
    ),
]
EncoderName = Annotated[
    str | None,
    typer.Option(
        "--encoder",
        metavar="NAME",
        help="For --model context: default (English), multilingual, large, a folder or a "
        "transformers model. Without it, the language decides.",
    ),
]
DefinitionFile = Annotated[
    Path | None,
    typer.Option(
        "--definitions",
        metavar="FILE",
        help="For --model context: lines such as 'river: land beside water', or a table of them.",
    ),
]
UseLabels = Annotated[
    bool, typer.Option("--use-labels", help="Treat the corpus's sense labels as known.")
]
LabelSheets = Annotated[
    list[Path] | None,
    typer.Option("--labels", metavar="FILE", help="A sheet that you labelled. It can be repeated."),
]
SeedWords = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=WORD,WORD", help="Telling words for a sense. Repeat it for others."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Also the seed for --cap.")]
Progress = Annotated[bool | None, typer.Option(help="Default: on, in a terminal.")]


def number(text: str) -> Any:
    return typer.Option(metavar="N", help=text, show_default=False)


ModelName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="context (usually the best), DiSC (the default), SCAN, GASC or EDiSC."
    ),
]
SamplerName = Annotated[
    str, typer.Option(metavar="NAME", help="Such as nuts, or svi for a quick, approximate look.")
]
Starts = Annotated[int | None, number("Random starts that look for modes.")]
Chains = Annotated[int | None, number("Chains in the chosen mode.")]
Warmup = Annotated[int | None, number("Tuning iterations for each chain.")]
Draws = Annotated[int | None, number("Draws for each chain. Default: until they agree.")]
MaxDraws = Annotated[int | None, number("When to stop waiting for them to agree.")]
Thin = Annotated[int | None, number("Iterations for each draw.")]
WordDraws = Annotated[int | None, number("The most draws of word-level parameters to keep.")]
Before = Annotated[
    str | None,
    typer.Option(metavar="YEAR", help="The earlier period. Default: the first with 20 uses."),
]
After = Annotated[
    str | None,
    typer.Option(metavar="YEAR", help="The later period. Default: the last with 20 uses."),
]
Level = Annotated[float, typer.Option(metavar="SHARE", help="How much an interval holds.")]
Workers = Annotated[int | None, number("How many work at once here. Default: one a core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")
]
OverwriteFile = Annotated[
    bool, typer.Option("--overwrite", help="Replace the file that --out names.")
]


def models_named(
    names: list[str],
    senses: int | str,
    document_effect: bool,
    vectors: str | None,
    encoder: str | None,
    definitions: Path | None = None,
) -> list["Model"]:
    """With no name, the other options say which. `with_vectors` adds vectors after the reading."""
    from disc_jax.models import MODELS
    from disc_jax.validation import position_of

    spelt = {known.lower(): known for known in MODELS} | {"context": "ContextDiSC"}
    implied = "ContextDiSC" if encoder or definitions else "EDiSC" if vectors else "DiSC"
    names = [spelt.get(name.lower(), name) for name in names] or [implied]
    for name in names:
        position_of("model", name, MODELS)
    if (encoder or definitions) and "ContextDiSC" not in names:
        flag = "--encoder" if encoder else "--definitions"
        raise InputError(f"Only --model context uses {flag}. Choose that model, or leave it out.")
    if "EDiSC" in names and not vectors:
        raise InputError(f"EDiSC needs --vectors: a word2vec or GloVe text file, or '{LEARN}'.")
    if vectors and "EDiSC" not in names:
        raise InputError("Only EDiSC uses --vectors. Add --model EDiSC, or leave them out.")
    if vectors and vectors != LEARN and not Path(vectors).expanduser().is_file():
        raise InputError(f"There is no file {vectors}. Give --vectors a file, or '{LEARN}'.")
    own: dict[str, dict[str, Any]] = {"ContextDiSC": {"encoder": encoder}}
    return [MODELS[n](senses, document_effect=document_effect, **own.get(n, {})) for n in names]


def definitions_in(file: Path | None) -> dict[str, list[str]] | None:
    from disc_jax.corpus.inputs.definition_files import read_definitions

    return None if file is None else read_definitions(file)


def sampling_options(models: list["Model"], sampler: str, **numbers: int | None) -> dict[str, Any]:
    """Those that were given, checked before the corpus is read."""
    from disc_jax.inference.request import Settings
    from disc_jax.samplers.registry import resolve_sampler

    for model in models:
        resolve_sampler(sampler, model)
    given: dict[str, Any] = {name: value for name, value in numbers.items() if value is not None}
    Settings(**given)
    return given | {"sampler": sampler}


def with_vectors(
    models: list["Model"], vectors: str | None, read: Reader, data: "Snippets"
) -> list["Model"]:
    import dataclasses

    from disc_jax.models import EDiSC
    from disc_jax.vectors import read_vectors

    if vectors is None:
        return models
    found = (
        read.learn_vectors() if vectors == LEARN else read_vectors(vectors, words=data.vocabulary)
    )
    origin = "Learned from the corpus" if vectors == LEARN else f"Read from {Path(vectors).name}"
    echo(f"{origin}: vectors of {found.dimensions} dimensions for {len(found):,} words.")
    return [dataclasses.replace(m, vectors=found) if isinstance(m, EDiSC) else m for m in models]


def known_labels(use_labels: bool, sheets: list[Path] | None, data: "Snippets") -> Any:
    """The `labels` of `fit`. A sheet overrules the corpus."""
    from disc_jax.corpus.sheets import label_sheet

    if not sheets:
        return use_labels
    own = {row: label for row, label in enumerate(data.labels) if label and use_labels}
    return own | label_sheet.read(sheets, data)


def seeds_named(seed_words: list[str] | None) -> dict[str, list[str]] | None:
    seeds: dict[str, list[str]] = {}
    for given in seed_words or ():
        name, _, words = given.partition("=")
        if not name.strip() or not parts(words):
            raise InputError(f"--seed-words is {given!r}. Write it as river=water,stream.")
        seeds.setdefault(name.strip(), []).extend(parts(words))
    return seeds or None


def number_of_senses(text: str) -> int | str:
    if text.strip().lower() == "auto":
        return "auto"
    if not text.strip().isdecimal():
        raise InputError(f"--senses is {text!r}. Give a whole number, or auto.")
    return int(text)
