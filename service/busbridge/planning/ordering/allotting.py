"""How many buses each incident gets: the split of least expected cost."""

from collections.abc import Sequence

from busbridge.dispatch.search.construction import design_of
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import Solution
from busbridge.dispatch.search.stages import find_instructions
from busbridge.dispatch.sharing import Curve, split_fleet
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job, blaming
from busbridge.planning.design.scene import Scene
from busbridge.planning.ordering.outages import dispatch_problem
from busbridge.planning.ordering.rosters import roster_of

_SHARE_OF_BUDGET = 0.35
_SEARCHES = 10
"""For each incident, if time allows."""
_CAN_WAIT = 1e-3
"""The weight of a closure whose buses need not leave yet: it gets only those that others can spare."""


class Allotter:
    """Short searches show what each incident would do with a given number of buses."""

    def __init__(self, scene: Scene, budget: Budget) -> None:
        self._scene, self._budget = scene, budget
        self._allowed = budget.left * _SHARE_OF_BUDGET
        self._stop_at = budget.left - self._allowed
        self._curves: dict[Job, Curve] = {}
        self._problems: dict[Job, DispatchProblem] = {}
        self._found: dict[Job, dict[int, Solution]] = {}

    def wanted(self, jobs: Sequence[Job]) -> list[int]:
        """The buses that each would use if it had the fleet to itself."""
        size = self._scene.available.size
        for job in jobs:
            if job not in self._curves:
                with blaming(job.id):
                    scene = self._scene
                    roster = roster_of(
                        job, scene.available.buses, size, scene.where, scene.road_factor(job.id)
                    )
                    self._problems[job], self._found[job] = dispatch_problem(scene, job, roster, size), {}
                self._curves[job] = dict(
                    [self._measure(job, 0, 0), self._measure(job, size, self._share(job, jobs))]
                )
        return [max(self._curves[job]) for job in jobs]

    def split(self, jobs: Sequence[Job], buses: int) -> list[int]:
        if sum(wants := self.wanted(jobs)) <= buses:
            return wants
        return split_fleet(
            [self._curves[job] for job in jobs],
            buses,
            lambda n, given: self._measure(jobs[n], given, self._share(jobs[n], jobs)),
            lambda: self._budget.left > self._stop_at,
        )

    def _share(self, job: Job, jobs: Sequence[Job]) -> float:
        return self._allowed * job.claim / sum(each.claim for each in jobs) / _SEARCHES

    def _measure(self, job: Job, buses: int, share: float) -> tuple[int, float]:
        problem, known = self._problems[job], self._found[job]
        problem = problem.with_buses(min(buses // job.packet_size, problem.rules.max_buses))
        fitting = [known[max(fits)]] if (fits := [n for n in known if 0 < n <= buses]) else []
        with blaming(job.id), self._budget.spending(share) as allowance:
            found = find_instructions(problem, [job.design], allowance, fitting)
        used = sum(design_of(problem, found.solution).values()) * job.packet_size
        known[used] = found.solution
        urgent = job.starts_at <= self._scene.at + self._scene.settings.fleet.lead_time
        return used, min(found.cost, 1e3 * problem.scale) * (1 if urgent else _CAN_WAIT)
