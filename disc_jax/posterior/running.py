"""Running the driver, and wrapping what it returns as a `Record`."""

import importlib.metadata
import platform
import time
import warnings

import disc_jax
from disc_jax.errors import DataWarning, FitWarning, InputError
from disc_jax.inference.driver import sample_mode
from disc_jax.inference.modes import Mode, find_modes
from disc_jax.inference.progress import Progress
from disc_jax.posterior.diagnostics import diagnose
from disc_jax.posterior.preparing import Request
from disc_jax.posterior.record import Record


def search_and_sample(
    request: Request, progress: bool | None, modes: tuple[Mode, ...] = ()
) -> Record:
    """Sample the mode asked for, after a search unless `modes` are given."""
    target, sampler, settings, mode = (
        request.target,
        request.sampler,
        request.settings,
        request.mode,
    )
    with Progress(progress) as bar:
        began = time.perf_counter()
        modes = modes or find_modes(target, settings.starts, settings.seed, bar)
        search_seconds = time.perf_counter() - began
        if mode > len(modes):
            raise InputError(
                f"There is no mode {mode}: the search found {len(modes)}. "
                "Choose one of those, or look further with more starts."
            )
        run = sample_mode(target, sampler, settings, modes[mode - 1], bar)
    return Record(
        target=target,
        sampler=sampler,
        settings=settings,
        senses=request.senses,
        notes=request.notes,
        series=run.series,
        parameters=run.parameters,
        kept_draws=run.kept_draws,
        sense_probability=run.sense_probability,
        modes=modes,
        mode=mode - 1,
        diagnostics=diagnose(target, sampler, settings, run, modes, mode - 1, search_seconds),
        versions={
            "disc-jax": disc_jax.__version__,
            "python": platform.python_version(),
            **{name: importlib.metadata.version(name) for name in ("jax", "numpyro", "numpy")},
        },
    )


def announce(record: Record) -> Record:
    """Raise the fit's warnings at the line of the user's code that asked for it."""
    for note in record.notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    for message in record.diagnostics.warnings:
        warnings.warn(message, FitWarning, stacklevel=3)
    return record
