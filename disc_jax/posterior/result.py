"""`Fit`, the one result type. It checks arguments and delegates the work."""

import dataclasses
import functools
import html
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from disc_jax.analysis import (
    agreement,
    correction,
    editing,
    labelled_arrays,
    prediction,
    predictive_checks,
    tables,
)
from disc_jax.analysis.change import distance, emergence, shares, word_change
from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.labels import scoring, suggestions
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.learning import answers as given_answers
from disc_jax.analysis.learning import carrying
from disc_jax.analysis.learning import senses as learning
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import examples, glosses, sense_words, shaping, synonyms, tree, uses
from disc_jax.analysis.trend.layout import Asked
from disc_jax.analysis.trend.sampled import How, trend_of
from disc_jax.analysis.verdict import THRESHOLD
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.numbering import NumberedAnswers
from disc_jax.errors import FitWarning, InputError
from disc_jax.inference.driver import search_and_sample
from disc_jax.models import Model, guidance
from disc_jax.models.earlier_context_disc import FIT_AGAIN
from disc_jax.posterior import saved_file
from disc_jax.posterior.senses import applying, writing
from disc_jax.posterior.trend import Trend, announced
from disc_jax.report.subject import Commands, Subject
from disc_jax.report.summary import in_brief, summary
from disc_jax.samplers import Sampler
from disc_jax.validation import whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Answers: TypeAlias = Mapping[int, str | None] | pd.Series | pd.DataFrame


class Fit:
    """The posterior of one model for one word. `fit` and `load` make one; it never changes."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._file: Path | None = None  # that it was last saved in or loaded from

    @functools.cached_property
    def _subject(self) -> Subject:
        return Subject.of(self._record)

    @property
    def data(self) -> Snippets:
        """The snippets that were fitted."""
        return self._record.data

    @property
    def model(self) -> Model:
        """The model that was fitted, with its settings."""
        return self._record.model

    @property
    def senses(self) -> tuple[str, ...]:
        """The names of the senses: any that the guidance named, then the commonest first."""
        return self._record.senses

    @property
    def groups(self) -> dict[str, str]:
        """Each group that the model found, and the sense that it is now in, or "set aside"."""
        return tables.sense_of_each_group(self._record)

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments with which `fit` repeats this fit, before any merging or correction."""
        return tables.settings_of(self._record)

    @property
    def diagnostics(self) -> Diagnostics:
        """Whether the chains converged, and how long they ran."""
        return self._record.diagnostics

    @property
    def notes(self) -> tuple[str, ...]:
        """What went unused, such as words with no vector and seed words that never occur.

        After `apply_senses`, the last says how many answers were placed.
        """
        return (*self._record.notes, *filter(None, [self._record.judgements.placing]))

    @property
    def modes(self) -> pd.DataFrame:
        """The different ways of dividing the uses into senses that the starts found, best first.

        `starts` is how many reached each. `predictive_fit` is the log-likelihood, less half the
        variance of each snippet's.
        """
        return tables.modes_table(self._record)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """The table by which senses="auto" chose the number of senses, if it did."""
        return pd.DataFrame(self._record.comparison) if self._record.comparison else None

    def prevalence(self, *, level: float = 0.95) -> pd.DataFrame:
        """Each sense's share of the uses, by genre and period, with highest-density intervals.

        Args:
            level: How much of the posterior an interval holds.
        """
        return tables.prevalence_table(self._record, level)

    def corrected_prevalence(
        self, labels: guidance.Labels | None = None, *, level: float = 0.95, seed: int = 0
    ) -> pd.DataFrame:
        """Each label's share of these snippets: the table of `correct_shares(labels)`.

        Args:
            labels, seed: As for `correct_shares`.
            level: How much of the posterior an interval holds.
        """
        record = self._record
        if labels is not None or record.correction is None:
            record = self._corrected(labels, seed)
        for message in record.correction.warnings if record.correction else ():
            warnings.warn(message, FitWarning, stacklevel=2)
        return correction.corrected_table(record, level)

    def change(
        self,
        before: Any = None,
        after: Any = None,
        *,
        threshold: float = THRESHOLD,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The change in each sense's share between two periods: by default, the first and last.

        Periods with under 20 uses are passed over if two others have that many.
        `probability` is that of a change beyond `threshold`, in the direction shown. `changed`
        also allows for chance differences between texts, and `verdict` says why it is false.
        For a fit with answers, the shares are those of its trend, with the text as the unit.
        With the document effect, `probability_in_new_texts` is for other texts like the corpus's.

        Args:
            before, after: The two periods, each by its name or by a date in it.
            level: How much an interval holds, and how probable a clear change must be.
        """
        return shares.change_table(self._record, before, after, threshold, level)

    def largest_changes(self, *, threshold: float = THRESHOLD, level: float = 0.95) -> pd.DataFrame:
        """Each sense's largest clear rise and fall, between any two periods, the largest first.

        Args:
            threshold: The least change in a share that counts.
            level: How much an interval holds, and how probable a clear change must be.
        """
        return shares.largest_changes(self._record, threshold, level)

    def distance(
        self, before: Any = None, after: Any = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """How far apart two periods are: for `ContextDiSC` by the meanings of the senses.

        For other models it is the Jensen-Shannon distance of the shares, discounted for doubt.
        `noise` is the distance that uncertainty alone would give, and `uncorrected` is the mean
        with no discount for it. `lower` is 0 unless a share clearly changed.

        Args:
            before, after: The two periods, each by its name or by a date in it.
            level: How much of the posterior an interval holds.
        """
        return distance.distance_table(self._record, before, after, level)

    def emergence(self, *, threshold: float = emergence.THRESHOLD) -> pd.DataFrame:
        """The posterior of when each sense first reached `threshold`, and when it last left it.

        An `outcome` is that a sense was always there, emerged, is still there, died out, stayed
        rare or was never there, and `probability` is how probable that is.
        """
        return emergence.emergence_table(self._record, threshold)

    def trend(
        self,
        *,
        by: str | None = None,
        adjust: str | Iterable[str] | None = None,
        unit: str | None = None,
        sampler: str | Sampler = "joint-hmc",
        chains: int = 4,
        warmup: int | None = None,
        draws: int | None = None,
        max_draws: int = How().max_draws,
        seed: int = 0,
        progress: bool | None = None,
    ) -> Trend:
        """Each sense's share as a curve on the real dates, among writers like the corpus's own.

        Args:
            by: A column whose groups are compared: any of the metadata, "genre" or "word".
            adjust: One or more columns to hold constant.
            unit: The column of what counts as independent, such as "author". By default, the text.
            sampler: "joint-hmc" or "nuts".
            chains, warmup, draws, max_draws, seed, progress: As for `fit`.
        """
        numbers = {"chains": chains, "warmup": warmup, "draws": draws, "max_draws": max_draws}
        asked, how = Asked.of(self.data, by, adjust, unit), How.of(sampler, seed=seed, **numbers)
        return announced(self._record, trend_of(self._record, asked, how, progress))

    def word_change(
        self,
        before: Any = None,
        after: Any = None,
        *,
        n: int = 10,
        by_sense: bool = False,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """The `n` context words that rose most and that fell most, and whether each is `clear`.

        Args:
            before, after: The two periods, each by its name or by a date in it.
            by_sense: Whether to compare within each sense, and not over all the uses.
            level: How much of the posterior an interval holds.
        """
        n = whole_number("n", n, 1)
        return word_change.word_change_table(self._record, before, after, n, by_sense, level)

    def predictive_checks(
        self, *, replicates: int = predictive_checks.REPLICATES, seed: int = 0
    ) -> pd.DataFrame:
        """Whether text drawn from the fit looks like the real text, and what a failure means.

        `p_value` is the share of the replicates above the real text.

        Args:
            replicates: How many corpora to draw.
            seed: For those draws.
        """
        asked = whole_number("replicates", replicates, 20), _seed(seed)
        return predictive_checks.check_table(self._record.modelled, *asked).copy()

    def suggest_labels(self, n: int = 20, labels: Answers | None = None) -> pd.DataFrame:
        """The `n` snippets whose labels would teach most, and never one that has an answer.

        With the answers so far as `labels`, even an empty dict, they are the next questions for
        `learn_senses`. Without, they are the best to guide a new fit.
        """
        record, n = self._record, whole_number("n", n, 1)
        if labels is None and not isinstance(record, Learned) and not record.judgements.questions:
            return suggestions.most_informative(record, n)
        said = given_answers.with_answers(record, {} if labels is None else labels)
        return learning.questions_table(record.as_found, said, n)

    def learn_senses(self, answers: Answers, *, reader: str | None = None) -> "Fit":
        """The fit with the senses that you name, learned from your answers about a few uses.

        Args:
            answers: {snippet number: a sense's name, "set aside", or None if you cannot tell}, a
                table with the columns `snippet` and `sense`, or another fit's `answers`. They add
                to any that this fit has. About 40 from `suggest_labels` are enough.
            reader: Whose they are, if there are several readers. Once there are, an answer in no
                name settles its use.
        """
        old = self._record
        said = given_answers.with_answers(old, answers, reader)
        given_answers.warn_of_slips(old, said, answers, reader)
        return Fit(editing.following(old.groups, said).announced(since=old))

    @property
    def answers(self) -> dict[int, str | None]:
        """Those that its senses were learned from, or the labels that correct its shares.

        Of several readers' it has the one that was settled or that most gave, and None for a tie.
        It knows its uses, so that any fit of some of them can take it.
        """
        return NumberedAnswers(self._record.judgements.agreed, self.data)

    def disputed_answers(self, n: int = 5) -> pd.DataFrame:
        """Up to `n` answers that the others contradict most, and so are worth a second look."""
        record, said = self._record, given_answers.for_learning(self._record.judgements)
        if not record.judgements.answered.size:
            raise InputError("This fit has no answers. Ask the one that learn_senses gives.")
        return learning.disputed_table(record.as_found, said, whole_number("n", n, 1))

    def agreement(self) -> pd.DataFrame:
        """A row for each two readers: their common uses, raw agreement and Krippendorff's alpha.

        The same follow for the random questions and for the chosen ones, which are harder.
        """
        return agreement.agreement_table(self._record.judgements)

    def disagreements(self) -> pd.DataFrame:
        """The uses that readers gave different senses. Settle them with `learn_senses`."""
        return agreement.disagreements_table(self._record)

    def sample_to_label(self, n: int = 10, *, seed: int = 0) -> pd.DataFrame:
        """`n` random snippets from each period, by the `seed`, to label for `correct_shares`."""
        return suggestions.random_sample(self._record, whole_number("n", n, 1), _seed(seed))

    def top_words(
        self, n: int = 10, *, by: str = "probability", period: Any = None
    ) -> pd.DataFrame:
        """Each sense's context words, by "probability" or by "distinctiveness".

        Args:
            n: How many for each sense.
            by: One of those two.
            period: One period to look at. By default they are averaged.
        """
        n = whole_number("n", n, 1)
        return sense_words.top_words_table(self._record, n, by, period)

    def synonyms(self, n: int = 5) -> pd.DataFrame:
        """The `n` words of your own text that each sense is nearest to in meaning.

        Without embeddings by our own encoders, its distinctive context words stand in.
        """
        return synonyms.synonyms_table(self._record, whole_number("n", n, 1))

    def glosses(self, n: int = 3) -> pd.DataFrame:
        """Up to `n` of WordNet's definitions that fit each sense, the best first.

        A sense that none fits has no row. Only the two English encoders give any.
        """
        return glosses.glosses_table(self._record, whole_number("n", n, 1))

    def word_probability(self, words: str | Iterable[str], *, level: float = 0.95) -> pd.DataFrame:
        """The probability of context words in each sense over time, with intervals.

        Args:
            words: One context word, or several.
            level: How much of the posterior an interval holds.
        """
        return sense_words.word_probability_table(self._record, words, level)

    def sense_probabilities(self) -> pd.DataFrame:
        """A row for each snippet, in input order, and a column for each sense.

        If a group is set aside, the last column is "set aside".
        """
        return tables.probability_table(self._record.choice_probability, self._record.choices)

    def examples(self, n: int = 3, *, by_period: bool = False) -> pd.DataFrame:
        """`n` typical snippets of each sense: across its periods, or in each if `by_period`."""
        return examples.examples_table(self._record, whole_number("n", n, 1), by_period)

    def uses(self) -> pd.DataFrame:
        """A row for each use: its wording, date and metadata, its likeliest sense, your answer.

        `left`, `hit` and `right` are the text around the target, and `word` is which of its words
        it is. With no hit marked, `right` has all the text. `label` is the corpus's own. A column
        of the metadata whose name is taken has "metadata " before it. `sense` and `probability`
        are from `sense_probabilities`, so the sense can be "set aside". `answer` is a sense, "set
        aside" or "cannot tell", and is missing if you gave none.
        """
        return uses.uses_table(self._record)

    def earliest(self, sense: str, n: int = 5) -> pd.DataFrame:
        """The first `n` uses that may have the `sense`, and whether an answer `confirmed` each.

        `probability` takes no account of the date. A use that you have not decided is listed from
        0.1, or if this is its likeliest sense, and one that you gave another is left out. Answer
        the rest by their `snippet` numbers with `learn_senses`, and ask again.
        """
        return uses.earliest_table(self._record, sense, n)

    def draws(self, name: str, *, words: str | Iterable[str] | None = None) -> xr.DataArray:
        """Draws of "prevalence", "word_probability", "log_likelihood" or a model parameter.

        Args:
            name: Which of those.
            words: The context words that "word_probability" is to have.
        """
        return labelled_arrays.labelled_draws(self._record, name, words)

    def predict(self, data: Snippets) -> pd.DataFrame:
        """Sense probabilities for other `data`. Words that the fit never saw are left out."""
        return tables.probability_table(self._predicted(data), self._record.choices)

    def _predicted(self, data: Snippets) -> np.ndarray:
        if isinstance(self._record, Learned):
            return learning.predict(self._record, data)
        return prediction.predict(self._record, data)

    def score(self, data: Snippets | None = None, *, extra: str = "merge") -> scoring.Score:
        """Score against the held-out labels of the fit's own snippets, or of `data`.

        With more senses than labels, `extra="merge"` adds each spare sense to one label, and
        `extra="drop"` leaves the spare senses out and renormalises.
        """
        record = self._record
        if data is None:
            probability, labels = record.choice_probability, record.held_out_labels
        else:
            probability = self._predicted(data)
            labels = tuple(prediction.unseen_labels(record, data))
        return scoring.score_of(record, probability, labels, extra)

    def name_senses(self, names: Sequence[str] | Mapping[str, str]) -> "Fit":
        """The same fit under new `names`: one for each sense in order, or {old: new}."""
        return Fit(shaping.renamed(self._record, names))

    def merge_senses(
        self,
        merges: Mapping[str, str | Iterable[str]] | None = None,
        *,
        set_aside: str | Iterable[str] = (),
    ) -> "Fit":
        """The same fit with senses added up, draw by draw. `merges` is {new name: [sense, ...]}.

        The senses not named stay as they are. Those in `set_aside` are taken to be not this
        word, and the shares are then of the rest.
        """
        old = self._record
        said = editing.merged(old, {} if merges is None else merges, set_aside)
        return Fit(editing.following(old.groups, said).announced(since=old))

    def define_senses(self, definitions: Mapping[str, str]) -> "Fit":
        """The same fit with `definitions`, {sense: text}, for its report and for other readers."""
        old, said = self._record, editing.defined(self._record, definitions)
        return Fit(dataclasses.replace(old, given=said).with_trends_of(old))

    def suggest_merges(self) -> pd.DataFrame:
        """The tree of the senses: a row for each join, from the two that are most alike."""
        return tree.tree_table(self._record)

    def unmerged(self) -> "Fit":
        """The groups as the model found them, with no merging and no correction."""
        groups = self._record.groups
        return Fit(shaping.regrouped(groups, groups.senses, range(len(groups.senses))))

    def correct_shares(self, labels: guidance.Labels | None = None, *, seed: int = 0) -> "Fit":
        """The fit with its shares corrected by its errors on a random sample of snippets.

        `labels` is given as to `fit`; by default they are the ones that guided it. They must be
        of snippets chosen at random within each period, as by `sample_to_label`. Where they are
        not the senses' names, the senses are matched to them, and take their names.
        The `seed` is for the draws of the correction.
        """
        return Fit(self._corrected(labels, seed).announced(since=self._record))

    def _corrected(self, labels: guidance.Labels | None, seed: int) -> Record:
        said = editing.with_random_labels(self._record, labels, _seed(seed))
        return editing.following(self._record.groups, said)

    def save_senses(
        self,
        path: str | os.PathLike[str],
        *,
        reader: str | None = None,
        questions_only: bool = False,
    ) -> Path:
        """Write the names, merges and answers as the JSON file that a report saves and loads.

        Args:
            path: If a file there has answers that this fit lacks, it is kept under another name.
            reader: Whose file it is. Of several readers, only that one's answers are written.
            questions_only: Write the questions, names and definitions without the answers, for
                another `reader`.
        """
        return writing.save(self._record, path, reader, questions_only)

    def apply_senses(
        self, path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
    ) -> "Fit":
        """The fit with the senses and answers in a file, or in a list of several readers' files.

        They replace its own. The file can be of any fit that has some of these uses, and `notes`
        says how many answers were placed.

        Args:
            path: What `save_senses` or a report wrote, or a list of such files.
        """
        return Fit(applying.applied(self._record, path).announced(since=self._record))

    def apply_to(self, data: Snippets, *, progress: bool | None = None) -> "Fit":
        """A fit of other snippets, of any dates, under the senses that this one has learned.

        It warns if they are unlike the uses that were answered. Further answers add to it.

        Args:
            data: The other snippets.
            progress: Whether to show a bar, as for `fit`.
        """
        old = self._record
        prediction.check_snippets("apply_to", data)
        if not isinstance(old, Learned):
            raise InputError("This fit has learned no senses to carry. Call learn_senses first.")
        request = carrying.request_for(old, data, progress)
        groups = Record.of(request, search_and_sample(request, progress))
        return Fit(editing.following(*carrying.carried(old, groups)).announced())

    def continue_mode(self, mode: int, *, progress: bool | None = None) -> "Fit":
        """Sample another row of `modes`, with the same settings, no new search and no merging.

        Args:
            mode: The row's number, from 1.
            progress: Whether to show a bar, as for `fit`.
        """
        old = self._record.groups
        mode = whole_number("mode", mode, 1, len(old.modes))
        # Only the names of labelled senses mean the same in another mode.
        senses = guidance.sense_names(old.guided_senses, len(old.senses))
        request = dataclasses.replace(old.request, senses=senses, mode=mode)
        return Fit(Record.of(request, search_and_sample(request, progress, old.modes)).announced())

    def extend(self, draws: int | None = None, *, progress: bool | None = None) -> "Fit":
        """This fit with `draws` more in each chain: by default, as many again.

        Args:
            progress: Whether to show a bar, as for `fit`.
        """
        more = self.diagnostics.draws if draws is None else whole_number("draws", draws, 1, 10**7)
        old, groups = self._record, self._record.groups.extended(more, progress)
        return Fit(editing.following(groups, old.judgements).announced())

    def plot_prevalence(
        self,
        *,
        level: float = 0.95,
        labelled: bool = True,
        only: str | Iterable[str] | None = None,
        words: bool = True,
        ax: Any = None,
    ) -> "Axes | np.ndarray":
        """Prevalence over time with intervals: one axes, or an array with one for each genre.

        With `labelled`, hollow marks show the shares among the data's labels. `only` names
        the senses to draw. With `words`, the legend has typical words under each name.

        Args:
            level: How much of the posterior an interval holds.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from disc_jax.report import time_plots

        return time_plots.prevalence(
            Subject.as_in_tables(self._record), level, labelled, only, words, ax
        )

    def plot_top_words(
        self, n: int = 10, *, by: str = "probability", period: Any = None, ax: Any = None
    ) -> "Axes | np.ndarray":
        """`top_words` as bars, with an axes for each sense.

        Args:
            n, by, period: As for `top_words`.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from disc_jax.report import word_plots

        return word_plots.top_words(
            Subject.as_in_tables(self._record), whole_number("n", n, 1), by, period, ax
        )

    def plot_word_probability(self, word: str, *, level: float = 0.95, ax: Any = None) -> "Axes":
        """One context word over time, in each sense.

        Args:
            word: The context word.
            level: How much of the posterior an interval holds.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from disc_jax.report import time_plots

        return time_plots.word_probability(Subject.as_in_tables(self._record), word, level, ax)

    def plot_trace(self, *, genre: str | None = None, period: Any = None, ax: Any = None) -> "Axes":
        """Each chain's draws of the shares: by default, where the chains differ most.

        Args:
            genre, period: Whose shares to draw.
            ax: Matplotlib axes to draw on, in place of a new figure.
        """
        from disc_jax.report import diagnostic_plots

        return diagnostic_plots.trace(Subject.as_in_tables(self._record), genre, period, ax)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        before: Any = None,
        after: Any = None,
        level: float = 0.95,
        by: str | None = None,
        adjust: str | Iterable[str] | None = None,
        unit: str | None = None,
    ) -> Path:
        """Write one HTML file that works offline. It holds the text of every snippet.

        It shows a `trend` if the fit has answers, or if `by`, `adjust` or `unit` is given.

        Args:
            path: The file to write.
            before, after: The two periods, each by its name or by a date in it.
            level: How much an interval holds, and how probable a clear change must be.
            by, adjust, unit: As for `trend`.
        """
        asked = {"before": before, "after": after, "level": level}
        asked |= {"by": by, "adjust": adjust, "unit": unit}
        commands = Commands.of_report(self._file, **asked) if self._file else None
        return write_page(self, path, commands, **asked)

    def summary(self) -> str:
        """The senses, their prevalence and whether to trust them, as plain text."""
        return summary(self._subject)

    def to_arviz(self, *, words: str | Iterable[str] | None = None) -> Any:
        """The draws for ArviZ. `words` adds their probabilities, at the draws that kept them."""
        return labelled_arrays.to_arviz(self._record, words)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one netCDF file at `path`, which holds the draws, the data and the settings."""
        saved_file.save(self._record, path)
        self._file = Path(path).expanduser()

    def __repr__(self) -> str:
        return in_brief(Subject.as_in_tables(self._record))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


def subject_of(fit: Fit, by: Any = None, adjust: Any = None, unit: Any = None) -> Subject:
    """What `report/` works from, for the command line's sentences and plot."""
    asked = Asked.of(fit.data, by, adjust, unit)
    return dataclasses.replace(fit._subject, asked=asked) if any(asked) else fit._subject


def write_page(
    fit: Fit,
    path: str | os.PathLike[str],
    commands: Commands | None,
    *,
    by: Any = None,
    adjust: Any = None,
    unit: Any = None,
    **asked: Any,
) -> Path:
    """The report, with the commands that it is to print."""
    from disc_jax.report import fit_page, rendering

    file, subject = rendering.checked_path(path), subject_of(fit, by, adjust, unit)
    rendering.write(fit_page.page(subject, **asked, commands=commands), file)
    return file


def _seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**32 - 1)


def load(path: str | os.PathLike[str]) -> Fit:
    """Open the fit that `Fit.save` wrote at `path`, in this release or any earlier one."""
    record = saved_file.read(path)
    if FIT_AGAIN in record.diagnostics.warnings:
        warnings.warn(FIT_AGAIN, FitWarning, stacklevel=2)
    fit = Fit(record)
    fit._file = Path(path).expanduser()
    return fit
