"""This module opens a table of any kind: it chooses the sheets to read, and says what it left."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.doubts import Doubt, Findings, UnsettledError
from busbridge.files.table import Table, heading_key, pick_sheet, read_tables
from busbridge.files.tables.header import find_columns
from busbridge.files.tables.kind import TableKind
from busbridge.files.tables.layout import Layout
from busbridge.files.tables.sheet import Sheet
from busbridge.files.times import weekdays_in
from busbridge.files.words import counted, listed


class TableFile:
    """This is an agency's table, with the sheets that are read and the layout of each."""

    def __init__(
        self,
        path: Path,
        kind: TableKind,
        find_layout: Callable[[Table], Layout] | None = None,
        is_aside: Callable[[str], bool] = lambda name: False,
    ) -> None:
        """A sheet whose name `is_aside` is read only if there is no other."""
        self.path, self.kind = path, kind
        self.doubts: list[Doubt] = []
        self._find_layout = find_layout or (lambda table: find_columns(table, kind))
        self._tables = {
            name: replace(table, decimal_mark=kind.options.decimal_mark, section=kind.section)
            for name, table in read_tables(path).items()
        }
        given = kind.options.sheet
        if not given:
            self.sheets = self._chosen(self._readable(is_aside))
        else:
            named = {name: name for name in given} if isinstance(given, tuple) else given
            named = {"": named} if isinstance(named, str) else named
            self.sheets = [self._sheet(k, pick_sheet(self._tables, name, path)) for k, name in named.items()]

    def columns(self) -> str:
        """Such as "minutes (Min Delay) and cause"."""
        layout = self.sheets[0].layout
        roles = {at: self.kind.names.get(role, role) for role, at in layout.roles.items()}
        return listed([named_as(role, layout.name(at)) for at, role in sorted(roles.items())], 12)

    def findings(self, account: str, doubts: Iterable[Doubt] = (), unit: str = "row") -> Findings:
        """The account, followed by what was not read; and these doubts, with those of the reading itself."""
        layout, read = self.sheets[0].layout, [sheet.table for sheet in self.sheets]
        columns = [layout.name(at) for at in layout.unread]
        rows = sum((sheet.left_out for sheet in self.sheets), Counter[str]())
        sheets = [name for name, table in self._tables.items() if table not in read]
        unread = [
            *[f"the column{'s' * (len(columns) > 1)} {listed(columns, 8)}"] * bool(columns),
            *(f"{counted(number, 'row')} {why}" for why, number in rows.items()),
            *[f"the sheet{'s' * (len(sheets) > 1)} {listed(sheets)}"] * bool(sheets),
        ]
        found = list(self.doubts)
        for sheet in self.sheets:
            found += [
                *sheet.layout.doubts,
                *map(Doubt, sheet.faults.notes(Path(sheet.table.source).name, unit)),
            ]
        distinct = {doubt.text: doubt for doubt in (*found, *doubts)}
        return Findings(account + f" Not read: {'; '.join(unread)}." * bool(unread), tuple(distinct.values()))

    def _sheet(self, name: str, table: Table) -> Sheet:
        layout, kind = self._find_layout(table), self.kind
        positions = {given - 1 for given in kind.columns.values() if isinstance(given, int)}
        for at in {*layout.roles.values(), *(column.at for column in layout.figures)} - positions:
            if heading_key(heading := layout.heading(at)) and layout.headings.count(heading) > 1:
                cause = f"two columns are headed {heading!r}; give positions in {kind.section}.columns"
                role = next((role for role, own in layout.roles.items() if own == at), "trips")
                twins = [k + 1 for k, other in enumerate(layout.headings) if other == heading]
                suggestion = kind.suggest("columns", kind.names.get(role, role), values=twins)
                raise UnsettledError(table.source, f"line {layout.line}: {cause}", [suggestion])
        return Sheet(name, table, layout, kind)

    def _readable(self, is_aside: Callable[[str], bool]) -> list[Sheet]:
        """The sheets that hold such a table. One with many rows that does not is doubted."""
        sheets, refusals = [], {}
        for name, table in self._tables.items():
            try:
                sheets.append(self._sheet(name, table))
            except InputError as error:
                refusals[name] = error
        rows = {name: sum(1 for _ in self._tables[name].rows()) for name in refusals}
        if not sheets:
            raise refusals[max(rows, key=rows.__getitem__)]
        if self.kind.sheets == "all" and (large := [name for name in rows if rows[name] > 10]):
            others = f"{listed(large)} in {self.path.name}"
            text = f"No {self.kind.noun} is read from {others}: {refusals[large[0]].cause}."
            self.doubts.append(Doubt(text, [self.kind.suggest("sheet", values=[[s.name for s in sheets]])]))
        return [sheet for sheet in sheets if not is_aside(sheet.name)] or sheets

    def _chosen(self, sheets: list[Sheet]) -> list[Sheet]:
        if len(sheets) == 1 or self.kind.sheets == "all":
            return sheets
        days = {sheet: weekdays_in(sheet.name) for sheet in sheets if sheet.layout.figures}
        by_day = [sheet for sheet in days if days[sheet]]
        if by_day and not any(days[a] & days[b] for a, b in combinations(by_day, 2)):
            return by_day
        names, setting = [sheet.name for sheet in sheets], f"{self.kind.section}.sheet"
        suggestions = [self.kind.suggest("sheet", values=[*names[:3], names])]
        if self.kind.sheets == "one":
            raise UnsettledError(
                self.path, f"set {setting} to one of its sheets: {', '.join(names)}", suggestions
            )
        text = (
            f"Of {self.path.name}, only the sheet {names[0]} is read, not {listed(names[1:], 8)} ({setting})."
        )
        self.doubts.append(Doubt(text, suggestions))
        return sheets[:1]


def named_as(role: str, heading: str) -> str:
    return role if heading_key(heading) == heading_key(role) else f"{role} ({heading})"
