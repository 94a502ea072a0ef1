"""This module lays out tables of figures whose columns are known by their places and not by headings."""

from busbridge.files.delimited import Row
from busbridge.files.doubts import Doubt
from busbridge.files.figures.kind import FigureKind
from busbridge.files.numbers import parse_number
from busbridge.files.tables.header import HEADER_ROWS
from busbridge.files.tables.layout import Column, Layout
from busbridge.files.times import date_readings, hours_in, length_in, split_time


def by_position(top: list[Row], kind: FigureKind) -> Layout | None:
    roles = {role: at - 1 for role, at in kind.columns.items() if isinstance(at, int)}
    if "trips" not in roles or len(roles) < len(kind.columns):
        return None
    if not roles.keys() & {"origin", "station"}:
        return None
    trips = roles.pop("trips")
    roles.setdefault("origin", roles.pop("station", 0))
    cells = ("".join(row[trips:][:1]) for _, row in top)
    first = next((k for k, cell in enumerate(cells) if parse_number(cell) is not None or length_in(cell)), 1)
    line, headings = top[first - 1] if first else (0, [])
    return Layout(line, headings, roles, [Column(trips)])


def by_content(top: list[Row], kind: FigureKind) -> Layout | None:
    """`[date] [hour] origin [destination] trips`, with trips last."""
    widths = [len(cells) for _, cells in top[:HEADER_ROWS]]
    rows = [cells for _, cells in top[:HEADER_ROWS] if len(cells) == max(widths, key=widths.count)]
    *columns, trips = zip(*rows, strict=True)
    if parse_number(trips[0]) is None:
        return None
    roles: dict[str, int] = {}
    for at, cells in enumerate(columns):
        tests = (kind.known, hours_in, lambda cell: date_readings([split_time(cell)[0]]))
        stations, hours, dates = (sum(bool(test(cell)) for cell in cells) > len(cells) / 2 for test in tests)
        dates &= not stations  # An id of five digits is also a spreadsheet's date.
        role = "hour" if hours else "date" if dates else "destination" if "origin" in roles else "origin"
        if stations + hours + dates != 1 or roles.setdefault(role, at) != at:
            return None
    if "origin" not in roles:
        return None
    order = roles | {"trips": len(columns)}
    text = f"The {kind.noun} file has no header: its columns are taken as {', '.join(order)}"
    positions = [kind.suggest("columns", role, values=[at + 1]) for role, at in order.items()]
    return Layout(
        0, [], roles, [Column(len(columns))], [Doubt(f"{text} ({kind.section}.columns).", positions)]
    )
