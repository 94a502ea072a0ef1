"""The buses that a round of planning can use."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from itertools import chain

from busbridge.dispatch.fleet.duties import holders
from busbridge.dispatch.fleet.model import Bus, Fleet
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.messages.plan.model import Plan
from busbridge.planning.design.job import Job
from busbridge.railway.network.model import Network

_IN_TIME = timedelta(minutes=30)
"""A bus that is not free this soon after a plan starts is left to a later revision."""


class AvailableBuses:
    def __init__(
        self,
        fleet: Fleet,
        size: int,
        published: Mapping[str, Plan],
        out_of_service: Collection[str],
        network: Network,
        at: datetime,
    ) -> None:
        self.notes = fleet.notes
        out = holders(published)
        self.buses: list[Bus] = []
        self.next_free_at: datetime | None = None
        """When to plan again for the sake of a bus that is not free yet."""
        for bus in (bus for bus in fleet.buses(size, out) if bus.id not in out_of_service):
            due = (bus.free_at(at, network.timezone) or at) - _IN_TIME
            if bus.id in out or due <= at:
                self.buses.append(bus)
            else:
                self.next_free_at = min(due, self.next_free_at or due)
        self.size = min(size, len(self.buses))
        self._ids = {bus.id for bus in self.buses}
        self.barred = frozenset(out_of_service)
        self.known = self._ids | {bus.id for bus in fleet.listed}
        """The ids of the fleet's buses, free or not."""

    def has_all(self, plan: Plan) -> bool:
        return {order.bus_id for order in plan.assignments} <= self._ids | (plan.borrowed - self.barred)

    def capacity_for(self, job: Job, number: int, where: Whereabouts, frozen: Collection[str]) -> float:
        """The mean capacity of the buses that it would get: its own, then the soonest to each end in turn."""
        holder = {bus_id: duty.incident_id for bus_id, duty in where.duties.items()}
        buses = [bus for bus in self.buses if holder.get(bus.id) not in frozen]
        ends = sorted({line.stops[end] for line in job.base.lines if line.standard for end in (0, -1)})
        if ends and len({bus.capacity for bus in buses}) > 1:
            rows = zip(buses, where.drives_min(buses, ends), strict=True)
            arrivals = {b.id: [where.spot(b).free_at + timedelta(minutes=n) for n in row] for b, row in rows}
            queues = [
                sorted(buses, key=lambda b: (holder.get(b.id) != job.id, arrivals[b.id][end], -b.capacity))
                for end in range(len(ends))
            ]
            buses = list(dict.fromkeys(chain.from_iterable(zip(*queues, strict=True))))
        chosen = buses[: max(number, 1)]
        return sum(bus.capacity for bus in chosen) / len(chosen) if chosen else job.bus_capacity
