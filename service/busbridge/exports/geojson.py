"""This module writes closures, bus lines, kerbs and stations as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from busbridge.exports.colours import line_colours
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.plan.streets import MAP_CREDIT

_LINE_FIELDS = {"id", "code", "name", "stops", "stop_names", "buses", "headway_min", "riders", "peak_load"}
_FORECAST = {"first_bus_at", "peak_crowd", "room", "full_at", "mean_wait_min", "riders_leaving"}


def plans_geojson(plans: Sequence[Plan]) -> bytes:
    features = [feature for plan in plans for feature in _features(plan)]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


def _features(plan: Plan) -> Iterator[dict[str, Any]]:
    positions = {s.id: [s.lon, s.lat] for s in plan.stations if s.lat is not None and s.lon is not None}

    def feature(layer: str, station_ids: Sequence[str], joined: bool, **properties: Any) -> dict[str, Any]:
        known = [positions[station_id] for station_id in station_ids if station_id in positions]
        return {
            "type": "Feature",
            "geometry": _geometry(known, joined),
            "properties": {"layer": layer, "incident_id": plan.incident_id, "revision": plan.revision}
            | properties,
        }

    for closure in plan.closures:
        # Only a segment's stations are in line order: a whole route may have branches.
        joined = closure.kind == "segment_closed"
        yield feature("closure", closure.stations, joined, name=plan.title, **closure.model_dump())
    colours = line_colours(plan)
    for line in plan.lines:
        fields = line.model_dump(include=_LINE_FIELDS) | _on_legs(line)
        drawn = feature("bus_line", line.stops, True, stroke=f"#{colours[line.id]}", **fields)
        yield drawn | {"geometry": _streets(line)} if line.legs else drawn
        for direction, kerbs in (("outbound", line.outbound_kerbs), ("inbound", line.inbound_kerbs)):
            for kerb in filter(None, kerbs):
                own = {"line_id": line.id, "direction": direction, **kerb.model_dump(exclude={"lat", "lon"})}
                yield feature("kerb", [], False, **own) | {
                    "geometry": _geometry([[kerb.lon, kerb.lat]], False)
                }
    forecasts = {each.id: each for each in plan.forecast.stations} if plan.forecast else {}
    for station in plan.stations:
        ahead = (
            forecasts[station.id].model_dump(mode="json", include=_FORECAST)
            if station.id in forecasts
            else {}
        )
        fields = {f"forecast_{name}": value for name, value in ahead.items()}
        yield feature("station", [station.id], False, **fields, **station.model_dump(exclude={"lat", "lon"}))


def _streets(line: PlanLine) -> dict[str, Any] | None:
    """The round trip. A hop with no known way is a straight line, which `unrouted_legs` counts."""
    return _geometry([list(point) for point, _ in groupby(p for leg in line.legs for p in leg.path)], True)


def _on_legs(line: PlanLine) -> dict[str, Any]:
    if not line.legs:
        return {}
    sources = [leg.source for leg in line.legs]
    credit = {"attribution": MAP_CREDIT} if "map" in sources else {}
    return {
        "km": round(sum(leg.km for leg in line.legs), 2),
        "unrouted_legs": sources.count("none"),
        **credit,
    }


def _geometry(positions: list[list[float]], joined: bool) -> dict[str, Any] | None:
    if not positions:
        return None
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0]}
    return {"type": "LineString" if joined else "MultiPoint", "coordinates": positions}
