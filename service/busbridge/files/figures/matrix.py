"""This module lays out tables that have a column for each station."""

from busbridge.files.delimited import Row
from busbridge.files.doubts import Doubt
from busbridge.files.figures.bins import given_bin
from busbridge.files.figures.figure_columns import has_figures
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.when import WHEN_ROLES
from busbridge.files.table import is_total, words
from busbridge.files.tables.header import Header
from busbridge.files.tables.layout import Column, Layout
from busbridge.files.times import hours_in

_ROWS_BY_WORD = {
    **dict.fromkeys(("origin", "origins", "from", "entry", "entries", "origen", "o", "od"), "origins"),
    **dict.fromkeys(
        ("destination", "destinations", "dest", "to", "exit", "exits", "destino"), "destinations"
    ),
}


def matrix_layout(header: Header, roles: dict[str, int], top: list[Row], kind: FigureKind) -> Layout | None:
    """None if the row is not the header of a matrix."""
    if "destination" not in kind.roles:
        return None
    free = [at for at in range(len(header.cells)) if at not in roles.values()]
    given = [roles[role] for role in ("origin", "destination", "station") if role in roles]
    side = max(
        given or free,
        key=lambda at: (
            sum(bool(kind.known(cell)) for cell in header.below[at][:100]),
            bool(header.below[at]),
        ),
        default=0,
    )
    headings = {
        at: cell
        for at in free
        if at != side and (cell := header.cells[at]) and not is_total(cell)
        if kind.known(cell) or has_figures(header.below[at])
    }
    down = [cell in header.below[side] for cell in headings.values()]
    across = sum(bool(found or kind.known(cell)) for found, cell in zip(down, headings.values(), strict=True))
    if len(headings) < 2 or not header.below[side]:
        return None
    if across <= len(headings) / 2 or kind.known(header.cells[side]):
        return None
    # Hours may be the ids of stations too, but then the rows would have them.
    if any(given_bin(cell, kind.options) for cell in headings.values()) or (
        not any(down) and all(map(hours_in, headings.values()))
    ):
        return None
    said = "origins" if "origin" in roles else "destinations" if "destination" in roles else None
    rows = kind.matrix_rows or said or _rows_are([row for row in top if row[0] <= header.line], side)
    doubt = Doubt(
        f"The matrix does not say which way it runs: rows are taken as origins ({kind.section}.rows).",
        [kind.suggest("rows", values=["origins", "destinations"])],
    )
    return Layout(
        header.line,
        header.cells,
        {role: at for role, at in roles.items() if at not in given} | {"origin": side},
        [Column(at, destination=cell) for at, cell in headings.items()],
        [] if rows else [doubt],
        backwards=rows == "destinations",
    )


def stations_across(header: Header, roles: dict[str, int], kind: FigureKind) -> Layout | None:
    """Entries with a row for each day or time, and a column for each station."""
    free = {at: cell for at, cell in enumerate(header.cells) if cell and at not in roles.values()}
    counted = {at: cell for at, cell in free.items() if has_figures(header.below[at]) and not is_total(cell)}
    named = [cell for cell in counted.values() if kind.known(cell) and not hours_in(cell)]
    if not (kind.by_content and roles and roles.keys() <= WHEN_ROLES.keys()) or len(named) <= max(
        1, len(free) / 2
    ):
        return None
    columns = [Column(at, destination=cell) for at, cell in counted.items()]
    return Layout(header.line, header.cells, roles, columns, backwards=True)


def _rows_are(above: list[Row], side: int) -> str | None:
    """As the corner says, or a caption that stands above it beside the one for the columns."""
    for k, (_, cells) in enumerate(above[::-1][:2]):
        if len(cells) > side and (k == 0 or any(cells[side + 1 :])):
            said = next((_ROWS_BY_WORD[w] for w in words(cells[side]) if w in _ROWS_BY_WORD), None)
            if said:
                return said
    return None
