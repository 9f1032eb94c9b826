"""Merging, naming and setting aside, with no new fit."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import NUMBERED, SET_ASIDE, Record
from disc_jax.errors import InputError
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_list, name_key
from disc_jax.validation import position_of


def regrouped(record: Record, names: Sequence[str], choice_of_group: Iterable[int]) -> Record:
    """The fit's groups as these senses, uncorrected. A choice one past `names` is set aside."""
    groups, merged_into = record.as_found, tuple(map(int, choice_of_group))
    check_names(names, len(names), sets_aside=len(names) in merged_into)
    plain = dataclasses.replace(groups, senses=tuple(names))
    if merged_into == tuple(range(len(names))):
        return plain.with_warnings()
    members = np.eye(len(names) + 1, dtype=groups.prevalence.dtype)[list(merged_into), :-1]
    shares = groups.prevalence @ members
    if len(names) in merged_into:
        shares = shares_of_the_rest(shares, len(names))
    series = groups.series | {"prevalence": shares}
    return dataclasses.replace(
        plain,
        series=series,
        sense_probability=groups.sense_probability @ members,
        diagnostics=groups.diagnostics._judged_on(series),
        unmerged=groups,
        merged_into=merged_into,
    ).with_warnings()


def as_groups(record: Record) -> tuple[str, ...]:
    """The names that a reader sees. Programs still know the bare groups as "sense 1" and so on."""
    if not record.has_bare_groups:
        return record.senses
    shown = [
        NUMBERED.sub(r"group \1", name) if NUMBERED.fullmatch(name) else name
        for name in record.senses
    ]
    names = (*record.guided_senses, *shown[record.pinned :])
    return names if len(set(names)) == len(names) else record.senses


def sense_called(record: Record, name: Any) -> str:
    """The sense that a user means, by its name in a table or in a report."""
    shown = as_groups(record)
    k = shown.index(name) if name in shown else position_of("sense", name, record.senses)
    return record.senses[k]


def renamed(record: Record, names: Sequence[str] | Mapping[str, str]) -> Record:
    if isinstance(names, Mapping):
        names = {sense_called(record, old): new for old, new in names.items()}
        names = [names.get(sense, sense) for sense in record.senses]
    chosen = (names,) if isinstance(names, str) else tuple(names)
    sets_aside = record.choices != record.senses or isinstance(record, Learned)
    check_names(chosen, len(record.senses), sets_aside)
    new = _new_names(record.senses, chosen)
    given = record.given and record.given.renamed(new)
    return (
        dataclasses.replace(record, senses=chosen, given=given)
        .with_warnings()
        .with_trends_of(record)
    )


def merges_of(record: Record, merges: Any, set_aside: Any) -> dict[str, str]:
    """Each present sense's new name, which may be SET_ASIDE."""
    if not isinstance(merges, Mapping):
        raise InputError(
            "Give each new sense's name with the senses that it is made of, such as "
            f"{{'river': ['sense 2', 'sense 5']}}, not {quote(merges)}."
        )
    goes_to: dict[str, str | None] = {}
    for name, members in [*merges.items(), (None, set_aside)]:
        if name is not None and not as_list(members):
            raise InputError(f"The new sense {quote(name)} is made of nothing. List its senses.")
        for member in (sense_called(record, given) for given in as_list(members)):
            if goes_to.setdefault(member, name) != name:
                raise InputError(f"{quote(member)} is listed twice. Give it one place.")
    check_names(list(merges), len(merges), sets_aside=False)
    if taken := [name for name in merges if name in record.senses and name not in goes_to]:
        raise InputError(
            f"There is a sense {quote(taken[0])} already. List it among the senses to merge, or "
            "choose another name."
        )
    targets = [goes_to.get(sense, sense) for sense in record.senses]
    names = [name for name in dict.fromkeys(targets) if name is not None]
    if not names:
        raise InputError("That sets every sense aside. Keep at least one.")
    check_names(
        names,
        len(names),
        None in targets or record.choices != record.senses or isinstance(record, Learned),
    )
    return _new_names(record.senses, [target or SET_ASIDE for target in targets])


def _new_names(senses: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    """The names by the old ones. Only those that an earlier release let in may be nearly one."""
    spellings = defaultdict(set)
    for name in names:
        spellings[name_key(name)].add(name)
    for alike in spellings.values():
        if len(alike) > 1 and not alike <= set(senses):
            raise InputError(
                f"{listing(sorted(alike))} are one name, spelt in two ways. Merge those senses, or "
                "choose names that differ."
            )
    return dict(zip(senses, names, strict=True))


def check_names(names: Sequence[Any], wanted: int, sets_aside: bool) -> None:
    usable = {name for name in names if isinstance(name, str) and name.strip()}
    if not len(usable) == len(names) == wanted:
        raise InputError(f"Give {wanted} different names, as text, not {list(names)!r}.")
    if sets_aside and SET_ASIDE in usable:
        raise InputError(
            f"{SET_ASIDE!r} stands for the uses that are left out. Choose another name."
        )
