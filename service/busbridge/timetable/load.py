"""A GTFS zip or folder in, a rail network out."""

from collections import Counter
from pathlib import Path

from busbridge.network.model import Network
from busbridge.settings.alerts import TimetableSettings
from busbridge.timetable.archive import Archive, open_archive
from busbridge.timetable.cache import cache_file, read_cache, write_cache
from busbridge.timetable.calendars import read_services
from busbridge.timetable.patterns import group_patterns
from busbridge.timetable.routes import read_agencies, read_routes, with_lines
from busbridge.timetable.stops import fold_stations, read_stops, read_walks
from busbridge.timetable.trips import add_calls, add_frequencies, read_trips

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
    agencies = read_agencies(archive)
    rail_routes, other_route_ids = read_routes(archive, settings.rail_routes)
    stops = read_stops(archive)
    trips = read_trips(archive, rail_routes)
    called_at = add_calls(archive, trips, list(stops))
    add_frequencies(archive, trips)
    services = read_services(archive, {trip.service_id for trip in trips.values()})
    stations, station_of = fold_stations(stops, called_at, settings.same_station_m, archive.source("stops"))
    station_at = {n: stations[station_of[stop_id]] for n, stop_id in enumerate(stops) if stop_id in called_at}
    grouped = group_patterns(trips, station_at, list(services), archive.source("stop_times"))
    patterns = tuple(pattern for pattern, _ in grouped)
    routes = with_lines(rail_routes, patterns)
    operators = Counter(route.agency_id for route in routes.values())
    agency = agencies[max(sorted(agencies), key=operators.__getitem__)]
    return Network(
        agency_name=agency.name,
        agency_url=agency.url,
        timezone=agency.timezone,
        stations=stations,
        routes=routes,
        patterns=patterns,
        station_of=station_of,
        transfer_min=read_walks(archive, stations, station_of),
        agency_ids=frozenset(agencies),
        idle_routes={id_: route for id_, route in rail_routes.items() if id_ not in routes},
        other_route_ids=other_route_ids,
        other_stop_ids=frozenset(stops.keys() - station_of.keys()),
        trains=tuple(trains for _, trains in grouped),
        services=tuple(services.values()),
    )
