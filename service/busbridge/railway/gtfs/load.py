"""A GTFS zip or folder in, a rail network out."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from busbridge.railway.gtfs.archive import Archive, open_archive
from busbridge.railway.gtfs.cache import cache_file, read_cache, write_cache
from busbridge.railway.gtfs.calendars import read_services
from busbridge.railway.gtfs.patterns import group_patterns
from busbridge.railway.gtfs.routes import rail_lookalikes, read_agencies, read_routes, with_lines
from busbridge.railway.gtfs.stops import fold_stations, read_stops, read_walks
from busbridge.railway.gtfs.trips import Trip, add_calls, add_frequencies, read_trips
from busbridge.railway.network.model import Network
from busbridge.railway.network.modes import is_rail
from busbridge.settings.timetable import TimetableSettings

_DEFAULTS = TimetableSettings()


def load_network(path: Path, settings: TimetableSettings = _DEFAULTS) -> Network:
    with open_archive(path, settings.max_unzipped_mb) as archive:
        if not settings.cache:
            return _build(archive, settings)
        digest = archive.digest()
        network = read_cache(cache_file(digest, settings))
        if network is None:
            network = _build(archive, settings)
            # A timetable replaced while it was being read must not be kept under the old one's key.
            if archive.digest() == digest:
                write_cache(cache_file(digest, settings), network)
        return network


def _build(archive: Archive, settings: TimetableSettings) -> Network:
    agencies, listed, stops = read_agencies(archive), read_routes(archive), read_stops(archive)
    rail_ids = {
        id_ for id_, route in listed.items() if is_rail(route.route_type) or id_ in settings.rail_routes
    }
    trips = _rail_trips(archive, rail_ids, rail_lookalikes(listed, rail_ids), list(stops))
    platforms = _platforms(trips.values(), list(stops))
    services = read_services(archive, {trip.service_id for trip in trips.values()})
    stations, station_of = fold_stations(stops, platforms, settings.same_station_m, archive.source("stops"))
    station_at = {n: stations[station_of[stop_id]] for n, stop_id in enumerate(stops) if stop_id in platforms}
    grouped = group_patterns(trips, station_at, list(services), archive.source("stop_times"))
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
        transfer_min=read_walks(archive, stations, station_of),
        agency_ids=frozenset(agencies),
        idle_routes={id_: listed[id_] for id_ in sorted(rail_ids - routes.keys())},
        other_route_ids=frozenset(listed.keys() - rail_ids - routes.keys()),
        other_stop_ids=frozenset(stops.keys() - station_of.keys()),
        services=tuple(services.values()),
    )


def _rail_trips(
    archive: Archive, rail_ids: set[str], lookalikes: set[str], stop_ids: list[str]
) -> dict[str, Trip]:
    """With the trips of those lookalike routes that call where trains do."""
    trips = read_trips(archive, rail_ids | lookalikes)
    add_calls(archive, trips, stop_ids)
    rail_stops = {stop for trip in trips.values() if trip.route_id in rail_ids for stop in trip.stops}
    kept = rail_ids | {trip.route_id for trip in trips.values() if not rail_stops.isdisjoint(trip.stops)}
    trips = {id_: trip for id_, trip in trips.items() if trip.route_id in kept}
    add_frequencies(archive, trips)
    return trips


def _platforms(trips: Iterable[Trip], stop_ids: list[str]) -> dict[str, frozenset[tuple[str, int | None]]]:
    stops_of: dict[tuple[str, int | None], set[int]] = defaultdict(set)
    for trip in trips:
        stops_of[trip.route_id, trip.direction_id].update(trip.stops)
    users: dict[str, set[tuple[str, int | None]]] = defaultdict(set)
    for user, stops in stops_of.items():
        for stop in stops:
            users[stop_ids[stop]].add(user)
    return {stop_id: frozenset(users[stop_id]) for stop_id in sorted(users)}
