"""The fleet file: a row is a bus, a count of buses, or a depot alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time
from itertools import count, cycle, islice
from pathlib import Path

from busbridge.dispatch.fleet.model import DEFAULT_BUSES, MOST_BUSES, Bus, Depot, Fleet
from busbridge.errors import InputError
from busbridge.files.faults import Faults, RowError
from busbridge.files.numbers import parse_number
from busbridge.files.table import Record, is_total, read_records
from busbridge.files.times import time_of_day
from busbridge.railway.network.geometry import Point, is_placed
from busbridge.settings.planning import FleetSettings

_COLUMNS = {
    "bus_id": ("bus_id", "bus", "id", "vehicle", "vehicle_id"),
    "count": ("count", "buses", "quantity"),
    "capacity": ("capacity", "places"),
    "depot": ("depot", "garage", "name"),
    "lat": ("lat", "latitude", "depot_lat"),
    "lon": ("lon", "lng", "longitude", "depot_lon"),
    "available_from": ("available_from", "available", "from"),
    "turnout_min": ("turnout", "turnout minutes"),
}
_REMARK = re.compile(r"[*†(]|\W+$|\w+\s*:(\s|$)|(notes?|nb|source|updated|totals?|end of)\b", re.IGNORECASE)


def load_fleet(settings: FleetSettings) -> Fleet:
    """Where the file lists depots but no buses, the buses are spread evenly over them."""
    faults = Faults(settings.file)
    listed, yards = _read(settings.file, settings.capacity, faults) if settings.file else ([], [])
    names = _Names({bus.id for bus in listed or ()})
    homes = cycle(yards if yards and listed is None else [Bus("", settings.capacity)])
    unlisted = [
        Bus(next(names.of(home.depot)), home.capacity, home.depot, home.available_from)
        for home in islice(homes, MOST_BUSES)
    ]
    usual = len(listed) if settings.file and listed is not None else DEFAULT_BUSES
    size = usual if settings.buses is None else settings.buses
    return Fleet(listed or [], unlisted, size, notes=tuple(faults.notes("the fleet file")))


class _Names:
    """Ids for buses that are only counted: `Cabot-1`, `Cabot-2`."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = taken
        self._numbers: dict[str, Iterator[int]] = {}

    def of(self, depot: Depot | None) -> Iterator[str]:
        stem = depot.name if depot else "bus"
        names = (f"{stem}-{number}" for number in self._numbers.setdefault(stem, count(1)))
        return (name for name in names if name not in self._taken)


def _read(path: Path, capacity: float, faults: Faults) -> tuple[list[Bus] | None, list[Bus]]:
    """The listed buses (None if no row names or counts any), and a model bus for each depot row."""
    rows = [
        row for row in read_records(path, _COLUMNS, (), faults) if not any(map(is_total, row.cells.values()))
    ]
    records = _without_remarks(rows, faults)
    if not records:
        raise faults.first or InputError(
            path, "no rows; expected columns such as bus_id or count, capacity and depot"
        )
    depots, names = _depots(records, faults), _Names({record.text("bus_id") for record in records})
    listed: dict[str, Bus] = {}
    yards: list[Bus] = []
    counts_buses = False
    for record in records:
        counts_buses |= bool(record.text("bus_id") or record.text("count"))
        try:
            model = Bus("", _capacity(record) or capacity, depots.get(_depot_name(record)), _moment(record))
            if record.text("bus_id") in listed:
                faults.add(record.line, f"bus {record.text('bus_id')[:40]} is listed twice", harmless=True)
            elif ids := _ids(record, names.of(model.depot)):
                listed |= {bus_id: replace(model, id=bus_id) for bus_id in ids}
            elif not record.text("count"):
                if model.depot is None:
                    raise record.fault("the row has no bus_id, count or depot")
                yards.append(model)
        except RowError as error:
            faults.add(error.line, error.reason)
        if len(listed) > MOST_BUSES:
            raise InputError(path, f"more than {MOST_BUSES} buses")
    faults.refuse_if_many(len(rows))
    if faults.first and not (listed if counts_buses else yards):
        raise faults.first
    return (list(listed.values()) if counts_buses else None), yards


def _without_remarks(records: Sequence[Record], faults: Faults) -> list[Record]:
    """A note under the table has words where the other rows have an id, and none of their figures."""
    kept: list[Record] = []
    for record in records:
        if kept and _is_remark(record, kept[0], kept[-1]):
            text = " ".join(filter(None, record.cells.values()))
            faults.add(record.line, repr(text[:60]), "taken as a note and left out", harmless=True)
        else:
            kept.append(record)
    return kept


def _is_remark(record: Record, first: Record, last: Record) -> bool:
    filled = {name: text for name, text in record.cells.items() if text}
    if any(parse_number(text) is not None for text in filled.values()):
        return False
    name, text = next(iter(filled.items()))
    if _REMARK.match(text) and not _REMARK.match(first.text(name)):
        return True
    more_words = len(text.split()) - max(len(other.text(name).split()) for other in (first, last))
    is_short = len(filled) < min(sum(map(bool, other.cells.values())) for other in (first, last))
    stands_apart = record.line > last.line + 1
    if name != "bus_id":
        return len(filled) == 1 and more_words + is_short + stands_apart > 2
    return (
        more_words > 0
        and more_words + is_short + stands_apart > 1
        and _depot_name(record) not in (_depot_name(first) or None, _depot_name(last) or None)
    )


def _capacity(record: Record) -> float | None:
    places = record.number("capacity")
    if places is not None and places <= 0:
        raise record.fault("capacity must be above 0")
    return places


def _ids(record: Record, fresh: Iterator[str]) -> list[str]:
    bus_id, number = record.text("bus_id"), record.number("count")
    if number is None:
        return [bus_id] if bus_id else []
    if not 0 <= number <= MOST_BUSES or number != int(number):
        raise record.fault(f"count must be a whole number from 0 to {MOST_BUSES}")
    if bus_id and number > 1:
        raise record.fault("give either a bus_id or a count, not both")
    return list(islice([bus_id] if bus_id else fresh, int(number)))


def _depots(records: Sequence[Record], faults: Faults) -> dict[str, Depot]:
    """A depot's coordinates need stand on only one of its rows. Bad ones cost no bus."""
    places: dict[str, Point] = {}
    for record in records:
        try:
            name, lat, lon = _depot_name(record), record.degrees("lat"), record.degrees("lon")
            if lat is None and lon is None:
                continue
            if lat is None or lon is None or not is_placed(Point(lat, lon)):
                raise record.fault("lat and lon must both be given, in degrees")
            if not name:
                raise record.fault("coordinates need a depot name")
            if places.setdefault(name, Point(lat, lon)) != Point(lat, lon):
                raise record.fault(f"depot {name} has other coordinates on an earlier line")
        except RowError as error:
            faults.add(error.line, error.reason, "read without coordinates", harmless=True)
    turnouts: dict[str, float] = {}
    for record in records:
        try:
            name, minutes = _depot_name(record), record.number("turnout_min")
            if minutes is None:
                continue
            if not name or not 0 <= minutes <= 24 * 60:
                raise record.fault("turnout_min needs a depot name, and must be from 0 to 1440")
            if turnouts.setdefault(name, minutes) != minutes:
                raise record.fault(f"depot {name} has another turnout_min on an earlier line")
        except RowError as error:
            faults.add(error.line, error.reason, "read without turnout_min", harmless=True)
    names = filter(None, map(_depot_name, records))
    return {name: Depot(name, places.get(name), turnouts.get(name)) for name in names}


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
