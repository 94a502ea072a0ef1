"""This module holds what a round of planning starts from: the network, its buses and the plans in force."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

from busbridge.dispatch.borrowing.lender import Lender
from busbridge.dispatch.fleet.duties import holders
from busbridge.dispatch.fleet.model import Bus, Fleet
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import Plan
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.request import PlanRequest
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder

_IN_TIME = timedelta(minutes=30)
"""A bus that is not free this soon after a plan starts is left to a later revision."""


class AvailableBuses:
    """These are the fleet's buses that a round can use: those in a plan already, and those free in time."""

    def __init__(
        self,
        fleet: Fleet,
        size: int,
        published: Mapping[str, Plan],
        out_of_service: Collection[str],
        zone: tzinfo,
        at: datetime,
    ) -> None:
        self.notes = fleet.notes
        out = holders(published)
        self.buses: list[Bus] = []
        self.next_free_at: datetime | None = None
        """When to plan again for the sake of a bus that is not free yet."""
        for bus in (bus for bus in fleet.buses(size, out) if bus.id not in out_of_service):
            due = (bus.free_at(at, zone) or at) - _IN_TIME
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


@dataclass(frozen=True)
class NetworkSnapshot:
    """This is one network at the moment of a request. Every step reads it, and none changes it."""

    request: PlanRequest
    network: Network
    builder: SituationBuilder
    settings: NetworkSettings
    available: AvailableBuses
    where: Whereabouts
    """Where the buses will be when new orders reach them. The round's provisional plans move none."""
    published: Mapping[str, Plan]
    """The plans in force, by incident id."""
    observed: Observed
    """What their positions showed."""
    lender: Lender | None = None

    @property
    def at(self) -> datetime:
        return self.where.at

    def stands(self, incident_id: str) -> bool:
        """Whether the incident has a final plan that is not due again, and the fleet still has its buses."""
        plan = self.published.get(incident_id)
        if incident_id not in self.request.settled or plan is None or not self.available.has_all(plan):
            return False
        in_use = sum(each.fleet_buses for each in self.published.values())
        return not plan.fleet_buses or in_use <= self.available.size

    def plans_beside(self, incidents: Iterable[IncidentProblem]) -> dict[str, Plan]:
        """The plans in force of all other incidents."""
        keys = {incident.id for incident in incidents}
        return {key: plan for key, plan in self.published.items() if key not in keys}

    def free_for(self, incidents: Iterable[IncidentProblem]) -> int:
        """The number of buses that these incidents have between them."""
        elsewhere = sum(plan.fleet_buses for plan in self.plans_beside(incidents).values())
        return max(self.available.size - elsewhere, 0)
