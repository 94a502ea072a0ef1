"""This module says how a table of figures was understood, in a few sentences."""

from collections.abc import Sequence

from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.samples import FigureSheet
from busbridge.files.tables.layout import Layout
from busbridge.files.tables.reader import named_as
from busbridge.files.words import counted, listed

_ROLES = {"hour": "time", "until": "end time", "day": "type of day", "way": "entry or exit"}
_ROLES |= {"day_count": "days in the sum"}


def describe_figures(sheets: Sequence[FigureSheet], kind: FigureKind) -> str:
    """Its columns and, for counts, what one figure covers."""
    read = f"It is read as {_columns(sheets[0].sheet.layout, kind)}."
    if kind.holds_minutes:
        return read
    is_sum = sheets[0].period not in ("hour", "day")
    holidays = f" (holidays are not known: {kind.section}.holidays)" * (is_sum and not kind.options.holidays)
    return f"{read} Each figure is {_period(sheets[0])}{holidays}{_averaged(sheets)}."


def _columns(layout: Layout, kind: FigureKind) -> str:
    names = [layout.name(column.at) for column in layout.figures]
    figures = listed(names) if len(names) < 4 else f"{len(names)} columns, {names[0]} to {names[-1]}"
    is_paired = layout.is_matrix or "destination" in layout.roles
    side = "destination" if layout.backwards else "origin" if is_paired else "station"
    roles = {side if role == "origin" else _ROLES.get(role, role): at for role, at in layout.roles.items()}
    if "month" in roles and (heading := layout.heading(roles["month"]).casefold()) in ("week", "season"):
        roles[heading] = roles.pop("month")
    by = [
        named_as(kind.names.get(r, r), layout.name(at)) for r, at in sorted(roles.items(), key=lambda i: i[1])
    ]
    if "origin" not in layout.roles:
        return f"entries at each station ({figures}) by {listed(by, 9)}"
    if layout.is_matrix:
        return f"a matrix ({figures}) with a row for each {listed(by, 9)}"
    what = kind.names.get("trips", "trips" if is_paired else "entries")
    return f"{named_as(what, figures)} by {listed(by, 9)}"


def _period(sheet: FigureSheet) -> str:
    widths = {sample.bin.end - sample.bin.start or 60 for sample in sheet.samples if sample.bin}
    if "day_count" in sheet.sheet.layout.roles:
        return "a sum, and is divided by its days"
    if sheet.is_rate or (sheet.period == "hour" and not widths):
        return "trips an hour"
    part = "its period" if len(widths) > 1 else f"{min(widths)} minutes" if widths else ""
    if sheet.period in ("hour", "day"):
        return f"for {part} of one day" if part else "for one day"
    over = "{} to {}".format(*sheet.period) if isinstance(sheet.period, tuple) else f"a {sheet.period}"
    summed = f"a sum over {over}, and is divided by its days"
    return f"for {part}, {summed}" if part else summed


def _averaged(sheets: Sequence[FigureSheet]) -> str:
    days = {sample.days for sheet in sheets for sample in sheet.samples}
    if len(days) <= len({day.kinds for day in days}):
        return ""
    unit = min(day.unit for day in days)
    unit = (
        "week" if "week" in map(str.casefold, sheets[0].sheet.layout.headings) and unit == "month" else unit
    )
    names = sorted({day.within or day.name for day in days})
    span = f" from {names[0]} to {names[-1]}" if unit == "date" else f" ({listed(names, 6)})"
    return (
        f"; {counted(len(names), unit)}{span} are averaged" if len(names) > 1 else "; named days are averaged"
    )
