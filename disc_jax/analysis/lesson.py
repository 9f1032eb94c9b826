"""What a reader has said of the senses: names, merges, and answers about single uses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from disc_jax.analysis.record import SET_ASIDE

UNANSWERED, CANNOT_TELL, UNNAMED = -1, -2, -1
Answers = Mapping[int, str | None]


class Lesson(NamedTuple):
    """A *choice* is a place in `senses`, or one past the last for what is set aside."""

    senses: tuple[str, ...]
    labels: np.ndarray  # each snippet's choice, UNANSWERED or CANNOT_TELL
    of_group: tuple[int, ...]  # the choice that each group was given to, or UNNAMED
    merges: tuple[tuple[int, ...], ...]  # the groups that the reader said mean the same

    @classmethod
    def of(
        cls,
        senses: Sequence[str],
        answers: Answers,
        group_names: Sequence[str | None],
        merges: Sequence[Sequence[int]],
        snippets: int,
    ) -> "Lesson":
        """From names. Those of `senses` that no answer or group has are left out."""
        used = {*answers.values(), *group_names}
        kept = tuple(name for name in senses if name in used and name != SET_ASIDE)
        places = {name: k for k, name in enumerate((*kept, SET_ASIDE))}
        labels = np.full(snippets, UNANSWERED, np.int32)
        labels[[*answers]] = [CANNOT_TELL if a is None else places[a] for a in answers.values()]
        of_group = tuple(UNNAMED if name is None else places[name] for name in group_names)
        return cls(kept, labels, of_group, tuple(map(tuple, merges)))

    @property
    def choices(self) -> tuple[str, ...]:
        sets_aside = len(self.senses) in self.of_group or len(self.senses) in self.labels
        return (*self.senses, SET_ASIDE) if sets_aside else self.senses

    @property
    def answered(self) -> np.ndarray:
        """The snippets whose answer is a choice."""
        return np.flatnonzero(self.labels >= 0)

    @property
    def names_a_sense(self) -> bool:
        return bool((self.labels[self.answered] < len(self.senses)).any())

    @property
    def answers(self) -> dict[int, str | None]:
        rows = np.flatnonzero(self.labels != UNANSWERED).tolist()
        return dict(zip(rows, self._names(self.labels[rows]), strict=True))

    @property
    def group_names(self) -> list[str | None]:
        return self._names(self.of_group)

    def with_answers(self, more: Answers, group_names: Sequence[str | None]) -> "Lesson":
        """New senses follow the old, from the most answered, whatever the order of the answers."""
        answers = self.answers | dict(more)
        seen = Counter(name for name in (*answers.values(), *group_names) if name is not None)
        new = sorted(set(seen) - set(self.senses), key=lambda name: (-seen[name], name))
        return self.of([*self.senses, *new], answers, group_names, self.merges, len(self.labels))

    def moved(self, senses: Sequence[str], places: np.ndarray) -> "Lesson":
        """With other senses. `places` gives each present choice its new one."""
        labels, of_group = (
            np.where(old < 0, old, places[old.clip(0)])
            for old in (self.labels, np.array(self.of_group))
        )
        return Lesson(tuple(senses), labels.astype(np.int32), tuple(of_group.tolist()), self.merges)

    def _names(self, choices: Sequence[int] | np.ndarray) -> list[str | None]:
        names = (*self.senses, SET_ASIDE)
        return [None if choice < 0 else names[choice] for choice in choices]
