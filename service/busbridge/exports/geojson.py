"""Closures, bus lines and stations as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from busbridge.exports.colours import line_colours
from busbridge.messages.plan.model import Plan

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
        fields = line.model_dump(include=_LINE_FIELDS)
        yield feature("bus_line", line.stops, True, stroke=f"#{colours[line.id]}", **fields)
    forecasts = {each.id: each for each in plan.forecast.stations} if plan.forecast else {}
    for station in plan.stations:
        ahead = (
            forecasts[station.id].model_dump(mode="json", include=_FORECAST)
            if station.id in forecasts
            else {}
        )
        fields = {f"forecast_{name}": value for name, value in ahead.items()}
        yield feature("station", [station.id], False, **fields, **station.model_dump(exclude={"lat", "lon"}))


def _geometry(positions: list[list[float]], joined: bool) -> dict[str, Any] | None:
    if not positions:
        return None
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0]}
    return {"type": "LineString" if joined else "MultiPoint", "coordinates": positions}
