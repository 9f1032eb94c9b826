"""`disc-jax study`: from a corpus to a report, by the path that we recommend."""

import dataclasses
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disc_jax.cli import model_options
from disc_jax.cli.corpus_options import Reader, parts, reads_corpus
from disc_jax.cli.model_options import Guidance, number, option
from disc_jax.cli.output import REPORT, SAVED_FIT, write_results
from disc_jax.cli.terminal import echo
from disc_jax.errors import FitWarning, InputError
from disc_jax.files import prepare_folder
from disc_jax.flags import command_line, with_flags

if TYPE_CHECKING:
    from disc_jax.corpus import Snippets
    from disc_jax.models import Model
    from disc_jax.posterior.result import Fit

_OVERWRITE = "Choose another --out, or add --overwrite."


@reads_corpus
def study(
    read: Reader,
    *,
    out: Annotated[Path, option("DIR", "The folder for the results.")],
    senses: model_options.SensesFiles = None,
    by: model_options.By = None,
    adjust: model_options.Adjust = None,
    unit: model_options.Unit = None,
    definitions: Annotated[
        Path | None, option("FILE", "Your senses, as lines such as 'river: land beside water'.")
    ] = None,
    encoder: Annotated[
        str | None, option("NAME", "Such as default, which is quicker than english.")
    ] = None,
    document_effect: model_options.DocumentEffect = False,
    seed: Annotated[int, number("Also the seed for --cap.")] = 0,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace another study that is in the folder.")
    ] = False,
    progress: model_options.Progress = None,
) -> None:
    """Start here: choose the periods, the model and the senses of a word, and write a report."""
    columns = {"by": by, "adjust": adjust, "unit": unit}
    asked = Study(read, out, senses, definitions, encoder, document_effect, seed, columns)
    asked.run(overwrite, progress)


@dataclasses.dataclass(frozen=True)
class Study:
    read: Reader
    out: Path
    senses: list[Path] | None = None
    definitions: Path | None = None
    encoder: str | None = None
    document_effect: bool = False
    seed: int = 0
    columns: dict[str, str | None] = dataclasses.field(default_factory=dict)
    credit: tuple[str, ...] = ()

    def run(self, overwrite: bool, progress: bool | None = None) -> None:
        import disc_jax as dj
        from disc_jax.analysis.trend.layout import Asked
        from disc_jax.fitting import recommended
        from disc_jax.posterior.senses import reading

        # What can be refused is refused before the long wait.
        for file in self.senses or ():
            reading.contents(file.expanduser())
        guidance = Guidance(definitions=self.definitions).checked()["definitions"]
        prepare_folder(self.out)
        data = self.read()
        data = dataclasses.replace(data, notes=(*data.notes, *self.credit))
        if len(data.genres) > recommended.MOST_GENRES and self._may_pool_genres():
            data = recommended.in_few_genres(data)
        if self.read.options.get("period") is None and self.read.options.get("cap") is None:
            data = recommended.in_full_periods(data)
        asked = {name: self.columns.get(name) for name in ("by", "adjust", "unit")}
        question: dict[str, Any] = asked | {"adjust": asked["adjust"] and parts(asked["adjust"])}
        Asked.of(data, **question)
        model = recommended.model_for(data, self.encoder, defined=len(guidance or ()))
        model = dataclasses.replace(model, document_effect=self.document_effect)
        echo(with_flags(data.summary()) + "\n")
        saved = self._saved(data, model, guidance, overwrite)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FitWarning)  # they are printed at the end
            fit = saved or dj.fit(
                data, model, seed=self.seed, definitions=guidance, progress=progress
            )
            fit = self._with_answers(fit, overwrite)
            write_results(fit, self.out, self._commands(fit), **question)
        self._tell(fit, question)

    def _may_pool_genres(self) -> bool:
        """Not if the user asked about them, nor if the folder's fit has them apart."""
        from disc_jax.posterior.result import load

        is_named = any("genre" in parts(names.lower()) for names in self.columns.values() if names)
        if is_named or any(map(self.read.options.get, ("genres", "genre_column", "cap"))):
            return False
        try:
            return len(load(self.out / SAVED_FIT).data.genres) == 1
        except InputError:
            return True

    def _saved(self, data: "Snippets", model: "Model", guidance: Any, overwrite: bool) -> Any:
        """The folder's fit, if it is of this study. The reader's answers belong to that one."""
        from disc_jax.fitting.recommended import is_fit_of
        from disc_jax.posterior.result import load, subject_of

        if not (self.out / SAVED_FIT).exists():
            return None
        try:
            saved = load(self.out / SAVED_FIT)
        except InputError as error:
            if overwrite:
                return None
            raise InputError(f"{error} {_OVERWRITE}") from None
        if is_fit_of(subject_of(saved).original, data, model, self.seed, guidance):
            return None if overwrite and not self.senses else saved
        if not overwrite:
            raise InputError(f"{self.out} holds a fit of other uses or settings. {_OVERWRITE}")
        return None

    def _with_answers(self, fit: "Fit", overwrite: bool) -> "Fit":
        from disc_jax.posterior.result import subject_of
        from disc_jax.posterior.senses.applying import losses

        mine = fit.apply_senses(self.senses) if self.senses else fit
        lacking, _ = losses(subject_of(fit).original, subject_of(mine).original)
        if lacking and not overwrite:
            raise InputError(
                f"The fit in {self.out} has answers that --senses lacks, {lacking:,} in all. Give "
                "the latest file, and every reader's. To go on without them, add --overwrite."
            )
        return mine

    def _commands(self, fit: "Fit") -> Any:
        from disc_jax.report.subject import ANSWERS_FILE, Commands

        def spelt(senses: list[Path] | str | None) -> str:
            options = self.read.options | {"seed": self.seed or None} | self.columns
            # The default may change, and a fallback may have stood in for it.
            options["encoder"] = self.encoder or (fit.data.encoder and fit.data.encoder.name)
            options["document_effect"] = self.document_effect or None
            options |= {"definitions": self.definitions, "out": self.out, "senses": senses}
            return command_line("study", self.read.file, options)

        is_whole = self.senses or not fit.answers
        return Commands(spelt(self.senses if is_whole else ANSWERS_FILE), spelt(ANSWERS_FILE))

    def _tell(self, fit: "Fit", question: dict[str, Any]) -> None:
        from disc_jax.posterior.result import subject_of
        from disc_jax.report import findings, headline
        from disc_jax.report.summary import wrap

        subject = subject_of(fit, **question)
        verdict = findings.verdict(subject, subject.checks)
        said = [headline.headline(subject, None, None, 0.95), findings.trust(subject, verdict)]
        said += filter(None, [subject.record.judgements.placing])
        said += [f"Warning: {with_flags(reason)}" for reason in verdict.reasons]
        echo("\n".join(map(wrap, said)))
        echo(f"\nOpen {self.out / REPORT} in a browser. The tables and the fit are beside it.")
