"""`disc-jax rank`: many words from one corpus, ranked by change."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.cli import modelling
from disc_jax.cli.modelling import number
from disc_jax.cli.reading import Reader, reads_corpus_for_many
from disc_jax.cli.terminal import echo

if TYPE_CHECKING:
    import pandas as pd

TABLE = "ranking.csv"
_SHOWN = 30


def _period(text: str) -> Any:
    return typer.Option(metavar="YEAR", help=text, show_default=False)


@reads_corpus_for_many
def rank(
    read: Reader,
    targets: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A target on each line, with other spellings after commas. "
            "Default: the words that the corpus lists.",
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the table and the fits.")
    ] = Path("ranking"),
    senses: Annotated[str, typer.Option(metavar="K", help="For each word, or auto.")] = "3",
    before: Annotated[str | None, _period("The earlier period. Default: a word's first.")] = None,
    after: Annotated[str | None, _period("The later period. Default: a word's last.")] = None,
    workers: Annotated[int | None, number("Local processes. Default: one a core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")
    ] = None,
    model: modelling.ModelName = None,
    vectors: modelling.VectorSource = None,
    document_effect: modelling.DocumentEffect = False,
    sampler: modelling.SamplerName = "joint-hmc",
    seed: modelling.Seed = 0,
    starts: modelling.Starts = None,
    chains: modelling.Chains = None,
    warmup: modelling.Warmup = None,
    draws: modelling.Draws = None,
    max_draws: modelling.MaxDraws = None,
    thin: modelling.Thin = None,
    progress: modelling.Progress = None,
) -> None:
    """Fit many words and rank them by change. A second run skips the words that are done."""
    import dataclasses

    from disc_jax import posterior
    from disc_jax.corpus.spreadsheet import write_csv

    how_many = modelling.number_of_senses(senses)
    [chosen] = modelling.models_named([model] if model else [], how_many, document_effect, vectors)
    if vectors:
        found = read.learn_vectors() if vectors == modelling.LEARN else vectors
        chosen = dataclasses.replace(chosen, vectors=found)  # type: ignore[call-arg]
    options: dict[str, Any] = {"sampler": sampler, "starts": starts, "chains": chains}
    options |= {"warmup": warmup, "draws": draws, "max_draws": max_draws, "thin": thin}
    options |= {"before": _as_period(before), "after": _as_period(after)}
    options |= {"workers": workers, "scheduler": scheduler}
    table = posterior.rank(read.file, targets, chosen, out=out, **options, **read.parsed())
    write_csv(table, out / TABLE)
    echo(_overview(table))
    echo(f"\nThe whole table is {out / TABLE}, beside a saved fit for each word.")


def _as_period(text: str | None) -> int | str | None:
    return int(text) if text and text.removeprefix("-").isdecimal() else text


def _overview(table: "pd.DataFrame") -> str:
    width = min(table["word"].str.len().max(), 24)
    lines = [f"{'':4} {'':{width}}  distance (95%)    the sense that rose most, if one clearly did"]
    for row in table[table["problem"] == ""].head(_SHOWN).itertuples():
        score = f"{row.distance:.2f} ({row.lower:.2f}–{row.upper:.2f})"
        doubt = " " if row.converged else "?"
        rose = textwrap.shorten(row.rising_sense, 60, placeholder=" …")
        lines.append(f"{row.rank:4} {row.word:{width}}  {score}{doubt} {rose}".rstrip())
    if not table["converged"][table["problem"] == ""].head(_SHOWN).all():
        lines.append("? marks a word whose chains have not converged.")
    return "\n".join(lines)
