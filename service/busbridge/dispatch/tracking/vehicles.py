"""This module keeps each vehicle's last position, whether it can be believed, and which bus it is."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.railway.network.geometry import distance_km, is_placed

FRESH = timedelta(minutes=2)
"""An older position is not acted on. A vehicle's clock may also be this far ahead."""
KEPT = timedelta(hours=2)
MOST_VEHICLES = 50_000
_FASTEST_KM_H = 150
_JUMP_KM = 0.5


class LastPosition(NamedTuple):
    """This is the last that was heard of one vehicle."""

    position: VehiclePosition
    """The last one that was on the globe."""
    at: datetime
    fault: str | None = None
    """Why the last report cannot be true."""

    def is_fresh(self, now: datetime) -> bool:
        return self.fault is None and now - self.at <= FRESH


class Vehicles:
    """This holds every vehicle's last position. It never changes, so that any thread may read it."""

    def __init__(self, heard: Mapping[str, LastPosition] | None = None) -> None:
        self.heard = heard or {}
        self._labelled: dict[str, list[LastPosition]] = {}
        for each in self.heard.values():
            if each.position.label:
                self._labelled.setdefault(each.position.label, []).append(each)

    def after(self, positions: Iterable[VehiclePosition], now: datetime) -> "Vehicles":
        """A vehicle that a snapshot leaves out grows old, so full and differential feeds are read alike."""
        oldest = now - (KEPT if len(self.heard) < MOST_VEHICLES else FRESH)
        heard = {name: each for name, each in self.heard.items() if each.at >= oldest}
        for position in positions:
            if latest := _judged(position, heard.get(position.id), now):
                heard[position.id] = latest
        return Vehicles(heard)

    def named(self, name: str) -> list[LastPosition]:
        """By id, else by label. Several may show one label at once, as a bus and a train can."""
        found = [self.heard[name]] if name in self.heard else []
        labelled = self._labelled.get(name, [])
        latest = max((each.at for each in (*found, *labelled)), default=None)
        if latest is None or (found and latest - found[0].at <= FRESH):
            return found
        return [each for each in labelled if latest - each.at <= FRESH]

    def working(self, bus_id: str, assigned: Mapping[str, str]) -> list[LastPosition]:
        """`assigned` is what dispatchers have said: by bus id, the vehicle that took its order."""
        if bus_id in assigned:
            return self.named(assigned[bus_id])
        taken = set(assigned.values())
        return [
            each for each in self.named(bus_id) if taken.isdisjoint((each.position.id, each.position.label))
        ]


def _judged(position: VehiclePosition, last: LastPosition | None, now: datetime) -> LastPosition | None:
    """None leaves what was known."""
    at = position.at or now
    if last and at < last.at and not last.fault:
        return None
    if not is_placed(position):
        return last._replace(fault="is not a place on earth") if last else None
    if at > now + FRESH:
        return LastPosition(position, now, "is dated in the future")
    at = min(at, now)
    if last and position.at and position == last.position:
        return None
    if last and distance_km(last.position, position) > _JUMP_KM + _reach_km(at - last.at):
        # The next report is believed if it bears this one out.
        return LastPosition(position, at, "is further from the one before than a bus can drive")
    return LastPosition(position, at)


def _reach_km(elapsed: timedelta) -> float:
    return _FASTEST_KM_H * abs(elapsed.total_seconds()) / 3600
