"""`disc-jax rank`: many words from one corpus, ranked by change."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, reads_corpus_for_many
from disc_jax.cli.terminal import echo

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 30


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
    before: model_options.Before = None,
    after: model_options.After = None,
    level: model_options.Level = 0.95,
    reports: Annotated[bool, typer.Option(help="Write a report on each word.")] = True,
    workers: model_options.Workers = None,
    scheduler: model_options.Scheduler = None,
    model: model_options.ModelName = None,
    vectors: model_options.VectorSource = None,
    encoder: model_options.EncoderName = None,
    document_effect: model_options.DocumentEffect = False,
    sampler: model_options.SamplerName = "joint-hmc",
    seed: model_options.Seed = 0,
    starts: model_options.Starts = None,
    chains: model_options.Chains = None,
    warmup: model_options.Warmup = None,
    draws: model_options.Draws = None,
    max_draws: model_options.MaxDraws = None,
    thin: model_options.Thin = None,
    word_draws: model_options.WordDraws = None,
    progress: model_options.Progress = None,
) -> None:
    """Fit many words and rank them by change. A second run skips the words that are done."""
    import dataclasses

    from disc_jax.ranking.rank import INDEX, TABLE, rank

    how_many = model_options.number_of_senses(senses)
    [chosen] = model_options.models_named(
        [model] if model else [], how_many, document_effect, vectors, encoder
    )
    if vectors:
        found = read.learn_vectors() if vectors == model_options.LEARN else vectors
        chosen = dataclasses.replace(chosen, vectors=found)  # type: ignore[call-arg]
    options: dict[str, Any] = {"sampler": sampler, "starts": starts, "chains": chains}
    options |= {"warmup": warmup, "draws": draws, "max_draws": max_draws, "thin": thin}
    options |= {"before": before, "after": after, "level": level, "reports": reports}
    options |= {"workers": workers, "scheduler": scheduler, "word_draws": word_draws}
    table = rank(read.file, targets, chosen, out=out, **options, **read.parsed())
    echo("\n".join([_overview(table, level), *map(textwrap.fill, table.attrs["advice"])]))
    echo(f"\nOpen {out / INDEX} in a browser. The whole table is {out / TABLE}.")


def _overview(table: "pd.DataFrame", level: float) -> str:
    from disc_jax.report.change_sentences import RULE, VERDICTS

    width, shown = min(table["word"].str.len().max(), 24), table[table["problem"] == ""][:_SHOWN]
    heading = f"distance ({100 * level:g}%)"
    lines = [f"{'':4} {'':{width}}  {heading:18}what changed"]
    for row in shown.itertuples():
        score = f"{row.distance:.2f} ({row.lower:.2f}–{row.upper:.2f})"
        doubt = " " if row.converged else "?"
        moved = f"rose: {row.rising_sense}" if row.rising_sense else f"fell: {row.falling_sense}"
        other = row.changed_elsewhere and f"clear from {row.changed_elsewhere}"
        said = textwrap.shorten(
            moved if row.changed else other or VERDICTS[row.verdict], 64, placeholder=" …"
        )
        lines.append(f"{row.rank:4} {row.word:{width}}  {score}{doubt} {said}")
    if not shown["converged"].all():
        lines.append("? marks a word whose chains have not converged.")
    return "\n".join([*lines, textwrap.fill(RULE, 96)])
