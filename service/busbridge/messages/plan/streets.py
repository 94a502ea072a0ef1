"""This module defines where a plan's buses stop, and the streets that they take."""

from typing import Literal

from busbridge.messages.part import MessagePart

LonLat = tuple[float, float]
"""A point as GeoJSON writes it."""

MAP_CREDIT = "© OpenStreetMap contributors"


class PlanKerb(MessagePart):
    """A kerb is the place in the street where buses stop for a station, in one direction."""

    station_id: str
    stop_id: str | None = None
    """Its id in the agency's timetable. Null: the timetable has no stop there."""
    name: str
    lat: float
    lon: float
    source: Literal["agency", "replacement_bus", "regular_bus", "map"]
    """`map`: no bus stop will do, so this is only a nearby place on a street that buses may use."""
    walk_min: float
    """From the station, estimated from the distance."""


class NamedStreet(MessagePart):
    """This is the part of a leg's path that is on one street. It lasts until the next begins."""

    name: str
    """Empty where the map has none."""
    first_point: int


class PlanLeg(MessagePart):
    """A leg is one drive from kerb to kerb. The last of each direction includes turning round."""

    to_station: str
    source: Literal["map", "agency", "none"]
    """`none`: no way is known. `path` is then a straight line, and `km` an estimate."""
    km: float
    drive_min: float
    """As the plan allows for it, before its `road_factor`."""
    path: tuple[LonLat, ...]
    directions: tuple[str, ...]
    arrival_step: int
    """The one of `directions` that says where to stop. Any after it are for turning round."""
    streets: tuple[NamedStreet, ...] = ()
    set_down_point: int | None = None
    """The point of `path` after which the bus is empty and turning round. Null: riders stay to the end."""

    @property
    def path_with_riders(self) -> tuple[LonLat, ...]:
        return self.path[: self.set_down_point + 1] if self.set_down_point else self.path


class EmptyDrive(MessagePart):
    """This is the way that some buses take, with no riders, to the start of a trip."""

    bus_ids: tuple[str, ...]
    from_name: str
    from_station: str | None = None
    """Null: from a depot, or from the stop at which a borrowed bus leaves its route."""
    leg: PlanLeg
