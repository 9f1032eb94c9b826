"""From the forms in which users give answers to the numbers of these snippets."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import pandas as pd

from disc_jax.corpus.snippets.identity import ABSENT, AMBIGUOUS, MOVED
from disc_jax.corpus.snippets.value import Snippets, wording_of
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.phrasing import count
from disc_jax.plain_values import as_name, name_key
from disc_jax.validation import whole_number

_OWN_INDEX = "index"
_NOT_NUMBERS = "counts these rows, not the snippets"
_TO_CARRY = (
    "To carry answers from another fit, give its `answers` unchanged, or a file from its "
    "save_senses to apply_senses."
)
_WHY_UNPLACED = {
    ABSENT: "{} not in this corpus",
    MOVED: "{} here only under another date, document or metadata, so restore those if they "
    "should not have changed",
    AMBIGUOUS: "{} of a repeated passage whose copies cannot be told apart, so give each copy its "
    "own document or metadata, or answer again",
}


class NumberedAnswers(dict[int, str | None]):
    """{snippet number: answer}, which remembers whose numbers they are."""

    def __init__(self, answers: Mapping[int, str | None], data: Snippets) -> None:
        super().__init__(answers)
        self._data, self._original = data, dict(answers)

    def copy(self) -> Self:
        copied = type(self)(self._original, self._data)
        copied.clear()
        copied.update(self)
        return copied

    def __or__(self, other: Any) -> Any:
        joined = self.copy()
        joined.update(other)
        return joined

    def __ror__(self, other: Any) -> Any:
        return self | (dict(other) | dict(self))

    def _placed_in(self, data: Snippets) -> dict[int, Any]:
        if data._uses is self._data._uses or _have_the_same_uses(data, self._data):
            return dict(self)
        if not self.items() <= self._original.items():
            raise InputError(
                "These answers are of another fit's snippets, and have been added to or changed, "
                "so their numbers could mean either fit's. Give that fit's `answers` to "
                "learn_senses unchanged, and then give the others to the fit that it returns."
            )
        rows = data._uses.rows_of([self._data._uses[row] for row in self])
        tell_of_placing(rows)
        return {row: name for row, name in zip(rows, self.values(), strict=True) if row >= 0}


def with_own_index(table: pd.DataFrame) -> pd.DataFrame:
    """A table of some snippets, marked so that a column of it cannot pass for their numbers."""
    table = table.reset_index(drop=True)
    table.attrs[_OWN_INDEX] = _NOT_NUMBERS
    return table


def by_number(given: Mapping[Any, Any] | pd.Series | pd.DataFrame, data: Snippets) -> dict:
    """{snippet number: what was given}. Whatever could mean other snippets is refused."""
    if isinstance(given, NumberedAnswers):
        given = given._placed_in(data)
    elif isinstance(given, pd.DataFrame):
        given = _of_table(given, data)
    elif isinstance(given, pd.Series):
        given = _of_column(given, data)
    return {_number(number, data): value for number, value in given.items()}


def is_indexed(column: pd.Series) -> bool:
    """Whether it comes from a table of snippets, so that its order cannot be theirs."""
    return column.index.name == "snippet" or column.attrs.get(_OWN_INDEX) == _NOT_NUMBERS


def placing(rows: Sequence[int]) -> str:
    """How many answers found their uses, and why the others did not."""
    failed = Counter(row for row in rows if row < 0)
    reasons = [
        why.format(f"{failed[kind]:,} {'is' if failed[kind] == 1 else 'are'}")
        for kind, why in _WHY_UNPLACED.items()
        if failed[kind]
    ]
    said = f"Placed {len(rows) - failed.total():,} of {count(len(rows), 'answer')} on these uses."
    return f"{said} Not placed: {'; '.join(reasons)}." if reasons else said


def tell_of_placing(rows: Sequence[int]) -> None:
    if rows and max(rows) < 0:
        raise InputError(
            f"{placing(rows)} To use those senses on other texts, call apply_to on the fit that "
            "has the answers."
        )
    if min(rows, default=0) < 0:
        warnings.warn(placing(rows), DataWarning, stacklevel=users_level())


def outline(text: Any) -> str:
    """The letters and digits, which a spreadsheet leaves alone."""
    return "".join(filter(str.isalnum, name_key(text)))


def _have_the_same_uses(one: Snippets, other: Snippets) -> bool:
    rows = range(len(one))
    return len(one) == len(other) and all(one._uses[row] == other._uses[row] for row in rows)


def _number(number: Any, data: Snippets) -> int:
    try:
        return whole_number("snippet number", number, 0, len(data) - 1)
    except InputError as error:
        raise InputError(f"{error} {_TO_CARRY}") from None


def _of_column(column: pd.Series, data: Snippets) -> dict:
    index, is_whole = column.index, len(column) == len(data)
    # A table that has been through a file has lost its mark, but its index is still bunched at 0.
    is_bunched = not is_whole and index.inferred_type == "integer" and index.max() < 2 * len(index)
    looks_like_rows = is_bunched and (2 * len(index) <= len(data) or index.max() < len(index))
    if index.name != "snippet" and (is_indexed(column) or looks_like_rows):
        raise InputError(
            "The index of this column may count the rows of its table, and not the snippets. Give "
            'the whole table with its column "snippet", or table.set_index("snippet")["sense"]. '
            "If the index does hold snippet numbers, give the column's to_dict()."
        )
    return _once_each((column.dropna() if is_whole else column).items())


def _of_table(table: pd.DataFrame, data: Snippets) -> dict:
    table = table.reset_index() if table.index.name == "snippet" else table
    columns = [name for name in ("sense", "answer") if name in table]
    if "snippet" not in table or len(columns) != 1:
        raise InputError(
            'A table of answers needs the column "snippet", and just one of "sense" and "answer". '
            "Add or drop a column."
        )
    table = table[table[columns[0]].map(as_name).notna()]
    parts = next((p for p in (["text"], ["left", "hit", "right"]) if {*p} <= {*table}), None)
    for number, *texts in table[["snippet", *parts]].itertuples(index=False) if parts else ():
        if "".join(map(outline, texts)) != outline(wording_of(data, _number(number, data))):
            raise InputError(
                f"The table's snippet {number} is not snippet {number} of this fit. Give the "
                f"table to the fit that it came from. {_TO_CARRY}"
            )
    return _once_each(zip(table["snippet"], table[columns[0]], strict=True))


def _once_each(pairs: Iterable[tuple[Any, Any]]) -> dict:
    answers: dict[Any, Any] = {}
    for number, answer in pairs:
        if name_key(answers.setdefault(number, answer)) != name_key(answer):
            raise InputError(
                f"Snippet {number} has two different answers. Keep one, or give each reader's "
                "answers in a call of their own, with `reader`."
            )
    return answers
