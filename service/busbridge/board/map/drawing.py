"""This module puts an incident's map together, for templates/map.html to draw."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from busbridge.board.map.arcs import Arc, arcs_of
from busbridge.board.map.frame import HEIGHT, WIDTH, MapFrame, Point, across, inside, may_cross
from busbridge.board.map.labels import Box, Canvas, Label
from busbridge.board.map.streets import (
    StreetLayer,
    places_on,
    routes_of,
    spots_along,
    street_layer,
    unrouted_hops,
    widths_of,
)
from busbridge.board.map.tracks import Tracks, tracks_during
from busbridge.exports.drivers.routes import path_data
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.railway.network.model import Network

Role = Literal["end", "stop", "other"]
"""An end of a closure or a bus line; another station of the plan; one that is only there for bearings."""

_NO_COLOUR = "7A8494"
_RAIL_GAP = 3.2
_MOST_RAILS_ABREAST = 5
_MOST_OTHER_NAMES = 4
_BADGE = 22
_CROWDED = 30
"""With more stations than this, a name is shown only where it fits beside its station."""


@dataclass(frozen=True)
class Marker:
    """A marker is a station on the map."""

    at: Point
    name: str
    role: Role
    unserved: bool
    label: Label | None


@dataclass(frozen=True)
class BusPath:
    """This is one bus line on the map, as arcs or along its streets."""

    line: PlanLine
    arcs: Sequence[Arc]
    badge: Box | None
    streets: str = ""
    """SVG path data of the hops whose way is known. The others are arcs."""
    width: float = 0


@dataclass(frozen=True)
class Drawing:
    """A drawing is everything on an incident's map, in pixels."""

    rails: Mapping[str, Sequence[tuple[Point, Point]]]
    """By colour."""
    closed: Sequence[tuple[Point, Point]]
    buses: Sequence[BusPath]
    markers: Sequence[Marker]
    frame: MapFrame
    font_size: int
    streets: StreetLayer | None = None
    width: int = WIDTH
    height: int = HEIGHT

    @property
    def crowded(self) -> bool:
        return sum(marker.role != "other" for marker in self.markers) > _CROWDED


def draw(plan: Plan, network: Network) -> Drawing | None:
    """None when the timetable has none of the plan's stations."""
    roles = {station: role for station, role in _roles(plan).items() if station in network.stations}
    if not roles:
        return None
    frame = MapFrame.around([*(network.stations[station] for station in roles), *places_on(plan)])
    points = {station.id: frame.point(station) for station in network.stations.values()}
    tracks = tracks_during(network, plan.closures)
    rails = _rails(network, tracks, points)
    closed = [(points[a], points[b]) for a, b in sorted(tracks.closed) if a in points and b in points]

    own_points = {station: points[station] for station in roles}
    canvas = Canvas(list(own_points.values()))
    canvas.take(Box(complex(80, HEIGHT - 14), 160, 28))  # the ruler
    for stretch in (stretch for stretches in rails.values() for stretch in stretches):
        canvas.draw(stretch, weight=0.06)
    for stretch in closed:
        canvas.draw(stretch, weight=4)
    pairs = {line.id: unrouted_hops(line, own_points) for line in plan.lines}
    buses = _buses(plan, arcs_of(pairs, own_points, closed), frame, canvas)
    markers = _markers(network, roles, tracks, points, canvas)
    return Drawing(rails, closed, buses, markers, frame, canvas.font_size, street_layer(plan, frame))


def route_colour(network: Network, route_id: str) -> str:
    colour = route.color if (route := network.routes.get(route_id)) else None
    return colour.upper() if colour and re.fullmatch("[0-9A-Fa-f]{6}", colour) else _NO_COLOUR


def _roles(plan: Plan) -> dict[str, Role]:
    """The ends come first, so that their names get the best places."""
    # A whole route's stations are in no order.
    runs = [closure.stations for closure in plan.closures if closure.kind != "route_closed"]
    runs += [line.stops for line in plan.lines]
    roles: dict[str, Role] = {station: "end" for run in runs for station in (*run[:1], *run[-1:])}
    others = chain(*(line.stops for line in plan.lines), *(closure.stations for closure in plan.closures))
    return roles | {station: "stop" for station in others if station not in roles}


def _rails(
    network: Network, tracks: Tracks, points: Mapping[str, Point]
) -> dict[str, list[tuple[Point, Point]]]:
    """Routes that share a link are drawn abreast."""
    rails = defaultdict(list)
    for link, route_ids in sorted(tracks.running.items()):
        start, end = sorted((points[station] for station in link), key=lambda point: point.imag)
        if may_cross(start, end):
            colours = sorted({route_colour(network, route) for route in route_ids})[:_MOST_RAILS_ABREAST]
            # Trains that still run beside a closed route must not be hidden under it.
            first = -len(colours) - 1.2 if link in tracks.closed else (1 - len(colours)) / 2
            for place, colour in enumerate(colours):
                shift = across(start, end) * _RAIL_GAP * (first + place)
                rails[colour].append((start + shift, end + shift))
    return dict(rails)


def _buses(plan: Plan, arcs: Mapping[str, Sequence[Arc]], frame: MapFrame, canvas: Canvas) -> list[BusPath]:
    for arc in chain(*arcs.values()):
        canvas.draw(arc.points(), weight=1.5)
    routes = {line.id: routes_of(line, frame) for line in plan.lines}
    for route in chain(*routes.values()):
        canvas.draw(route, weight=1.5)
    return [
        BusPath(
            line,
            arcs[line.id],
            _badge(arcs[line.id], routes[line.id], canvas),
            path_data(routes[line.id]),
            width,
        )
        for line, width in zip(plan.lines, widths_of(plan.lines), strict=True)
    ]


def _badge(arcs: Sequence[Arc], routes: Sequence[Sequence[Point]], canvas: Canvas) -> Box | None:
    """Where the line runs most alone, or just outside it when its hops are too short to carry one."""
    on_line = [arc.at(share) for arc in arcs for share in (0.5, 0.42, 0.58, 0.32, 0.68)]
    on_line += [spot for route in routes for spot in spots_along(route)]
    beside = [arc.at(0.5) + reach * arc.outward for arc in arcs for reach in (9, 14)]
    for spots in (on_line, beside):
        if free := [box for spot in spots if canvas.is_free(box := Box(spot, _BADGE, _BADGE))]:
            badge = min(free, key=canvas.ink_under)
            canvas.take(badge)
            return badge
    return None


def _markers(
    network: Network, roles: Mapping[str, Role], tracks: Tracks, points: Mapping[str, Point], canvas: Canvas
) -> list[Marker]:
    markers = []
    for station, role in roles.items():
        name = network.stations[station].name
        label = canvas.label(
            points[station], name, bold=role == "end", needed=role == "end" or len(roles) <= _CROWDED
        )
        markers.append(Marker(points[station], name, role, station in tracks.unserved, label))
    # The next stations along the rails tell which way the trains go on.
    onward = {other for link in tracks.running if set(link) & set(roles) for other in link} - set(roles)
    for station in sorted(onward):
        at, name = points[station], network.stations[station].name
        room = len(markers) < len(roles) + _MOST_OTHER_NAMES and inside(at, 8)
        if not room or name in (marker.name for marker in markers) or not canvas.is_free(Box(at, 8, 8)):
            continue
        if label := canvas.label(at, name, bold=False, needed=False):
            canvas.take(Box(at, 8, 8))
            markers.append(Marker(at, name, "other", False, label))
    return markers
