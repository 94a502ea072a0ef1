"""This module measures each incident's expected cost against its number of buses, to split a short fleet."""

from collections.abc import Sequence

from busbridge.dispatch.search.construction import design_of
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import Solution
from busbridge.dispatch.search.stages import find_instructions
from busbridge.dispatch.sharing import Curve, split_fleet
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.outages import dispatch_problem
from busbridge.planning.ordering.rosters import roster_of
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import blaming
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.sharing.search_time import time_for

_PART_OF_BUDGET = 0.35
_SEARCHES = 10
"""For each incident, if time allows."""
_CAN_WAIT = 1e-3
"""The weight of a closure whose buses need not leave yet: it gets only those that others can spare."""


class CostCurves:
    """These are the costs that short searches have found for each incident, by its number of buses."""

    def __init__(self, snapshot: NetworkSnapshot, budget: Budget) -> None:
        self._snapshot, self._budget = snapshot, budget
        self._allowed = budget.left * _PART_OF_BUDGET
        self._stop_at = budget.left - self._allowed
        self._curves: dict[IncidentShare, Curve] = {}
        self._searches: dict[IncidentShare, tuple[DispatchProblem, dict[int, Solution]]] = {}

    def wanted(self, shares: Sequence[IncidentShare]) -> list[int]:
        """The buses that each would use if it had the fleet to itself."""
        snapshot, size = self._snapshot, self._snapshot.available.size
        for share in (share for share in shares if share not in self._curves):
            with blaming(share.incident.id):
                roster = roster_of(share, snapshot.available.buses, size, snapshot.where)
                self._searches[share] = dispatch_problem(snapshot, share, roster, size), {}
            self._curves[share] = dict(self._measure(share, buses, shares) for buses in (0, size))
        return [max(self._curves[share]) for share in shares]

    def split(self, shares: Sequence[IncidentShare], buses: int) -> list[int]:
        """How many of so many buses each should have."""
        if sum(wants := self.wanted(shares)) <= buses:
            return wants
        return split_fleet(
            [self._curves[share] for share in shares],
            buses,
            lambda n, given: self._measure(shares[n], given, shares),
            lambda: self._budget.left > self._stop_at,
        )

    def _measure(self, share: IncidentShare, buses: int, among: Sequence[IncidentShare]) -> tuple[int, float]:
        """How many of these buses one search uses, and at what cost."""
        (problem, known), snapshot = self._searches[share], self._snapshot
        problem = problem.with_buses(min(buses // share.packet_size, problem.rules.max_buses))
        fitting = [known[max(fits)]] if (fits := [n for n in known if 0 < n <= buses]) else []
        part = time_for(share, among, self._allowed) / _SEARCHES if buses else 0
        with blaming(share.incident.id), self._budget.spending(part) as allowance:
            found = find_instructions(problem, [share.design], allowance, fitting)
        used = sum(design_of(problem, found.solution).values()) * share.packet_size
        known[used] = found.solution
        urgent = share.incident.starts_at <= snapshot.at + snapshot.settings.fleet.lead_time
        return used, min(found.cost, 1e3 * problem.scale) * (1 if urgent else _CAN_WAIT)
