"""`disc-jax scan`: the words that changed, in a whole vocabulary."""

import dataclasses
import textwrap
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, reads_corpus_for_many
from disc_jax.cli.model_options import number, option
from disc_jax.cli.terminal import echo
from disc_jax.flags import with_flags
from disc_jax.phrasing import count

_SHOWN, _SHOWN_APART, _WIDTH = 20, 12, 96


@dataclasses.dataclass(frozen=True)
class _ScanOptions:
    """The arguments of `dj.scan`, under their names there."""

    out: Annotated[Path, option("DIR", "The folder for the page and the tables.")] = Path("scan")
    targets: Annotated[
        Path | None,
        option(
            "FILE", "Scan only these: a target on each line, with other spellings after commas."
        ),
    ] = None
    min_uses: Annotated[int, number("The fewest uses on each side of a comparison.")] = 20
    max_uses: Annotated[
        int | None, number("The most uses to sample of a word. Default: 60 to 200.")
    ] = None
    max_words: Annotated[int, number("Scan only so many of the commonest words.")] = 5000
    names: Annotated[bool, typer.Option("--names", help="Keep proper names.")] = False
    noise: Annotated[
        bool, typer.Option("--noise", help="Keep what look like slips in scanning.")
    ] = False
    before: Annotated[str | None, option("YEAR", "The earlier of two periods to compare.")] = None
    after: Annotated[str | None, option("YEAR", "The later. Default: look at every period.")] = None
    level: model_options.Level = 0.95
    fit_top: Annotated[int, number("Fit so many of the top words, and link their reports.")] = 0
    encoder: Annotated[
        str | None, option("NAME", "As for fit. Without it, the language decides.")
    ] = None
    second_look: Annotated[
        float, option("MINUTES", "For English: how long the better encoder may read. 0 for none.")
    ] = 4
    unit: Annotated[
        str | None,
        option("COLUMN", "What counts as independent. Default: the author, or the text."),
    ] = None
    workers: model_options.Workers = None
    scheduler: model_options.Scheduler = None
    seed: Annotated[int, number("For the sample of uses.")] = 0
    progress: model_options.Progress = None


@reads_corpus_for_many
def scan(read: Reader, options: _ScanOptions) -> None:
    """Find the words that changed, and when. A second run embeds nothing twice."""
    scan_and_show(read.file, **vars(options) | read.parsed())


def scan_and_show(file: Path, out: Path, **options: Any) -> None:
    from disc_jax.ranking.scan import scan
    from disc_jax.ranking.scanning.page import PAGE, TABLE

    table = scan(file, out=out, **options)
    echo("\n".join(textwrap.fill(with_flags(note), _WIDTH) for note in table.attrs["notes"]))
    echo("\n" + _overview(table))
    echo(f"\nOpen {out / PAGE} in a browser. The whole table is {out / TABLE}.")


def _overview(table: pd.DataFrame) -> str:
    scanned = table[table["problem"] == ""]
    shown = scanned[:_SHOWN]
    width = min(shown["word"].str.len().max(), 24)
    lines = [f"Of {count(len(scanned), 'word')}, {scanned['changed'].sum():,} clearly changed."]
    for row in shown.itertuples():
        verdict = f"changed about {row.when}" if row.changed else row.verdict
        near = [", ".join(side.split(", ")[:2]) for side in (row.near_before, row.near_after)]
        why = " → ".join(near) if all(near) else ""
        lines.append(
            f"{row.rank:4} {row.word:{width}}  {row.score:.2f}  {verdict:24} {why}".rstrip()
        )
    below = scanned[_SHOWN:]
    apart = {
        "changed, but further down": [*below["word"][below["changed"]]],
        "trades between word classes": [*scanned["word"][scanned["trade"] != ""]],
    }
    for kind, words in (apart | {kind: table.attrs[kind] for kind in ("new", "gone")}).items():
        if words:
            more = f" and {len(words) - _SHOWN_APART:,} more" if words[_SHOWN_APART:] else ""
            listed = ", ".join(words[:_SHOWN_APART])
            lines.append(textwrap.fill(f"{kind.capitalize()}: {listed}{more}.", _WIDTH))
    return "\n".join(lines)
