"""From one file of senses to what it says of this fit's uses and groups."""

import json
from pathlib import Path
from typing import Any, NamedTuple, get_args

from disc_jax.analysis.judgements import SET_ASIDE, UNNAMED, Answer, Judgements, Purpose
from disc_jax.analysis.learning.answers import reader_named
from disc_jax.analysis.record import NUMBERED, Record
from disc_jax.analysis.senses import members
from disc_jax.analysis.senses.shaping import check_names
from disc_jax.corpus.snippets.identity import Use
from disc_jax.corpus.snippets.value import identities_of
from disc_jax.errors import InputError
from disc_jax.models.guidance import spelt_as
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_name
from disc_jax.validation import position_of, whole_number

FORMAT = "disc-jax senses"
VERSION = 3
_MOST_BYTES = 200_000_000
_CURE = (
    "Give a file from save_senses, or from a report's button “Save your answers”, which is "
    "“Download” in an older one."
)
_PURPOSES = get_args(Purpose)
Saved = dict[str, Any]


class Placed(NamedTuple):
    said: Judgements
    rows: list[int]  # of each answer in the file, or why it has none
    finds_uses: bool  # whether any of its answers, questions or groups is of this fit's uses


def contents(file: Path) -> Saved:
    """Refuse what is no file of senses. This needs no fit."""
    try:
        saved = json.loads(file.read_bytes()) if file.stat().st_size <= _MOST_BYTES else None
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {_CURE}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not a file of senses ({error}). {_CURE}") from None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(f"{file.name} is not a file of senses. {_CURE}")
    if whole_number("format_version", saved.get("format_version"), 1) > VERSION:
        raise InputError(f"{file.name} is from a newer disc-jax. Upgrade disc-jax to apply it.")
    return saved


def placed(file: Path, record: Record) -> Placed:
    saved = contents(file)
    is_own = saved.get("fit") == record.fingerprint
    if saved["format_version"] < VERSION and not is_own:
        word = f", of {quote(saved['word'])}" if saved.get("word") else ""
        raise InputError(
            f"{file.name} was made for another fit{word}, by a release that knew uses only by "
            "their numbers. Apply it to the fit whose report it came from. The file that "
            "save_senses then writes serves any fit."
        )
    try:
        return _placed(_upgraded(saved, record), record, is_own)
    except InputError as error:
        raise InputError(f"In {file.name}: {error}") from None
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(f"{file.name} is damaged ({error!r}). {_CURE}") from None


def _upgraded(saved: Saved, record: Record) -> Saved:
    """Format 1 has the labels of a random sample. Both it and format 2 know uses by number."""
    if saved["format_version"] == VERSION:
        return saved
    if saved["format_version"] == 1:
        labels = saved["labels"]
        answers = [each | {"sense": each["sense"] or SET_ASIDE, "random": True} for each in labels]
        saved = saved | {"answers": answers, "merges": []}
    uses, last = identities_of(record.data), len(record.data) - 1
    answers = [
        each | {"use": uses[whole_number("snippet", each["snippet"], 0, last)]._asdict()}
        for each in saved["answers"]
    ]
    teaches = any(each["sense"] not in (None, SET_ASIDE) for each in answers)
    purpose = "learn" if teaches else "merge"
    if saved["format_version"] == 1 and answers:
        purpose = "correct"
    if purpose != "learn":
        _check_whole(saved, len(record.groups.senses))
    return saved | {"answers": answers, "purpose": purpose, "members": [], "questions": []}


def _check_whole(saved: Saved, groups: int) -> None:
    parts = [sense["groups"] for sense in saved["senses"]]
    given = sorted(group for part in (*parts, saved["set_aside"]) for group in part)
    if given != [*range(1, groups + 1)] or not parts or not all(parts):
        raise InputError(
            f"Each of the groups 1 to {groups} must stand once, in a sense or set aside, and "
            "each sense needs a group."
        )


def _placed(saved: Saved, record: Record, is_own: bool) -> Placed:
    written = [_writable(sense["name"]) for sense in saved["senses"]]
    check_names(written, len(written), sets_aside=True)
    # An earlier release let in names that differ only in case.
    spelt = dict(zip(written, spelt_as([], written), strict=True))
    names = [str(written[[*spelt.values()].index(spelt[name])]) for name in written]
    choices = dict(zip([*written, SET_ASIDE], [*names, SET_ASIDE], strict=True))
    reader = UNNAMED if saved.get("reader") is None else reader_named(saved["reader"])
    uses = identities_of(record.data)

    def on_rows(entries: list[Saved]) -> list[tuple[Use, Answer]]:
        wanted = [_use(each["use"]) for each in entries]
        found = zip(entries, uses.rows_of(wanted), strict=True)
        answers = [_answer(each, row, choices, reader) for each, row in found]
        return list(zip(wanted, answers, strict=True))

    answers = on_rows(saved["answers"])
    questions = [q for _, q in on_rows([each | {"sense": None} for each in saved["questions"]])]
    samples = [
        members.Members(whole_number("size", m["size"], 0), uses.rows_of([*map(_use, m["uses"])]))
        for m in ([] if is_own else saved["members"])
    ]
    definitions = (as_name(sense.get("definition")) for sense in saved["senses"])
    said = Judgements(
        len(record.data),
        tuple(dict.fromkeys(names)),
        *_groups(saved, record, names, None if is_own else samples),
        elsewhere=tuple((use, answer) for use, answer in answers if answer.row < 0),
        definitions={name: text for name, text in zip(names, definitions, strict=True) if text},
        questions=tuple(question for question in questions if question.row >= 0),
        reader=reader,
        of_carried=_carried(saved, record, names) if is_own else (),
        purpose=_PURPOSES[position_of("purpose", saved["purpose"], _PURPOSES)],
        seed=whole_number("seed", saved.get("seed", 0), 0, 2**32 - 1),
    ).with_answers(answer for _, answer in answers if answer.row >= 0)
    rows = [answer.row for _, answer in answers]
    others = [*(q.row for q in questions), *(row for sample in samples for row in sample.rows)]
    return Placed(said, rows, is_own or max([*rows, *others], default=-1) >= 0)


def _answer(entry: Saved, row: int, choices: dict[str, str], reader: str) -> Answer:
    sense = entry["sense"]
    if sense is not None:
        sense = [*choices.values()][position_of("sense", _writable(sense), choices)]
    who = as_name(entry.get("reader")) or reader
    return Answer(row, sense, who, bool(entry.get("random")), bool(entry.get("checked")))


def _use(entry: Saved) -> Use:
    use = Use(*(entry[name] for name in Use._fields))
    texts = (use.left, use.hit, use.right, use.details, use.document or "", use.repeat or "")
    is_sound = all(isinstance(text, str) for text in texts) and len(use.details.split()) == 2
    if not is_sound or not isinstance(use.time, str | int | float):
        raise ValueError("a use of the wrong form")
    return use


def _groups(
    saved: Saved, record: Record, names: list[str], samples: list[members.Members] | None
) -> tuple[tuple[str | None, ...], tuple[tuple[int, ...], ...]]:
    """Each group's sense, and the merges. Another fit's groups are known by their `samples`."""
    if samples == []:
        return (None,) * len(record.groups.senses), ()
    size = len(samples or record.groups.senses)
    parts = [*(sense["groups"] for sense in saved["senses"]), saved["set_aside"]]
    of_group = _owners("group", parts, [*names, SET_ASIDE], size)
    merges = [_numbers("group", part, size) for part in saved["merges"] if part]
    if samples is None:
        return of_group, tuple(merges)
    # A mere number says nothing of another fit's groups.
    answered = {each["sense"] for each in saved["answers"]}
    named = (n if n in answered or not NUMBERED.fullmatch(n or "") else None for n in of_group)
    merge_of = {group: part for part in merges for group in part}
    kinds = [(name, merge_of.get(group)) for group, name in enumerate(named)]
    found = [kind or (None, None) for kind in members.inherited(record.groups, samples, kinds)]
    moved = (tuple(g for g, (_, own) in enumerate(found) if own == part) for part in merges)
    return tuple(name for name, _ in found), tuple(part for part in moved if len(part) > 1)


def _carried(saved: Saved, record: Record, names: list[str]) -> tuple[str | None, ...]:
    if (carried := record.groups.carried) is None:
        return ()
    parts = [*(s.get("carried", []) for s in saved["senses"]), saved.get("carried_aside", [])]
    return _owners("carried sense", parts, [*names, SET_ASIDE], carried.scores.shape[1])


def _owners(noun: str, parts: list[Any], names: list[str], size: int) -> tuple[str | None, ...]:
    pairs = zip(parts, names, strict=True)
    given = [(number, name) for part, name in pairs for number in _numbers(noun, part, size)]
    if len(dict(given)) < len(given):
        raise InputError(f"A {noun} is in two senses, or is set aside too. Give it one place.")
    return tuple(map(dict(given).get, range(size)))


def _numbers(noun: str, part: list[Any], size: int) -> tuple[int, ...]:
    return tuple(sorted({whole_number(noun, number, 1, size) - 1 for number in part}))


def _writable(name: str) -> str:
    return name.encode(errors="replace").decode()
