"""This module finds where each bus is, and how soon it can be somewhere else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.entries import OutOfDepot
from busbridge.dispatch.fleet.duties import Duty
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import Plan
from busbridge.railway.network.geometry import Place, Point
from busbridge.railway.network.model import Network
from busbridge.settings.planning import FleetSettings

DriveTimes = Callable[[Sequence[Place], Sequence[Place], datetime], list[list[float]]]


@dataclass(frozen=True)
class Spot:
    """A spot is where and when a bus is next free."""

    place: Point | None
    """None: a depot with no coordinates."""
    free_at: datetime
    station: str | None = None
    """Set if it is at a station, ready to depart at `free_at`."""
    on_road: bool = False
    """It has been called, and is not back at its depot."""


class Whereabouts:
    """This is the account at one moment, with the positions heard and the drives between places."""

    def __init__(
        self,
        network: Network,
        drive_min: DriveTimes,
        settings: FleetSettings,
        account: Account,
        plans: Mapping[str, Plan],
        observed: Observed,
        at: datetime,
    ) -> None:
        self.at, self.account, self.observed = at, account, observed
        entries = list(filter(None, map(account.in_force, account.entries)))
        self.duties = {
            entry.bus_id: duty
            for entry in entries
            if not entry.stood_down_at and (duty := account.duty(entry.bus_id, at, observed))
        }
        """The orders in force, and those that buses of these plans had before they were stood down."""
        for key, plan in plans.items():
            lines = {line.id: line for line in plan.lines}
            for order in (order for order in plan.assignments if order.bus_id not in self.duties):
                duty = account.duty(order.bus_id, at, observed)
                unheard = Duty(key, lines[order.line_id], order, told=False, until=at)
                self.duties[order.bus_id] = duty if duty and duty.incident_id == key else unheard
        self._network = network
        self._drive_min = drive_min
        self._settings = settings
        self._spots: dict[str, Spot] = {}

    def spot(self, bus: Bus) -> Spot:
        if bus.id not in self._spots:
            self._spots[bus.id] = self._find(bus)
        return self._spots[bus.id]

    def put(self, bus_id: str, spot: Spot) -> None:
        """Where a borrowed bus can leave its route. It has no effect on one that has left it already."""
        entry = self.account.in_force(bus_id)
        lent = entry and entry.loan and self.at < entry.loan.back_at
        if not (lent and self.account.next_free(bus_id, self.at, self.observed)):
            self._spots[bus_id] = spot

    def turnout(self, bus: Bus) -> timedelta:
        """From its order to its leaving the depot."""
        own = bus.depot.turnout_min if bus.depot else None
        return timedelta(minutes=self._settings.turnout_min if own is None else own)

    def stood_down_at(self, bus: Bus) -> datetime:
        """From when the departures of its order are still to be made: now, unless that was withdrawn."""
        duty = self.duties.get(bus.id)
        return duty.until if duty and duty.until and duty.told else self.at

    def drives_min(self, buses: Sequence[Bus], stops: Sequence[str]) -> list[list[float]]:
        """For each bus, from its spot to each stop."""
        spots = [self.spot(bus) for bus in buses]
        places = list(dict.fromkeys(spot.place for spot in spots if spot.place))
        rows: dict[Point | None, list[float]] = {None: [self._settings.approach_min] * len(stops)}
        if places and stops:
            table = self._drive_min(places, [self._network.stations[stop] for stop in stops], self.at)
            rows.update(zip(places, table, strict=True))
        return [
            [
                0 if stop == spot.station else minutes
                for stop, minutes in zip(stops, rows.get(spot.place, ()), strict=True)
            ]
            for spot in spots
        ]

    def _find(self, bus: Bus) -> Spot:
        duty, out = self.duties.get(bus.id), self.account.next_free(bus.id, self.at, self.observed)
        if duty and not duty.until:
            if duty.overdue:
                return self._at_depot(bus, self.at)
            on_the_road = duty.order.leave_from or duty.has_left(self.at)
            if out and on_the_road and not duty.goes_home(self.at):
                return self._at_station(out.station, out.at)
            if duty.told and duty.order.leave_at and not on_the_road:
                return Spot(bus.depot.place if bus.depot else None, duty.order.leave_at, on_road=True)
        return self._going_home(bus, out) if out else self._at_depot(bus, self.at)

    def _at_station(self, station_id: str, at: datetime) -> Spot:
        station = self._network.stations.get(station_id)
        return Spot(Point(station.lat, station.lon) if station else None, at, station_id, on_road=True)

    def _at_depot(self, bus: Bus, since: datetime) -> Spot:
        turned_out = since + self.turnout(bus)
        free_at = bus.free_at(self.at, self._network.timezone) or turned_out
        return Spot(bus.depot.place if bus.depot else None, max(turned_out, free_at))

    def _going_home(self, bus: Bus, out: OutOfDepot) -> Spot:
        """Up to half way it turns back, and after that it is quicker to count from the depot."""
        there, home = self._at_station(out.station, out.at), self._at_depot(bus, self.at)
        if self.at <= out.turns_home_at:
            return there
        drive_min = self._settings.approach_min
        if there.place and home.place:
            drive_min = self._drive_min([there.place], [home.place], self.at)[0][0]
        drive, from_station = (
            timedelta(minutes=drive_min),
            self.at - out.turns_home_at + out.at - out.turns_home_at,
        )
        if from_station < drive / 2:
            return self._at_station(out.station, self.at + from_station)
        return (
            Spot(home.place, self.at + drive - from_station, on_road=True) if from_station < drive else home
        )
