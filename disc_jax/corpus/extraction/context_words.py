"""The words in a target's windows: counted, and checked against the language."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from disc_jax.corpus import languages
from disc_jax.corpus.extraction.one_pass import Extraction
from disc_jax.corpus.extraction.uses import Use, Uses
from disc_jax.corpus.log import Log
from disc_jax.corpus.snippets.vocabulary import choose_vocabulary, dropped_note
from disc_jax.corpus.text.lexicon import Entry
from disc_jax.phrasing import count

_MOST_STAND_INS = 50
_STAND_IN_SHARE = 0.003


def default_min_count(context_words: int) -> int:
    """From 2 to 10. In plenty of text, rare words add little evidence and slow the fit greatly."""
    return min(max(context_words // 1500, 2), 10)


def commonest_words(frequencies: Counter[str]) -> list[str]:
    """The words frequent enough in a corpus to be taken for its function words."""
    typical = statistics.median(frequencies.values()) if frequencies else 0
    least = max(_STAND_IN_SHARE * frequencies.total(), 3 * typical, 10)
    return [word for word, seen in frequencies.most_common(_MOST_STAND_INS) if seen >= least]


def vocabulary_of(
    selected: Sequence[Use],
    unselected: int,
    uses: Uses,
    stand_ins: Iterable[str],
    extraction: Extraction,
    log: Log,
) -> tuple[str, ...]:
    """The context words to model. The log gets an account of the others."""
    options = extraction.options
    entries = Counter(chain.from_iterable(use.window.context for use in selected))
    check_language(entries, extraction, log)
    by_reason: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    for entry, seen in entries.items():
        by_reason[entry.dropped][entry.word] += seen
    kept, stand_ins = by_reason.pop(None, Counter()), set(stand_ins)
    for reason in sorted(filter(None, by_reason)):
        log.note(dropped_note(by_reason[reason], reason))
    too_common = {word: kept.pop(word) for word in stand_ins if word in kept}
    log.note(dropped_note(too_common, "the commonest in the corpus"))

    others = Counter({w: n for w, n in uses.unselected_words.items() if w not in stand_ins})
    judged_by, among = kept + others, ""
    if unselected >= len(selected):
        judged_by, among = others, " in the unselected uses"
        log.note(f"Chose the vocabulary from the {count(unselected, 'unselected use')}.")
    elif unselected:
        log.note("Chose the vocabulary from all the uses, since fewer than half were unselected.")
    least = options.min_count or default_min_count(kept.total())
    words, notes = choose_vocabulary(
        kept, least, coverage=options.coverage, judged_by=judged_by, among=among
    )
    for note in notes:
        log.note(note)
    return words


def check_language(entries: Counter[Entry], extraction: Extraction, log: Log) -> None:
    """Warn if the words look foreign. The wrong language spoils the lemmas with no other sign."""
    language = extraction.lexicon.language
    total = entries.total()
    if total < 50 or language not in languages.NAMES:
        return
    forms: Counter[str] = Counter()
    for entry, seen in entries.items():
        forms[entry.form.lower()] += seen
    shares = languages.function_word_shares(forms)
    likeliest = languages.likelier_language(shares, language)
    if likeliest:
        log.warn(
            f"The text looks more like {languages.NAMES[likeliest]} than "
            f"{languages.NAMES[language]}. If it is, set `language` to {likeliest!r}."
        )
    elif extraction.options.language is None and shares[language] < 0.05:
        foreign = sum(seen for entry, seen in entries.items() if not entry.form.isascii())
        if foreign > 0.05 * total:
            log.warn(f"The text does not look like {languages.NAMES[language]}. Set `language`.")
