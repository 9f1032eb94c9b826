"""Accuracy against held-out labels and simulated truth. Labels only score; they choose nothing."""

from benchmarks.accuracy import (
    answers,
    brier,
    change,
    context,
    dated,
    defaults,
    dwug,
    inflections,
    labels,
    languages,
    merging,
    scanning,
    senses,
    shares,
    trends,
)
from benchmarks.common import begin

PARTS = {
    "bank": defaults.bank,
    "kosmos": defaults.kosmos,
    "brier": brier.run,
    "shares": shares.run,
    "labels": labels.run,
    "senses": senses.simulated,
    "real-senses": senses.labelled,
    "no-change": change.simulated,
    "shuffled": change.shuffled,
    "inflections": inflections.run,
    "false-warnings": inflections.false_warnings,
    "dwug": dwug.run,
    "dated": dated.shares,
    "dated-auto": dated.automatic,
    "dated-claims": dated.claims,
    "stillness": dated.stillness,
    "answers": answers.curves,
    "answers-unseen": answers.unseen,
    "answers-published": answers.published,
    "answers-claims": answers.claims,
    "trend-changes": trends.changes,
    "trend-false-claims": trends.false_claims,
    "trend-groups": trends.groups,
    "trend-train": trends.train,
    "context-senses": context.if_here(context.senses),
    "context-definitions": context.if_here(context.definitions),
    "context-auto": context.if_here(merging.run),
    "context-bank": context.bank,
    "context-ranking": context.if_here(context.ranking),
    "languages": languages.if_here(languages.small),
    "languages-large": languages.if_here(languages.large),
    "languages-english": languages.if_here(languages.english),
    "languages-rivals": languages.if_here(languages.rivals),
    "languages-answers": languages.if_here(languages.with_answers),
    "languages-claims": languages.if_here(languages.claims),
    "scan-ranking": languages.if_here(scanning.ranking),
    "scan-demo": scanning.real_dates,
    "scan-shuffled": scanning.shuffled_dates,
}

if __name__ == "__main__":
    bench = begin(__doc__, list(PARTS))
    for part in bench.parts:
        PARTS[part](bench)
