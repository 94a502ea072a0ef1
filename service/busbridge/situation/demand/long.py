"""Demand files with a row for each count: trips between two stations, or entries at one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from itertools import islice

from busbridge.errors import InputError
from busbridge.files.numbers import parse_number
from busbridge.files.table import HEADER_ROWS, Record, Table, heading_key, is_total
from busbridge.files.times import DayType, date_readings, days_in, hours_in, split_time
from busbridge.messages.words import listed
from busbridge.railway.network.hours import day_type
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import ANYWHERE, Counts, Pair, When, trips_in

Header = tuple[int, dict[str, int]]
"""Its line, 0 if the file has none, and the position of each column."""
_Day = dict[tuple[int | None, Pair], float]
"""One day's trips, by hour and stations."""


def _station_headings(*stems: str) -> list[str]:
    ends = ("id", "stop id", "station id", "code", "station code", "", "station", "stop", "name")
    return [f"{stem} {end}" for end in (*ends, "station name", "stop name") for stem in stems]


_PER_HOUR = [f"{what} per hour" for what in ("trips", "riders", "passengers", "entries", "pax")]
_HEADINGS = {
    "origin": _station_headings("origin", "from", "entry", "orig", "start", "source", "origen", "o"),
    "destination": _station_headings("destination", "to", "exit", "dest", "end", "destino", "d"),
    "station": [*_station_headings("", "parent"), "estacion"],
    "trips": [
        *("riders", "passengers", "journeys", "ridership", "demand", "count", "trip count", "pax", "flow"),
        *("number of trips", "daily trips", "trips per day", "volume", "viajes", "viajeros", *_PER_HOUR),
        *("entries", "daily entries", "gated entries", "boardings", "entradas", "value", "total"),
    ],
    "hour": ["hour of day", "time", "time period", "start time", "period", "hora"],
    "date": ["service date", "datetime", "timestamp", "fecha"],
    "day": ["day type", "day of week", "type of day", "weekday", "day type name"],
}


def find_header(table: Table, settings: DemandSettings) -> Header | None:
    positions = {name: at - 1 for name, at in settings.columns.items() if isinstance(at, int)}
    if positions:
        if "trips" not in positions or not positions.keys() & {"origin", "station"}:
            raise InputError("demand.columns", "positions must include trips, and origin or station")
        line, cells = next(table.rows())
        headed = parse_number("".join(cells[positions["trips"] :][:1])) is None
        return line if headed else 0, {str(name): at for name, at in positions.items()}
    named = {str(name): [str(heading)] for name, heading in settings.columns.items()}
    for required in (["origin", "destination", "trips"], ["station", "trips"]):
        if header := table.find_header(_HEADINGS | named, [*required, *named]):
            return header
    return None


def guess_columns(table: Table, is_station: Callable[[str], bool]) -> dict[str, int] | None:
    """For a file with no header: `[date] [hour] origin [destination] trips`, with trips last."""
    rows = [cells for _, cells in islice(table.rows(), HEADER_ROWS)]
    *columns, trips = zip(*rows, strict=False)
    if any(parse_number(cell) is None for cell in trips if cell):
        return None
    positions = {"trips": len(columns)}
    for at, cells in enumerate(columns):
        stations = sum(map(is_station, cells)) > len(cells) / 2
        hours = all(map(hours_in, cells))
        dates = bool(date_readings({split_time(cell)[0] for cell in cells}))
        if stations + hours + dates != 1:
            return None
        name = "hour" if hours else "date" if dates else "destination" if "origin" in positions else "origin"
        if positions.setdefault(name, at) != at:
            return None
    return positions if "origin" in positions else None


def read_long(table: Table, header: Header, settings: DemandSettings) -> Counts:
    """Several dates, or several named days, of one type are averaged."""
    line, positions = header
    by_day, repeats = _add_up(table, header)
    counts = Counts()
    if headings := dict(islice(table.rows(), HEADER_ROWS)).get(line):
        unit = heading_key("".join(headings[positions["trips"] :][:1]))
        counts.per_hour = "perhour" in unit or "hourly" in unit
        unread = [heading for at, heading in enumerate(headings) if heading and at not in positions.values()]
        if repeats and unread:
            counts.notes.append(
                f"Rows that differ only in {listed(unread)} are added up (see demand.columns)."
            )
    types = _day_types(list(by_day), table, settings.date_format)
    days_of_type = Counter(kind for kinds in types.values() for kind in kinds)
    for day, figures in by_day.items():
        for kind in types[day]:
            for (hour, pair), trips in figures.items():
                counts.trips[When(kind, hour)][pair] += trips / days_of_type[kind]
    return counts


def _add_up(table: Table, header: Header) -> tuple[dict[str, _Day], bool]:
    """By the day as it is written; and whether any count was made of several rows."""
    line, positions = header
    by_day: dict[str, _Day] = defaultdict(lambda: defaultdict(float))
    hours_of, repeats = cache(hours_in), False
    for record in table.records(line, positions):
        if pair := _pair(record, positions):
            day, time = _day_and_time(record, positions)
            hours = hours_of(time) if time or "hour" in positions else [None]
            if not hours:
                raise record.fault(f"{time!r} is not an hour; write 8, 08:00 or 07:00-10:00")
            trips = trips_in(table, record.text("trips"), record.line)
            for hour in hours:
                repeats |= (hour, pair) in by_day[day]
                by_day[day][hour, pair] += trips / len(hours)
    return by_day, repeats


def _pair(record: Record, positions: Mapping[str, int]) -> Pair | None:
    """None for a total, or for a remark under the table."""
    origin = record.text("origin" if "origin" in positions else "station")
    destination = record.text("destination") if "destination" in positions else ANYWHERE
    complete = origin and (destination or "destination" not in positions)
    if any(map(is_total, record.cells.values())) or not (complete or record.text("trips")):
        return None
    if not complete:
        raise record.fault("a count with no station")
    return origin, destination


def _day_and_time(record: Record, positions: Mapping[str, int]) -> tuple[str, str]:
    day, time = split_time(record.text("date" if "date" in positions else "day"))
    if "hour" not in positions:
        return day, time
    stamp, clock = split_time(record.text("hour"))
    return (day or stamp, clock) if clock else (day, stamp)


def _day_types(days: list[str], table: Table, form: str | None) -> dict[str, tuple[DayType | None, ...]]:
    if not any(days):
        return {"": (None,)}
    if all(map(days_in, days)):
        return {day: days_in(day) for day in days}
    readings = date_readings(days, form)
    if len(readings) == 1:
        return {text: (day_type(day),) for text, day in readings[0].items()}
    if readings:
        raise InputError(table.source, f"dates like {days[0]} can be read two ways; set demand.date_format")
    odd = next((day for day in days if not days_in(day) and not date_readings([day], form)), days[-1])
    raise InputError(table.source, f"{odd!r} is not a date or type of day like the rest")
