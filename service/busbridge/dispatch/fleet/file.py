"""The fleet file: a row is a bus, a count of buses, or a depot alone."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from itertools import count, cycle, islice
from pathlib import Path

from busbridge.dispatch.fleet.model import DEFAULT_BUSES, MOST_BUSES, Bus, Depot, Fleet
from busbridge.errors import InputError
from busbridge.files.table import Record, is_total, read_records
from busbridge.files.times import time_of_day
from busbridge.railway.network.geometry import Point
from busbridge.settings.planning import FleetSettings

_COLUMNS = {
    "bus_id": ("bus_id", "bus", "id", "vehicle", "vehicle_id"),
    "count": ("count", "buses", "quantity"),
    "capacity": ("capacity", "places"),
    "depot": ("depot", "garage", "name"),
    "lat": ("lat", "latitude", "depot_lat"),
    "lon": ("lon", "lng", "longitude", "depot_lon"),
    "available_from": ("available_from", "available", "from"),
}


def load_fleet(settings: FleetSettings) -> Fleet:
    """Where the file lists depots but no buses, the buses are spread evenly over them."""
    listed, yards = _read(settings.file, settings.capacity) if settings.file else ([], [])
    names = _Names({bus.id for bus in listed or ()})
    homes = cycle(yards if yards and listed is None else [Bus("", settings.capacity)])
    unlisted = [
        Bus(next(names.of(home.depot)), home.capacity, home.depot, home.available_from)
        for home in islice(homes, MOST_BUSES)
    ]
    usual = len(listed) if settings.file and listed is not None else DEFAULT_BUSES
    return Fleet(listed or [], unlisted, usual if settings.buses is None else settings.buses)


class _Names:
    """Ids for buses that are only counted: `Cabot-1`, `Cabot-2`."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = taken
        self._numbers: dict[str, Iterator[int]] = {}

    def of(self, depot: Depot | None) -> Iterator[str]:
        stem = depot.name if depot else "bus"
        names = (f"{stem}-{number}" for number in self._numbers.setdefault(stem, count(1)))
        return (name for name in names if name not in self._taken)


def _read(path: Path, capacity: float) -> tuple[list[Bus] | None, list[Bus]]:
    """The listed buses (None if no row names or counts any), and a model bus for each depot row."""
    rows = read_records(path, _COLUMNS, required=())
    records = [row for row in rows if not any(map(is_total, row.cells.values()))]
    if not records:
        raise InputError(path, "no rows; expected columns such as bus_id or count, capacity and depot")
    named = Counter(record.text("bus_id") for record in records if record.text("bus_id"))
    if twice := [name for name, times in named.items() if times > 1]:
        raise InputError(path, f"bus {twice[0]} is listed twice")
    depots, names = _depots(records), _Names(set(named))
    listed: list[Bus] = []
    yards: list[Bus] = []
    for record in records:
        places = record.number("capacity")
        if places is not None and places <= 0:
            raise record.fault("capacity must be above 0")
        depot, free = depots.get(_depot_name(record)), _moment(record)
        if ids := _ids(record, names.of(depot)):
            listed += [Bus(bus_id, places or capacity, depot, free) for bus_id in ids]
        elif not record.text("count"):
            if depot is None:
                raise record.fault("the row has no bus_id, count or depot")
            yards.append(Bus("", places or capacity, depot, free))
        if len(listed) > MOST_BUSES:
            raise InputError(path, f"more than {MOST_BUSES} buses")
    return (listed if len(yards) < len(records) else None), yards


def _ids(record: Record, fresh: Iterator[str]) -> list[str]:
    bus_id, number = record.text("bus_id"), record.number("count")
    if number is None:
        return [bus_id] if bus_id else []
    if not 0 <= number <= MOST_BUSES or number != int(number):
        raise record.fault(f"count must be a whole number from 0 to {MOST_BUSES}")
    if bus_id and number > 1:
        raise record.fault("give either a bus_id or a count, not both")
    return list(islice([bus_id] if bus_id else fresh, int(number)))


def _depots(records: Sequence[Record]) -> dict[str, Depot]:
    """A depot's coordinates need stand on only one of its rows."""
    places: dict[str, Point] = {}
    for record in records:
        name, lat, lon = _depot_name(record), record.number("lat"), record.number("lon")
        if lat is None and lon is None:
            continue
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            raise record.fault("lat and lon must both be given, in degrees")
        if not name:
            raise record.fault("coordinates need a depot name")
        if places.setdefault(name, Point(lat, lon)) != Point(lat, lon):
            raise record.fault(f"depot {name} has other coordinates on an earlier line")
    return {name: Depot(name, places.get(name)) for record in records if (name := _depot_name(record))}


def _depot_name(record: Record) -> str:
    """The same however its spaces and accents were typed."""
    return " ".join(unicodedata.normalize("NFC", record.text("depot")).split())


def _moment(record: Record) -> datetime | time | None:
    text = record.text("available_from")
    if text.lower() in ("", "now"):
        return None
    try:
        return time_of_day(text) or datetime.fromisoformat(text.replace("/", "-"))
    except ValueError:
        raise record.fault(f"available_from {text!r} is not HH:MM or YYYY-MM-DD HH:MM") from None
