"""This module finds a table's header, and the column for each role. Settings win over guesses."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from busbridge.files.delimited import Row
from busbridge.files.doubts import Doubt, Suggestion, UnsettledError
from busbridge.files.numbers import parse_number
from busbridge.files.table import Table, heading_key, words
from busbridge.files.tables.kind import Meaning, Role, TableKind
from busbridge.files.tables.layout import Layout
from busbridge.files.words import listed

HEADER_ROWS = 50
"""How far down a header is looked for."""
_OTHER_SCHEME = 0.2
"""Ids that disagree with the names in this share of the rows are not the timetable's."""


@dataclass(frozen=True)
class Header:
    """This is a row that may be the header, with a sample of the rows below it."""

    line: int
    cells: list[str]
    rows: list[Row]

    @cached_property
    def below(self) -> list[list[str]]:
        """The different values of each column."""
        return [
            list(dict.fromkeys(row[at] for _, row in self.rows if at < len(row) and row[at]))
            for at in range(len(self.cells))
        ]

    def fit(self, at: int, meaning: Meaning) -> float:
        """The share of a column's values that have such a meaning."""
        values = [value for value in self.below[at][:100] if value != self.cells[at]]
        return sum(bool(meaning(value)) for value in values) / max(len(values), 1)

    def pairs(self, one: int, other: int) -> list[tuple[str, str]]:
        """The different pairs of values in two columns."""
        both = ((row[one], row[other]) for _, row in self.rows if max(one, other) < len(row))
        return [pair for pair in dict.fromkeys(both) if all(pair) and pair[0] != self.cells[one]]

    def clashes(self, one: int, other: int, meaning: Meaning) -> list[tuple[str, str]]:
        """The pairs of values that cannot mean the same."""
        meant = {pair: [set(meaning(cell)) for cell in pair] for pair in self.pairs(one, other)[:200]}
        return [pair for pair, (a, b) in meant.items() if a and b and not a & b]

    def spells_out(self, ids: int, names: int) -> bool:
        """Whether one column has a name for each id of another."""
        pairs = self.pairs(ids, names)
        in_words = sum(
            sum(map(str.isalpha, name)) > 2 * sum(map(str.isalpha, id_)) + 1 for id_, name in pairs
        )
        return in_words > len(pairs) / 2 and len({id_ for id_, _ in pairs}) > 0.8 * len(pairs)

    def candidates(self, role: Role, taken: Collection[int], *, loose: bool = True) -> list[int]:
        """The columns that could have this role, best first."""
        free = {at: cell for at, cell in enumerate(self.cells) if cell and at not in taken}
        ranks = {at: rank for at, cell in free.items() if (rank := role.rank(cell))}
        headed = sorted(ranks, key=ranks.__getitem__)
        fits = {at: fit for at in headed if (fit := self.fit(at, role.meaning)) > 0.5}
        if not fits and loose and role.loose:
            near = (at for at, cell in free.items() if re.search(role.loose, " ".join(words(cell))))
            fits = {at: fit for at in near if (fit := self.fit(at, role.meaning)) > 0.5}
        found = sorted(fits, key=lambda at: fits[at] < max(fits.values()) - 0.1)
        for other in found[1:] if role.names_win else ():
            clashes = self.clashes(found[0], other, role.meaning)
            is_name = "name" in words(self.cells[other]) or self.spells_out(found[0], other)
            if is_name and len(clashes) > _OTHER_SCHEME * len(self.pairs(found[0], other)[:200]):
                return [other, *(at for at in found if at != other)]
        return found or headed[:1]

    def given(self, kind: TableKind) -> dict[str, int] | None:
        """The columns that the settings name, or None if this row lacks one. A list gives `trips 2`, …"""
        keys = [heading_key(cell) or cell for cell in self.cells]
        given = {}
        for role, wanted in kind.columns.items():
            for n, one in enumerate(wanted if isinstance(wanted, tuple) else [wanted]):
                key = heading_key(str(one)) or str(one)
                if not (one <= len(keys) if isinstance(one, int) else key in keys):
                    return None
                given[f"{role} {n + 1}" if n else role] = one - 1 if isinstance(one, int) else keys.index(key)
        return given

    def suggest(self, kind: TableKind, role: str, columns: Collection[int]) -> Suggestion:
        """These columns for a role, by position where a heading would not do."""
        keys = list(map(heading_key, self.cells))
        values = [self.cells[at] if keys[at] and keys.count(keys[at]) == 1 else at + 1 for at in columns]
        return kind.suggest("columns", kind.names.get(role, role), values=values)

    def rivalry(self, kind: TableKind, role: str, columns: list[int], why: str = "") -> Doubt:
        """The first of these columns is read, though another could be meant."""
        read, *others = (repr(self.cells[at][:40]) for at in columns)
        text = (
            f"In the {kind.noun} file, {read} is read as {kind.names.get(role, role)}, but {listed(others)}"
            f" could be meant{why} ({kind.section}.columns)."
        )
        return Doubt(text, [self.suggest(kind, role, columns)])

    def rivalries(self, kind: TableKind, roles: Mapping[str, int]) -> Iterator[Doubt]:
        """For each role that was guessed, the other columns that could have it and say something else."""
        for name, at in roles.items():
            if name in kind.roles and name not in kind.columns:
                role = kind.roles[name]
                others = [other for other in self.candidates(role, {*roles.values()} - {at}) if other != at]
                if rivals := {o: found[0] for o in others if (found := self.clashes(at, o, role.meaning))}:
                    one, other = next(iter(rivals.values()))
                    why = f": they disagree, as {one[:40]!r} stands beside {other[:40]!r}"
                    yield self.rivalry(kind, name, [at, *rivals], why)


def sample_rows(table: Table) -> list[Row]:
    """The top of the table, and rows from further down, since a sorted table starts with few values."""
    rows = table.rows()
    return [*islice(rows, 500), *islice(rows, 0, 50_000, 97)]


def headers(sample: list[Row]) -> Iterator[Header]:
    return (Header(line, cells, sample[k + 1 :]) for k, (line, cells) in enumerate(sample[:HEADER_ROWS]))


def find_columns(table: Table, kind: TableKind) -> Layout:
    """The layout of a table with a column for each role. Its header is the row that names most of them."""
    sample, found = sample_rows(table), []
    for header in headers(sample):
        if (roles := header.given(kind)) is None:
            continue
        for loose in (False, True):
            for name, role in kind.roles.items():
                if name not in roles and (columns := header.candidates(role, roles.values(), loose=loose)):
                    roles[name] = columns[0]
        if any(roles.keys() >= set(needed) for needed in kind.needs):
            found.append((header, roles))
        if found and any(parse_number(cell) is not None for cell in header.cells):
            break
    if not found:
        refusals = [not_recognised(table, sample, kind, needed) for needed in kind.needs]
        raise max(refusals, key=lambda r: len(r.suggestions) * all(own.values for own in r.suggestions))
    header, roles = max(found, key=lambda option: len(option[1]))
    by_position = len(roles) == sum(isinstance(given, int) for given in kind.columns.values())
    if by_position and any(parse_number(cell) is not None for cell in header.cells):
        return Layout(header.line - 1, [], roles)
    return Layout(header.line, header.cells, roles, doubts=list(header.rivalries(kind, roles)))


def widest(sample: list[Row]) -> Header:
    """The row that is most likely the header, when its headings tell nothing."""
    return max(headers(sample), key=lambda header: sum(map(bool, header.cells)))


def not_recognised(
    table: Table, sample: list[Row], kind: TableKind, needed: Collection[str], advice: str = ""
) -> UnsettledError:
    """The refusal of a table, with the columns whose cells would do for each role that is needed."""
    header, setting = widest(sample), f"{kind.section}.columns"
    has = f"its headings are {listed([repr(cell[:40]) for cell in header.cells if cell], most=16)}"
    if all(other.given(kind) is None for other in headers(sample)):
        wanted = [one for v in kind.columns.values() for one in (v if isinstance(v, tuple) else [v])]
        lacking = [repr(one) for one in wanted if heading_key(str(one)) not in map(heading_key, header.cells)]
        return UnsettledError(
            table.source, f"no row has the headings in {setting} ({listed(lacking)}): {has}"
        )
    suggestions, taken = [], set((header.given(kind) or {}).values())
    others = [role for name, role in kind.roles.items() if name not in needed]
    for at, heading in enumerate(header.cells):
        if any(role.rank(heading) for role in others) and not any(
            kind.roles[n].rank(heading) for n in needed
        ):
            taken.add(at)
    for name in (name for name in needed if name not in kind.columns):
        role = kind.roles[name]
        fitting = [at for at in range(len(header.cells)) if header.fit(at, role.meaning) > 0.5]
        columns = header.candidates(role, taken) or [at for at in fitting if at not in taken]
        suggestions.append(header.suggest(kind, name, columns))
        taken.update(columns[:1])
    names = listed([kind.names.get(name, name) for name in needed])
    cause = f"not recognised as {kind.noun}, as no header row has the columns {names}: {has}; set {setting}"
    return UnsettledError(table.source, cause + advice, suggestions)
