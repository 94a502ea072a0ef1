"""This module reads the fleet file, in which a row is a bus, a count of buses, or a depot alone."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from itertools import count, cycle, islice
from pathlib import Path

from busbridge.dispatch.fleet.model import DEFAULT_BUSES, MOST_BUSES, Bus, Fleet, FleetDepot
from busbridge.dispatch.fleet.rows import ROLES, depot_name, doubts_on, is_ready, without_remarks
from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.files.doubts import Findings
from busbridge.files.tables.kind import TableKind
from busbridge.files.tables.reader import TableFile
from busbridge.files.tables.sheet import SheetRow
from busbridge.files.times import split_time, time_of_day
from busbridge.railway.network.geometry import Point, is_placed
from busbridge.settings.planning import FleetSettings

_MOST_PLACES = 300
"""Those of the largest double-articulated bus."""


def load_fleet(settings: FleetSettings) -> Fleet:
    """Where the file lists depots but no buses, the buses are spread evenly over them."""
    listed, yards, findings = _read(settings.file, settings) if settings.file else ([], [], Findings())
    names = _Names({bus.id for bus in listed or ()})
    homes = cycle(yards if yards and listed is None else [Bus("", settings.capacity)])
    unlisted = [
        Bus(next(names.of(home.depot)), home.capacity, home.depot, home.available_from)
        for home in islice(homes, MOST_BUSES)
    ]
    usual = len(listed) if settings.file and listed is not None else DEFAULT_BUSES
    size = usual if settings.buses is None else settings.buses
    return Fleet(listed or [], unlisted, size, findings=findings)


class _Names:
    """Ids for buses that are only counted: `Cabot-1`, `Cabot-2`."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = taken
        self._numbers: dict[str, Iterator[int]] = {}

    def of(self, depot: FleetDepot | None) -> Iterator[str]:
        stem = depot.name if depot else "bus"
        names = (f"{stem}-{number}" for number in self._numbers.setdefault(stem, count(1)))
        return (name for name in names if name not in self._taken)


def _read(path: Path, settings: FleetSettings) -> tuple[list[Bus] | None, list[Bus], Findings]:
    """The listed buses (None if no row names or counts any), and a model bus for each depot row."""
    needs = (("bus_id",), ("count",), ("depot",))
    kind = TableKind(
        section="fleet", noun="fleet", options=settings, roles=ROLES, needs=needs, sheets="first"
    )
    file = TableFile(path, kind)
    rows = {sheet: without_remarks(sheet) for sheet in file.sheets}
    records = [record for own in rows.values() for record in own]
    spellings: dict[str, str] = {}
    written = {record: depot_name(record) or _sheet_as_depot(record, file) for record in records}
    depot_of = {record: spellings.setdefault(folded(name), name) for record, name in written.items()}
    depots, names = _depots(depot_of), _Names({record.text("bus_id") for record in records})
    buses: dict[str, Bus] = {}
    yards: list[Bus] = []
    for record in filter(is_ready, records):
        with record.reading():
            capacity = _capacity(record) or settings.capacity
            model = Bus("", capacity, depots.get(depot_of[record]), _moment(record))
            ids = _ids(record, names.of(model.depot))
            if twice := next((bus_id for bus_id in ids if bus_id in buses), None):
                record.sheet.faults.add(record.line, f"bus {twice[:40]} is listed twice", harmless=True)
            elif ids or record.text("count"):
                buses |= {bus_id: replace(model, id=bus_id) for bus_id in ids}
            elif model.depot is None:
                raise record.fault("the row has no bus_id, count or depot")
            else:
                yards.append(model)
        if len(buses) > MOST_BUSES:
            raise InputError(path, f"more than {MOST_BUSES} buses")
    counts_buses = any(record.text("bus_id") or record.text("count") for record in records)
    for sheet, own in rows.items():
        sheet.faults.refuse_if_many(len(own), nothing_read=not (buses if counts_buses else yards))
    if not records:
        raise InputError(path, "no rows; expected columns such as bus_id or count, capacity and depot")
    doubts = [doubt for sheet, own in rows.items() for doubt in doubts_on(sheet, own, counts_buses, settings)]
    findings = file.findings(f"It is read as {file.columns()}.", doubts)
    return (list(buses.values()) if counts_buses else None), yards, findings


def _capacity(record: SheetRow) -> float | None:
    places = record.number("capacity")
    if places is None and record.text("seats") and record.text("standing"):
        places = (record.number("seats") or 0) + (record.number("standing") or 0)
    if places is not None and places <= 0:
        raise record.fault("capacity must be above 0")
    if places is not None and places > _MOST_PLACES:
        record.sheet.faults.add(record.line, f"{places:g} riders", "for a bus larger than any", harmless=True)
    return places


def _ids(record: SheetRow, fresh: Iterator[str]) -> list[str]:
    """A run of fleet numbers, such as `1400-1459`, counts as those buses if its count says as much."""
    bus_id, number = re.sub(r"^(\d+)\.0$", r"\1", record.text("bus_id")), record.number("count")
    run = re.fullmatch(r"(\d{3,9}) ?[-–] ?(\d{3,9})", bus_id)
    size = int(run[2]) - int(run[1]) + 1 if run and len(run[1]) == len(run[2]) else 0
    if run and 1 < size <= MOST_BUSES:
        if size == number:
            return [str(int(run[1]) + n).zfill(len(run[1])) for n in range(size)]
        if number is None:
            record.sheet.faults.add(record.line, f"{bus_id} has no count", "read as one bus", harmless=True)
    if number is None:
        return [bus_id] if bus_id else []
    if not 0 <= number <= MOST_BUSES or number != int(number):
        raise record.fault(f"count must be a whole number from 0 to {MOST_BUSES}")
    if bus_id and number > 1:
        raise record.fault("give either a bus_id or a count, not both")
    return list(islice([bus_id] if bus_id else fresh, int(number)))


def _depots(depot_of: dict[SheetRow, str]) -> dict[str, FleetDepot]:
    """A depot's coordinates and turnout need stand on only one of its rows. Bad ones cost no bus."""
    places: dict[str, Point] = {}
    turnouts: dict[str, float] = {}
    for record, name in depot_of.items():
        with record.reading("read without coordinates"):
            lat, lon = record.degrees("lat"), record.degrees("lon")
            if lat is not None or lon is not None:
                if lat is None or lon is None or not is_placed(Point(lat, lon)):
                    raise record.fault("lat and lon must both be given, in degrees")
                if not name:
                    raise record.fault("coordinates need a depot name")
                if places.setdefault(name, Point(lat, lon)) != Point(lat, lon):
                    raise record.fault(f"depot {name} has other coordinates on an earlier line")
        with record.reading("read without turnout_min"):
            if (minutes := record.minutes("turnout_min")) is not None:
                if not name or not 0 <= minutes <= 24 * 60:
                    raise record.fault("turnout_min needs a depot name, and must be from 0 to 1440")
                if turnouts.setdefault(name, minutes) != minutes:
                    raise record.fault(f"depot {name} has another turnout_min on an earlier line")
    return {
        name: FleetDepot(name, places.get(name), turnouts.get(name)) for name in depot_of.values() if name
    }


def _sheet_as_depot(record: SheetRow, file: TableFile) -> str:
    """Where several sheets are read and none of them has a column of depots, each is one."""
    has_depots = any("depot" in sheet.layout.roles for sheet in file.sheets)
    return record.sheet.name if len(file.sheets) > 1 and not has_depots else ""


def _moment(record: SheetRow) -> datetime | time | None:
    text = record.text("available_from")
    if text.lower() in ("", "now"):
        return None
    with suppress(ValueError):
        return time_of_day(text) or datetime.fromisoformat(text.replace("/", "-"))
    written, clock = split_time(text)
    day = record.sheet.date_of(written)
    if day is None or (at := time_of_day(clock or "0:00")) is None:
        raise record.fault(f"available_from {text[:40]!r} is not HH:MM or YYYY-MM-DD HH:MM")
    return datetime.combine(day, at)
