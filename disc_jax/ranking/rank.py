"""`rank`: from a corpus and its targets to one table."""

import contextlib
import dataclasses
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from disc_jax import hardware
from disc_jax.corpus import Snippets
from disc_jax.corpus.reading import Corpus
from disc_jax.corpus.sheets.safe_csv import write_csv
from disc_jax.encoders import MissingWeights
from disc_jax.errors import FitWarning, InputError, users_level
from disc_jax.files import prepare_folder
from disc_jax.fitting.fit import Plan
from disc_jax.inference.options import check_model, settings_for
from disc_jax.inference.request import Settings
from disc_jax.models import DiSC, EDiSC, Model
from disc_jax.phrasing import count, listing
from disc_jax.progress import Progress
from disc_jax.ranking import workers as pools
from disc_jax.ranking.scheduling import Pool, problem_of
from disc_jax.ranking.table import VERDICTS, Question, ranked
from disc_jax.ranking.word_jobs import fit_all, worker_bytes
from disc_jax.ranking.words import NO_USE, snippets_of
from disc_jax.report import change_sentences, model_wording, rendering
from disc_jax.samplers.registry import resolve_sampler
from disc_jax.validation import number_between
from disc_jax.vectors import read_vectors

TABLE, INDEX = "ranking.csv", "ranking.html"
SENSES = 3
# One hard word must not hold up the rest, and a thousand saved fits must not fill a disk.
_FIT_DEFAULTS: dict[str, Any] = {"sampler": "joint-hmc", "max_draws": 2000, "word_draws": 200}
_THIN = 5  # most words need many iterations, and need not keep them all
_FIT_OPTIONS = ("sampler", *(field.name for field in dataclasses.fields(Settings)))


def rank(
    source: Corpus | Mapping[str, Snippets],
    targets: Iterable[Any] | Mapping[str, Any] | os.PathLike[str] | None = None,
    model: Model | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    reports: bool = True,
    before: Any = None,
    after: Any = None,
    level: float = 0.95,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read a corpus once, fit every target with its genres pooled, and rank them by change.

    A word that cannot be fitted stays in the table, last, with its `problem`. `rising_sense` and
    `falling_sense` have synonyms of the senses that clearly moved most, and `changed_elsewhere`
    names two other periods between which a change is clear.

    Args:
        source: A corpus, as for `read_snippets`, or a mapping from names to `Snippets`.
        targets: As for `read_many`.
        model: By default `DiSC(senses=3)`. `ContextDiSC(senses=6)` ranks better.
        out: A folder for the table, a page that links to each word's report, and each fit as
            it finishes. A second run skips the words that are there with the same data and
            settings.
        reports: Whether to write each word's report there.
        before, after: The periods to compare. By default, as for `Fit.change`.
        workers: How many local processes fit words. By default one a core, or one on a GPU,
            and never more than the memory holds.
        scheduler: The address of a Dask scheduler, or a Dask client, to use instead.
        options: Those of `read_snippets`, and the sampler and numbers of `fit`. Here `max_draws`
            is 2,000, `word_draws` is 200 and, but for ContextDiSC, the default sampler's `thin` is
            5, unless you say otherwise or set `draws`.
        level: How much an interval holds, and how probable a clear change must be.
        progress: Whether to show a bar, as for `fit`.
    """
    model = DiSC(SENSES) if model is None else model
    question = Question(before, after, number_between("level", level, 0, 1))
    fitting, processes = _fit_options(model, options), pools.checked_count(workers, scheduler)
    reading = {k: v for k, v in options.items() if k not in _FIT_OPTIONS}
    if not isinstance(source, Mapping):
        model.check_language(reading.get("language"))
    folder = None if out is None else prepare_folder(out)
    with contextlib.ExitStack() as closing:
        cluster = closing.enter_context(pools.cluster_at(scheduler))
        words = snippets_of(source, targets, reading, seed=options.get("seed"), progress=progress)
        plans, problems = _plans(words, model, fitting, question)
        pool = cluster or _local_pool(processes, plans, closing)
        with Progress(progress) as bar:
            rows, failures = fit_all(plans, question, folder, reports, pool, bar)
    problems |= failures
    if not rows:
        some = [f"For {word!r}: {problem}" for word, problem in [*problems.items()][-3:]]
        raise InputError(" ".join(["No word could be fitted.", *some]))
    table = ranked(rows, {word: problems[word] for word in words if word in problems})
    first = plans[table["word"][0]].request.bound
    table.attrs["advice"] = model_wording.better_model(model, first.data)
    if folder is not None:
        _write(table, plans, model, level, folder)
    _warn(table)
    return table


def _fit_options(model: Model, options: dict[str, Any]) -> dict[str, Any]:
    """The options for `fit`, checked now so that a slip is found before the corpus is read."""
    check_model(model)
    given = _FIT_DEFAULTS | {k: options[k] for k in _FIT_OPTIONS if options.get(k) is not None}
    is_usual = options.get("draws") is None and options.get("sampler") in (None, "joint-hmc")
    if is_usual and not model.fixes_groups:
        given.setdefault("thin", _THIN)
    sampler = resolve_sampler(given.pop("sampler"), model)
    settings_for(sampler, **given)
    return given | {"sampler": sampler}


def _local_pool(asked: int, plans: dict[str, Plan], closing: contextlib.ExitStack) -> Pool:
    """Start the workers: no more than there are words, or than the memory holds."""
    wanted = min(asked, len(plans))
    room = hardware.spare_bytes() // max(map(worker_bytes, plans.values()), default=1)
    if wanted > max(room, 1):
        warnings.warn(
            f"The free memory holds {count(max(room, 1), 'worker')}, so {wanted} were not started. "
            "Close other programs to go faster.",
            FitWarning,
            stacklevel=users_level(),
        )
    if min(wanted, room) <= 1:
        return pools.Here()
    return closing.enter_context(contextlib.closing(pools.Processes(min(wanted, room))))


def _plans(
    words: dict[str, Snippets | None], model: Model, options: dict[str, Any], question: Question
) -> tuple[dict[str, Plan], dict[str, str]]:
    if isinstance(model, EDiSC) and isinstance(model.vectors, str | os.PathLike):
        wanted = {word for data in words.values() if data for word in data.vocabulary}
        model = dataclasses.replace(model, vectors=read_vectors(model.vectors, words=wanted))
    plans, problems = {}, {}
    for word, data in words.items():
        try:
            if data is None:
                raise InputError(NO_USE)
            question.check(data)
            pooled = data if len(data.genres) == 1 else data.regroup(genre="all")
            plans[word] = Plan(pooled, model, options)
        except MissingWeights:
            raise  # it is no fault of this word's
        except Exception as error:
            problems[word] = problem_of(error)
    return plans, problems


def _write(
    table: pd.DataFrame, plans: dict[str, Plan], model: Model, level: float, folder: Path
) -> None:
    write_csv(table, folder / TABLE)
    rows = table.to_dict("records")
    fitted, failed = [r for r in rows if not r["problem"]], [r for r in rows if r["problem"]]
    for row in fitted:
        data = plans[row["word"]].request.bound.data
        row["span"] = " to ".join(data.timeline.name_of(row[end]) for end in ("before", "after"))
    page = rendering.render(
        "ranking.html",
        words=fitted,
        failed=failed,
        level=f"{100 * level:g}%",
        rule=change_sentences.RULE,
        verdicts=VERDICTS,
        by_chance=round(2 / (1 - level)),
        by_meaning=model.reads_embeddings,
        advice=table.attrs["advice"],
    )
    rendering.write(page, folder / INDEX)


def _warn(table: pd.DataFrame) -> None:
    failed = table["problem"] != ""
    unsettled = ~failed & ~table["converged"]
    if failed.any():
        warnings.warn(
            f"{count(failed.sum(), 'word')} could not be fitted: {listing(table['word'][failed])}. "
            "The table's column 'problem' says why.",
            FitWarning,
            stacklevel=3,
        )
    if unsettled.any():
        warnings.warn(
            f"The chains have not converged for {count(unsettled.sum(), 'word')}, whose places "
            "could change in another run, and which do not count as changed: "
            f"{listing(table['word'][unsettled])}. Raise `max_draws`, or try fewer senses.",
            FitWarning,
            stacklevel=3,
        )
