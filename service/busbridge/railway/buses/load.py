"""This module reads the bus trips of a GTFS zip or folder."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from busbridge.errors import InputError
from busbridge.railway.buses.model import BusListing, BusTimetable, BusTrip
from busbridge.railway.buses.packing import pack, unpack
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.calendars import read_services
from busbridge.railway.gtfs.cells import NO_TIME
from busbridge.railway.gtfs.loader import Loader
from busbridge.railway.gtfs.patterns import group_patterns
from busbridge.railway.gtfs.routes import rail_lookalikes, read_agencies, read_routes
from busbridge.railway.gtfs.stops import read_stops
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.gtfs.trips import CALL_WIDTH, Trip, add_calls, add_frequencies, note_trips, read_trips
from busbridge.railway.network.geometry import distance_km, is_placed
from busbridge.railway.network.model import Route, Station
from busbridge.railway.network.modes import is_rail
from busbridge.settings.timetable import TimetableSettings

_BUSES = {3, *range(700, 712), 716}
"""Not trolleybuses, which need their wires, nor school, rail replacement and on-demand services."""


def load_buses(path: Path, settings: TimetableSettings) -> BusTimetable:
    loader = Loader("bus", _bus_ids, "give one as borrowing.gtfs", _build, ".buses", pack, unpack)
    return loader.load(path, settings)


def _bus_ids(routes: Mapping[str, Route], settings: TimetableSettings) -> set[str]:
    rail_ids = {id_ for id_, route in routes.items() if is_rail(route.route_type)} | {*settings.rail_routes}
    buses = {id_ for id_, route in routes.items() if route.route_type in _BUSES}
    return buses - rail_ids - rail_lookalikes(routes, rail_ids)


def _build(archive: Archive, settings: TimetableSettings) -> BusTimetable:
    agencies, routes = read_agencies(archive), read_routes(archive, settings.rail_routes)
    listed, _ = read_stops(archive)
    stops = [Station(id_, " ".join(stop.name.split()) or id_, *stop.place) for id_, stop in listed.items()]
    trips, is_other = read_trips(archive, _bus_ids(routes, settings), routes)
    if not trips:
        raise InputError(archive.path, "has no bus trips to borrow from; give the buses' as borrowing.gtfs")
    try:
        add_calls(archive, trips, list(listed), is_other)
        unread = add_frequencies(archive, trips)
        services, _ = read_services(archive, {trip.service_id for trip in trips.values()})
    except InputError as error:  # These readers speak of trains.
        cause = error.cause.replace("rail trip", "bus trip").replace("train's", "bus's")
        raise InputError(error.source, cause.replace(" trains", " buses")) from error
    with read_table(replace(archive, notes=[]), "trips", ["trip_id"], ["block_id"]) as rows:
        blocks = {id_: block for id_, block in rows if id_ in trips}
    with read_table(replace(archive, notes=[]), "frequencies", ["trip_id"], ["exact_times"]) as rows:
        by_headway = {id_ for id_, exact in rows if exact not in ("1", "1.0")}
    timer, service_number = _Timer(stops), {id_: n for n, id_ in enumerate(services)}
    patterns: dict[tuple[int, ...], int] = {}
    kept, lost, times_s = [], list(unread), array("i")
    for id_ in sorted(trips.keys() - unread):
        trip = trips[id_]
        if (calls := timer.calls(trip)) is None:
            lost.append(id_)
            continue
        pattern = patterns.setdefault(calls[0], len(patterns))
        starts_s = tuple((row.start, row.stop, row.step) for row in trip.starts_s)
        service = service_number[trip.service_id]
        timing = (len(times_s), starts_s, trip.direction_id, id_ in by_headway)
        kept.append(BusTrip(id_, trip.route_id, service, blocks[id_], pattern, *timing))
        times_s.frombytes(calls[1].astype(np.int32).tobytes())
        del trip.calls[:]
    if not kept:
        raise InputError(archive.path, "has no bus trip with two timed calls at stops that have a position")
    note_trips(archive, trips, lost, "without usable times or stops", "left out")
    listing = BusListing(
        timezone=next(iter(agencies.values())).timezone,
        agencies={id_: agency.name for id_, agency in agencies.items()},
        routes=routes,
        stops=[stop if is_placed(stop) else replace(stop, lat=0, lon=0) for stop in stops],
        patterns=list(patterns),
        trips=kept,
        services=list(services.values()),
        notes=[note.text.replace("the timetable", "the buses' timetable", 1) for note in archive.notes],
    )
    return BusTimetable(listing, np.frombuffer(times_s, np.int32))


class _Timer:
    """Gives each call a time. A stop with no position is passed over: no bus can be found or freed there."""

    def __init__(self, stops: Sequence[Station]) -> None:
        self._stops = dict(enumerate(stops))
        self._numbers = {stop.id: n for n, stop in enumerate(stops)}
        self._placed = np.array([is_placed(stop) for stop in stops])
        self._along_km = cache(self._measure)

    def calls(self, trip: Trip) -> tuple[tuple[int, ...], NDArray[np.int64]] | None:
        table = np.array(trip.calls, np.int64).reshape(-1, CALL_WIDTH)
        table = table[self._placed[table[:, 1]]]
        table = table[table[:, 0].argsort(kind="stable")]
        if len(table) < 2:
            return None
        stops, times_s = tuple(table[:, 1].tolist()), np.append(table[:-1, 3], table[-1, 2])
        timed = times_s != NO_TIME
        known_s = times_s[timed]
        if not (timed[0] and timed[-1]) or (known_s[1:] < known_s[:-1]).any():
            return self._repaired(replace(trip, calls=array("q", table.ravel().tolist()), starts_s=[]))
        if len(known_s) < len(times_s):
            along_km = self._along_km(stops)
            times_s = np.interp(along_km, along_km[timed], known_s).round().astype(np.int64)
        return stops, times_s

    def _repaired(self, trip: Trip) -> tuple[tuple[int, ...], NDArray[np.int64]] | None:
        """As a train's would be, which takes too long to do for every bus."""
        for pattern, timed in group_patterns({"": trip}, self._stops, [trip.service_id]).patterns:
            return tuple(self._numbers[id_] for id_ in pattern.stations), timed.times_s[0].astype(np.int64)
        return None

    def _measure(self, stops: tuple[int, ...]) -> NDArray[np.float64]:
        hops_km = [max(distance_km(self._stops[a], self._stops[b]), 0.001) for a, b in pairwise(stops)]
        return np.cumsum([0, *hops_km])
