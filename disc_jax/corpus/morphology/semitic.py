"""Hebrew and Arabic, which write the article and the short particles as part of the next word.

simplemma takes off one such prefix, and only from a form that its dictionary lacks.
"""

import itertools

from disc_jax.corpus.morphology.base import Morphology

# A prefix has at most one choice from each place, in this order.
_PLACES = {
    "he": [("ו",), ("ש", "כש"), ("ה", "ב", "כ", "ל", "מ", "מה")],
    "ar": [("و", "ف"), ("ال", "بال", "كال", "لل", "ب", "ك", "ل")],
}
_SHORTEST_STEM = 2


class Semitic(Morphology):
    def __init__(self, code: str) -> None:
        super().__init__(code)
        choices = itertools.product(*(("", *place) for place in _PLACES[code]))
        self._prefixes = sorted(filter(None, map("".join, choices)), key=len)

    def lemma(self, form: str) -> str:
        if self.knows(form):
            return super().lemma(form)
        stems = self._stems(form)
        lemma = next((stem for stem in stems if self.listed(stem) == stem), None)
        return lemma or next(filter(None, map(self.listed, stems)), None) or super().lemma(form)

    def guesses(self, form: str) -> tuple[str, ...]:
        """The stems, unless the form is a lemma: מספר, a number, is seldom "from a book"."""
        if self.listed(form) == form:
            return ()
        stems = self._stems(form)
        return *super().guesses(form), *stems, *filter(None, map(self.listed, stems))

    def _stems(self, form: str) -> list[str]:
        stems = (form[len(prefix) :] for prefix in self._prefixes if form.startswith(prefix))
        return [stem for stem in stems if len(stem) >= _SHORTEST_STEM]
