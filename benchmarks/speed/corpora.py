"""Simulated corpora, from the size of bank upward."""

import disc_jax as dj

_LIKE_BANK = {"periods": 10, "words": 973, "stopword_probability": 0.757}
SIZES = {
    "bank × 1": (2, _LIKE_BANK | {"snippets": 369}),
    "bank × 10": (2, _LIKE_BANK | {"snippets": 3_690}),
    "bank × 100": (2, _LIKE_BANK | {"snippets": 36_900}),
    "20,000 words": (8, {"periods": 40, "words": 20_000, "snippets": 500}),
}


def sizes(quick: bool) -> list[str]:
    return list(SIZES)[: 1 if quick else None]


def simulated(size: str) -> tuple[dj.DiSC, dj.Simulation]:
    senses, shape = SIZES[size]
    return dj.DiSC(senses), dj.simulate(dj.DiSC(senses), **shape)
