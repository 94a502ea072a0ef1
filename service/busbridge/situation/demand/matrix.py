"""Demand files with a row for each station, and a column for each station or for each hour."""

from collections.abc import Callable
from itertools import islice, zip_longest

from busbridge.files.numbers import parse_number
from busbridge.files.table import HEADER_ROWS, Row, Table, is_total
from busbridge.files.times import hours_in
from busbridge.railway.network.lookup import words_of
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import ANYWHERE, Counts, When, trips_in

_ROWS_BY_WORD = {
    **dict.fromkeys(("origin", "origins", "from", "entry", "entries", "origen", "o", "od"), "origins"),
    **dict.fromkeys(
        ("destination", "destinations", "dest", "to", "exit", "exits", "destino"), "destinations"
    ),
}


def read_matrix(table: Table, settings: DemandSettings, is_station: Callable[[str], bool]) -> Counts | None:
    """None if the table is no matrix."""
    top = list(islice(table.rows(), HEADER_ROWS))
    for k, (line, cells) in enumerate(top[:-1]):
        columns = list(zip_longest(*(row for _, row in top[k + 1 :]), fillvalue=""))
        side = max(
            range(len(columns)), key=lambda at: (sum(map(is_station, set(columns[at]))), any(columns[at]))
        )
        headings = {
            at: cell
            for at, (cell, column) in enumerate(zip(cells, columns, strict=False))
            if at != side and cell and not is_total(cell) and (is_station(cell) or _has_figures(column))
        }
        if len(headings) < 2:
            continue
        if sum(cell in columns[side] or is_station(cell) for cell in headings.values()) > len(headings) / 2:
            rows = settings.rows or _rows_are(top[: k + 1], side)
            return _between_stations(table, line, side, headings, rows)
        if not any(map(is_station, cells[side : side + 1])) and all(map(hours_in, headings.values())):
            return _entries_by_hour(table, line, side, headings)
    return None


def _has_figures(column: tuple[str, ...]) -> bool:
    return any(parse_number(cell) is not None for cell in column)


def _rows_are(above: list[Row], side: int) -> str | None:
    """As the corner says, or a caption that stands above it beside the one for the columns."""
    for k, (_, cells) in enumerate(above[::-1][:2]):
        if len(cells) > side and (k == 0 or any(cells[side + 1 :])):
            said = next((_ROWS_BY_WORD[w] for w in words_of(cells[side]) if w in _ROWS_BY_WORD), None)
            if said:
                return said
    return None


def _between_stations(
    table: Table, line: int, side: int, headings: dict[int, str], rows: str | None
) -> Counts:
    counts = Counts()
    if rows is None:
        counts.notes.append(
            "The matrix does not say which way it runs: rows are taken as origins (demand.rows)."
        )
    for label, heading, trips in _cells(table, line, side, headings):
        counts.trips[When(None, None)][(heading, label) if rows == "destinations" else (label, heading)] += (
            trips
        )
    return counts


def _entries_by_hour(table: Table, line: int, side: int, headings: dict[int, str]) -> Counts:
    counts = Counts()
    for label, heading, trips in _cells(table, line, side, headings):
        hours = hours_in(heading) or []
        for hour in hours:
            counts.trips[When(None, hour)][label, ANYWHERE] += trips / len(hours)
    return counts


def _cells(
    table: Table, header_line: int, side: int, headings: dict[int, str]
) -> list[tuple[str, str, float]]:
    cells = []
    seen = set()
    for line, row in table.rows():
        figures = {at: row[at] for at in headings if at < len(row) and row[at]}
        label = "".join(row[side : side + 1])
        if line <= header_line or not figures or figures == headings or not label or is_total(label):
            continue
        if label in seen:
            raise table.fault(line, f"a second row for {label!r}; put each matrix on a sheet of its own")
        seen.add(label)
        cells += [(label, headings[at], trips_in(table, cell, line)) for at, cell in figures.items()]
    return cells
