"""This module defines buses and their depots."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, tzinfo

from busbridge.files.doubts import Findings
from busbridge.railway.network.geometry import Place, Point, distance_km

DEFAULT_BUSES = 50
MOST_BUSES = 5000
_FAR_KM = 100


@dataclass(frozen=True)
class FleetDepot:
    """This is a depot, as the fleet file gives it."""

    name: str
    place: Point | None = None
    turnout_min: float | None = None
    """From the order to a bus leaving. None: the settings' estimate."""


@dataclass(frozen=True)
class Bus:
    """This is one bus of the fleet."""

    id: str
    capacity: float
    depot: FleetDepot | None = None
    available_from: datetime | time | None = None
    """A time of day counts on the day of the plan. Without a zone, it is the network's."""

    def free_at(self, day: datetime, zone: tzinfo) -> datetime | None:
        given = self.available_from
        if isinstance(given, time):
            given = datetime.combine(day.astimezone(zone).date(), given)
        return given.replace(tzinfo=given.tzinfo or zone).astimezone(UTC) if given else None


@dataclass(frozen=True)
class Fleet:
    """A fleet is the buses that a network keeps for replacing trains."""

    listed: Sequence[Bus]
    """The buses that the fleet file names or counts."""
    unlisted: Sequence[Bus]
    """Stand-ins, taken in order when more buses are available than are listed."""
    size: int
    """How many may be on the road at once, unless a dispatcher says otherwise."""
    findings: Findings = field(default_factory=Findings)
    """How the fleet file was read."""

    @property
    def notes(self) -> Sequence[str]:
        """Rows of the fleet file that were left out, and cells that could not be read."""
        return self.findings.warnings

    def buses(self, size: int, in_use: Collection[str] = ()) -> list[Bus]:
        """The buses from which `size` may be chosen. One that is out remains among them."""
        extra = size - len(self.listed)
        return [*self.listed, *(bus for n, bus in enumerate(self.unlisted) if n < extra or bus.id in in_use)]

    def warnings(self, stations: Collection[Place]) -> Iterator[str]:
        yield from self.notes
        if 0 < len(self.listed) < self.size:
            yield f"{self.size} buses are available but the fleet file lists {len(self.listed)}."
        for depot in dict.fromkeys(bus.depot for bus in self.buses(self.size) if bus.depot):
            if depot.place is None:
                yield f"Depot {depot.name} has no coordinates, so its drive to the stations is a guess."
            elif (km := min(distance_km(depot.place, station) for station in stations)) > _FAR_KM:
                yield f"Depot {depot.name} is {km:,.0f} km from the nearest station: are lat and lon right?"
