"""How many of a word's inflected uses are found, by a list of forms that the package does not use.

The list is Kevin Atkinson's AGID, as the package pyinflect carries it.
"""

import re
import warnings
from collections import Counter

import pandas as pd
import pyinflect

import disc_jax as dj
from benchmarks.common import Bench
from disc_jax.corpus.languages import function_words

WORDS = 500
FEWEST_AS_HEADWORD = 10  # or obscure headwords, such as "wa", would claim common forms


def listed_forms(word: str) -> set[str]:
    by_tag = pyinflect.getAllInflections(word)
    return {form for tag, forms in by_tag.items() if tag[0] in "NV" for form in forms}


def run(bench: Bench) -> None:
    corpus = dj.datasets.demo_corpus()[:: 20 if bench.quick else 1]
    tokens = re.findall(r"[^\W_]+(?:['’][^\W_]+)*", " ".join(corpus["text"]).lower())
    seen = Counter(_plain(token) for token in tokens)
    common = (
        w for w, n in seen.items() if n >= FEWEST_AS_HEADWORD and w not in function_words("en")
    )
    forms = {word: own for word in common if (own := listed_forms(word))}
    totals = Counter({word: sum(seen[form] for form in own) for word, own in forms.items()})
    words = [word for word, _ in totals.most_common(10 if bench.quick else WORDS)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read = dj.read_many(corpus, words, min_count=1, progress=False)
    said, rows = [str(warning.message) for warning in caught], []
    for word, data in read.items():
        hits = (text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True))
        found, own = Counter(_plain(hit.lower()) for hit in hits), forms[word] | {word}
        lost = Counter({form: seen[form] for form in own}) - found
        false = Counter({form: n for form, n in found.items() if form not in own})
        rows.append(
            {
                "word": word,
                "uses": sum(seen[form] for form in own),
                "inflected": sum(seen[form] for form in own - {word}),
                "lost": lost.total(),
                "inflected lost": lost.total() - lost[word],
                "not listed": false.total(),
                "warned": any(f"of {word!r}," in message for message in said),
                "lost forms": " ".join(lost),
                "forms not listed": " ".join(f"{f}:{n}" for f, n in false.most_common()),
            }
        )
    table = bench.save("inflections_by_word", rows)
    loses = table["lost"] > 0.05 * table["uses"]
    sums = table[["uses", "inflected", "inflected lost", "not listed", "warned"]].sum()
    counts = {
        "words": len(table),
        "over 5% lost": loses.sum(),
        "and no warning": (loses & ~table["warned"]).sum(),
    }
    bench.show("inflections", pd.DataFrame([counts | sums.to_dict()]))


def _plain(token: str) -> str:
    return re.sub("['’]s$", "", token)
