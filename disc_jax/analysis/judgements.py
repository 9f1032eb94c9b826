"""All that the user has said of the senses: names, merges, definitions, and answers about uses."""

import dataclasses
import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from disc_jax.corpus.snippets.identity import Use

SET_ASIDE, READERS_DIFFER = "set aside", "readers differ"
UNANSWERED, CANNOT_TELL, DISPUTED = -1, -2, -3
# Who gave an answer, where no reader is named. The first outranks the readers, and they the last.
SETTLED, UNNAMED, GUIDE = "(settled)", "unnamed", "(guide)"
NEXT_READER = "second reader"
# What the answers do: nothing yet, correct the shares of merged groups, or teach new senses.
Purpose = Literal["merge", "correct", "learn"]


class Answer(NamedTuple):
    row: int
    sense: str | None  # a name, SET_ASIDE, or None if the reader cannot tell
    reader: str = UNNAMED
    is_random: bool = False  # whether the use was drawn at random
    is_checked: bool = False  # by a second look


@dataclasses.dataclass(frozen=True, eq=False)
class Judgements:
    """A *choice* is a place in `choices`. Every method that shapes a fit edits one of these."""

    snippets: int
    senses: tuple[str, ...]  # with any that have no group or answer in this fit
    of_group: tuple[str | None, ...]  # the sense or SET_ASIDE, if the group was given to one
    merges: tuple[tuple[int, ...], ...] = ()  # groups that mean the same, named or not
    answers: tuple[Answer, ...] = ()  # at most one for each reader and use
    elsewhere: tuple[tuple[Use, Answer], ...] = ()  # about uses that this fit lacks
    definitions: Mapping[str, str] = dataclasses.field(default_factory=dict)
    questions: tuple[Answer, ...] = ()  # another reader's, without their senses
    reader: str = UNNAMED  # who is answering now
    of_carried: tuple[str | None, ...] = ()  # as `of_group`, for the senses of another corpus
    purpose: Purpose = "merge"
    by_rule: bool = False  # whether senses="auto" merged the groups, and not the user
    seed: int = 0  # of a correction
    placing: str = ""  # how many of a file's answers found their uses

    def but(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def with_answers(self, more: Iterable[Answer]) -> Self:
        """New senses follow the old, from the most answered, whatever the order of the answers."""
        answers = {(a.reader, a.row): a for a in (*self.answers, *more)}
        seen = Counter([*(answer.sense for answer in answers.values()), *self.of_group])
        new = {name for name in seen if name} - {*self.senses, SET_ASIDE}
        senses = (*self.senses, *sorted(new, key=lambda name: (-seen[name], name)))
        return self.but(senses=senses, answers=tuple(answers.values()))

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Senses that get one name are merged, and stand where the first of them stood."""

        def new(old: Any) -> Any:
            return names.get(old, old)

        kept = (name for name in self.senses if name in names or name not in names.values())
        definitions = defaultdict(list)
        for name, text in self.definitions.items():
            definitions[new(name)].append(text)
        return self.but(
            senses=tuple(name for name in dict.fromkeys(map(new, kept)) if name != SET_ASIDE),
            of_group=tuple(map(new, self.of_group)),
            of_carried=tuple(map(new, self.of_carried)),
            answers=tuple(a._replace(sense=new(a.sense)) for a in self.answers),
            elsewhere=tuple((use, a._replace(sense=new(a.sense))) for use, a in self.elsewhere),
            definitions={n: "; ".join(t) for n, t in definitions.items() if n != SET_ASIDE},
        )

    def with_reader_as(self, new: str, old: str) -> Self:
        def moved(answer: Answer) -> Answer:
            return answer._replace(reader=new) if answer.reader == old else answer

        return self.but(
            answers=tuple(map(moved, self.answers)),
            elsewhere=tuple((use, moved(answer)) for use, answer in self.elsewhere),
            reader=new if self.reader == old else self.reader,
        )

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Self:
        """From `dataclasses.asdict` of one. Saved fits hold the fields' names for ever."""
        tuples = {name: tuple(saved[name]) for name in ("senses", "of_group", "of_carried")}
        tuples |= {n: tuple(Answer(*a) for a in saved[n]) for n in ("answers", "questions")}
        tuples["merges"] = tuple(map(tuple, saved["merges"]))
        tuples["elsewhere"] = tuple((Use(*use), Answer(*a)) for use, a in saved["elsewhere"])
        return cls(**{**saved, **tuples})

    @functools.cached_property
    def readers(self) -> tuple[str, ...]:
        """Those who have answered about these uses."""
        return tuple(dict.fromkeys(a.reader for a in self.answers if is_reader(a.reader)))

    @functools.cached_property
    def by_use(self) -> dict[int, dict[str, str | None]]:
        """{row: {reader: sense}} of the answers that count. Guiding labels only teach."""
        found = defaultdict[int, dict[str, str | None]](dict)
        for row, sense, reader, *_ in sorted(self.answers, key=lambda a: a.reader == GUIDE):
            if reader != GUIDE or (self.purpose == "learn" and row not in found):
                found[row][reader] = sense
        return dict(sorted(found.items()))

    @functools.cached_property
    def choices(self) -> tuple[str, ...]:
        """The senses that have a use or a group here, and then SET_ASIDE if that has."""
        used = {*self.of_group, *self.of_carried}
        if self.purpose != "merge":
            used |= {sense for given in self.by_use.values() for sense in given.values()}
        return tuple(name for name in (*self.senses, SET_ASIDE) if name in used)

    @property
    def in_use(self) -> tuple[str, ...]:
        return tuple(name for name in self.choices if name != SET_ASIDE)

    @functools.cached_property
    def agreed(self) -> dict[int, str | None]:
        """Each use's one answer, which is None if nobody could tell or the readers are tied."""
        leaders = {row: _leaders(given) for row, given in self.by_use.items()}
        return {row: names[0] if len(names) == 1 else None for row, names in leaders.items()}

    @functools.cached_property
    def labels(self) -> np.ndarray:
        """[snippet]: its agreed choice, UNANSWERED, CANNOT_TELL or DISPUTED."""
        labels = np.full(self.snippets, UNANSWERED, np.int32)
        labels[[*self.agreed]] = self.places(self.agreed.values(), CANNOT_TELL)
        undecided = np.flatnonzero(labels == CANNOT_TELL).tolist()
        labels[[row for row in undecided if _leaders(self.by_use[row])]] = DISPUTED
        return labels

    @property
    def answered(self) -> np.ndarray:
        """The snippets whose agreed answer is a choice."""
        return np.flatnonzero(self.labels >= 0)

    @property
    def names_a_sense(self) -> bool:
        return bool({*self.agreed.values(), *self.of_carried} - {None, SET_ASIDE})

    @property
    def waiting(self) -> tuple[Answer, ...]:
        """The questions that the present reader has yet to answer."""
        return tuple(q for q in self.questions if self.reader not in self.by_use.get(q.row, ()))

    def places(self, names: Iterable[str | None], missing: int = UNANSWERED) -> np.ndarray:
        place: dict[str | None, int] = {name: k for k, name in enumerate(self.choices)}
        return np.array([place.get(name, missing) for name in names], np.int32)


def is_reader(name: str) -> bool:
    return name not in (SETTLED, GUIDE)


def _leaders(given: Mapping[str, str | None]) -> list[str]:
    """The senses that most readers gave, unless the use was settled."""
    senses = [given[SETTLED]] if SETTLED in given else [*given.values()]
    named = [sense for sense in senses if sense is not None]
    most = max(map(named.count, named), default=0)
    return [sense for sense in dict.fromkeys(named) if named.count(sense) == most]
