"""This module reads stops.txt and transfers.txt, and folds platforms into stations."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from busbridge.files.faults import some
from busbridge.railway.gtfs import cells
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.network.geometry import Point, distance_km, is_placed
from busbridge.railway.network.model import Note, Station

_PLATFORM = re.compile(
    r"[\s,(-]+(?:(?:north|south|east|west|in|out)bound(?: platform)?|[nsew]b"
    r"|(?:platform|track|v[ií]a|and[eé]n|gleis|voie|quai) (?:\d+\w?|\w))\)?$",
    re.I,
)
_DIRECTION_FIRST = re.compile(r"^(?:[NSEW]B|(?i:(?:north|south|east|west|in|out)bound))[\s:-]+(?=\w)")
_FEWEST_USUAL = 6
_WALK_KM_PER_MIN = 0.06
_NO_WALK = {"3", "4", "5"}
"""Transfer types: impossible, and the two about staying on board."""


class GtfsStop(NamedTuple):
    """A stop is one row of stops.txt, with its coordinates still as text."""

    name: str
    lat: str
    lon: str
    parent: str

    @property
    def place(self) -> Point:
        return Point(cells.degrees(self.lat), cells.degrees(self.lon))


def read_stops(archive: Archive) -> tuple[dict[str, GtfsStop], set[str]]:
    """Each id's first row, and the ids that have another, different one.

    Coordinates stay text until a train calls: a bad one at a bus stop is no concern of ours.
    """
    stops: dict[str, GtfsStop] = {}
    twice = set()
    columns = ["stop_id", "stop_name", "stop_lat", "stop_lon"]
    with read_table(archive, "stops", columns, ["parent_station"]) as rows:
        for id_, *rest in rows:
            if id_ and stops.setdefault(id_, stop := GtfsStop(*rest)) != stop:
                twice.add(id_)
    return stops, twice


def used_twice(stop_ids: Collection[str]) -> list[Note]:
    text = f"The timetable's stops.txt has different rows for {some(sorted(stop_ids))}: the first is used."
    return [Note(text)] if stop_ids else []


def fold_stations(
    stops: Mapping[str, GtfsStop], called_at: Collection[str], same_station_m: float
) -> tuple[dict[str, Station], dict[str, str]]:
    """The stations at which trains call, and the station of every stop in them."""
    top = {stop_id: _top(stops, stop_id) for stop_id in stops}
    parents = {parent for stop_id, parent in top.items() if parent != stop_id}
    platform = {top[stop_id]: stop_id for stop_id in sorted(called_at)}
    counts = Counter(word for id_ in platform for word in set(_words(stops[id_].name)))
    usual = [word for word, count in counts.items() if count > max(_FEWEST_USUAL, len(platform) / 2)]
    namesakes: dict[str, list[Station]] = defaultdict(list)
    folded: dict[str, Station] = {}
    for id_ in sorted(platform, key=lambda id_: (id_ not in parents, len(id_), id_)):
        station = _station(id_, stops[id_], stops[platform[id_]])
        # Platforms are named one by one, so they differ in punctuation and in words such as "Station".
        telling = [word for word in _words(station.name) if not get_close_matches(word, usual, 1, 0.9)]
        others = namesakes[" ".join(telling) or station.name.casefold()]
        near = (other for other in others if _within(station, other, same_station_m))
        folded[id_] = station if id_ in parents else next(near, station)
        if folded[id_] is station:
            others.append(station)
    stations = {id_: station for id_, station in sorted(folded.items()) if station.id == id_}
    return stations, {stop_id: folded[parent].id for stop_id, parent in top.items() if parent in folded}


def read_walks(
    archive: Archive, stations: Mapping[str, Station], station_of: Mapping[str, str]
) -> dict[tuple[str, str], float]:
    """Minutes between different stations. A transfer listed without a time takes the walk."""
    walks: dict[tuple[str, str], float] = {}
    columns = ["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time"]
    # A table that has only transfers between trips needs no columns for stops.
    with read_table(archive, "transfers", [], columns) as rows:
        for from_stop, to_stop, kind, time_s in rows:
            a, b = station_of.get(from_stop), station_of.get(to_stop)
            if a and b and a != b and kind.removesuffix(".0") not in _NO_WALK:
                minutes = distance_km(stations[a], stations[b]) / _WALK_KM_PER_MIN
                try:
                    minutes = cells.whole(time_s, "min_transfer_time") / 60 if time_s else minutes
                except ValueError as error:
                    rows.fault(error, "timed by distance", harmless=True)
                walks[a, b] = min(minutes, walks.get((a, b), minutes))
    return dict(sorted(walks.items()))


def _top(stops: Mapping[str, GtfsStop], stop_id: str) -> str:
    """A boarding area's parent is a platform, and a platform's is the station."""
    for _ in range(2):
        if stops[stop_id].parent in stops:
            stop_id = stops[stop_id].parent
    return stop_id


def _station(id_: str, stop: GtfsStop, platform: GtfsStop) -> Station:
    name = _PLATFORM.sub("", _DIRECTION_FIRST.sub("", " ".join((stop.name or platform.name).split())))
    return Station(id_, name or id_, *(stop if stop.lat or stop.lon else platform).place)


def _words(name: str) -> list[str]:
    return re.findall(r"\w+", name.casefold())


def _within(a: Station, b: Station, metres: float) -> bool:
    return is_placed(a) and is_placed(b) and distance_km(a, b) * 1000 <= metres
