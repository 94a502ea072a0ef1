"""This module asks Valhalla where on a street a bus stops, and how it drives between stops."""

import json
import math
import tempfile
import threading
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from busbridge.files.characters import folded
from busbridge.messages.plan.routes.paths import (
    Plane,
    along_km,
    compass,
    decoded,
    degrees_apart,
    km_from,
    length_km,
)
from busbridge.messages.plan.streets import LonLat
from busbridge.messages.steering import ClosedStreet
from busbridge.railway.network.area import Floats
from busbridge.railway.network.geometry import Place, Point
from busbridge.situation.streets.osm.graph import valhalla_config
from busbridge.situation.streets.osm.vehicle import BusSize
from busbridge.situation.streets.osm.ways import StreetWay, middle, way_of, with_street_names

_KERB_M = 40
"""A kerb further than this from any street is off the map."""
_NEARBY_M = 250
_POINTED_M = 50
_WORTH_AVOIDING_KM = 0.7
"""The longest detour that is taken to avoid a tight turn."""
_TRIES = 4
_MATCHED_KM = 0.04


class StreetPoint(NamedTuple):
    """This is a place on a street's centre line, for a bus that is going one way along it."""

    lat: float
    lon: float
    heading: float | None = None
    """None: the place is only near a street, and either way will do."""
    street: str = ""
    edge: int = -1
    """Valhalla's id for that direction of the street, between two junctions."""


Closed = tuple[StreetPoint, ...]


class BusRouter:
    """The router finds a bus's ways on one graph. Any thread may use it."""

    def __init__(self, folder: Path, size: BusSize, drive_on_left: bool) -> None:
        import valhalla

        with tempfile.TemporaryDirectory() as scratch:
            (config := Path(scratch, "config.json")).write_text(json.dumps(valhalla_config(folder)))
            self._actor = valhalla.Actor(config)
        self._lock = threading.Lock()
        self._far_side = "right" if drive_on_left else "left"
        self._costing = size._asdict() | {
            "maneuver_penalty": 20,  # Few turns are easier to follow.
            "service_penalty": 60,
            "use_ferry": 0,
            "use_living_streets": 0,
            "exclude_unpaved": True,
        }

    def stopping_at(self, kerb: Place, heading: float | None) -> list[StreetPoint]:
        """Where a bus stands with its doors to this kerb: two if that is in doubt, none if off the map."""
        priced = []
        for edge in self._edges(kerb, _KERB_M, {"exclude_tunnel": True}):
            turn = 0 if heading is None else degrees_apart(edge["heading"], heading)
            doubt_m = edge["distance"] + 25 * (1 - math.cos(math.radians(turn)))
            doubt_m += 15 * (edge["side_of_street"] == self._far_side)
            doubt_m += 15 * (edge["edge"]["classification"]["classification"] == "motorway")
            # If its buses go against the only street there, they have a lane that the map lacks.
            if turn < 120:
                priced.append((doubt_m, _point(edge)))
        least = min((doubt_m for doubt_m, _ in priced), default=0)
        return [point for doubt_m, point in sorted(priced) if doubt_m <= least + 0.5][: 1 + (heading is None)]

    def stopping_near(self, station: Place) -> list[StreetPoint]:
        """The nearest place in each direction of the few nearest streets where a bus could pull in."""
        unsafe = dict.fromkeys(("exclude_tunnel", "exclude_bridge", "exclude_ramp"), True)
        classes = {"max_road_class": "primary", "min_road_class": "residential"}
        found: list[StreetPoint] = []
        for edge in self._edges(station, _NEARBY_M, unsafe | classes):
            kind, point = edge["edge"], _point(edge)
            if kind["round_about"] or kind["not_thru"] or kind["geo_attributes"]["length"] < 40:
                continue
            alike = (p for p in found if p.street == point.street)
            if all(degrees_apart(p.heading or 0, edge["heading"]) > 90 for p in alike):
                found.append(self._clear_of_junctions(edge))
        return found[:6]

    def has_street_near(self, place: Place) -> bool:
        return bool(self._edges(place, _NEARBY_M, {}))

    def closing(self, street: ClosedStreet) -> Closed:
        """Both carriageways of the street that is meant, if there is one at that point."""
        edges = self._edges(street, _POINTED_M, {})
        edges = [
            edge for edge in edges if folded(street.name) in map(folded, edge["edge_info"]["names"])
        ] or edges
        if not edges:
            return ()
        nearest, names = edges[0], edges[0]["edge_info"]["names"]
        opposite = (
            edge
            for edge in edges
            if degrees_apart(edge["heading"], nearest["heading"]) > 135
            and (edge["edge_info"]["names"] == names if names else edge["distance"] < nearest["distance"] + 1)
        )
        points = tuple(self._clear_of_junctions(edge) for edge in [nearest, *opposite][:2])
        is_named = folded(street.name) in map(folded, names)
        return tuple(point._replace(street=street.name) if is_named else point for point in points)

    def table(
        self, origins: Sequence[StreetPoint], destinations: Sequence[StreetPoint], closed: Closed
    ) -> tuple[Floats, Floats]:
        """Kilometres, and minutes at the graph's speeds. Infinite where there is no way."""
        km, minutes = np.full((2, len(origins), len(destinations)), np.inf)
        request = {"sources": list(map(_location, origins)), "targets": list(map(_location, destinations))}
        avoided = [(point.lon, point.lat) for point in closed]
        if km.size and (answer := self._ask("matrix", request | {"verbose": False}, avoided)):
            found = answer["sources_to_targets"]
            km, minutes = np.array(found["distances"], float), np.array(found["durations"], float) / 60
        return np.nan_to_num(km, nan=np.inf, posinf=np.inf), np.nan_to_num(minutes, nan=np.inf, posinf=np.inf)

    def way(self, start: StreetPoint, end: StreetPoint, closed: Closed) -> StreetWay | None:
        """One that needs no reversing, and no tight turn unless the way round is much longer."""
        request = {"locations": [_location(start), _location(end)]}
        avoided, ways = [(point.lon, point.lat) for point in closed], []
        for _ in range(_TRIES):
            if not (answer := self._ask("route", request, avoided)):
                break
            way = way_of(answer["trip"]["legs"][0])
            # Valhalla may use a closed street to leave from or to arrive on.
            if any(km_from(point, way.path) < 0.001 for point in closed):
                break
            if reversals := list(way.reversals()):
                avoided += reversals
                continue
            ways.append(way)
            if not way.tight_turns:
                break
            avoided += [middle(*step.path[:2]) for step in way.steps if step.tight and len(step.path) > 1]
        best = min(ways, key=lambda way: way.km + _WORTH_AVOIDING_KM * way.tight_turns, default=None)
        return best and self._named(best)

    def following(self, path: Sequence[LonLat]) -> StreetWay | None:
        """The streets that a path of the agency's runs along, if the map has them all."""
        shape = [{"lon": lon, "lat": lat} for lon, lat in path]
        answer = self._ask("trace_route", {"shape": shape, "shape_match": "map_snap"}, ())
        if not answer or len(answer["trip"]["legs"]) > 1:
            return None
        way = way_of(answer["trip"]["legs"][0])
        pairs = ((path, way.path), (way.path, path))
        near = all(km_from(Point(lat, lon), other) < _MATCHED_KM for own, other in pairs for lon, lat in own)
        # A match can stop half way along a path that goes out and back, or end just round a corner.
        whole = abs(way.km - length_km(path)) < _MATCHED_KM + 0.05 * way.km
        if len(way.steps) > 1 and length_km(way.steps[-1].path) < _MATCHED_KM / 2:
            way = replace(way, steps=way.steps[:-1], km=way.km - length_km(way.steps[-1].path))
        return self._named(way) if near and whole and not any(way.reversals()) else None

    def _named(self, way: StreetWay) -> StreetWay:
        request = {
            "shape": [{"lon": lon, "lat": lat} for lon, lat in way.path],
            "shape_match": "walk_or_snap",
            "filters": {"action": "include", "attributes": ["edge.names", "edge.begin_shape_index", "shape"]},
        }
        return with_street_names(way, self._ask("trace_attributes", request, ()))

    def _edges(
        self, place: Place, within_m: float, search_filter: Mapping[str, object]
    ) -> list[dict[str, Any]]:
        """The nearest first, without any that a bus could not both reach and leave."""
        location = {"lat": place.lat, "lon": place.lon, "radius": within_m, "search_cutoff": within_m}
        options = {"node_snap_tolerance": 0, "street_side_tolerance": 1.5, "search_filter": search_filter}
        answer = self._ask("locate", {"locations": [location | options], "verbose": True}, ())
        edges = [edge for edge in (answer and answer[0]["edges"]) or () if edge["distance"] <= within_m]
        reach = [min(edge["outbound_reach"], edge["inbound_reach"]) for edge in edges]
        joined = (edge for edge, own in zip(edges, reach, strict=True) if 2 * own >= max(reach))
        return sorted(joined, key=lambda edge: (edge["distance"], edge["edge_id"]["value"]))

    def _clear_of_junctions(self, edge: Mapping[str, Any]) -> StreetPoint:
        """The point on that edge, 15 m or more from its ends, where it would be on several streets."""
        path = decoded(edge["edge_info"]["shape"], digits=6)[:: 1 if edge["edge"]["forward"] else -1]
        plane = Plane(edge["correlated_lat"], edge["correlated_lon"])
        points = plane.of(path)
        along = along_km(points)
        margin_km = min(0.015, along[-1] / 2)
        km = float(np.clip(edge["percent_along"] * along[-1], margin_km, along[-1] - margin_km))
        n = min(int(np.searchsorted(along, km, side="right")), len(points) - 1)
        lon, lat = plane.lon_lat(complex(np.interp(km, along, points)))
        return _point(edge)._replace(lat=lat, lon=lon, heading=compass(points[n] - points[n - 1]))

    def _ask(self, action: str, request: Mapping[str, object], avoided: Collection[LonLat]) -> Any:
        """None if Valhalla finds no street or no way, for which it raises."""
        exactly = {"radius": 0, "node_snap_tolerance": 0, "minimum_reachability": 0}
        whole = {
            "costing": "bus",
            "costing_options": {"bus": self._costing},
            "roundabout_exits": False,
            "exclude_locations": [{"lon": lon, "lat": lat} | exactly for lon, lat in avoided],
            **request,
        }
        try:
            with self._lock:
                return json.loads(getattr(self._actor, action)(json.dumps(whole)))
        except RuntimeError:
            return None


def _point(edge: Mapping[str, Any]) -> StreetPoint:
    name = next(iter(edge["edge_info"]["names"]), "")
    return StreetPoint(
        edge["correlated_lat"], edge["correlated_lon"], edge["heading"], name, edge["edge_id"]["value"]
    )


def _location(point: StreetPoint) -> dict[str, object]:
    if point.heading is None:
        return {"lat": point.lat, "lon": point.lon, "search_cutoff": _NEARBY_M}
    facing = {"heading": round(point.heading) % 360, "heading_tolerance": 60, "node_snap_tolerance": 0}
    return {"lat": point.lat, "lon": point.lon, "search_cutoff": 5, "minimum_reachability": 0, **facing}
