"""How many buses each incident gets, and of what size its packets are."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.fleet.sharing import Curve, split_fleet
from busbridge.planning.effort import Effort
from busbridge.planning.job import Job, blaming
from busbridge.solver.pricing import price

_PACKET_SIZES = (1, 2, 3)
_SHARE_OF_BUDGET = 0.4
_SOLVES_EACH = 8
_CAN_WAIT = 1e-3
"""The weight of a closure whose buses need not leave yet: it gets only those that others can spare."""


def choose_packet_size(job: Job, buses: int, effort: Effort, share: float) -> None:
    costs = {}
    for job.packet_size in _PACKET_SIZES:
        costs[job.packet_size] = job.attempt(buses, effort, share / len(_PACKET_SIZES)).cost
    job.packet_size = min(costs, key=lambda size: costs[size])


class Allotter:
    """Short solves show what each incident would do with a given number of buses."""

    def __init__(self, buses: int, incidents: int, effort: Effort, urgent_until: datetime) -> None:
        self._buses = buses
        self._effort = effort
        self._urgent_until = urgent_until
        self._stop_at = effort.left * (1 - _SHARE_OF_BUDGET)
        self._share = effort.left * _SHARE_OF_BUDGET / (_SOLVES_EACH * incidents)
        self._wants: dict[str, tuple[int, float]] = {}

    def wanted(self, job: Job) -> int:
        """The buses that it would use if it had the fleet to itself."""
        if job.id not in self._wants:
            self._wants[job.id] = self._measure(job, self._buses, 2 * self._share)
        return self._wants[job.id][0]

    def split(self, jobs: Sequence[Job], buses: int) -> list[int]:
        if sum(wants := [self.wanted(job) for job in jobs]) <= buses:
            return wants
        return split_fleet(
            [self._curve(job) for job in jobs],
            buses,
            lambda n, share: self._measure(jobs[n], share, self._share),
            lambda: self._effort.left > self._stop_at,
        )

    def _curve(self, job: Job) -> Curve:
        with blaming(job.id):
            without = price(job.problem(0), {}).cost.total
        return dict([(0, without * self._weight(job)), self._wants[job.id]])

    def _measure(self, job: Job, buses: int, share: float) -> tuple[int, float]:
        attempt = job.attempt(buses, self._effort, share)
        return attempt.buses, attempt.cost * self._weight(job)

    def _weight(self, job: Job) -> float:
        return (1 if job.starts_at <= self._urgent_until else _CAN_WAIT) / job.base.horizon_min
