"""This module finds the buses that never left, and that plans must do without."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from busbridge.dispatch.tracking.bus import YARD_KM, Sighting
from busbridge.dispatch.tracking.vehicles import KEPT, LastPosition
from busbridge.messages.plan.model import Plan
from busbridge.railway.network.geometry import distance_km

NEVER_LEFT = timedelta(minutes=5)
OVERDUE = timedelta(minutes=3)
"""Not yet a reason to plan again, but a plan that is made anyway does without it."""
_FEWEST_HELD_UP = 3


class Absences:
    """This remembers which buses never left, and which incidents' buses have mostly not."""

    def __init__(self) -> None:
        self.held_up: frozenset[str] = frozenset()
        self._stood: dict[str, tuple[str, LastPosition]] = {}
        """By bus id: the incident that it failed, and where it then was."""
        self.overdue: dict[str, tuple[str, LastPosition]] = {}
        """The same for those that will be given up if they stay, or if their orders go to others."""
        self._held_up_at: dict[str, datetime] = {}

    @property
    def buses(self) -> dict[str, str]:
        """By bus id, the incident."""
        return {bus_id: incident_id for bus_id, (incident_id, _) in self._stood.items()}

    def note(
        self,
        plans: Sequence[Plan],
        heard: Mapping[str, LastPosition],
        sightings: Mapping[str, Sighting],
        renamed: Collection[str],
        now: datetime,
    ) -> None:
        """A bus is given up until it is seen to move, or a dispatcher names its vehicle (`renamed`)."""
        active = {str(plan.incident_id): plan for plan in plans}
        ordered = {order.bus_id for plan in plans for order in plan.assignments}
        self._stood |= {bus_id: each for bus_id, each in self.overdue.items() if bus_id not in ordered}
        self.overdue = {}
        for bus_id, (incident_id, stood) in list(self._stood.items()):
            latest = heard.get(bus_id, stood)
            moved = latest.is_fresh(now) and distance_km(latest.position, stood.position) > YARD_KM
            if moved or bus_id in renamed or incident_id not in active or now - stood.at > KEPT:
                del self._stood[bus_id]
        self._held_up_at = {key: at for key, at in self._held_up_at.items() if now - at < NEVER_LEFT}
        for key, plan in active.items():
            ids = (order.bus_id for order in plan.assignments)
            seen = {name: sightings[name] for name in ids if name in sightings and heard[name].is_fresh(now)}
            if self._is_held_up(key, seen):
                self._held_up_at[key] = now
            for bus_id, sighting in seen.items():
                if sighting.overdue >= OVERDUE and key not in self._held_up_at:
                    among = self._stood if sighting.overdue >= NEVER_LEFT else self.overdue
                    among[bus_id] = key, heard[bus_id]
                elif sighting.stage != "not_left":
                    self._stood.pop(bus_id, None)
        self.held_up = frozenset(key for key, at in self._held_up_at.items() if at == now)

    def _is_held_up(self, incident_id: str, seen: Mapping[str, Sighting]) -> bool:
        """If most have not left, the fault is not theirs, and replacing them would use up the fleet."""
        waiting = {name for name, each in seen.items() if each.stage == "not_left"}
        overdue = {name for name in waiting if seen[name].overdue >= OVERDUE}
        failed = overdue | {name for name, key in self.buses.items() if key == incident_id}
        return bool(overdue) and len(failed) >= max(_FEWEST_HELD_UP, len(seen) - len(waiting) + 1)
