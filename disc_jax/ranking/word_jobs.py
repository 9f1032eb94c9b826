"""The work on each word, and the folder that keeps it."""

import contextlib
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from disc_jax.analysis.record import Record
from disc_jax.errors import InputError
from disc_jax.files import safe_name
from disc_jax.fitting.fit import Plan
from disc_jax.fitting.identity import digest
from disc_jax.phrasing import count
from disc_jax.posterior import saved_file
from disc_jax.posterior.result import Fit
from disc_jax.progress import Progress
from disc_jax.ranking import workers
from disc_jax.ranking.table import Question
from disc_jax.report import fit_page, rendering


class Files(NamedTuple):
    fit: Path | None = None
    report: Path | None = None


class Done(NamedTuple):
    record: Record
    is_new: bool
    page: str | None = None
    trouble: str = ""  # why there is no page


def fit_all(
    plans: dict[str, Plan],
    question: Question,
    folder: Path | None,
    reports: bool,
    run: Callable[[dict[str, workers.Job]], workers.Results],
    bar: Progress,
) -> tuple[dict[str, dict[str, Any]], dict[str, str]]:
    """The row of each word that could be fitted, and the problem with each of the others."""
    rows, problems, jobs = {}, {}, {}
    files = {word: _files(word, plan, question, folder, reports) for word, plan in plans.items()}
    # The largest go first, so that no worker is left alone with one at the end.
    for word in sorted(plans, key=lambda word: -len(plans[word].request.bound.data)):
        saved, report = _saved(files[word].fit), files[word].report
        if saved is not None and (report is None or report.exists()):
            rows[word] = question.row(saved, *files[word])
            continue
        work = functools.partial(_work, saved or plans[word], None if report is None else question)
        jobs[word] = workers.Job(work, plans[word].shape)

    bar.stage(f"Fitting {count(len(jobs), 'word')}", len(jobs))
    with contextlib.closing(run(jobs)) as results:
        for word, result in results:
            bar.advance(1)
            if isinstance(result, Done):
                _save(result, files[word])
                report = None if result.page is None else files[word].report
                rows[word] = question.row(result.record, files[word].fit, report)
                rows[word]["warnings"] += result.trouble
            elif isinstance(result, InputError | workers.WorkerLost):
                problems[word] = str(result)
            else:
                problems[word] = f"{type(result).__name__}: {result}"
    return rows, problems


def _work(source: Plan | Record, question: Question | None) -> Done:
    done = Done(source.run(False), True) if isinstance(source, Plan) else Done(source, False)
    if question is None:
        return done
    try:
        return done._replace(page=fit_page.page(Fit(done.record), *question))
    except Exception as error:  # the fit is worth keeping without it
        return done._replace(trouble=f" Its report failed with {error!r}.")


def _files(word: str, plan: Plan, question: Question, folder: Path | None, reports: bool) -> Files:
    """The digests keep other settings apart, and words that a disk would take for the same."""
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
    if files.fit is not None and done.is_new:
        saved_file.save(done.record, files.fit)
    if files.report is not None and done.page is not None:
        rendering.write(done.page, files.report)
