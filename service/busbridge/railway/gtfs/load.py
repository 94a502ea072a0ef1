"""This module makes the rail network of a GTFS zip or folder."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from busbridge.errors import InputError
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.calendars import read_services
from busbridge.railway.gtfs.loader import Loader
from busbridge.railway.gtfs.patterns import Grouped, group_patterns, list_trips
from busbridge.railway.gtfs.positions import find_strays, stray_notes
from busbridge.railway.gtfs.repeats import without_repeats
from busbridge.railway.gtfs.replacements import replacement_buses, replacement_routes
from busbridge.railway.gtfs.routes import rail_lookalikes, read_agencies, read_routes, with_lines
from busbridge.railway.gtfs.stops import GtfsStop, fold_stations, read_stops, read_walks, used_twice
from busbridge.railway.gtfs.trips import Trip, add_calls, add_frequencies, note_lost, note_trips, read_trips
from busbridge.railway.network.geometry import Point, is_placed
from busbridge.railway.network.model import Network, Route, Station
from busbridge.railway.network.modes import is_rail
from busbridge.railway.network.packing import pack, unpack
from busbridge.settings.timetable import TimetableSettings

_DEFAULTS = TimetableSettings()


def load_network(path: Path, settings: TimetableSettings = _DEFAULTS) -> Network:
    return Loader("rail", _rail_ids, "give one of them", _build, ".network", pack, unpack).load(
        path, settings
    )


def _rail_ids(routes: Mapping[str, Route], settings: TimetableSettings) -> set[str]:
    return {id_ for id_, route in routes.items() if is_rail(route.route_type) or id_ in settings.rail_routes}


def _build(archive: Archive, settings: TimetableSettings) -> Network:
    agencies, listed = read_agencies(archive), read_routes(archive, settings.rail_routes)
    stops, twice = read_stops(archive)
    rail_ids = _rail_ids(listed, settings)
    if not rail_ids and "routes" in archive.faults:
        raise archive.faults["routes"]
    trips, buses = _rail_trips(archive, listed, rail_ids, list(stops))
    platforms = _platforms(trips.values(), list(stops))
    services, undated = read_services(archive, {trip.service_id for trip in trips.values()})
    stations, station_of, found = _placed(
        archive, trips, stops, platforms, list(services), listed, settings.same_station_m
    )
    dateless = [id_ for id_, trip in trips.items() if trip.service_id in undated]
    note_lost(archive, trips, dateless, "with no known dates", "calendar")
    note_lost(archive, trips, found.untimed, "with fewer than two timed calls", "stop_times")
    note_trips(
        archive, trips, found.retimed, "with a time out of order or none at an end", "timed by distance"
    )
    grouped, repeated = without_repeats(found.patterns, list(services.values()), listed)
    walks = read_walks(archive, stations, station_of)
    routes = with_lines(listed, [pattern for pattern, _ in grouped])
    operators = Counter(route.agency_id for route in routes.values())
    agency = agencies[max(sorted(agencies), key=operators.__getitem__)]
    return Network(
        agency_name=agency.name,
        agency_url=agency.url,
        timezone=agency.timezone,
        stations=stations,
        routes=routes,
        patterns=tuple(pattern for pattern, _ in grouped if pattern.route_id in rail_ids),
        trains=tuple(trains for pattern, trains in grouped if pattern.route_id in rail_ids),
        replaced_patterns=tuple(pattern for pattern, _ in grouped if pattern.route_id not in rail_ids),
        station_of=station_of,
        platforms=platforms,
        transfer_min=walks,
        agency_ids=frozenset(agencies),
        idle_routes={id_: listed[id_] for id_ in sorted(rail_ids - routes.keys())},
        other_route_ids=frozenset(listed.keys() - rail_ids - routes.keys()),
        other_stop_ids=frozenset(stops.keys() - station_of.keys()),
        other_places=tuple(
            filter(is_placed, (stop.place for id_, stop in stops.items() if id_ not in station_of))
        ),
        services=tuple(services.values()),
        notes=(*archive.notes, *repeated, *used_twice(twice & station_of.keys())),
        replacement_buses=replacement_buses(archive, buses, stops, stations, station_of),
        trips=list_trips(
            {id_: trip for id_, trip in trips.items() if trip.route_id in rail_ids},
            list(stops),
            list(services),
        ),
    )


def _rail_trips(
    archive: Archive, routes: Mapping[str, Route], rail_ids: set[str], stop_ids: list[str]
) -> tuple[dict[str, Trip], list[Trip]]:
    """With the trips of those lookalike routes that call where trains do; and all replacement buses."""
    line_ids = rail_ids | rail_lookalikes(routes, rail_ids)
    bus_ids = replacement_routes(archive, routes, rail_ids)
    trips, is_other = read_trips(archive, line_ids | bus_ids, routes)
    add_calls(archive, trips, stop_ids, is_other)
    buses = [trip for trip in trips.values() if trip.route_id in bus_ids]
    trips = {id_: trip for id_, trip in trips.items() if trip.route_id in line_ids}
    rail_stops = {stop for trip in trips.values() if trip.route_id in rail_ids for stop in trip.stops}
    kept = rail_ids | {trip.route_id for trip in trips.values() if not rail_stops.isdisjoint(trip.stops)}
    trips = {id_: trip for id_, trip in trips.items() if trip.route_id in kept}
    unread = add_frequencies(archive, trips)
    note_lost(archive, trips, unread, "with no readable frequency", "frequencies")
    return {id_: trip for id_, trip in trips.items() if id_ not in unread}, buses


def _placed(
    archive: Archive,
    trips: Mapping[str, Trip],
    stops: Mapping[str, GtfsStop],
    called_at: Collection[str],
    service_ids: Sequence[str],
    routes: Mapping[str, Route],
    same_station_m: float,
) -> tuple[dict[str, Station], dict[str, str], Grouped]:
    """Stations and patterns. Both depend on positions, so they are made again once those are repaired."""

    def fold(stops: Mapping[str, GtfsStop]) -> tuple[dict[str, Station], dict[str, str], Grouped]:
        stations, station_of = fold_stations(stops, called_at, same_station_m)
        station_at = {n: stations[station_of[id_]] for n, id_ in enumerate(stops) if id_ in called_at}
        return stations, station_of, group_patterns(trips, station_at, service_ids)

    stations, station_of, found = fold(stops)
    platforms: dict[str, list[Point]] = defaultdict(list)
    for id_ in called_at:
        platforms[station_of[id_]].append(stops[id_].place)
    patterns = [pattern for pattern, _ in found.patterns]
    strays = find_strays(stations, patterns, routes, platforms)
    archive.notes.extend(stray_notes(strays, patterns))
    if moved := {stray.station.id: stray.place for stray in strays if stray.place}:
        places = {id_: moved[station] for id_, station in station_of.items() if station in moved}
        repaired = {id_: stops[id_]._replace(lat=str(p.lat), lon=str(p.lon)) for id_, p in places.items()}
        stations, station_of, found = fold({**stops, **repaired})
    for id_ in (s.id for s in stations.values() if not is_placed(s) and (s.lat, s.lon) != (0, 0)):
        written = f"{stops[id_].lat[:40]!r}, {stops[id_].lon[:40]!r}"
        cause = f"stop {id_}: {written} is no latitude and longitude, and its neighbours do not place it"
        raise InputError(archive.source("stops"), cause)
    return stations, station_of, found


def _platforms(trips: Iterable[Trip], stop_ids: list[str]) -> dict[str, frozenset[tuple[str, int | None]]]:
    stops_of: dict[tuple[str, int | None], set[int]] = defaultdict(set)
    for trip in trips:
        stops_of[trip.route_id, trip.direction_id].update(trip.stops)
    users: dict[str, set[tuple[str, int | None]]] = defaultdict(set)
    for user, stops in stops_of.items():
        for stop in stops:
            users[stop_ids[stop]].add(user)
    return {stop_id: frozenset(users[stop_id]) for stop_id in sorted(users)}
