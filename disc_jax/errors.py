"""The one error and the warnings that users meet."""


class InputError(ValueError):
    """Bad input. The message names the cause and the cure."""


class DataWarning(UserWarning):
    """Some of the data was left out or may have been misread."""


class FitWarning(UserWarning):
    """A fit finished, but its answer needs care. The message says what to try."""
