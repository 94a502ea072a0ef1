"""How a demand file was understood, in a few sentences."""

from collections import Counter
from collections.abc import Sequence

from busbridge.files.times import DayType
from busbridge.messages.words import counted, listed
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import Counts
from busbridge.situation.demand.reading.sheet import Sheet

_ROLES = {"hour": "time", "until": "end time", "day": "type of day", "way": "entry or exit"}
_DAYS: dict[DayType | None, str] = {
    "weekday": "on a weekday",
    "saturday": "on a Saturday",
    "sunday": "on a Sunday",
    None: "on any day",
}


def account_of(
    sheets: Sequence[Sheet], unused: Sequence[str], counts: Counts, settings: DemandSettings
) -> str:
    """`unused` are the workbook's other sheets."""
    layout = sheets[0].layout
    rows = sum((Counter(sheet.left_out) for sheet in sheets), Counter[str]())
    unread = [
        *(
            [f"the column{'s' * (len(names) > 1)} {listed(names, 8)}"]
            if (names := _unread(sheets[0]))
            else []
        ),
        *(f"{counted(number, 'row')} {why}" for why, number in rows.items()),
        *([f"the sheet{'s' * (len(unused) > 1)} {listed(unused)}"] if unused else []),
    ]
    is_sum = sheets[0].period not in ("hour", "day")
    holidays = " (holidays are not known: demand.holidays)" * (is_sum and not settings.holidays)
    kind = "matrix" if layout.is_matrix else "trips" if "destination" in layout.roles else "entries"
    return " ".join(
        [
            f"It is read as {_columns(sheets[0], kind)}.",
            f"Each figure is {_period(sheets[0])}{holidays}{_averaged(sheets)}.",
            f"That makes {_totals(counts, settings.scale)}.",
            *([f"Not read: {'; '.join(unread)}."] if unread else []),
        ]
    )


def _unread(sheet: Sheet) -> list[str]:
    return [sheet.layout.name(at) for at in sheet.layout.unread]


def _columns(sheet: Sheet, kind: str) -> str:
    layout = sheet.layout
    names = [layout.name(column.at) for column in layout.figures]
    figures = listed(names) if len(names) < 4 else f"{len(names)} columns, {names[0]} to {names[-1]}"
    side = "station" if kind == "entries" else "destination" if layout.backwards else "origin"
    roles = {side if role == "origin" else _ROLES.get(role, role): at for role, at in layout.roles.items()}
    if "month" in roles and (heading := layout.heading(roles["month"]).casefold()) in ("week", "season"):
        roles[heading] = roles.pop("month")
    by = [
        role if layout.name(at).casefold() == role else f"{role} ({layout.name(at)})"
        for role, at in sorted(roles.items(), key=lambda item: item[1])
    ]
    if kind == "matrix":
        return f"a matrix ({figures}) with a row for each {listed(by, 9)}"
    return f"{kind}{f' ({figures})' * (figures.casefold() != kind)} by {listed(by, 9)}"


def _period(sheet: Sheet) -> str:
    widths = {sample.bin.end - sample.bin.start or 60 for sample in sheet.samples if sample.bin}
    if sheet.is_rate or (sheet.period == "hour" and not widths):
        return "trips an hour"
    part = "its period" if len(widths) > 1 else f"{min(widths)} minutes" if widths else ""
    if sheet.period in ("hour", "day"):
        return f"for {part} of one day" if part else "for one day"
    over = "{} to {}".format(*sheet.period) if isinstance(sheet.period, tuple) else f"a {sheet.period}"
    summed = f"a sum over {over}, and is divided by its days"
    return f"for {part}, {summed}" if part else summed


def _averaged(sheets: Sequence[Sheet]) -> str:
    days = {sample.days for sheet in sheets for sample in sheet.samples}
    if len(days) <= len({day.kinds for day in days}):
        return ""
    unit = min(day.unit for day in days)
    unit = "week" if "week" in map(str.casefold, sheets[0].layout.headings) and unit == "month" else unit
    names = sorted({day.within or day.name for day in days})
    span = f" from {names[0]} to {names[-1]}" if unit == "date" else f" ({listed(names, 6)})"
    return (
        f"; {counted(len(names), unit)}{span} are averaged" if len(names) > 1 else "; named days are averaged"
    )


def _totals(counts: Counts, scale: float) -> str:
    totals: list[str] = []
    for day, name in _DAYS.items():
        hours = {when.hour: sum(trips.values()) for when, trips in counts.trips.items() if when.day == day}
        if hours:
            part = " an hour" if counts.per_hour and None in hours else ""
            known, lost = sum(hours.values()) * scale, counts.unmatched[day] * scale
            limits = [f"in {counted(len(hours), 'hour')}"] * (None not in hours and len(hours) < 17)
            limits += [f"{known:,.0f} at known stations"] * (lost >= 0.5)
            total = f"{known + lost:,.0f}{' trips' * (not totals)}{part} {name}"
            totals.append(f"{total} ({', '.join(limits)})" if limits else total)
    return listed(totals) + (f", with demand.scale {scale:g}" if scale != 1 else "")
