"""Speed and memory. Run it on an otherwise idle machine."""

from benchmarks.common import begin
from benchmarks.speed import (
    cold,
    embedding,
    gradient,
    large,
    many_fits,
    many_words,
    ordinary,
    quick_look,
    report_page,
    sampling,
    scanning,
    trend,
)

PARTS = {
    "sampling": sampling.run,
    "ordinary": ordinary.run,
    "cold": cold.run,
    "gradient": gradient.run,
    "many-fits": many_fits.run,
    "large": large.run,
    "large-context": large.context,
    "quick-look": quick_look.run,
    "report": report_page.run,
    "trend": trend.against_textbook,
    "trend-growth": trend.growth,
    "embedding": embedding.run,
    "demo": embedding.demo,
    "dwug-words": many_words.dwug,
    "demo-words": many_words.demo,
    "context-words": many_words.by_context,
    "scan": scanning.whole,
    "scan-tenfold": scanning.tenfold,
}

if __name__ == "__main__":
    bench = begin(__doc__, list(PARTS))
    for part in bench.parts:
        PARTS[part](bench)
