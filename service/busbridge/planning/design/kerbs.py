"""Incidents that share a station share its kerbs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from busbridge.messages.plan.model import Plan, PlanStation
from busbridge.planning.design.job import Job


def stops_of(job: Job) -> set[str]:
    return {stop for line in job.base.lines for stop in line.stops}


def kerbs_in_use(stations: Iterable[PlanStation]) -> dict[str, float]:
    """The share of each kerb that a plan's calls take."""
    return {s.id: s.calls / (s.call_limit + s.calls_taken) for s in stations if s.calls}


def shares_a_kerb(plan: Plan, jobs: Iterable[Job]) -> bool:
    return any(stops_of(job) & kerbs_in_use(plan.stations).keys() for job in jobs)


def kerbs_taken(job: Job, decided: Iterable[Mapping[str, float]], waiting: Sequence[Job]) -> dict[str, float]:
    """What `job` may not use: what is decided, and of the rest a share by riders for those still waiting."""
    taken: dict[str, float] = defaultdict(float)
    for in_use in decided:
        for stop, share in in_use.items():
            taken[stop] += share
    others = [(other, stops_of(other)) for other in waiting]
    for stop in stops_of(job):
        if theirs := sum(_riders_per_min(other, stop) for other, stops in others if stop in stops):
            taken[stop] += max(1 - taken[stop], 0) * theirs / (theirs + _riders_per_min(job, stop))
    return dict(taken)


def _riders_per_min(job: Job, stop: str) -> float:
    """Never zero: buses may have to call where nobody boards."""
    demand = job.base.demand
    riders = sum(demand.get(stop, {}).values()) + sum(row.get(stop, 0) for row in demand.values())
    return max(riders, 1) / job.base.horizon_min
