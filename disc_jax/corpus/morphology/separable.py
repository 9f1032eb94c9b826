"""What German and Dutch share: verbs with a particle that can stand apart."""

from typing import ClassVar

from disc_jax.corpus.morphology.base import Morphology


class Separable(Morphology):
    auxiliaries: ClassVar[tuple[str, ...]] = ()  # the function words that take a particle

    def is_auxiliary(self, lemma: str) -> bool:
        return lemma in self.auxiliaries

    def with_particle(self, particle: str, form: str, lemma: str) -> str | None:
        """The two are written as one in a subordinate clause, which the dictionary knows."""
        if form.startswith("ge") and not lemma.startswith("ge"):  # a participle keeps its particle
            return None
        for whole in self.listed(particle + form), particle + lemma:
            if whole and whole.startswith(particle) and self._is_verb(whole):
                return whole
        return None

    def _is_verb(self, lemma: str) -> bool:
        """Of a noun or an adjective that ends as an infinitive does, no such form is listed."""
        listed = self.listed(lemma) or ""
        is_infinitive = lemma.endswith(("en", "ern", "eln", "tun", "aan", "zijn"))
        return is_infinitive and (listed == lemma or self.listed(lemma + "d") == lemma)


class Dutch(Separable):
    particles = frozenset(
        """
        aan achter af bij binnen buiten deel dicht door goed heen in klaar langs los mee mede mis na
        neer om onder op open over plaats rond samen stil tegen terecht terug thuis toe uit vast
        voor voorbij voort vooruit vrij waar weer weg
        """.split()  # noqa: SIM905
    )
    after_particles = frozenset(
        """
        als bij dat door en in maar met na naar of om omdat op over te toen tot van voor want
        """.split()  # noqa: SIM905
    )
    auxiliaries = ("hebben",)
