"""This module shares a station's kerb among the incidents whose buses call there."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from busbridge.messages.plan.model import Plan
from busbridge.planning.ordering.steady_state import SteadyState
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.solver.problem.kerbs import call_limit


def kerbs_of_plan(plan: Plan) -> dict[str, float]:
    """By station, the part of its kerb that a plan's calls take."""
    return {s.id: s.calls / (s.call_limit + s.calls_taken) for s in plan.stations if s.calls}


def kerbs_of_lines(steady: SteadyState) -> dict[str, float]:
    """The same for lines that are not yet in a plan."""
    problem, calls = steady.problem, Counter[str]()
    for line in steady.result.best.lines:
        calls.update([call.stop for call in line.calls] * line.runs)
    return {
        s.id: calls[s.id] / (call_limit(problem, s) + s.calls_taken) for s in problem.stations if calls[s.id]
    }


def shares_a_kerb(plan: Plan, incidents: Iterable[IncidentProblem]) -> bool:
    """Whether the plan's buses call at a station where those of these incidents might."""
    return any(_stops(incident) & kerbs_of_plan(plan).keys() for incident in incidents)


def kerbs_taken(
    incident: IncidentProblem, decided: Iterable[Mapping[str, float]], waiting: Sequence[IncidentProblem]
) -> dict[str, float]:
    """By station, the part of its kerb that the incident may not use.

    That is what is `decided` already, and of the rest a part by riders for the others that are `waiting`.
    """
    taken: dict[str, float] = defaultdict(float)
    for in_use in decided:
        for stop, part in in_use.items():
            taken[stop] += part
    others = [(other, _stops(other)) for other in waiting if other is not incident]
    for stop in _stops(incident):
        if theirs := sum(_riders_per_min(other, stop) for other, stops in others if stop in stops):
            taken[stop] += max(1 - taken[stop], 0) * theirs / (theirs + _riders_per_min(incident, stop))
    return dict(taken)


def _stops(incident: IncidentProblem) -> set[str]:
    return set[str]().union(*incident.stops_of.values())


def _riders_per_min(incident: IncidentProblem, stop: str) -> float:
    """Never zero: buses may have to call where nobody boards."""
    demand = incident.problem.demand
    riders = sum(demand.get(stop, {}).values()) + sum(row.get(stop, 0) for row in demand.values())
    return max(riders, 1) / incident.problem.horizon_min
