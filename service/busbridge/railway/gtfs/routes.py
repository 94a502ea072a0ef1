"""agency.txt and routes.txt."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, available_timezones

from busbridge.errors import InputError
from busbridge.railway.gtfs import cells
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.network.model import Pattern, Route


@dataclass(frozen=True)
class Agency:
    name: str
    url: str
    timezone: ZoneInfo


def read_agencies(archive: Archive) -> dict[str, Agency]:
    optional = ["agency_id", "agency_name", "agency_url"]
    with read_table(archive, "agency", ["agency_timezone"], optional) as rows:
        agencies = {id_: Agency(name, url, _timezone(zone)) for zone, id_, name, url in rows}
    if not agencies:
        raise InputError(archive.source("agency"), "lists no agency")
    return agencies


def read_routes(archive: Archive) -> dict[str, Route]:
    routes = {}
    optional = ["route_short_name", "route_long_name", "agency_id", "route_color"]
    with read_table(archive, "routes", ["route_id", "route_type"], optional) as rows:
        for id_, kind, short_name, long_name, agency_id, color in rows:
            long_name = " ".join(long_name.split())
            hex_digits = re.fullmatch(r"#?([0-9A-Fa-f]{6})", color)
            routes[id_] = Route(
                id=id_,
                name=short_name or long_name or id_,
                long_name=long_name,
                route_type=cells.whole(kind, "route_type"),
                agency_id=agency_id,
                color=hex_digits[1] if hex_digits else None,
            )
    if not routes:
        raise InputError(archive.source("routes"), "lists no route")
    return dict(sorted(routes.items()))


def rail_lookalikes(routes: Mapping[str, Route], rail_ids: Collection[str]) -> set[str]:
    """Other routes with a rail route's name and colour, which is how Renfe lists its replacement buses."""
    looks = {id_: (route.agency_id, route.name, route.color) for id_, route in routes.items() if route.color}
    rail_looks = {look for id_, look in looks.items() if id_ in rail_ids}
    return {id_ for id_, look in looks.items() if look in rail_looks and id_ not in rail_ids}


def with_lines(routes: Mapping[str, Route], patterns: Sequence[Pattern]) -> dict[str, Route]:
    """The routes that have trips. Those of one name that share two stations make one line."""
    stations: dict[str, set[str]] = defaultdict(set)
    for pattern in patterns:
        stations[pattern.route_id].update(pattern.stations)
    lines: dict[str, list[set[str]]] = defaultdict(list)
    for route_id in stations:
        namesakes = lines[routes[route_id].name.casefold()]
        joined = [line for line in namesakes if any(len(stations[r] & stations[route_id]) > 1 for r in line)]
        namesakes[:] = [line for line in namesakes if line not in joined] + [{route_id}.union(*joined)]
    line_of = {r: min(line) for namesakes in lines.values() for line in namesakes for r in line}
    return {id_: replace(route, line=line_of[id_]) for id_, route in routes.items() if id_ in line_of}


def _timezone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        for known in available_timezones():
            if known.lower() == name.lower().replace(" ", "_"):
                return ZoneInfo(known)
    raise ValueError(f"agency_timezone {name[:40]!r} is not a time zone such as Europe/Madrid")
