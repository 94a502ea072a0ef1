"""What a round of planning starts from. No stage changes it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from busbridge.dispatch.borrowing.lender import Lender
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import Plan
from busbridge.planning.design.available import AvailableBuses
from busbridge.planning.design.job import Job
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder


@dataclass(frozen=True)
class Scene:
    network: Network
    builder: SituationBuilder
    settings: NetworkSettings
    at: datetime
    available: AvailableBuses
    where: Whereabouts
    """As the round began: its provisional plans move no bus."""
    published: Mapping[str, Plan]
    """The plans in force, by incident id."""
    observed: Observed
    lender: Lender | None = None

    def road_factor(self, key: str) -> float:
        """What was learned holds for as long as the incident has buses out, even if positions stop."""
        plan = self.published.get(key)
        return self.observed.road_factors.get(key, plan.road_factor if plan and plan.buses else 1)

    def stands(self, key: str) -> bool:
        """Whether the fleet still has the buses that this incident's plan uses."""
        plan = self.published.get(key)
        if plan is None or not self.available.has_all(plan):
            return False
        in_use = sum(each.fleet_buses for each in self.published.values())
        return not plan.fleet_buses or in_use <= self.available.size

    def plans_beside(self, jobs: Iterable[Job]) -> dict[str, Plan]:
        keys = {job.id for job in jobs}
        return {key: plan for key, plan in self.published.items() if key not in keys}

    def free_for(self, jobs: Iterable[Job]) -> int:
        """The buses that these jobs have between them."""
        return max(
            self.available.size - sum(plan.fleet_buses for plan in self.plans_beside(jobs).values()), 0
        )
