"""The learner's constants. The report's page gets them with its data, so the two cannot drift."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """They were chosen on the labelled words of docs/results.md, as one set for all."""

    # The kernel and the scores: see learner.py.
    steepness: float = 2.5
    other_wording: float = 0.12
    in_group: float = 0.03
    in_sense: float = 0.2
    in_text: float = 0.06
    start: float = 0.7
    fading: float = 3.0  # the answers after which `start` and `in_sense` count half
    noise: float = 0.2
    basis: int = 500  # the most answers that the scores are sums over
    jitter: float = 1e-6  # since two of those can be the same
    sharpness: float = 4.3
    least_lead: float = 0.2
    # A named sense with no answer goes after so many within it, or so many with only new names.
    overruling: int = 3
    renaming: int = 10
    # The questions.
    survey_first: int = 6
    survey_every: int = 16  # after those
    margin: float = 0.15  # between two scores, within which a use is in doubt
    pool: int = 1000
    shortlist: int = 100
    # The shares: see tally.py.
    rounds: int = 10
    steadying: float = 5.0  # in uses
    unseen: float = 0.5  # in uses
    tilt: float = 2.5
    astray: float = 3.0
    usually_astray: float = 0.2
    too_astray: float = 0.4
    # When to stop: with no warning, if the last few answers each moved so small a share of uses.
    lately: int = 10
    settled: float = 0.006

    def survey_turns(self, questions: int) -> int:
        """How many of the first so many questions are the survey's."""
        later = max(questions - self.survey_first, 0)
        return questions - later + later // self.survey_every


# Context words say less than an embedding, so the groups and the texts count for more.
FOR_WORDS = Tuning(in_group=0.25, in_text=0.2, tilt=4.0, usually_astray=0.3)
