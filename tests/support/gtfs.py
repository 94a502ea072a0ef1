"""Writes small invented timetables."""

import csv
from dataclasses import dataclass

from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings

EVERY_DAY = "1111111"


@dataclass
class Line:
    """One stop pattern, run both ways. Several with one `route_id` make branches or an express.

    `stations` is ids, as a list or as one string with spaces.
    """

    route_id: str
    stations: object
    headway_min: int = 10
    hop_min: int = 2
    first: str = "05:00"
    last: str = "23:00"
    days: str = EVERY_DAY
    start_date: str = "20240101"
    end_date: str = "20351231"
    name: str = ""
    route_type: int = 1
    both_ways: bool = True

    def __post_init__(self):
        self.stations = self.stations.split() if isinstance(self.stations, str) else list(self.stations)


def tables(lines=None, *, names=None, places=None, timezone="UTC", platforms=False, transfers=()):
    """The rows of each table, header first. By default one route R calls at A to G.

    A station is named `names[id]` or "Station <id>", and lies at `places[id]` (lat, lon) or about 1 km from
    the one before. With `platforms`, trains call at `<id>-0` and `<id>-1`. A transfer is (from, to, seconds).
    """
    lines = lines or [Line("R", "A B C D E F G")]
    found = {
        "agency": [
            ["agency_id", "agency_name", "agency_url", "agency_timezone"],
            ["metro", "Invented Metro", "https://example.org", timezone],
        ],
        "stops": _stops(lines, names or {}, places or {}, platforms),
        "routes": [["route_id", "agency_id", "route_short_name", "route_long_name", "route_type"]],
        "calendar": [
            ["service_id", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"],
            *([f"s{n}", *line.days, line.start_date, line.end_date] for n, line in enumerate(lines)),
        ],
        "trips": [["route_id", "service_id", "trip_id", "direction_id"]],
        "stop_times": [["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]],
        "transfers": [["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time"]],
    }
    found["calendar"][0] += ["start_date", "end_date"]
    found["transfers"] += [[a, b, 2, seconds] for a, b, seconds in transfers]
    for line in {line.route_id: line for line in reversed(lines)}.values():
        found["routes"].append([line.route_id, "metro", line.name or line.route_id, "", line.route_type])
    for n, line in enumerate(lines):
        _add_trips(found, line, f"s{n}", platforms)
    return found


def write_tables(folder, found):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in found.items():
        with (folder / f"{name}.txt").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    return folder


def write_gtfs(folder, lines=None, **options):
    """Takes the options of `tables`, and returns the folder."""
    return write_tables(folder, tables(lines, **options))


def network(folder, lines=None, **options):
    return load_network(write_gtfs(folder, lines, **options), TimetableSettings(cache=False))


def _stops(lines, names, places, platforms):
    placed = {}
    for row, line in enumerate(lines):
        lat, lon = 40.0 + 0.03 * row, -3.0
        for station in line.stations:
            # Each later line heads off at its own angle, so that branches do not lie on one another.
            lat, lon = placed.setdefault(station, places.get(station, (lat + 0.004 * row, lon + 0.012)))
    rows = [["stop_id", "stop_name", "stop_lat", "stop_lon", "location_type", "parent_station"]]
    for station, (lat, lon) in placed.items():
        described = [names.get(station, f"Station {station}"), round(lat, 6), round(lon, 6)]
        rows.append([station, *described, int(platforms), ""])
        rows += [[f"{station}-{direction}", *described, 0, station] for direction in (0, 1) if platforms]
    return rows


def _add_trips(found, line, service_id, platforms):
    first_min, last_min = (int(clock[:-3]) * 60 + int(clock[-2:]) for clock in (line.first, line.last))
    for direction, stations in enumerate([line.stations, line.stations[::-1]][: 1 + line.both_ways]):
        for start_min in range(first_min, last_min + 1, line.headway_min):
            trip_id = f"{service_id}-{direction}-{start_min}"
            found["trips"].append([line.route_id, service_id, trip_id, direction])
            for n, station in enumerate(stations):
                clock = "{:02}:{:02}:00".format(*divmod(start_min + n * line.hop_min, 60))
                stop_id = f"{station}-{direction}" if platforms else station
                found["stop_times"].append([trip_id, clock, clock, stop_id, n + 1])
