"""Running the driver, and wrapping what it returns as a `Record`."""

import dataclasses
import importlib.metadata
import platform
import warnings

import disc_jax
from disc_jax.errors import DataWarning, FitWarning, InputError
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.driver import extend_sample, sample_mode
from disc_jax.inference.modes import Mode, find_modes
from disc_jax.inference.sampling import Watchers
from disc_jax.inference.stopwatch import Stopwatch
from disc_jax.posterior.diagnostics import diagnose
from disc_jax.posterior.preparing import Request
from disc_jax.posterior.record import Record
from disc_jax.progress import Progress


def search_and_sample(
    request: Request,
    progress: bool | None,
    modes: tuple[Mode, ...] = (),
    checkpoint: Checkpoint | None = None,
) -> Record:
    """Sample the mode asked for, after a search unless `modes` are given."""
    posed, mode = (request.target, request.sampler, request.settings), request.mode - 1
    checkpoint = checkpoint or Checkpoint()
    stopwatch = Stopwatch(checkpoint.get("seconds"))
    checkpoint.put({"seconds": stopwatch.read})
    with Progress(progress) as bar:
        watchers = Watchers(bar, checkpoint, stopwatch)
        with stopwatch.timing("search"):
            modes = modes or find_modes(request.target, request.settings, watchers)
        if mode >= len(modes):
            raise InputError(
                f"There is no mode {request.mode}: the search found {len(modes)}. "
                "Choose one of those, or look further with more starts."
            )
        run = sample_mode(*posed, modes[mode], watchers)
    return Record(
        **vars(run.sample),
        target=request.target,
        sampler=request.sampler,
        settings=request.settings,
        senses=request.senses,
        notes=request.notes,
        modes=modes,
        mode=mode,
        diagnostics=diagnose(*posed, run, modes, mode, stopwatch.read()),
        versions={
            "disc-jax": disc_jax.__version__,
            "python": platform.python_version(),
            **{name: importlib.metadata.version(name) for name in ("jax", "numpyro", "numpy")},
        },
    )


def extended(old: Record, draws: int, progress: bool | None) -> Record:
    before = old.diagnostics
    settings = dataclasses.replace(old.settings, draws=before.draws + draws)
    stages = ("search", "warmup", "sampling", "sampling_cpu")
    stopwatch = Stopwatch({stage: getattr(before, f"{stage}_seconds") for stage in stages})
    with Progress(progress) as bar:
        watchers = Watchers(bar, stopwatch=stopwatch)
        mode = old.modes[old.mode]
        run = extend_sample(old.target, old.sampler, old.settings, mode, old, draws, watchers)
    after = diagnose(old.target, old.sampler, settings, run, old.modes, old.mode, stopwatch.read())
    after = dataclasses.replace(
        after,
        warmup=before.warmup,
        warnings=(*old.choice_warnings, *after.warnings),
    )
    return dataclasses.replace(old, **vars(run.sample), settings=settings, diagnostics=after)


def announce(record: Record) -> Record:
    """Raise the fit's warnings at the line of the user's code that asked for it."""
    for note in record.notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    for message in record.diagnostics.warnings:
        warnings.warn(message, FitWarning, stacklevel=3)
    return record
