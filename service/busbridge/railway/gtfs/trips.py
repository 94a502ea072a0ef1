"""This module reads trips.txt, stop_times.txt and frequencies.txt."""

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from statistics import fmean

import numpy as np

from busbridge.errors import InputError
from busbridge.files.faults import some
from busbridge.railway.gtfs import cells
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.network.model import Note

CALL_WIDTH = 4
_DIRECTIONS = {"0": 0, "1": 1, "0.0": 0, "1.0": 1}
_MOST_TRAINS_BY_FREQUENCY = 2_000_000
_MOST_LOST_SHARE = 0.4
"""Of the trains. With more lost to bad rows, an outage could well be taken for a time without trains."""
_ON_DEMAND = ("location_id", "location_group_id")
"""A row with one of these is a zone served on request, and has no stop."""


@dataclass
class Trip:
    """A trip is one row of trips.txt, with its calls and frequencies as they are read."""

    route_id: str
    service_id: str
    direction_id: int | None
    calls: "array[int]" = field(default_factory=lambda: array("q"))
    """CALL_WIDTH numbers a call, in the file's order: sequence, stop index, arrival, departure."""
    starts_s: list[range] = field(default_factory=list)
    """From frequencies.txt: when copies of the trip leave."""

    @property
    def stops(self) -> "array[int]":
        return self.calls[1::CALL_WIDTH]


def read_trips(
    archive: Archive, wanted: Collection[str], listed: Collection[str]
) -> tuple[dict[str, Trip], Callable[[str], bool]]:
    """Those of the `wanted` routes, of all that are `listed`; and a test for the other trips' ids."""
    hashes = array("q")  # A country's bus trips would take too much room as text.
    trips: dict[str, Trip] = {}
    with read_table(archive, "trips", ["route_id", "trip_id", "service_id"], ["direction_id"]) as rows:
        for route_id, trip_id, service_id, direction in rows:
            if route_id in wanted:
                trip = Trip(route_id, service_id, _DIRECTIONS.get(direction))
                if not trip_id:
                    rows.fault("no trip_id", route_id=route_id)
                elif trips.setdefault(trip_id, trip) != trip:
                    rows.fault(f"trip_id {trip_id[:40]!r} is used twice", route_id=route_id)
            elif trip_id:
                hashes.append(hash(trip_id))
                if route_id not in listed:
                    rows.fault(f"route_id {route_id[:40]!r} is not in routes.txt", harmless=True)
    np.frombuffer(hashes, dtype=np.int64).sort()

    def is_other(trip_id: str) -> bool:
        at = bisect_left(hashes, hash(trip_id))
        return at < len(hashes) and hashes[at] == hash(trip_id)

    return trips, is_other


def add_calls(
    archive: Archive, trips: Mapping[str, Trip], stop_ids: Sequence[str], is_other: Callable[[str], bool]
) -> None:
    index = {stop_id: n for n, stop_id in enumerate(stop_ids)}
    twins = cache(partial(_by_digits, stop_ids))
    required = ["trip_id", "stop_id", "stop_sequence"]
    optional = ["departure_time", "arrival_time", "pickup_type", "drop_off_type", *_ON_DEMAND]
    with read_table(archive, "stop_times", required, optional, only=trips) as rows:
        rows.listed = is_other
        for trip_id, stop_id, sequence, departure, arrival, pickup, drop_off, zone, group in rows:
            if pickup == drop_off == "1":
                continue
            trip, stop = trips[trip_id], index.get(stop_id)
            if stop is None:
                if zone or group:
                    continue
                reason = f"stop_id {stop_id[:40]!r} is not in stops.txt"
                if (stop := twins().get(_bare(stop_id))) is None:
                    rows.fault(reason, route_id=trip.route_id)
                    continue
                reason += f", which has {stop_ids[stop]!r}"
                rows.fault(
                    reason, "matched to an id that a spreadsheet changed", trip.route_id, harmless=True
                )
            try:
                times_s = cells.seconds(arrival or departure), cells.seconds(departure or arrival)
            except ValueError as error:
                rows.fault(error, "read without that time", trip.route_id)
                times_s = (max(map(_seconds_if_any, (arrival, departure))),) * 2
            try:
                trip.calls.extend((cells.whole(sequence, "stop_sequence"), stop, *times_s))
            except ValueError as error:
                rows.fault(error, route_id=trip.route_id)
    if trips and not any(trip.calls for trip in trips.values()):
        cause = "has no row for any rail trip_id in trips.txt"
        raise rows.faults.first or InputError(archive.source("stop_times"), cause)


def add_frequencies(archive: Archive, trips: Mapping[str, Trip]) -> set[str]:
    """Returns the trips that are left with no good row: their own times are only a template."""
    trains = 0
    unread = set()
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    with read_table(archive, "frequencies", columns, only=trips) as rows:
        for trip_id, start, end, headway in rows:
            try:
                starts_s = _starts_s(start, end, headway)
            except ValueError as error:
                rows.fault(error, route_id=trips[trip_id].route_id)
                unread.add(trip_id)
                continue
            trips[trip_id].starts_s.append(starts_s)
            trains += len(starts_s)
            if trains > _MOST_TRAINS_BY_FREQUENCY:
                cause = f"more than {_MOST_TRAINS_BY_FREQUENCY:,} trains; is headway_secs in seconds?"
                raise InputError(archive.source("frequencies"), f"line {rows.line}: {cause}")
    return {trip_id for trip_id in unread if not trips[trip_id].starts_s}


def note_lost(
    archive: Archive, trips: Mapping[str, Trip], lost: Collection[str], why: str, table: str
) -> None:
    """Refuses the timetable if bad rows of `table` have cost it too many of its trains."""
    trains = {id_: sum(map(len, trip.starts_s)) for id_, trip in trips.items()} if lost else {}
    # A template with no frequency stands for as many trains as the others do.
    unknown = fmean([n for n in trains.values() if n] or [1]) if table == "frequencies" else 1
    share = sum(trains[id_] or unknown for id_ in lost) / (sum(n or unknown for n in trains.values()) or 1)
    fault = archive.faults.get(table)
    if fault and share > _MOST_LOST_SHARE:
        raise InputError(fault.source, f"{fault.cause}; {share:.0%} of the trains would be lost")
    if share == 1:
        raise InputError(archive.path, f"has only trips {why}")
    note_trips(archive, trips, lost, why, "left out")


def note_trips(
    archive: Archive, trips: Mapping[str, Trip], ids: Collection[str], why: str, fate: str
) -> None:
    if ids:
        subject = f"1 trip {why} is" if len(ids) == 1 else f"{len(ids):,} trips {why} are"
        text = f"In the timetable, {subject} {fate} ({some([id_[:40] for id_ in sorted(ids)])})."
        archive.notes.append(Note(text, frozenset(trips[id_].route_id for id_ in ids)))


def _starts_s(start: str, end: str, headway: str) -> range:
    headway_s = cells.whole(headway, "headway_secs")
    if not (start and end and headway_s):
        raise ValueError("needs a start_time, an end_time and a headway_secs above 0")
    start_s, end_s = cells.seconds(start), cells.seconds(end)
    return range(start_s, end_s if end_s >= start_s else end_s + 86_400, headway_s)


def _seconds_if_any(cell: str) -> int:
    try:
        return cells.seconds(cell)
    except ValueError:
        return cells.NO_TIME


def _bare(stop_id: str) -> str:
    return stop_id.lstrip("0").removesuffix(".0")


def _by_digits(stop_ids: Sequence[str]) -> dict[str, int]:
    """The index of each stop by its id as a spreadsheet leaves it, where that is no other's."""
    bare = list(map(_bare, stop_ids))
    uses = Counter(bare)
    return {id_: n for n, id_ in enumerate(bare) if id_ and uses[id_] == 1}
