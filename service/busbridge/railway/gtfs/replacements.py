"""This module reads a timetable's own replacement buses, for their stops and road times."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.calendars import read_services
from busbridge.railway.gtfs.cells import NO_TIME
from busbridge.railway.gtfs.routes import rail_lookalikes
from busbridge.railway.gtfs.stops import GtfsStop
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.gtfs.trips import CALL_WIDTH, Trip
from busbridge.railway.network.area import distances_km
from busbridge.railway.network.calendar import ServiceDays
from busbridge.railway.network.geometry import is_placed
from busbridge.railway.network.model import Route, Station
from busbridge.railway.network.replacements import ReplacementBus, ReplacementStop

_RAIL_REPLACEMENT = 714
_BUS = 3
_NAMES = re.compile(
    r"replacement|shuttle|bus ?bridge|ersatz|\bsev\b|remplacement|substitution|sustitu|alternativo|lanzadera"
)
_AT_STATION_KM = 0.3


def replacement_routes(archive: Archive, routes: Mapping[str, Route], rail_ids: Collection[str]) -> set[str]:
    """Bus routes that their type, name, description or likeness to a rail route shows to replace trains."""
    with read_table(_quiet(archive), "routes", ["route_id"], ["route_desc"]) as rows:
        described = {row[0]: row[1] for row in rows}
    lookalikes = rail_lookalikes(routes, rail_ids)
    return {
        id_
        for id_, route in routes.items()
        if id_ not in rail_ids
        and (route.route_type == _BUS or route.route_type // 100 in (2, 7))
        and (
            route.route_type == _RAIL_REPLACEMENT
            or id_ in lookalikes
            or _NAMES.search(folded(f"{id_} {route.name} {route.long_name} {described.get(id_, '')}"))
        )
    }


def replacement_buses(
    archive: Archive,
    trips: Collection[Trip],
    stops: Mapping[str, GtfsStop],
    stations: Mapping[str, Station],
    station_of: Mapping[str, str],
) -> tuple[ReplacementBus, ...]:
    """A bus stop belongs to its parent station, or else to the nearest if that is close."""
    if not trips or not stations:
        return ()
    stop_ids, places = list(stops), list(stations.values())

    @cache
    def station_at(index: int) -> str | None:
        stop_id = stop_ids[index]
        if stop_id in station_of or not is_placed(stops[stop_id].place):
            return station_of.get(stop_id)
        km = distances_km([stops[stop_id].place], places)[0]
        return places[int(km.argmin())].id if km.min() <= _AT_STATION_KM else None

    def stop_at(index: int) -> ReplacementStop | None:
        id_, stop = stop_ids[index], stops[stop_ids[index]]
        name = " ".join(stop.name.split()) or id_
        return ReplacementStop(id_, name, *stop.place) if is_placed(stop.place) else None

    try:
        services, _ = read_services(_quiet(archive), {trip.service_id for trip in trips})
    except InputError:  # The trains have their days, and these times are only a help.
        services = {}
    found: dict[tuple[tuple[str, ...], int, bool], list[list[int]]] = defaultdict(list)
    used: dict[tuple[str, ...], Counter[tuple[int, ...]]] = defaultdict(Counter)
    for trip in trips:
        columns = (trip.calls[n::CALL_WIDTH] for n in range(CALL_WIDTH))
        calls = [
            (station_at(stop), at_s, off_s, stop)
            for _, stop, at_s, off_s in sorted(zip(*columns, strict=True))
        ]
        for called, times_s, at_stops in _runs(calls):
            used[called][at_stops] += 1
            for weekend in _weekends(services.get(trip.service_id, ServiceDays())):
                found[called, times_s[0] // 3600 % 24, weekend].append([t - times_s[0] for t in times_s])
    usual = {called: tuple(map(stop_at, uses.most_common(1)[0][0])) for called, uses in used.items()}
    return tuple(
        ReplacementBus(
            called, tuple((np.median(offsets_s, axis=0) / 60).tolist()), hour, weekend, usual[called]
        )
        for (called, hour, weekend), offsets_s in sorted(found.items())
    )


def _runs(
    calls: Sequence[tuple[str | None, int, int, int]],
) -> Iterator[tuple[tuple[str, ...], list[int], tuple[int, ...]]]:
    """The parts of a trip that go from station to station. By way of another stop, it is not that drive."""
    for at_stations, part in groupby(calls, key=lambda call: call[0] is not None):
        timed = [call for call in part if NO_TIME not in call[1:3]]
        visits = [list(visit) for _, visit in groupby(timed, key=lambda call: call[0])]
        if at_stations and len(visits) > 1:
            times_s = [*(visit[-1][2] for visit in visits[:-1]), visits[-1][0][1]]
            if times_s == sorted(times_s):
                yield tuple(str(visit[0][0]) for visit in visits), times_s, tuple(v[-1][3] for v in visits)


def _weekends(days: ServiceDays) -> set[bool]:
    return {weekday >= 5 for weekday in days.weekdays | {day.weekday() for day in days.added}} or {False}


def _quiet(archive: Archive) -> Archive:
    """What is wrong in a table is said once, when it is read for the trains."""
    return replace(archive, notes=[], faults={})
