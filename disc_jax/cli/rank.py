"""`disc-jax rank`: many words from one corpus, ranked by change."""

import dataclasses
import textwrap
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, reads_corpus_for_many
from disc_jax.cli.model_options import ModelChoice, Sampling, option
from disc_jax.cli.terminal import echo

_SHOWN = 30


@reads_corpus_for_many
def rank(
    read: Reader,
    *,
    targets: Annotated[
        Path | None,
        option(
            "FILE",
            "A target on each line, with other spellings after commas. "
            "Default: the words that the corpus lists.",
        ),
    ] = None,
    out: Annotated[Path, option("DIR", "The folder for the table and the fits.")] = Path("ranking"),
    senses: Annotated[str, option("K", "For each word, or auto.")] = "3",
    before: model_options.Before = None,
    after: model_options.After = None,
    level: model_options.Level = 0.95,
    reports: Annotated[bool, typer.Option(help="Write a report on each word.")] = True,
    workers: model_options.Workers = None,
    scheduler: model_options.Scheduler = None,
    choice: ModelChoice,
    sampling: Sampling,
    progress: model_options.Progress = None,
) -> None:
    """Fit many words and rank them by change. A second run skips the words that are done."""
    from disc_jax.ranking.rank import INDEX, TABLE, rank

    [model] = choice.models(model_options.number_of_senses(senses))
    if choice.vectors:
        found = read.learn_vectors() if choice.vectors == model_options.LEARN else choice.vectors
        model = dataclasses.replace(model, vectors=found)  # type: ignore[call-arg]
    options: dict[str, Any] = {"before": before, "after": after, "level": level}
    options |= {"reports": reports, "workers": workers, "scheduler": scheduler}
    table = rank(read.file, targets, model, out=out, **options, **vars(sampling) | read.parsed())
    echo("\n".join([_overview(table, level), *map(textwrap.fill, table.attrs["advice"])]))
    echo(f"\nOpen {out / INDEX} in a browser. The whole table is {out / TABLE}.")


def _overview(table: pd.DataFrame, level: float) -> str:
    from disc_jax.ranking.table import VERDICTS
    from disc_jax.report.change_sentences import RULE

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
