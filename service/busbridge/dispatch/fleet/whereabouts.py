"""Where each bus is, and how soon it can be somewhere else."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.dispatch.fleet.model import Bus
from busbridge.messages.plan.model import Assignment, Departure, Plan, PlanLine
from busbridge.railway.network.geometry import Place, Point
from busbridge.railway.network.model import Network
from busbridge.settings.planning import FleetSettings

DriveTimes = Callable[[Sequence[Place], Sequence[Place], datetime], list[list[float]]]


@dataclass(frozen=True)
class Duty:
    """What a bus was last told to do."""

    incident_id: str
    line: PlanLine
    order: Assignment
    provisional: bool

    def has_left(self, at: datetime) -> bool:
        return self.order.leave_at is None or self.order.leave_at <= at

    def has_joined(self, at: datetime) -> bool:
        return self.order.continues or self.order.departures[0].at < at

    def next_departure(self, at: datetime) -> Departure:
        """Past the end of its orders, a bus waits where its last trip ends."""
        last = self.order.departures[-1]
        after = following(self.line, last)
        later = (departure for departure in self.order.departures if departure.at >= at)
        return next(later, after.model_copy(update={"at": max(after.at, at)}))


def following(line: PlanLine, departure: Departure) -> Departure:
    """The earliest start of the trip back. The time that a cycle spends standing is shared by both ends."""
    turning_min = (line.cycle_min - line.outbound_min[-1] - line.inbound_min[-1]) / 2
    outbound = departure.direction == "outbound"
    trip_min = (line.outbound_min if outbound else line.inbound_min)[-1]
    return Departure(
        at=departure.at + timedelta(minutes=trip_min + turning_min),
        stop=line.stops[-1 if outbound else 0],
        direction="inbound" if outbound else "outbound",
    )


def duties(plans: Mapping[str, Plan]) -> dict[str, Duty]:
    lines = {(key, line.id): line for key, plan in plans.items() for line in plan.lines}
    return {
        order.bus_id: Duty(key, lines[key, order.line_id], order, plan.provisional)
        for key, plan in plans.items()
        for order in plan.assignments
    }


def undoing_provisional(now: Mapping[str, Plan], before: Mapping[str, Plan], at: datetime) -> dict[str, Duty]:
    """A bus that a provisional plan has just moved is still on its line, unless another incident took it."""
    current = duties(now)
    on_the_road = {
        bus_id: duty
        for bus_id, duty in duties(before).items()
        if duty.has_left(at) and current.get(bus_id, duty).incident_id == duty.incident_id
    }
    return current | on_the_road


class Whereabouts:
    def __init__(
        self,
        network: Network,
        drive_min: DriveTimes,
        settings: FleetSettings,
        duties: Mapping[str, Duty],
        at: datetime,
    ) -> None:
        self.at = at
        self.duties = duties
        self._network = network
        self._drive_min = drive_min
        self._settings = settings

    def journeys(
        self, buses: Sequence[Bus], stops: Iterable[str]
    ) -> dict[tuple[str, str], tuple[datetime, timedelta]]:
        """For each bus id and stop: the earliest arrival, and the drive."""
        stops = sorted(set(stops))
        origins = {bus.id: self._origin(bus) for bus in buses}
        places = list(dict.fromkeys(place for place, _ in origins.values() if place))
        rows: dict[Point | None, list[float]] = {None: [self._settings.approach_min] * len(stops)}
        if places and stops:
            table = self._drive_min(places, [self._network.stations[stop] for stop in stops], self.at)
            rows.update(zip(places, table, strict=True))
        return {
            (bus_id, stop): (free_at + timedelta(minutes=minutes), timedelta(minutes=minutes))
            for bus_id, (place, free_at) in origins.items()
            for stop, minutes in zip(stops, rows.get(place, ()), strict=True)
        }

    def free_on_road(self, bus: Bus) -> tuple[str, datetime] | None:
        """The station and time at which it ends the trip that it is on; None for a bus at its depot."""
        duty = self.duties.get(bus.id)
        if duty and duty.has_left(self.at):
            departure = duty.next_departure(self.at)
            return departure.stop, departure.at
        if duty and duty.order.leave_from and duty.order.leave_at:
            return duty.order.leave_from, duty.order.leave_at
        return None

    def _origin(self, bus: Bus) -> tuple[Point | None, datetime]:
        if on_road := self.free_on_road(bus):
            station = self._network.stations.get(on_road[0])
            return (Point(station.lat, station.lon) if station else None), on_road[1]
        turned_out = self.at + timedelta(minutes=self._settings.turnout_min)
        free_at = bus.free_at(self.at, self._network.timezone) or turned_out
        return (bus.depot.place if bus.depot else None), max(turned_out, free_at)
