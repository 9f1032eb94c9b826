"""Fits whose posterior is known in closed form, so that hundreds of words need no sampler."""

import dataclasses

import numpy as np
import pandas as pd
import scipy.special

import disc_jax as dj


def layout(shares, uses=100, text_size=20, clustering=0.0, seed=0, exact=False):
    """Each use's sense, time, genre and text. `shares` is [period, sense] or [genre, ...]."""
    shares, random = np.array(shares, float, ndmin=3), np.random.default_rng(seed)
    rows = []
    for (genre, period), size in np.ndenumerate(np.broadcast_to(uses, shares.shape[:2])):
        own, text = shares[genre, period], np.arange(size) // text_size
        logits = np.log(own + 1e-12) + random.normal(0, clustering, (size, len(own)))[text]
        senses = (logits + random.gumbel(size=logits.shape)).argmax(1)
        if exact:
            senses = random.permutation(
                np.searchsorted(own.cumsum(), (np.arange(size) + 0.5) / size)
            )
        place = 1800 + period, f"genre {genre + 1}"
        rows += [(k, *place, f"{place} {n}") for k, n in zip(senses, text, strict=True)]
    return [list(column) for column in zip(*rows, strict=True)]


def with_known_senses(like, shares, tokens=None, **options):
    """As if the evidence gave every use's sense away. `like` lends its settings and diagnostics."""
    sense, time, genre, text = layout(shares, **options)
    tokens = [[f"word{k}"] for k in sense] if tokens is None else tokens(sense, time, text)
    data = dj.Snippets.from_tokens(tokens, time=time, genre=genre, document=text)
    return knowing(like, data, sense, np.shape(shares)[-1])


def knowing(like, data, sense, senses):
    random = np.random.default_rng(1)
    seen = np.full((*data.counts.shape, senses), 0.5)
    np.add.at(seen, (data.genre_index, data.period_index, sense), 1)
    draws = random.gamma(seen, size=(4, 250, *seen.shape)).astype(np.float32)
    series = {"log_likelihood": random.normal(size=(4, 250))}
    series["prevalence"] = draws / draws.sum(-1, keepdims=True)
    probability = np.eye(senses, dtype=np.float32)[sense]
    # Sense k has the word of that number, in the two draws that are kept.
    chi = 2.0 * (np.array(data.vocabulary) == np.array([[f"word{k}"] for k in range(senses)]))
    sites = {"phi": np.log(seen), "theta": np.zeros((len(data.periods), chi.shape[1])), "chi": chi}
    mode = dataclasses.replace(
        like._record.modes[0],
        sense_probability=probability,
        top_words=np.zeros((senses, 1), int),
        positions={name: value[None] for name, value in sites.items()},
    )
    record = dataclasses.replace(
        like._record,
        parameters={
            name: np.tile(value, (4, 2, *[1] * value.ndim)) for name, value in sites.items()
        },
        kept_draws=np.arange(2),
        bound=type(like._record.bound)(dj.DiSC(senses), data),
        senses=tuple(f"sense {k + 1}" for k in range(senses)),
        series=series,
        sense_probability=probability,
        modes=(mode,),
    )
    return dj.Fit(record)


def with_hidden_senses(like, shares, gap=5.0, drift=0.0, seed=0, **options):
    """Its groups say nothing, and its embeddings are clouds `gap` apart, which move by `drift`."""
    return hidden(with_known_senses(like, shares, seed=seed, **options), gap, drift, seed)


def hidden(known, gap=5.0, drift=0.0, seed=0):
    record = known._record
    data, sense = record.data, record.sense_probability.argmax(1)
    random, senses = np.random.default_rng(seed), len(record.senses)
    vectors = random.normal(size=(len(data), 12)) + gap / 2**0.5 * np.eye(12)[sense]
    vectors[:, -1] += drift * np.linspace(-1, 1, len(data.periods))[data.period_index]
    texts = tuple(f"n{row} a word here" for row in range(len(data)))
    data = dataclasses.replace(
        data,
        labels=tuple("abcdefgh"[k] for k in sense),
        texts=texts,
        spans=tuple((text.index("word"), text.index("word") + 4) for text in texts),
        target="word",
    ).with_embeddings(vectors)
    even = random.dirichlet(np.full(senses, 1e4), record.prevalence.shape[:-1]).astype(np.float32)
    blind = dataclasses.replace(
        record,
        bound=type(record.bound)(record.model, data),
        series=record.series | {"prevalence": even},
        sense_probability=np.full_like(record.sense_probability, 1 / senses),
    )
    return dj.Fit(blind)


def novels(share, authors=40, texts=2, uses=4, habit=0.0, seed=0):
    """A row for each use. `share(table)` is the chance of the second sense, before any habit."""
    random, author = np.random.default_rng(seed), np.repeat(np.arange(authors), texts * uses)
    text = np.arange(len(author)) // uses
    table = pd.DataFrame({"author": author, "document": text}).astype(str)
    table["year"] = 1800 + np.round(text * 100 / text.max()).astype(int)
    table["gender"] = np.array(["F", "M"])[author % 2]
    logit = scipy.special.logit(share(table)) + habit * random.normal(size=authors)[author]
    return table.assign(sense=(random.logistic(size=len(table)) < logit).astype(int))


def of_table(like, table, period=25):
    """The groups of such a table's uses, which have learned nothing until they get answers."""
    named = {name: table[name] for name in ("document", "genre") if name in table}
    data = dj.Snippets.from_tokens(
        [[f"word{k}"] for k in table["sense"]],
        time=table["year"],
        period=period,
        metadata=table.drop(columns=["year", "sense", *named]),
        **named,
    )
    return knowing(like, data, table["sense"].to_numpy(), table["sense"].max() + 1)


def taught(like, table, answers=40, period=25, **evidence):
    """With the senses "a", "b" and so on, from the answers to its own questions."""
    groups = hidden(of_table(like, table, period), **evidence)
    return groups.learn_senses(answered(groups, answers, step=5))


def answered(fit, n, truth=None, step=1):
    """The answers to its first `n` questions, from its labels."""
    truth, answers = truth or fit.data.labels, {}
    while len(answers) < n:
        answers |= {row: truth[row] for row in fit.suggest_labels(step, answers)["snippet"]}
    return answers


def changed(fit, **fields):
    """The fit with other fields in its record or its diagnostics, and the warnings that follow."""
    own = {name: fields.pop(name) for name in [*fields] if hasattr(fit.diagnostics, name)}
    checks = dataclasses.replace(fit.diagnostics, **own)
    return dj.Fit(dataclasses.replace(fit._record, diagnostics=checks, **fields).with_warnings())
