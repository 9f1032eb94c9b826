"""German, in its old letters and spellings too."""

import re
import unicodedata
from typing import ClassVar

from disc_jax.corpus.morphology.separable import Separable

# A small e above a vowel is the old umlaut, and a small o or a ring only marks a u as a u.
_OLD_LETTERS = str.maketrans({"\u0364": "\u0308", "\u0366": "", "ů": "u", "ꝛ": "r", "ʒ": "z"})
_DOUBLED = re.compile("([mn])[\u0303\u0304]")
_OLD_SPELLINGS = (
    *(("(?<=[tT])h", ""), ("(?<=[eaEA])y", "i"), ("^v(?=[mn])", "u"), ("^V(?=[mn])", "U")),
    *(("^J(?=[^aeiouäöü])", "I"), ("ae", "ä"), ("oe", "ö"), ("(?<![aeq])ue", "ü")),
    *(("^Ae", "Ä"), ("^Oe", "Ö"), ("^Ue", "Ü"), ("sz", "ß"), ("ß", "ss"), ("nis(?:s|ß)$", "nis")),
    *(("c(?![ehikyä])", "k"), ("^C(?![ehiyä])", "K"), ("c(?=[eiä])", "z"), ("^C(?=[eiä])", "Z")),
    *(("(?<=[^aeiou])ir(?=en|t|ung)", "ier"), ("(?<=[lnr])ck", "k"), ("(?<=[lnr])tz", "z")),
    *(("ff", "f"), ("dt", "t")),
)


class German(Separable):
    capital_nouns: ClassVar[bool] = True  # Schloss is a noun, but schloss is a form of schließen
    particles = frozenset(
        """
        ab an auf aus bei bey bereit dar davon dazu durch ein empor entgegen fehl fern fest fort
        frei gegenüber heim her herab heran herauf heraus herbei herein herum herunter hervor hin
        hinab hinauf hinaus hinein hinunter hinweg hinzu hoch inne los mit nach nahe nieder preis
        statt teil theil über um umher unter vor voran voraus vorbei vorüber wahr weg weiter zu
        zurecht zurück zusammen zuvor
        """.split()  # noqa: SIM905
    )
    after_particles = frozenset(
        "aber als dass daß denn oder sondern und weil wenn wie zu".split()  # noqa: SIM905
    )
    auxiliaries = ("haben",)
    respellings = _OLD_SPELLINGS
    endings = ("e", "n", "s", "en", "es", "er", "ern")

    def letters(self, word: str) -> str:
        if word.isascii():
            return word
        return unicodedata.normalize("NFC", _DOUBLED.sub(r"\1\1", word.translate(_OLD_LETTERS)))

    def lemma(self, form: str) -> str:
        """The lemma as it is spelt since 1996. The dictionary files Prozess under Prozeß."""
        lemma = super().lemma(form)
        is_short = (
            lemma.istitle() and lemma.endswith("ß") and self.listed(lemma[:-1] + "sses") == lemma
        )
        return lemma[:-1] + "ss" if is_short else lemma

    def guesses(self, form: str) -> tuple[str, ...]:
        plural = (form[:-1],) if form.istitle() and form.endswith("en") else ()
        return super().guesses(form) + plural

    def variants(self, lemma: str) -> set[str]:
        """The lemma with ß and with ss, but not before a vowel, where Maße and Masse differ."""
        return {lemma, *(re.sub("(?:ß|ss)(?![aeiouäöü])", sharp, lemma) for sharp in ("ß", "ss"))}
