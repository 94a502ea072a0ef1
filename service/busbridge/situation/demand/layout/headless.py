"""Demand files whose columns are known by their places."""

from busbridge.errors import InputError
from busbridge.files.delimited import Row
from busbridge.files.numbers import parse_number
from busbridge.files.table import HEADER_ROWS
from busbridge.files.times import date_readings, hours_in, split_time
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.layout.model import Column, Layout
from busbridge.situation.demand.matching import Matcher


def by_position(top: list[Row], settings: DemandSettings) -> Layout | None:
    roles = {str(role): at - 1 for role, at in settings.columns.items() if isinstance(at, int)}
    if "trips" not in roles or len(roles) < len(settings.columns):
        return None
    if not roles.keys() & {"origin", "station"}:
        raise InputError("demand.columns", "positions must include trips, and origin or station")
    trips = roles.pop("trips")
    roles.setdefault("origin", roles.pop("station", 0))
    first = next(
        (k for k, (_, row) in enumerate(top) if parse_number("".join(row[trips:][:1])) is not None), 1
    )
    line, headings = top[first - 1] if first else (0, [])
    return Layout(line, headings, roles, [Column(trips)])


def by_content(top: list[Row], matcher: Matcher) -> Layout | None:
    """`[date] [hour] origin [destination] trips`, with trips last."""
    widths = [len(cells) for _, cells in top[:HEADER_ROWS]]
    rows = [cells for _, cells in top[:HEADER_ROWS] if len(cells) == max(widths, key=widths.count)]
    *columns, trips = zip(*rows, strict=True)
    if parse_number(trips[0]) is None:
        return None
    roles: dict[str, int] = {}
    for at, cells in enumerate(columns):
        tests = (matcher.knows, hours_in, lambda cell: date_readings([split_time(cell)[0]]))
        stations, hours, dates = (sum(bool(test(cell)) for cell in cells) > len(cells) / 2 for test in tests)
        dates &= not stations  # An id of five digits is also a spreadsheet's date.
        role = "hour" if hours else "date" if dates else "destination" if "origin" in roles else "origin"
        if stations + hours + dates != 1 or roles.setdefault(role, at) != at:
            return None
    order = ", ".join([*roles, "trips"])
    note = f"The demand file has no header: its columns are taken as {order} (demand.columns)."
    return Layout(0, [], roles, [Column(len(columns))], [note]) if "origin" in roles else None
