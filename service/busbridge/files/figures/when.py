"""This module finds the columns that say which day and time a row's figures are for."""

import re
from collections.abc import Collection

from busbridge.files.doubts import Doubt
from busbridge.files.figures.bins import written_bin
from busbridge.files.figures.headings import names_a_period, trips_rank
from busbridge.files.figures.kind import FigureKind
from busbridge.files.table import heading_key, words
from busbridge.files.tables.header import Header
from busbridge.files.tables.kind import Meaning, Role
from busbridge.files.tables.layout import Layout
from busbridge.files.times import is_date, month_in, split_time, weekdays_in

YEAR = r"(?<!\d)(?:199|20[0-3])\d(?!\d)"
_HOUR_WORDS = r"\b(hour|hr|hora|horario|horaria|heure|horaire|stunde|uhrzeit)\b"
_WHEN_WORDS = rf"{_HOUR_WORDS}|\b(time|date|day|month|year|period|fecha|dia|jour|tag|datum)\b"
_OTHER_EVENTS = r"\b(open|updat|creat|modif|load|export|extract|publish|first|last)"


def _hours(cell: str) -> Collection[object]:
    bin_ = written_bin(split_time(cell)[1] or cell)
    return bin_.by_hour() if bin_ else range(24 * names_a_period(cell))


def _date(cell: str) -> Collection[object]:
    return [True] * is_date(cell)


def _month(cell: str) -> Collection[object]:
    """Or a season, such as `Fall 2019`."""
    named = month_in(cell) or month_in(f"{cell} 2000") or re.search(YEAR, cell)
    return [True] * bool(named and not re.fullmatch(r"\d{1,5}([.,]\d)?", cell))


def _anything(cell: str) -> Collection[object]:
    return [True]


WHEN_ROLES = {
    "hour": Role(
        "hour, hours, hour of day, time, time period, start time, period, time per hour, time of day,"
        " time band, time slot, time bin, interval, hour beginning, start hour, time from, from time,"
        " quarter hour, hora, heure, stunde, from, start",
        _hours,
    ),
    "until": Role("end time, end hour, time to, to time, until, to, end", _hours),
    "date": Role(
        "date, service date, datetime, timestamp, transit timestamp, travel date, fecha, datum", _date
    ),
    "day": Role(
        "day type, day, days, day of week, type of day, service day", weekdays_in, "^(weekday|service type)$"
    ),
    "month": Role(
        "month, year month, month year, month beginning, mes, mois, quarter, week, season", _anything
    ),
    "year": Role("year, fiscal year, ano, anio, annee, jahr", _anything),
    "holiday": Role("holiday, is holiday, public holiday, bank holiday", _anything),
}
_BY_CONTENT: dict[str, Meaning] = {
    "date": _date,
    "hour": lambda cell: _hours(cell) if re.search(r":|\d ?[-hH]|[a-zA-Z]{2}", cell) else (),
    "day": weekdays_in,
    "month": _month,
    "year": lambda cell: re.findall(f"^{YEAR}$", cell),
}


def when_by_heading(header: Header, given: dict[str, int], kind: FigureKind) -> dict[str, int]:
    """The roles that are given, with those of days and times. `from` and `to` may also head stations."""
    roles = dict(given)
    has_station = "station" in kind.roles and any(map(kind.roles["station"].rank, header.cells))
    for name, role in WHEN_ROLES.items():
        if name in given or (name == "until" and "hour" not in roles):
            continue
        for at in header.candidates(role, roles.values()):
            key, cells = heading_key(header.cells[at]), header.below[at]
            if (key.startswith(("from", "start")) and "time" not in key) or name == "until":
                is_clock = any(":" in cell and _hours(cell) for cell in cells)
                if not (is_clock or "hour" in key or (has_station and all(map(written_bin, cells)))):
                    continue
            roles[name] = at
            break
    return roles


def when_by_content(layout: Layout, header: Header, kind: FigureKind) -> None:
    """Gives roles to columns of days and times whose headings are not known.

    Left unread, they would have the figures of several days added up. A column with one value for each
    station may be its date of opening, so then its heading must at least speak of time.
    """
    stamps = {name for column in layout.figures for name, text in column.stamp._asdict().items() if text}
    stamps |= {"hour" for column in layout.figures if column.time}
    labels = [layout.roles[role] for role in ("origin", "destination") if role in layout.roles]
    for at in layout.unread:
        heading = " ".join(words(layout.headings[at]))
        is_hourly = re.search(_HOUR_WORDS, heading) and trips_rank(heading) is None and " per " not in heading
        meanings = _BY_CONTENT | ({"hour": _hours} if is_hourly else {})
        role = next((name for name, meaning in meanings.items() if header.fit(at, meaning) > 0.8), None)
        if role is None or role in {*layout.roles, *stamps} or re.search(_OTHER_EVENTS, heading):
            continue
        if re.search(_WHEN_WORDS, heading) and not re.search(r"\d", heading):
            layout.roles[role] = at
            continue
        rows = {tuple(row[k] for k in (at, *labels)) for _, row in header.rows if len(row) > max(at, *labels)}
        if len(rows) > len({row[1:] for row in rows}) and not {"date", "hour"} <= {*layout.roles, *stamps}:
            layout.roles[role] = at
            text = f"In the {kind.noun} file, {layout.name(at)!r} is read as the {role}, going by its cells"
            layout.doubts.append(
                Doubt(f"{text} ({kind.section}.columns).", [header.suggest(kind, role, [at])])
            )
