"""A table's layout, once it is made out."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Stamp(NamedTuple):
    """Which days a figure is for, as the file writes it."""

    date: str = ""
    day: str = ""
    month: str = ""
    year: str = ""
    holiday: bool = False


@dataclass(frozen=True)
class Column:
    """One that holds figures, and what its heading says of them."""

    at: int
    time: str = ""
    stamp: Stamp = field(default_factory=Stamp)
    destination: str = ""


@dataclass
class Layout:
    line: int
    """Of the header; 0 if there is none."""
    headings: list[str]
    roles: dict[str, int]
    """The position of each column that says what a row is about. The station of an entry is its origin."""
    figures: list[Column]
    notes: list[str] = field(default_factory=list)
    backwards: bool = False
    """A matrix whose rows are destinations."""

    @property
    def is_matrix(self) -> bool:
        return bool(self.figures[0].destination)

    @property
    def unread(self) -> list[int]:
        used = {*self.roles.values(), *(column.at for column in self.figures)}
        return [at for at, heading in enumerate(self.headings) if heading and at not in used]

    def heading(self, at: int) -> str:
        return "".join(self.headings[at : at + 1])

    def name(self, at: int) -> str:
        return self.heading(at)[:40] or f"column {at + 1}"


@dataclass(frozen=True)
class Header:
    """A row that may be the header, with a sample of what stands below each of its cells."""

    line: int
    cells: list[str]
    below: list[list[str]]
