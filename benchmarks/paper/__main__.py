"""Regenerate the tables and figures of Zafar and Nicholls (2022)."""

from benchmarks.common import begin
from benchmarks.paper import bank, kosmos, samplers, synthetic

parts = {
    "samplers": samplers.run,
    "long-mala": samplers.run_long_mala,
    "bank": bank.run,
    "synthetic": synthetic.run,
    "kosmos": kosmos.run,
}
bench = begin(__doc__, list(parts))
for part in bench.parts:
    parts[part](bench)
