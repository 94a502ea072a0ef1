"""How many buses each incident gets, and of what size its packets are."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.dispatch.sharing import Curve, split_fleet
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job

_PACKET_SIZES = (1, 2, 3)
_SHARE_OF_BUDGET = 0.6
_FEWEST_SOLVES, _MOST_SOLVES = 3, 12
_CAN_WAIT = 1e-3
"""The weight of a closure whose buses need not leave yet: it gets only those that others can spare."""


def choose_packet_size(job: Job, buses: int, budget: Budget, share: float) -> None:
    costs = {}
    for job.packet_size in _PACKET_SIZES:
        costs[job.packet_size] = job.attempt(buses, budget, share / len(_PACKET_SIZES)).cost
    job.packet_size = min(costs, key=lambda size: costs[size])


class Allotter:
    """Short solves show what each incident would do with a given number of buses."""

    def __init__(self, buses: int, budget: Budget, urgent_until: datetime) -> None:
        self._buses = buses
        self._budget = budget
        self._urgent_until = urgent_until
        self._allowed = budget.left * _SHARE_OF_BUDGET
        self._stop_at = budget.left - self._allowed
        self._curves: dict[str, Curve] = {}

    def wanted(self, jobs: Sequence[Job]) -> list[int]:
        """The buses that each would use if it had the fleet to itself."""
        for job, share in zip(jobs, self._solve_shares(jobs), strict=True):
            if job.id not in self._curves:
                used, cost = self._measure(job, self._buses, share)
                self._curves[job.id] = {0: job.cost_without_buses * self._weight(job), used: cost}
        return [max(self._curves[job.id]) for job in jobs]

    def split(self, jobs: Sequence[Job], buses: int) -> list[int]:
        if sum(wants := self.wanted(jobs)) <= buses:
            return wants
        shares = self._solve_shares(jobs)
        return split_fleet(
            [self._curves[job.id] for job in jobs],
            buses,
            lambda n, given: self._measure(jobs[n], given, shares[n]),
            lambda: self._budget.left > self._stop_at,
        )

    def _solve_shares(self, jobs: Sequence[Job]) -> list[float]:
        """When time is short, a few good solves tell more than many poor ones."""
        total = sum(job.claim for job in jobs)
        allowed = [self._allowed * job.claim / total for job in jobs]
        least = self._budget.least_useful
        return [min(max(each / _MOST_SOLVES, least), each / _FEWEST_SOLVES) for each in allowed]

    def _measure(self, job: Job, buses: int, share: float) -> tuple[int, float]:
        attempt = job.attempt(buses, self._budget, share)
        return attempt.buses, attempt.cost * self._weight(job)

    def _weight(self, job: Job) -> float:
        return (1 if job.starts_at <= self._urgent_until else _CAN_WAIT) / job.base.horizon_min
