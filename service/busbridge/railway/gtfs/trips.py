"""trips.txt, stop_times.txt and frequencies.txt, for rail routes."""

from array import array
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from busbridge.errors import InputError
from busbridge.railway.gtfs import cells
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.table import read_table

CALL_WIDTH = 4
_DIRECTIONS = {"0": 0, "1": 1, "0.0": 0, "1.0": 1}
_MOST_TRAINS_BY_FREQUENCY = 2_000_000


@dataclass
class Trip:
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


def read_trips(archive: Archive, route_ids: Collection[str]) -> dict[str, Trip]:
    columns = ["route_id", "trip_id", "service_id"]
    with read_table(archive, "trips", columns, ["direction_id"], only=route_ids) as rows:
        return {
            trip_id: Trip(route_id, service_id, _DIRECTIONS.get(direction))
            for route_id, trip_id, service_id, direction in rows
        }


def add_calls(archive: Archive, trips: Mapping[str, Trip], stop_ids: Sequence[str]) -> None:
    index = {stop_id: n for n, stop_id in enumerate(stop_ids)}
    required = ["trip_id", "stop_id", "stop_sequence", "departure_time"]
    optional = ["arrival_time", "pickup_type", "drop_off_type"]
    with read_table(archive, "stop_times", required, optional, only=trips) as rows:
        for trip_id, stop_id, sequence, departure, arrival, pickup, drop_off in rows:
            if pickup == drop_off == "1":
                continue
            if stop_id not in index:
                raise ValueError(f"stop_id {stop_id[:40]!r} is not in stops.txt{_zeros_hint(stop_id, index)}")
            times_s = cells.seconds(arrival or departure), cells.seconds(departure or arrival)
            trips[trip_id].calls.extend((cells.whole(sequence, "stop_sequence"), index[stop_id], *times_s))
    if trips and not any(trip.calls for trip in trips.values()):
        raise InputError(archive.source("stop_times"), "has no row for any rail trip_id in trips.txt")


def add_frequencies(archive: Archive, trips: Mapping[str, Trip]) -> None:
    trains = 0
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    with read_table(archive, "frequencies", columns, only=trips) as rows:
        for trip_id, start, end, headway in rows:
            headway_s = cells.whole(headway, "headway_secs")
            if not (start and end and headway_s):
                raise ValueError("needs a start_time, an end_time and a headway_secs above 0")
            start_s, end_s = cells.seconds(start), cells.seconds(end)
            starts_s = range(start_s, end_s if end_s >= start_s else end_s + 86_400, headway_s)
            trips[trip_id].starts_s.append(starts_s)
            trains += len(starts_s)
            if trains > _MOST_TRAINS_BY_FREQUENCY:
                raise ValueError(
                    f"more than {_MOST_TRAINS_BY_FREQUENCY:,} trains; is headway_secs in seconds?"
                )


def _zeros_hint(stop_id: str, known: Collection[str]) -> str:
    twin = next((other for other in known if stop_id and other.lstrip("0") == stop_id.lstrip("0")), None)
    return f", which has {twin!r}: a spreadsheet may have dropped leading zeros" if twin else ""
