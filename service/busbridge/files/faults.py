"""This module counts and names a table's bad rows. Only many of them are a reason to refuse the file."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from busbridge.errors import InputError

LEFT_OUT = "left out"
_NAMED = 3
_MOST_BAD_SHARE = 1 / 3


class RowError(InputError):
    """This is a fault that spoils one row and says nothing of the others."""

    def __init__(self, source: object, line: int, reason: str) -> None:
        super().__init__(source, f"line {line}: {reason}")
        self.args = (source, line, reason)
        self.line = line
        self.reason = reason


class Faults:
    """These are the faults of one table, by what became of the row."""

    def __init__(self, source: object, most_named: int = _NAMED) -> None:
        self._source = source
        self._most_named = most_named
        self._counts: Counter[str] = Counter()
        self._named: dict[str, dict[str, int]] = defaultdict(dict)
        self.first: RowError | None = None

    def add(self, line: int, reason: object, outcome: str = LEFT_OUT, *, harmless: bool = False) -> None:
        """A `harmless` fault casts no doubt on the other rows, however often it comes."""
        self._counts[outcome] += 1
        if len(self._named[outcome]) < self._most_named:
            self._named[outcome].setdefault(str(reason), line)
        if not harmless:
            self._counts[""] += 1
            self.first = self.first or RowError(self._source, line, str(reason))

    def refusal(self, rows: int, *, nothing_read: bool = False) -> str | None:
        """Why to refuse the table. Many bad rows mean that it was misunderstood, and the rest misread."""
        bad = self._counts[""]
        if self.first and bad > max(1, rows * _MOST_BAD_SHARE):
            return f"{self.first.cause} ({bad:,} such faults in {rows:,} rows)"
        return self.first.cause if self.first and nothing_read else None

    def refuse_if_many(self, rows: int, *, nothing_read: bool = False) -> None:
        if cause := self.refusal(rows, nothing_read=nothing_read):
            raise InputError(self._source, cause)

    def notes(self, name: str, noun: str = "row") -> list[str]:
        notes = []
        for outcome, named in self._named.items():
            count = self._counts[outcome]
            examples = [f"line {line}: {reason}" for reason, line in named.items()]
            subject = f"1 {noun} is" if count == 1 else f"{count:,} {noun}s are"
            notes.append(f"In {name}, {subject} {outcome} ({some(examples, count, '; ', self._most_named)}).")
        return notes


def some(examples: Sequence[str], count: int | None = None, between: str = ", ", most: int = _NAMED) -> str:
    """The first few of `count`."""
    shown = list(examples[:most])
    rest = (len(examples) if count is None else count) - len(shown)
    return between.join([*shown, f"and {rest:,} more"] if rest else shown)
