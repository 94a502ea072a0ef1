"""This module reads agency.txt and routes.txt."""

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
from busbridge.railway.network.modes import is_rail

_METRO = 1


@dataclass(frozen=True)
class Agency:
    """An agency is one row of agency.txt."""

    name: str
    url: str
    timezone: ZoneInfo


def read_agencies(archive: Archive) -> dict[str, Agency]:
    optional = ["agency_id", "agency_name", "agency_url"]
    listed: dict[str, tuple[str, str, ZoneInfo | None]] = {}
    with read_table(archive, "agency", ["agency_timezone"], optional) as rows:
        for zone_name, id_, name, url in rows:
            if not (zone := _timezone(zone_name)):
                reason = f"agency_timezone {zone_name[:40]!r} is not a time zone such as Europe/Madrid"
                rows.fault(reason, "given the other agencies' time zone")
            if zone or (name and id_ not in listed):
                listed[id_] = (name, url, zone)
    # The specification has all the agencies of a feed keep one time.
    shared = next((zone for _, _, zone in listed.values() if zone), None)
    if shared is None:
        raise rows.faults.first or InputError(archive.source("agency"), "lists no agency")
    return {id_: Agency(name, url, zone or shared) for id_, (name, url, zone) in listed.items()}


def read_routes(archive: Archive, rail_routes: Collection[str]) -> dict[str, Route]:
    """`rail_routes` are rail whatever their type, so theirs need not be readable."""
    routes: dict[str, Route] = {}
    optional = ["route_short_name", "route_long_name", "agency_id", "route_color"]
    with read_table(archive, "routes", ["route_id", "route_type"], optional) as rows:
        for id_, kind, short_name, long_name, agency_id, color in rows:
            try:
                route_type = cells.whole(kind, "route_type")
            except ValueError as error:
                if id_ not in rail_routes:
                    rows.fault(f"route {id_[:40]!r}: {error}")
                    continue
                route_type = _METRO
            long_name = " ".join(long_name.split())
            hex_digits = re.fullmatch(r"#?([0-9A-Fa-f]{6})", color)
            route = Route(
                id=id_,
                name=short_name or long_name or id_,
                long_name=long_name,
                route_type=route_type,
                agency_id=agency_id,
                color=hex_digits[1] if hex_digits else None,
            )
            first = routes.setdefault(id_, route)
            if first != route and (is_rail(first.route_type) or is_rail(route_type)):
                rows.fault(f"route_id {id_[:40]!r} is used twice", route_id=id_, harmless=True)
                routes[id_] = first if is_rail(first.route_type) else route
    if not routes:
        raise rows.faults.first or InputError(archive.source("routes"), "lists no route")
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


def _timezone(name: str) -> ZoneInfo | None:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        for known in available_timezones():
            if known.lower() == name.lower().replace(" ", "_"):
                return ZoneInfo(known)
    return None
