"""This module turns a line's hops into the legs that a plan states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from busbridge.messages.plan.routes.paths import simplified
from busbridge.messages.plan.streets import LonLat, NamedStreet, PlanKerb, PlanLeg
from busbridge.railway.network.geometry import Place, distance_km
from busbridge.situation.streets.osm.ways import StreetWay

_WITHIN_M = 2


@dataclass(frozen=True)
class Hop:
    """A hop is the drive from one call to the next, or the reason why none is known."""

    start: Place
    end: Place
    way: StreetWay | None = None
    turn: StreetWay | None = None
    """At the end of a line, from where riders are set down to where the next trip loads."""
    source: Literal["map", "agency"] = "map"
    why_none: str = ""
    off_map: tuple[str, ...] = ()
    """The names of its stations that are the reason."""

    @property
    def ways(self) -> list[StreetWay]:
        return [way for way in (self.way, self.turn) if way]

    @property
    def km(self) -> float:
        return sum(way.km for way in self.ways)

    @property
    def town_km(self) -> float:
        return sum(way.town_km for way in self.ways)


@dataclass(frozen=True)
class OneWayItinerary:
    """This is one direction of a line: its hops, and a kerb for each stop. The last only sets down."""

    kerbs: Sequence[PlanKerb | None]
    hops: Sequence[Hop] = ()


def leg_of(
    hop: Hop, station_id: str, drive_min: float, detour: float, arrival: str, turned: str = ""
) -> PlanLeg:
    """`arrival` is said where the way ends, and `turned` once the bus has turned round."""
    if hop.way is None:
        return PlanLeg(
            to_station=station_id,
            source="none",
            arrival_step=1,
            km=round(distance_km(hop.start, hop.end) * detour, 2),
            drive_min=drive_min,
            path=((hop.start.lon, hop.start.lat), (hop.end.lon, hop.end.lat)),
            directions=(f"No route is known, as {hop.why_none}. Ask the control room for the way.", arrival),
        )
    path: list[LonLat] = []
    streets: list[NamedStreet] = []
    set_down_point = None
    for way in hop.ways:
        set_down_point = len(path) - 1 if path else None
        for step in way.steps:
            if not streets or streets[-1].name != step.street:
                streets.append(NamedStreet(name=step.street, first_point=max(len(path) - 1, 0)))
            points = [(round(lon, 5), round(lat, 5)) for lon, lat in simplified(step.path, _WITHIN_M)]
            path += points[path[-1:] == points[:1] :]
    turning = hop.turn.directions if hop.turn else []
    return PlanLeg(
        to_station=station_id,
        source=hop.source,
        km=round(hop.km, 2),
        drive_min=drive_min,
        path=tuple(path if path[1:] else path * 2),
        directions=(*hop.way.directions, arrival, *turning, *filter(None, [turned])),
        arrival_step=len(hop.way.directions),
        streets=tuple(streets),
        set_down_point=set_down_point,
    )


def at_kerb(station_name: str, kerb: PlanKerb | None) -> str:
    """Such as "Central, at the stop High Street"."""
    if kerb is None:
        return f"{station_name}, where it is safe (no bus stop is known)"
    if kerb.source == "map":
        return f"{station_name}, on {kerb.name} where it is safe (no bus stop is known)"
    return f"{station_name}, at {'the stop ' * bool(kerb.stop_id)}{kerb.name}"
