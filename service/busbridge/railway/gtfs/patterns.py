"""This module groups trips by the stations at which they call, and by their platforms."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.gtfs.cells import NO_TIME
from busbridge.railway.gtfs.trips import CALL_WIDTH, Trip
from busbridge.railway.network.geometry import distance_km, is_placed
from busbridge.railway.network.model import Pattern, Station
from busbridge.railway.network.schedule import DAY_S, ListedTrips, Trains, TripListing

_Key = tuple[str, int | None, tuple[str, ...]]


@dataclass
class Grouped:
    """This is the result of grouping trips: their patterns, and the trips whose times were at fault."""

    patterns: list[tuple[Pattern, Trains]] = field(default_factory=list)
    untimed: list[str] = field(default_factory=list)
    """Trips with fewer than two timed calls, which are left out."""
    retimed: list[str] = field(default_factory=list)
    """Trips with a time out of order, or none at an end."""


def group_patterns(
    trips: Mapping[str, Trip], station_at: Mapping[int, Station], service_ids: Sequence[str]
) -> Grouped:
    """`station_at` gives the station of a stop index. The order does not depend on that of the rows."""
    service_index = {service_id: n for n, service_id in enumerate(service_ids)}
    groups: dict[_Key, list[tuple[int, NDArray[np.int32]]]] = defaultdict(list)
    found = Grouped()
    for trip_id, trip in sorted(trips.items()):
        stations, times_s = _calls(trip, station_at)
        if len(times_s) - times_s.count(NO_TIME) < 2:
            found.untimed.append(trip_id)
            continue
        if times_s[0] == NO_TIME or times_s != sorted(times_s):
            known = _in_order(times_s)
            if NO_TIME in (times_s[0], times_s[-1]) or len(known) + times_s.count(NO_TIME) < len(times_s):
                found.retimed.append(trip_id)
            times_s = _filled_in(stations, known)
        key = (trip.route_id, trip.direction_id, tuple(station.id for station in stations))
        groups[key].append((service_index[trip.service_id], _copies(trip, np.array(times_s, dtype=np.int32))))
    found.patterns = [
        _pattern(key, groups[key]) for key in sorted(groups, key=lambda k: (k[0], str(k[1]), k[2]))
    ]
    return found


def list_trips(
    trips: Mapping[str, Trip], stop_ids: Sequence[str], service_ids: Sequence[str]
) -> tuple[ListedTrips, ...]:
    """With every call as the timetable has it. A missing time is spread evenly between those around it."""
    service_index = {service_id: n for n, service_id in enumerate(service_ids)}
    groups: dict[tuple[str, int | None, bool, bytes], list[tuple[str, NDArray[np.int32]]]] = defaultdict(list)
    for trip_id, trip in sorted(trips.items()):
        calls = np.frombuffer(trip.calls, np.int64).reshape(-1, CALL_WIDTH)
        calls = calls[calls[:, 0].argsort(kind="stable")]
        times_s = [*calls[:-1, 3].tolist(), *calls[-1:, 2].tolist()]
        if len(times_s) - times_s.count(NO_TIME) < 2:
            continue
        if NO_TIME in times_s or times_s != sorted(times_s):
            known = _in_order(times_s)
            times_s = np.interp(range(len(times_s)), list(known), list(known.values())).tolist()
        copies = _copies(trip, np.array(times_s, np.int32))
        rows = np.empty((len(copies), 1 + len(times_s)), np.int32)
        rows[:, 0], rows[:, 1:] = service_index[trip.service_id], copies
        key = trip.route_id, trip.direction_id, bool(trip.starts_s), calls[:, :2].tobytes()
        groups[key].append((trip_id, rows))
    listed = []
    for (route_id, direction_id, by_frequency, calls_key), own in groups.items():
        sequences, stops = np.frombuffer(calls_key, np.int64).reshape(-1, 2).T.tolist()
        ids = tuple(trip_id for trip_id, rows in own for _ in range(len(rows)))
        platforms = tuple(stop_ids[stop] for stop in stops)
        listing = TripListing(route_id, direction_id, platforms, tuple(sequences), ids, by_frequency)
        listed.append(ListedTrips(listing, np.concatenate([rows for _, rows in own])))
    return tuple(listed)


def _calls(trip: Trip, station_at: Mapping[int, Station]) -> tuple[list[Station], list[int]]:
    """Departures, and the arrival at the end. Two platforms of one station in a row are one call."""
    stations: list[Station] = []
    times_s: list[int] = []
    last_arrival_s = NO_TIME
    columns = (trip.calls[n::CALL_WIDTH] for n in range(CALL_WIDTH))
    for _, stop, arrival_s, departure_s in sorted(zip(*columns, strict=True)):
        if not stations or stations[-1] is not station_at[stop]:
            stations.append(station_at[stop])
            times_s.append(departure_s)
            last_arrival_s = arrival_s
        elif departure_s != NO_TIME:
            times_s[-1] = departure_s
    if last_arrival_s != NO_TIME:
        times_s[-1] = last_arrival_s
    return stations, times_s


def _in_order(times_s: list[int]) -> dict[int, int]:
    """By call, two or more times that never run backwards: past midnight, and less those that are slips."""
    timed = [(n, time_s) for n, time_s in enumerate(times_s) if time_s != NO_TIME]
    kept = timed[:1]
    for (n, time_s), (_, next_s) in pairwise(timed[1:]):
        if kept[-1][1] <= time_s <= next_s or kept[-1][1] > next_s:
            kept.append((n, time_s))
    kept.append(timed[-1])
    if len(kept) > 2 and 0 < kept[0][1] - kept[2][1] < DAY_S / 2 and kept[1][1] <= kept[2][1]:
        del kept[0]
    known = dict(kept[:1])
    last_s = kept[0][1]
    for n, time_s in kept[1:]:
        unwrapped_s = time_s + DAY_S * (time_s < last_s - DAY_S / 2)
        if unwrapped_s >= last_s:
            known[n] = last_s = unwrapped_s
    return known if len(known) > 1 else known | {kept[-1][0]: last_s}


def _filled_in(stations: list[Station], known: dict[int, int]) -> list[int]:
    """The other calls are timed by distance: beyond the known ones, at the trip's mean speed."""
    hops_km = (distance_km(a, b) if is_placed(a) and is_placed(b) else 1 for a, b in pairwise(stations))
    along_km = np.array([0, *accumulate(max(km, 0.001) for km in hops_km)])
    known_km, known_s = along_km[list(known)], list(known.values())
    beyond_km = along_km - along_km.clip(known_km[0], known_km[-1])
    pace = (known_s[-1] - known_s[0]) / (known_km[-1] - known_km[0])
    times_s = np.interp(along_km, known_km, known_s) + (beyond_km * pace).clip(-DAY_S, DAY_S)
    return [round(time_s) for time_s in times_s.clip(0).tolist()]


def _copies(trip: Trip, times_s: NDArray[np.int32]) -> NDArray[np.int32]:
    starts_s = sorted({start_s for starts_s in trip.starts_s for start_s in starts_s})
    if not starts_s:
        return times_s[np.newaxis]
    copies: NDArray[np.int32] = np.array(starts_s, dtype=np.int32)[:, np.newaxis] + (times_s - times_s[0])
    return copies


def _pattern(key: _Key, trips: list[tuple[int, NDArray[np.int32]]]) -> tuple[Pattern, Trains]:
    times_s = np.concatenate([copies for _, copies in trips])
    services = np.repeat([service for service, _ in trips], [len(copies) for _, copies in trips])
    offsets_min = np.median(times_s - times_s[:, :1], axis=0) / 60
    return Pattern(*key, tuple(offsets_min.tolist()), len(times_s)), Trains(
        times_s, services.astype(np.int32)
    )
