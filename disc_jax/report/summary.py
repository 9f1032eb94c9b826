"""A fit as plain text."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.senses.synonyms import words_of
from disc_jax.phrasing import count
from disc_jax.report import change_sentences, findings, model_wording
from disc_jax.report.learned_wording import owed_to_labels

if TYPE_CHECKING:
    from disc_jax.posterior.result import Fit

WIDTH = 96


def summary(fit: "Fit") -> str:
    fit = fit._as_read()
    change = "\n".join(map(wrap, change_sentences.paragraphs(fit, as_amounts=True)))
    if warnings := len(fit.diagnostics.warnings):
        change += f"\nBefore you rely on this, read the {count(warnings, 'warning')} at the end."
    parts = [change, wrap(findings.division(fit)), *_senses(fit), *_prevalence(fit), _trust(fit)]
    return "\n\n".join(parts)


def in_brief(fit: "Fit") -> str:
    checks, words = fit.diagnostics, words_of(fit._record, 5)
    state = [f"{len(fit.data):,} snippets", "converged" if checks.converged else "NOT converged"]
    state += [] if checks.exact else ["approximate"]
    if fit._record.correction:
        state += ["learned" if isinstance(fit._record, Learned) else "corrected"]
    state += [f"{count(len(checks.warnings), 'warning')} in summary()"] if checks.warnings else []
    lines = [
        f"  {sense} ({share:.0%}): {', '.join(words[sense])}"
        for sense, share in zip(fit.senses, fit._record.overall_shares, strict=True)
    ]
    return "\n".join([f"<Fit: {fit.model.name}, {', '.join(state)}", *lines]) + ">"


def _senses(fit: "Fit") -> list[str]:
    words, examples = fit.top_words(8, by="distinctiveness"), fit.examples(1)
    parts, synonyms = [], words_of(fit._record, 5) if fit.data.near_words else {}
    for sense, share in zip(fit.senses, fit._record.overall_shares, strict=True):
        top = ", ".join(words["word"][words["sense"] == sense])
        lines = [wrap(f"{sense} ({share:.0%} of uses): {', '.join(synonyms.get(sense, [top]))}")]
        lines += [wrap(f"Context words: {top}", indent="  ")] if synonyms else []
        for example in examples[examples["sense"] == sense].itertuples():
            text = textwrap.shorten(str(example.text), 3 * WIDTH, placeholder=" …")
            lines.append(wrap(f'{example.time}: "{text}"', indent="  "))
        parts.append("\n".join(lines))
    return parts


def _prevalence(fit: "Fit") -> list[str]:
    data, table = fit.data, fit.prevalence()
    cells = [f"{row.mean:.2f} ({row.lower:.2f}–{row.upper:.2f})" for row in table.itertuples()]
    grids = np.reshape(cells, (len(data.genres), len(data.periods), len(fit.senses)))
    parts = []
    for genre, grid, uses in zip(data.genres, grids, fit._record.uses, strict=True):
        frame = pd.DataFrame(grid, list(data.timeline.names), list(fit.senses))
        frame.insert(0, "uses", uses, allow_duplicates=True)
        where = f" in {genre}" if len(data.genres) > 1 else ""
        where += f", {owed}" if (owed := owed_to_labels(fit._record)) else ""
        parts.append(f"Share of uses{where}, with 95% intervals\n{frame.to_string()}")
    return parts


def _trust(fit: "Fit") -> str:
    lines = [
        str(fit.diagnostics),
        *findings.limits(fit),
        *model_wording.better_model(fit.model, fit.data),
        *fit.notes,
        *(f"Warning: {message}" for message in fit.diagnostics.warnings),
    ]
    return "\n".join(wrap(line) for line in lines)


def wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent=indent, subsequent_indent=indent + "  ", break_on_hyphens=False
    )
