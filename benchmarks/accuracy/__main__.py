"""Accuracy against held-out labels and simulated truth. Labels only score; they choose nothing."""

from benchmarks.accuracy import brier, change, defaults, dwug, labels, senses, shares
from benchmarks.common import begin

PARTS = {
    "bank": defaults.bank,
    "kosmos": defaults.kosmos,
    "brier": brier.run,
    "shares": shares.run,
    "labels": labels.run,
    "senses": senses.simulated,
    "real-senses": senses.labelled,
    "no-change": change.run,
    "dwug": dwug.run,
}

if __name__ == "__main__":
    bench = begin(__doc__, list(PARTS))
    for part in bench.parts:
        PARTS[part](bench)
