"""Where each bus is, and how soon it can be somewhere else."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.dispatch.fleet.duties import Duty, turning
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.released import Released
from busbridge.railway.network.geometry import Place, Point
from busbridge.railway.network.model import Network
from busbridge.settings.planning import FleetSettings

DriveTimes = Callable[[Sequence[Place], Sequence[Place], datetime], list[list[float]]]

_CALL = timedelta(minutes=1)
"""From pulling in at a stop to leaving it."""


@dataclass(frozen=True)
class Spot:
    """Where and when a bus is next free."""

    place: Point | None
    """None: a depot with no coordinates."""
    free_at: datetime
    station: str | None = None
    """Set if it is at a station, ready to depart at `free_at`."""
    on_road: bool = False
    """It has been called, and is not back at its depot."""


class Whereabouts:
    def __init__(
        self,
        network: Network,
        drive_min: DriveTimes,
        settings: FleetSettings,
        duties: Mapping[str, Duty],
        released: Iterable[Released],
        at: datetime,
    ) -> None:
        self.at = at
        self.duties = duties
        self.released = {each.bus_id: each for each in released}
        self._network = network
        self._drive_min = drive_min
        self._settings = settings
        self._spots: dict[str, Spot] = {}

    def spot(self, bus: Bus) -> Spot:
        if bus.id not in self._spots:
            self._spots[bus.id] = self._find(bus)
        return self._spots[bus.id]

    def put(self, bus_id: str, spot: Spot) -> None:
        """For a bus that comes from no depot."""
        self._spots[bus_id] = spot

    def turnout(self, bus: Bus) -> timedelta:
        """From its order to its leaving the depot."""
        own = bus.depot.turnout_min if bus.depot else None
        return timedelta(minutes=self._settings.turnout_min if own is None else own)

    def stood_down_at(self, bus: Bus) -> datetime:
        """Now, unless it left its line earlier."""
        released = self.released.get(bus.id)
        return min(released.at, self.at) if released else self.at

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
        duty, released = self.duties.get(bus.id), self.released.get(bus.id)
        if released:
            return self._going_home(bus, released)
        if duty and duty.has_left(self.at):
            departure = duty.next_departure(self.at)
            if duty.goes_home(self.at):
                return self._going_home(bus, Released(bus.id, departure.stop, duty.last_trip_ends))
            if seen := duty.seen:
                ready_at = seen.free_at + (turning(duty.line) if seen.trip else _CALL)
                return self._at_station(seen.stop, max(ready_at, self.at + _CALL))
            return self._at_station(departure.stop, departure.at)
        if duty and duty.overdue:
            return self._at_depot(bus, self.at)
        if duty and duty.order.leave_from and duty.order.leave_at:
            return self._at_station(duty.order.leave_from, duty.order.leave_at)
        if duty and duty.order.leave_at and duty.was_called(self.at):
            return Spot(bus.depot.place if bus.depot else None, duty.order.leave_at, on_road=True)
        return self._at_depot(bus, self.at)

    def _at_station(self, station_id: str, at: datetime) -> Spot:
        station = self._network.stations.get(station_id)
        return Spot(Point(station.lat, station.lon) if station else None, at, station_id, on_road=True)

    def _at_depot(self, bus: Bus, since: datetime) -> Spot:
        turned_out = since + self.turnout(bus)
        free_at = bus.free_at(self.at, self._network.timezone) or turned_out
        return Spot(bus.depot.place if bus.depot else None, max(turned_out, free_at))

    def _going_home(self, bus: Bus, released: Released) -> Spot:
        """Up to half way it turns back, and after that it is quicker to count from the depot."""
        there, home = self._at_station(released.station, released.at), self._at_depot(bus, self.at)
        drive_min = self._settings.approach_min
        if there.place and home.place:
            drive_min = self._drive_min([there.place], [home.place], self.at)[0][0]
        gone, drive = self.at - released.at, timedelta(minutes=drive_min)
        if gone < drive / 2:
            return self._at_station(released.station, max(released.at, self.at + gone))
        return Spot(home.place, released.at + drive, on_road=True) if gone < drive else home
