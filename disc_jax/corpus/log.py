"""What reading decided and left out, for the summary and for warnings."""

from collections import Counter, defaultdict

from disc_jax.phrasing import count, tally

_EXAMPLES = 3
_MUCH, _FEWEST_TO_WARN = 0.2, 200  # as a share of all words, and as a number


class Log:
    def __init__(self) -> None:
        self._lines: dict[str, bool] = {}  # each line once, and whether it needs a warning
        self._counts: Counter[tuple[str, str]] = Counter()
        self._examples: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        self._cures: dict[str, str] = {}
        self._left_out: defaultdict[str, set[str]] = defaultdict(set)
        self._passed_over: Counter[str] = Counter()

    def note(self, line: str) -> None:
        if line:
            self._lines.setdefault(line, False)

    def warn(self, line: str) -> None:
        self._lines[line] = True

    def tally(self, noun: str, message: str, example: str, cases: int = 1) -> None:
        """Count more cases of a warning. `{}` in the message stands for "3 rows"."""
        key = noun, message
        self._counts[key] += cases
        if len(self._examples[key]) < _EXAMPLES and example not in self._examples[key]:
            self._examples[key].append(example)

    def count_left_out(self, what: str, where: str) -> None:
        """Count a text that lost something which is not its author's. That needs no warning."""
        self._left_out[what].add(where)

    def pass_over(self, kind: str, words: int) -> None:
        """Count words that are in a file, but not in its running text."""
        self._passed_over[kind] += words

    def weigh_passed_over(self, words_read: int) -> None:
        words = self._passed_over.total()
        share = words / max(words + words_read, 1)
        line = f"Passed over {count(words, 'word')} outside the running text"
        kinds = tally(+self._passed_over, 8)
        if share >= _MUCH and words >= _FEWEST_TO_WARN:
            cure = "If they are the authors' own, save the texts as plain text."
            self.warn(f"{line}, which is {share:.0%} of all: {kinds}. {cure}")
        elif words:
            self.note(f"{line}: {kinds}.")

    def skip(self, noun: str, reason: str, example: str, cure: str = "") -> None:
        message = f"Skipped {{}} {reason}".rstrip()
        self.tally(noun, message, example)
        if cure:
            self._cures[message] = f" {cure}"

    @property
    def lines(self) -> list[str]:
        cuts = (f"Left out {k} from {count(len(v), 'text')}." for k, v in self._left_out.items())
        return [*self._lines, *cuts, *self._tallies()]

    @property
    def warnings(self) -> list[str]:
        return [line for line, loud in self._lines.items() if loud] + self._tallies()

    def _tallies(self) -> list[str]:
        return [
            f"{message.replace('{}', count(number, noun), 1)}: "
            + "; ".join(self._examples[noun, message])
            + ("; and others." if number > _EXAMPLES else ".")
            + self._cures.get(message, "")
            for (noun, message), number in self._counts.items()
        ]
