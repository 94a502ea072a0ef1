"""Trips grouped by the stations at which they call."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from busbridge.errors import InputError
from busbridge.railway.gtfs.cells import NO_TIME
from busbridge.railway.gtfs.trips import CALL_WIDTH, Trip
from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.model import Pattern, Station
from busbridge.railway.network.schedule import DAY_S, Trains

_Key = tuple[str, int | None, tuple[str, ...]]


def group_patterns(
    trips: Mapping[str, Trip], station_at: Mapping[int, Station], service_ids: Sequence[str], source: str
) -> list[tuple[Pattern, Trains]]:
    """`station_at` gives the station of a stop index. The order does not depend on that of the rows."""
    service_index = {service_id: n for n, service_id in enumerate(service_ids)}
    groups: dict[_Key, list[tuple[int, NDArray[np.int32]]]] = defaultdict(list)
    for trip_id, trip in sorted(trips.items()):
        stations, times_s = _calls(trip, station_at)
        if len(stations) < 2:
            continue
        if NO_TIME in (times_s[0], times_s[-1]):
            raise InputError(source, f"trip {trip_id} has no time at its first or last stop")
        key = (trip.route_id, trip.direction_id, tuple(station.id for station in stations))
        groups[key].append((service_index[trip.service_id], _copies(trip, _complete(stations, times_s))))
    return [_pattern(key, groups[key]) for key in sorted(groups, key=lambda k: (k[0], str(k[1]), k[2]))]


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


def _complete(stations: list[Station], times_s: list[int]) -> NDArray[np.int32]:
    """Times that never run backwards, with those between timepoints filled in by distance."""
    if times_s == sorted(times_s):
        return np.array(times_s, dtype=np.int32)
    known = [n for n, time_s in enumerate(times_s) if time_s != NO_TIME]
    known_s = [times_s[0]]
    for n in known[1:]:
        wrapped_at_midnight = times_s[n] < known_s[-1] - DAY_S / 2
        known_s.append(max(known_s[-1], times_s[n] + DAY_S * wrapped_at_midnight))
    along_km = [0, *accumulate(max(distance_km(a, b), 0.001) for a, b in pairwise(stations))]
    return np.interp(along_km, [along_km[n] for n in known], known_s).round().astype(np.int32)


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
