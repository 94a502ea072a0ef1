"""Demand files with a row and a column for each station."""

from busbridge.files.delimited import Row
from busbridge.files.table import is_total
from busbridge.files.times import hours_in
from busbridge.railway.network.lookup import words_of
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.layout.bins import given_bin
from busbridge.situation.demand.layout.figures import has_figures
from busbridge.situation.demand.layout.model import Column, Header, Layout
from busbridge.situation.demand.matching import Matcher

_ROWS_BY_WORD = {
    **dict.fromkeys(("origin", "origins", "from", "entry", "entries", "origen", "o", "od"), "origins"),
    **dict.fromkeys(
        ("destination", "destinations", "dest", "to", "exit", "exits", "destino"), "destinations"
    ),
}


def matrix_layout(
    header: Header, roles: dict[str, int], top: list[Row], settings: DemandSettings, matcher: Matcher
) -> Layout | None:
    """None if the row is not the header of a matrix."""
    free = [at for at in range(len(header.cells)) if at not in roles.values()]
    given = [roles[role] for role in ("origin", "destination", "station") if role in roles]
    side = max(
        given or free,
        key=lambda at: (sum(map(matcher.knows, set(header.below[at]))), bool(header.below[at])),
        default=0,
    )
    headings = {
        at: cell
        for at in free
        if at != side and (cell := header.cells[at]) and not is_total(cell)
        if matcher.knows(cell) or has_figures(header.below[at])
    }
    down = [cell in header.below[side] for cell in headings.values()]
    across = sum(found or matcher.knows(cell) for found, cell in zip(down, headings.values(), strict=True))
    if len(headings) < 2 or not header.below[side]:
        return None
    if across <= len(headings) / 2 or matcher.knows(header.cells[side]):
        return None
    # Hours may be the ids of stations too, but then the rows would have them.
    if any(given_bin(cell, settings) for cell in headings.values()) or (
        not any(down) and all(map(hours_in, headings.values()))
    ):
        return None
    said = "origins" if "origin" in roles else "destinations" if "destination" in roles else None
    rows = settings.rows or said or _rows_are([row for row in top if row[0] <= header.line], side)
    note = "The matrix does not say which way it runs: rows are taken as origins (demand.rows)."
    return Layout(
        header.line,
        header.cells,
        {role: at for role, at in roles.items() if at not in given} | {"origin": side},
        [Column(at, destination=cell) for at, cell in headings.items()],
        [] if rows else [note],
        backwards=rows == "destinations",
    )


def _rows_are(above: list[Row], side: int) -> str | None:
    """As the corner says, or a caption that stands above it beside the one for the columns."""
    for k, (_, cells) in enumerate(above[::-1][:2]):
        if len(cells) > side and (k == 0 or any(cells[side + 1 :])):
            said = next((_ROWS_BY_WORD[w] for w in words_of(cells[side]) if w in _ROWS_BY_WORD), None)
            if said:
                return said
    return None
