"""How many of a word's inflected uses are found, by a list of forms that the package does not use.

The list is Kevin Atkinson's AGID, as the package pyinflect carries it.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyinflect

import disc_jax as dj
from benchmarks.accuracy.languages import FOLDER as LANGUAGES
from benchmarks.common import Bench
from disc_jax.corpus.languages import function_words
from disc_jax.corpus.morphology.registry import morphology_of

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


def _clean_texts(bench: Bench) -> Iterator[tuple[str, pd.DataFrame]]:
    """Edited or modern text. The German set is in old spelling, where a warning is often true."""
    yield "en", dj.datasets.demo_corpus()[:: 20 if bench.quick else 1]
    for language in () if bench.quick or not LANGUAGES.is_dir() else ("es", "ru", "la", "de"):
        lines = pd.concat(map(pd.read_csv, sorted((LANGUAGES / language).glob("*.csv"))))
        texts = lines[["left", "hit", "right"]].fillna("").astype(str).agg(" ".join, axis=1)
        yield language, pd.DataFrame({"year": 2000, "text": texts.unique()})


def false_warnings(bench: Bench) -> None:
    """How often near forms raise a warning on clean text, for random lemmas of 20 uses or more."""
    rows = []
    for language, corpus in _clean_texts(bench):
        known = morphology_of(language)
        seen = Counter(re.findall(r"[^\W\d_]+", " ".join(corpus["text"])))
        common = (
            w
            for w, n in seen.items()
            if n >= 20 and len(w) > 2 and w.lower() not in function_words(language)
        )
        lemmas = sorted(
            w for w in common if known.listed(w) == w and (language == "de" or w.islower())
        )
        words = (
            np.random.default_rng(0).permutation(lemmas)[: 10 if bench.quick else WORDS].tolist()
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            dj.read_many(corpus, words, language=language, cap=5, min_count=1, progress=False)
        said = [str(w.message) for w in caught if "may be forms of it" in str(w.message)]
        bench.save(f"false_warnings_{language}", {"warning": said})
        rows.append({"language": language, "words": len(words), "warned": len(said)})
    bench.show("false_warnings", rows)


def _plain(token: str) -> str:
    return re.sub("['’]s$", "", token)
