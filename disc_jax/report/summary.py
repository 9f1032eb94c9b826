"""A fit as plain text."""

import textwrap

import numpy as np
import pandas as pd

from disc_jax.analysis.senses.examples import examples_table
from disc_jax.analysis.senses.sense_words import distinctive_words
from disc_jax.analysis.senses.synonyms import words_of
from disc_jax.analysis.tables import prevalence_table
from disc_jax.phrasing import count
from disc_jax.report import change_sentences, findings, model_wording
from disc_jax.report.subject import Subject

WIDTH = 96


def summary(subject: Subject) -> str:
    change = "\n".join(map(wrap, change_sentences.paragraphs(subject, as_amounts=True)))
    if warnings := len(subject.record.diagnostics.warnings):
        change += f"\nBefore you rely on this, read the {count(warnings, 'warning')} at the end."
    parts = [
        change,
        wrap(findings.division(subject)),
        *_senses(subject),
        *_prevalence(subject),
        _trust(subject),
    ]
    return "\n\n".join(parts)


def in_brief(subject: Subject) -> str:
    checks, words = subject.record.diagnostics, words_of(subject.record, 5)
    state = [
        f"{len(subject.data):,} snippets",
        "converged" if checks.converged else "NOT converged",
    ]
    if not checks.exact:
        state.append("approximate")
    if subject.record.correction:
        state.append("learned" if subject.learned else "corrected")
    if checks.warnings:
        state.append(f"{count(len(checks.warnings), 'warning')} in summary()")
    lines = [
        f"  {sense} ({share:.0%}): {', '.join(words[sense])}"
        for sense, share in zip(subject.senses, subject.record.overall_shares, strict=True)
    ]
    return "\n".join([f"<Fit: {subject.model.name}, {', '.join(state)}", *lines]) + ">"


def _senses(subject: Subject) -> list[str]:
    words, examples = distinctive_words(subject.record, 8), examples_table(subject.record, 1, False)
    parts, synonyms = [], words_of(subject.record, 5) if subject.data.near_words else {}
    for sense, share in zip(subject.senses, subject.record.overall_shares, strict=True):
        top = ", ".join(words[sense])
        lines = [wrap(f"{sense} ({share:.0%} of uses): {', '.join(synonyms.get(sense, [top]))}")]
        if synonyms:
            lines.append(wrap(f"Context words: {top}", indent="  "))
        for example in examples[examples["sense"] == sense].itertuples():
            text = textwrap.shorten(str(example.text), 3 * WIDTH, placeholder=" …")
            lines.append(wrap(f'{example.time}: "{text}"', indent="  "))
        parts.append("\n".join(lines))
    return parts


def _prevalence(subject: Subject) -> list[str]:
    data, table = subject.data, prevalence_table(subject.record, 0.95)
    cells = [f"{row.mean:.2f} ({row.lower:.2f}–{row.upper:.2f})" for row in table.itertuples()]
    grids = np.reshape(cells, (len(data.genres), len(data.periods), len(subject.senses)))
    parts = []
    for genre, grid, uses in zip(data.genres, grids, subject.record.uses, strict=True):
        frame = pd.DataFrame(grid, list(data.timeline.names), list(subject.senses))
        frame.insert(0, "uses", uses, allow_duplicates=True)
        where = f" in {genre}" if len(data.genres) > 1 else ""
        where += f", {subject.owed_to_labels}" if subject.owed_to_labels else ""
        parts.append(f"Share of uses{where}, with 95% intervals\n{frame.to_string()}")
    return parts


def _trust(subject: Subject) -> str:
    lines = [
        str(subject.record.diagnostics),
        *findings.limits(subject),
        *model_wording.better_model(subject.model, subject.data),
        *subject.record.notes,
        *(f"Warning: {message}" for message in subject.record.diagnostics.warnings),
    ]
    return "\n".join(wrap(line) for line in lines)


def wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent=indent, subsequent_indent=indent + "  ", break_on_hyphens=False
    )
