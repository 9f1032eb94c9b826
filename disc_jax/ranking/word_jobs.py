"""The work on each word, and the folder that keeps it."""

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from disc_jax.analysis.record import Record
from disc_jax.errors import InputError
from disc_jax.files import safe_name
from disc_jax.fitting.fit import Plan
from disc_jax.fitting.identity import digest
from disc_jax.phrasing import count
from disc_jax.posterior import saved_file
from disc_jax.progress import Progress
from disc_jax.ranking import scheduling
from disc_jax.ranking.table import Question
from disc_jax.report import fit_page, rendering
from disc_jax.report.subject import Commands, Subject

_WORKER_BYTES, _BYTES_A_USE = 1200 * 2**20, 30_000


class Files(NamedTuple):
    fit: Path | None = None
    report: Path | None = None


class Done(NamedTuple):
    row: dict[str, Any]
    record: Record | None  # if it is new, and is to be saved
    page: str | None


def worker_bytes(plan: Plan) -> int:
    """About the most memory that a process needs for this word."""
    model, data = plan.request.bound.model, plan.request.bound.data
    return _WORKER_BYTES + _BYTES_A_USE * len(data) + model.weight_bytes(data)


def fit_all(
    plans: dict[str, Plan],
    question: Question,
    folder: Path | None,
    reports: bool,
    pool: scheduling.Pool,
    bar: Progress,
) -> tuple[dict[str, dict[str, Any]], dict[str, str]]:
    """The row of each word that could be fitted, and the problem with each of the others."""
    rows, problems, jobs, files = {}, {}, {}, {}

    @contextlib.contextmanager
    def costing_only(word: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            problems[word] = scheduling.problem_of(error)

    # The largest go first, so that no worker is left alone with one at the end.
    for word in sorted(plans, key=lambda word: -len(plans[word].request.bound.data)):
        with costing_only(word):
            files[word] = _files(word, plans[word], question, folder, reports)
            saved, report = _saved(files[word].fit), files[word].report
            if saved is not None and (report is None or report.exists()):
                rows[word] = question.row(saved, *files[word])
            else:
                work = functools.partial(_work, saved or plans[word], question, files[word])
                jobs[word] = scheduling.Job(work, plans[word].shape)

    bar.stage(f"Fitting {count(len(jobs), 'word')}", len(jobs))
    with contextlib.closing(scheduling.run(jobs, pool)) as results:
        for word, result in results:
            bar.advance(1)
            with costing_only(word):
                if not isinstance(result, Done):
                    raise result
                _save(result, files[word])
                rows[word] = result.row
    return rows, problems


def _work(source: Plan | Record, question: Question, files: Files) -> Done:
    """Fit a word and make its page. The caller writes them: a worker may not share its disk."""
    record = source.run(False) if isinstance(source, Plan) else source
    page, trouble = None, ""
    try:
        if files.report is not None:
            commands = Commands.of_report(files.fit, **question._asdict()) if files.fit else None
            page = fit_page.page(Subject.of(record), *question, commands)
    except Exception as error:  # the fit is worth keeping without it
        trouble = f" Its report failed with {error!r}."
    row = question.row(record, files.fit, None if page is None else files.report)
    row["warnings"] += trouble
    return Done(row, record if files.fit and record is not source else None, page)


def _files(word: str, plan: Plan, question: Question, folder: Path | None, reports: bool) -> Files:
    """Name a word's files. Digests part other settings, and words that a disk would confuse."""
    if folder is None:
        return Files()
    which = digest([word, plan.identity])
    report = folder / f"{safe_name(word)}-{digest([which, question])[:12]}.html"
    return Files(folder / f"{safe_name(word)}-{which[:12]}.nc", report if reports else None)


def _saved(file: Path | None) -> Record | None:
    with contextlib.suppress(InputError):  # missing or damaged
        return None if file is None else saved_file.read(file)
    return None


def _save(done: Done, files: Files) -> None:
    if files.fit is not None and done.record is not None:
        saved_file.save(done.record, files.fit)
    if files.report is not None and done.page is not None:
        rendering.write(done.page, files.report)
