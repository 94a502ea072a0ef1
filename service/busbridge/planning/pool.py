"""The buses that a round of planning can use."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from busbridge.fleet.model import Bus, Fleet
from busbridge.fleet.whereabouts import Whereabouts, duties
from busbridge.network.model import Network
from busbridge.plan.model import Plan
from busbridge.planning.job import Job

_IN_TIME = timedelta(minutes=30)
"""A bus that is not free this soon after a plan starts is left to a later revision."""


class Pool:
    def __init__(
        self, fleet: Fleet, size: int, published: Mapping[str, Plan], network: Network, at: datetime
    ) -> None:
        out = duties(published)
        self.buses: list[Bus] = []
        self.next_free_at: datetime | None = None
        """When to plan again for the sake of a bus that is not free yet."""
        for bus in fleet.buses(size, out):
            due = (bus.free_at(at, network.timezone) or at) - _IN_TIME
            if bus.id in out or due <= at:
                self.buses.append(bus)
            else:
                self.next_free_at = min(due, self.next_free_at or due)
        self.size = min(size, len(self.buses))
        self._ids = {bus.id for bus in self.buses}

    def has_all(self, plan: Plan) -> bool:
        return all(order.bus_id in self._ids for order in plan.assignments)

    def capacity_for(self, job: Job, number: int, where: Whereabouts, frozen: Collection[str]) -> float:
        """The mean capacity of the buses that the incident would get: its own, then the soonest."""
        holder = {bus_id: duty.incident_id for bus_id, duty in where.duties.items()}
        buses = [bus for bus in self.buses if holder.get(bus.id) not in frozen]
        if len({bus.capacity for bus in buses}) > 1:
            ends = {line.stops[end] for line in job.base.lines if line.standard for end in (0, -1)}
            ends = ends or {line.stops[0] for line in job.base.lines}
            journeys = where.journeys(buses, ends)
            soonest = {b.id: min((journeys[b.id, end][0] for end in ends), default=where.at) for b in buses}
            buses.sort(key=lambda bus: (holder.get(bus.id) != job.id, soonest[bus.id]))
        chosen = buses[: max(number, 1)]
        return sum(bus.capacity for bus in chosen) / len(chosen) if chosen else job.bus_capacity
