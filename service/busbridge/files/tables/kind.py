"""This module describes a kind of table to the reader: its settings, and the columns to look for."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from busbridge.files.doubts import Suggestion, UnsettledError
from busbridge.files.numbers import parse_number
from busbridge.files.table import heading_key
from busbridge.files.tables.options import TableOptions
from busbridge.files.times import Unit, date_readings, length_in

Meaning = Callable[[str], Collection[object]]
"""What a cell may stand for; nothing, if it does not belong in such a column."""

_FILLERS = "id|code|codigo|cod|name|nombre|label|libelle|nome|nom|number|numero|num|no|nr|gtfs|of|de|du|la|en"


def as_text(cell: str) -> Collection[object]:
    return [heading_key(cell)]


def as_number(cell: str) -> Collection[object]:
    return {parse_number(cell)} - {None}


def as_length(cell: str) -> Collection[object]:
    return as_number(cell) or {length_in(cell)} - {None}


@dataclass(frozen=True)
class Role:
    """A role is a column that a table may have, known by its heading and by what its cells mean."""

    headings: str
    """Best first, between commas. Each may come with such words as `id`, `name` or `code`."""
    meaning: Meaning = as_text
    loose: str = ""
    """A pattern for other headings, in lower case words. These count only above cells that fit."""
    fillers: str = ""
    """More words that may come with a heading, between bars."""
    names_win: bool = False
    """Where a column of ids and one of names disagree, the ids are of some other scheme."""

    def rank(self, heading: str) -> tuple[bool, int, bool] | None:
        """Lower for a heading that is more surely this column's, and for ids than for names."""
        key = heading_key(heading)
        found = self._pattern.fullmatch(key) if len(key) < 60 else None
        if not (found and found.lastindex):
            return None
        return "name" in key, found.lastindex, found[found.lastindex] != key

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        fillers = f"(?:{_FILLERS}|{self.fillers or _FILLERS})"
        headings = "|".join(f"({heading_key(heading)})" for heading in self.headings.split(","))
        return re.compile(f"{fillers}{{0,3}}?(?:{headings}){fillers}{{0,3}}")


@dataclass(frozen=True, kw_only=True)
class TableKind:
    """This is a kind of table, such as the fleet file, with the user's settings for it."""

    section: str
    """Of the settings."""
    noun: str
    """As in "the demand file"."""
    options: TableOptions
    roles: Mapping[str, Role]
    needs: tuple[tuple[str, ...], ...]
    """A header has all the roles of one of these."""
    sheets: Literal["all", "first", "one"]
    """Which to read, of several that hold such a table. With `one`, the settings must choose."""
    names: Mapping[str, str] = field(default_factory=dict)
    """What the `columns` setting calls a role, where that differs."""
    unit: Unit | None = None
    """Of lengths of time, if the settings give it."""

    @property
    def columns(self) -> dict[str, str | int | tuple[str, ...]]:
        """The `columns` setting, by role."""
        roles = {name: role for role, name in self.names.items()}
        return {roles.get(name, name): given for name, given in self.options.columns.items()}

    def suggest(self, *path: str, values: Iterable[object] = ()) -> Suggestion:
        return Suggestion((self.section, *path), tuple(values))

    def filters_by(self, heading: str) -> bool:
        """Whether the settings already say which values of this column count."""
        return heading_key(heading) in map(heading_key, (*self.options.keep, *self.options.drop))

    def dates(self, texts: Iterable[str], source: object) -> dict[str, date]:
        """By the form that reads most of them."""
        readings = date_readings(sorted(set(texts)), self.options.date_format)
        first, *others = list(readings.values()) or [{}]
        if others:
            odd = next(text for text, day in first.items() if others[0].get(text) != day)
            cause = f"dates like {odd} can be read two ways; set {self.section}.date_format"
            raise UnsettledError(source, cause, [self.suggest("date_format", values=readings)])
        return first
