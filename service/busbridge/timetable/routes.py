"""agency.txt and routes.txt."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, available_timezones

from busbridge.errors import InputError
from busbridge.network.model import Pattern, Route
from busbridge.network.modes import is_rail
from busbridge.timetable import cells
from busbridge.timetable.archive import Archive
from busbridge.timetable.table import read_table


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


def read_routes(archive: Archive, also_rail: Collection[str]) -> tuple[dict[str, Route], frozenset[str]]:
    """The rail routes, and the ids of the others."""
    rail, others = {}, set()
    optional = ["route_short_name", "route_long_name", "agency_id", "route_color"]
    with read_table(archive, "routes", ["route_id", "route_type"], optional) as rows:
        for id_, kind, short_name, long_name, agency_id, color in rows:
            route_type = cells.whole(kind, "route_type")
            if is_rail(route_type) or id_ in also_rail:
                long_name = " ".join(long_name.split())
                hex_digits = re.fullmatch(r"#?([0-9A-Fa-f]{6})", color)
                name = short_name or long_name or id_
                rail[id_] = Route(id_, name, long_name, route_type, agency_id, hex_digits and hex_digits[1])
            else:
                others.add(id_)
    if not rail and not others:
        raise InputError(archive.source("routes"), "lists no route")
    return dict(sorted(rail.items())), frozenset(others)


def with_lines(routes: Mapping[str, Route], patterns: Sequence[Pattern]) -> dict[str, Route]:
    """The routes that have trains. Those of one name that share two stations make one line."""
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
