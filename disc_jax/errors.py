"""The one error and the warnings that users meet."""

import inspect
import itertools
from pathlib import Path


class InputError(ValueError):
    """Bad input. The message names the cause and the cure."""


class DataWarning(UserWarning):
    """Some of the data was left out or may have been misread."""


class FitWarning(UserWarning):
    """A fit finished, but its answer needs care. The message says what to try."""


def users_level() -> int:
    """The `stacklevel` that puts the caller's warning at the first line outside this package."""
    files, package = (Path(call.filename) for call in inspect.stack(0)), Path(__file__).parent
    return len(list(itertools.takewhile(lambda file: file.is_relative_to(package), files)))
