"""Riders have ways besides the bridge's buses, some of which have limited room."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Literal

from pydantic import Field

from busbridge.solver.problem.figures import Amount, Part, Positive

VehicleKind = Literal["train", "regular_bus"]
WayKind = Literal["walk", VehicleKind, "give_up"]


class SpareRoom(Part):
    """These are the places that a route has to spare over one stretch, one way. Ways may share them."""

    id: str
    kind: VehicleKind
    route_id: str
    route: str = ""
    """What riders call it."""
    place: str = ""
    """The stretch, in words."""
    per_hour: Amount
    """Places left by the route's own riders."""
    diverted_per_hour: Amount = 0
    """Those of them that go to displaced riders who have their own way round, and are not in `demand`."""
    headway_min: float = Field(default=1, gt=0, le=1440)
    """Places that nobody takes are kept for so long, since those who come between two vehicles share one."""
    until_min: Amount | None = None
    """When the last vehicle has gone, from the outage's start. Null: they keep coming."""
    estimate: bool = True
    """The route's own riders are estimated, not counted."""

    @property
    def free_per_min(self) -> float:
        return max(self.per_hour - self.diverted_per_hour, 0) / 60


class WayRide(Part):
    """This is one vehicle of a way, as a rider would be told of it."""

    route_id: str
    route: str = ""
    """What riders call it."""
    towards: str = ""
    board_id: str = ""
    board_at: str = ""
    """The id and the name of the station or bus stop."""
    alight_at: str = ""


class OtherWay(Part):
    """This is one way from a station to another without the bridge's buses."""

    kind: WayKind
    start: str
    end: str
    minutes: Positive
    """Walking and waiting included."""
    rides: tuple[WayRide, ...] = ()
    rooms: tuple[str, ...] = ()
    """The ids of the rooms in each of which a rider needs a place. Empty: it is never full."""

    @property
    def is_link(self) -> bool:
        """Whether riders plan on it, and join it to other ways. The others they take if there is a place."""
        return self.kind in ("walk", "train")


def way_faults(
    ways: Sequence[OtherWay], rooms: Sequence[SpareRoom], stations: Collection[str]
) -> Iterator[str]:
    ids = Counter(room.id for room in rooms)
    for room_id in (room_id for room_id, count in ids.items() if count > 1):
        yield f"rooms: two have the id {room_id!r}"
    for way in ways:
        named = f"ways: the one from {way.start!r} to {way.end!r}"
        for station in (station for station in (way.start, way.end) if station not in stations):
            yield f"ways names {station!r}, which is not among the stations"
        if way.start == way.end:
            yield f"{named} goes nowhere"
        for room_id in (room_id for room_id in way.rooms if room_id not in ids):
            yield f"{named} needs the room {room_id!r}, which is not among the rooms"
        if len(set(way.rooms)) < len(way.rooms):
            yield f"{named} lists a room twice"
        if way.rooms and way.kind in ("walk", "give_up"):
            yield f"{named} is of the kind {way.kind!r}, which needs no room"
