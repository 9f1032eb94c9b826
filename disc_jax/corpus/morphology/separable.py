"""What German and Dutch share: verbs with a particle that can stand apart."""

from disc_jax.corpus.morphology.base import Morphology


class Separable(Morphology):
    def with_particle(self, particle: str, form: str, lemma: str) -> str | None:
        """The whole verb. The dictionary knows it from subordinate clauses, as one word."""
        if form.startswith("ge") and not lemma.startswith("ge"):  # a participle keeps its particle
            return None
        for whole in self.listed(particle + form), particle + lemma:
            if whole and whole.startswith(particle) and self._is_verb(whole):
                return whole
        return None

    def _is_verb(self, lemma: str) -> bool:
        """Whether it is an infinitive, and no noun or adjective that only ends as one does."""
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
