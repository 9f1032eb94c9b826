"""Which context words are modelled, with an account of those that are not."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from disc_jax.corpus.building import dropped_note
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.text import languages
from disc_jax.corpus.text.lexicon import Entry
from disc_jax.corpus.uses import Use, Uses
from disc_jax.values import count

_MOST_STAND_INS = 50
_STAND_IN_SHARE = 0.003


def default_min_count(context_words: int) -> int:
    """Where there is plenty of text, rare words add little evidence and slow the fit greatly."""
    return min(max(context_words // 1500, 2), 10)


def commonest_words(frequencies: Counter[str]) -> list[str]:
    """The words frequent enough in a corpus to be taken for its function words."""
    typical = statistics.median(frequencies.values()) if frequencies else 0
    least = max(_STAND_IN_SHARE * frequencies.total(), 3 * typical, 10)
    return [word for word, seen in frequencies.most_common(_MOST_STAND_INS) if seen >= least]


def choose(
    selected: Sequence[Use],
    uses: Uses,
    stand_ins: Iterable[str],
    language: str,
    options: Options,
    log: Log,
) -> list[str]:
    entries = Counter(chain.from_iterable(use.window.context for use in selected))
    _check_language(entries, language, options, log)
    by_reason: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    for entry, seen in entries.items():
        by_reason[entry.dropped][entry.word] += seen
    kept = by_reason.pop(None, Counter())
    for reason in sorted(filter(None, by_reason)):
        log.note(dropped_note(by_reason[reason], reason))

    def drop(words: Iterable[str], reason: str) -> None:
        log.note(dropped_note({word: kept.pop(word) for word in words if word in kept}, reason))

    stand_ins = set(stand_ins)
    drop(stand_ins, "the commonest in the corpus")
    counts, among = kept.copy(), ""
    unselected = uses.found - len(selected)
    if unselected >= len(selected):
        counts = Counter({w: n for w, n in uses.unselected_words.items() if w not in stand_ins})
        among = " in the unselected uses"
        log.note(f"Chose the vocabulary from the {count(unselected, 'unselected use')}.")
    elif unselected:
        counts.update({w: n for w, n in uses.unselected_words.items() if w not in stand_ins})
        log.note("Chose the vocabulary from all the uses, since fewer than half were unselected.")
    least = options.min_count or default_min_count(kept.total())
    rarely = f"seen fewer than {least} times" if least > 1 else "never seen"
    drop([word for word in kept if counts[word] < least], rarely + among)
    if options.coverage is not None:
        covering = _covering(counts, options.coverage)
        reason = f"outside the commonest words, which cover {options.coverage:.0%}{among}"
        drop(kept.keys() - covering, reason)
    return sorted(kept)


def _covering(counts: Counter[str], share: float) -> set[str]:
    """The commonest words that make up this share of all. Words that tie are kept together."""
    remaining = share * counts.total()
    for seen in sorted(counts.values(), reverse=True):
        remaining -= seen
        if remaining <= 0:
            return {word for word, other in counts.items() if other >= seen}
    return set(counts)


def _check_language(entries: Counter[Entry], language: str, options: Options, log: Log) -> None:
    """The wrong language gives wrong lemmas and keeps function words, with no other sign."""
    total = entries.total()
    if total < 50 or language not in languages.NAMES:
        return
    shares = {
        code: sum(n for e, n in entries.items() if e.form.lower() in languages.function_words(code))
        / total
        for code in languages.NAMES
    }
    likeliest = max(shares, key=shares.__getitem__)
    if shares[likeliest] > max(0.12, 2 * shares[language]):
        log.warn(
            f"The text looks more like {languages.NAMES[likeliest]} than "
            f"{languages.NAMES[language]}. If it is, set `language` to {likeliest!r}."
        )
    elif options.language is None and shares[language] < 0.05:
        foreign = sum(seen for entry, seen in entries.items() if not entry.form.isascii())
        if foreign > 0.05 * total:
            log.warn(f"The text does not look like {languages.NAMES[language]}. Set `language`.")
