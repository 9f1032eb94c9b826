"""`scan`: from a corpus to the words that changed in it, with no list of words and no sampler."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from disc_jax.corpus import Snippets
from disc_jax.corpus.options import Options
from disc_jax.corpus.reading import Corpus, named_targets
from disc_jax.corpus.survey.of_corpus import is_running_text, survey_of_corpus
from disc_jax.corpus.survey.of_snippets import survey_of_snippets
from disc_jax.corpus.survey.value import Scope, Survey
from disc_jax.encoders.embedding import check_before_reading
from disc_jax.errors import DataWarning, FitWarning, InputError, users_level
from disc_jax.files import prepare_folder
from disc_jax.models import ContextDiSC
from disc_jax.phrasing import count, listing
from disc_jax.progress import Progress
from disc_jax.ranking import workers as pools
from disc_jax.ranking.rank import rank
from disc_jax.ranking.scanning import comparisons, looks, page
from disc_jax.ranking.scanning.commands import Recipe
from disc_jax.ranking.scanning.new_and_gone import new_and_gone
from disc_jax.ranking.scanning.table import FEW_TEXTS, Results, results_of
from disc_jax.ranking.words import NO_USE, snippets_of
from disc_jax.validation import number_between, whole_number

FITS = "fits"
_GROUPS = 8
_MOST_MINUTES = 100_000
_MOST_USES = 2000  # a word's uses are all compared with each other


def scan(
    source: Corpus | Mapping[str, Snippets],
    targets: Iterable[Any] | Mapping[str, Any] | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    min_uses: int = 20,
    max_uses: int | None = None,
    max_words: int = 5000,
    names: bool = False,
    noise: bool = False,
    before: Any = None,
    after: Any = None,
    level: float = 0.95,
    fit_top: int = 0,
    encoder: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    seed: int = 0,
    progress: bool | None = None,
    unit: str | None = None,
    second_look: float = 4,
    **options: Any,
) -> pd.DataFrame:
    """Find the words of a corpus whose meaning changed, and say when.

    The table has a row for each word, from the largest change within a word class down. A trade
    between classes is a finding of its own, in the column `trade`. `attrs["new"]` and
    `attrs["gone"]` list the words that the corpus has only after, or only until, some period.
    Vectors are cached on disk, so a scan that was interrupted goes on from where it was.

    `before` and `after` are the two stretches of time that differ most. `when` is the first period
    after the change, and from `earliest` to `latest` fits about as well. `word_class` is the class
    that was compared, if there are several. The columns from `fell_from` to `rose_to` are sampled
    shares of the senses that moved most. `q_value` is the false discovery rate at which the word
    would be called changed.

    Args:
        source: A corpus, as for `read_snippets`, or a mapping from names to `Snippets`.
        targets: As for `read_many`. By default, every content word with enough uses.
        out: A folder for the page and the tables.
        min_uses: The fewest uses that a word needs on each side of a comparison.
        max_uses: The most that are sampled of each word: by default 60, or up to 200 if it is
            common or the words are few.
        max_words: Without `targets`, only so many of the commonest words are scanned.
        names, noise: Whether to keep proper names, and what look like slips in scanning.
        before, after: Two periods to compare, in place of a search over them all.
        level: How much a score's interval holds.
        fit_top: How many of the top words to fit in full, with reports in `out`.
        encoder: As for `embed`, to read every word with it. By default the text's language decides.
        second_look: For English, the minutes that two ordinary cores may spend on the better
            encoder. If that is too little for all the words, it reads the promising ones again.
        unit: The column of what counts as independent. By default "author" if there are ten or
            more, and otherwise the text, which is "document".
        workers: How many threads embed, and how many processes fit. By default one a core.
        scheduler: The address of a Dask scheduler, or a Dask client, to use instead.
        seed: For the sample of uses.
        options: Those of `read_snippets`.
        progress: Whether to show a bar, as for `fit`.
    """
    scope = Scope(
        whole_number("min_uses", min_uses, 2),
        None if max_uses is None else whole_number("max_uses", max_uses, 10, _MOST_USES),
        whole_number("max_words", max_words, 1),
        before,
        after,
        noise,
        unit if unit is None else str(unit),
    )
    minutes = second_look and number_between("second_look", second_look, 0, _MOST_MINUTES)
    level, seed = number_between("level", level, 0, 1), whole_number("seed", seed, 0, 2**32 - 1)
    threads = pools.checked_count(workers, scheduler)
    if whole_number("fit_top", fit_top, 0) and out is None:
        raise InputError("`fit_top` writes reports, so give a folder for them as `out`.")
    named = named_targets(targets)
    options = {option: value for option, value in options.items() if value is not None}
    name = None if encoder is None else os.fspath(encoder)
    if not isinstance(source, Mapping):
        checked = Options.checked(**options)
        check_before_reading(name, options.get("language"))
    folder = None if out is None else prepare_folder(out)

    with pools.cluster_at(scheduler) as cluster:
        shared = {"seed": seed, "progress": progress}
        if not isinstance(source, Mapping) and is_running_text(source, checked):
            # A user who lists a word means every use of it.
            options = ({} if names or named else {"drop_names": True}) | options
            words = dict[str, Snippets]()
            survey = survey_of_corpus(source, named, Options.checked(**options, **shared), scope)
        else:
            read = snippets_of(source, targets, options, **shared)
            words = {word: data for word, data in read.items() if data is not None}
            survey = survey_of_snippets(words, scope, seed)
            survey.problems.update({word: NO_USE for word in read if word not in words})
        with Progress(progress) as bar:
            embedded, better = looks.first_look(
                survey, words, name, minutes, cluster or threads, bar
            )
            results = results_of(survey, embedded, better, minutes, scope.min_uses, level, bar)

    table = results.table
    new_or_gone = new_and_gone(survey.vocabulary, survey.stages, scope.min_uses)
    if not survey.tells_names:
        options.pop("drop_names", None)  # or each word's command would warn that it did nothing
    if survey.stages.timeline.edges and not isinstance(source, Mapping):
        options["period"] = survey.stages.edges  # or each word would get periods of its own
    recipe = Recipe(source, named, options, name, survey.unit)
    command, for_terminal = recipe.commands()
    place = table.columns.get_loc("problem")
    table.insert(place, "command", table["word"].map(command).where(table["problem"] == "", ""))
    table.insert(place + 1, "report", "")
    _warn(survey, results)
    if folder is not None:
        page.write(folder, survey, results, new_or_gone, level, for_terminal=for_terminal)
    if folder is not None and fit_top:  # only now, so that the fits cannot cost the scan
        top = list(table["word"][table["problem"] == ""][:fit_top])
        asked = {"before": before, "after": after, "workers": workers, "scheduler": scheduler}
        reports = _fit(top, words, recipe, folder, level=level, **asked, **shared)
        table["report"] = [reports.get(word, "") for word in table["word"]]
        page.write(folder, survey, results, new_or_gone, level, for_terminal=for_terminal)
    for kind in "new", "gone":
        table.attrs[kind] = list(new_or_gone["word"][new_or_gone["kind"] == kind])
    table.attrs["notes"] = survey.log.lines
    return table


def _warn(survey: Survey, results: Results) -> None:
    table, log = results.table, survey.log
    failed, unjudged = table["problem"] != "", table["verdict"] == FEW_TEXTS
    if failed.any():
        log.warn(
            f"{count(failed.sum(), 'word')} could not be scanned: "
            f"{listing(table['word'][failed])}. The table's column 'problem' says why."
        )
    if 2 * unjudged.sum() > (~failed).sum():
        log.warn(
            f"Most words have under {comparisons.FEWEST_TEXTS} texts or writers on one side, "
            "so they have a score but no verdict: one text can differ from another in anything. "
            "Add texts, or check `document_column` and `unit`."
        )
    if not results.allows_for_drift:
        log.warn(
            f"With fewer than {comparisons.FEWEST_FOR_DRIFT} words, the drift that all words share "
            "cannot be measured. Here a word is called changed if it differs by more than chance, "
            "as most do over a century. Scan more words to compare it with."
        )
    for message in log.warnings:
        warnings.warn(message, DataWarning, stacklevel=users_level())


def _fit(
    top: list[str], words: dict[str, Snippets], recipe: Recipe, folder: Path, **settings: Any
) -> dict[str, str]:
    """Fit the top words, and give the address of each one's report from the scan's page."""
    model = ContextDiSC(_GROUPS, encoder=recipe.encoder)
    source: Any = {word: words[word] for word in top} if words else recipe.source
    if not words:
        settings |= {"targets": {word: recipe.targets.get(word, word) for word in top}}
        settings |= recipe.options
    try:
        with warnings.catch_warnings():
            # The scan has given them, or a report does.
            warnings.simplefilter("ignore", DataWarning)
            table = rank(source, model=model, out=folder / FITS, **settings)
    except InputError as error:
        warnings.warn(f"The scan is saved, but not the fits. {error}", FitWarning, users_level())
        return {}
    return {row.word: f"{FITS}/{row.report}" for row in table.itertuples() if row.report}
