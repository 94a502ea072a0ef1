"""This module holds a table's layout: which column is which."""

from dataclasses import dataclass, field
from typing import NamedTuple

from busbridge.files.doubts import Doubt


class DayLabels(NamedTuple):
    """These say which days a figure is for, as the file writes it."""

    date: str = ""
    day: str = ""
    month: str = ""
    year: str = ""
    holiday: bool = False


@dataclass(frozen=True)
class Column:
    """This is a column that holds figures, and what its heading says of them."""

    at: int
    time: str = ""
    stamp: DayLabels = field(default_factory=DayLabels)
    destination: str = ""


@dataclass
class Layout:
    """A layout says which column of a table is which."""

    line: int
    """Of the header. Only the rows below it are read."""
    headings: list[str]
    """Empty if the table has no header."""
    roles: dict[str, int]
    """The position of each column that says what a row is about."""
    figures: list[Column] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    backwards: bool = False
    """The columns are origins: in a matrix whose rows are destinations, or in entries by station."""

    @property
    def is_matrix(self) -> bool:
        return any(column.destination for column in self.figures[:1])

    @property
    def unread(self) -> list[int]:
        used = {*self.roles.values(), *(column.at for column in self.figures)}
        return [at for at, heading in enumerate(self.headings) if heading and at not in used]

    def heading(self, at: int) -> str:
        return "".join(self.headings[at : at + 1])

    def name(self, at: int) -> str:
        return self.heading(at)[:40] or f"column {at + 1}"
