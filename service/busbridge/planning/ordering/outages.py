"""This module states an incident as an outage: how it stands now, how it may end, and the buses at hand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from statistics import fmean

from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.search.problem import LATEST_CALL_MIN, DispatchProblem
from busbridge.dispatch.stage import within_reach
from busbridge.planning.ordering.rosters import Roster, depot_of
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.problems.timeline import Timeline
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import FEWEST_CALLS, Day, Depot, Outage

DAYS = (
    Day(probability=0.4),
    Day(demand=0.7, drive=0.9, probability=0.3),
    Day(demand=1.4, drive=1.25, probability=0.3),
)
"""The estimate, a quiet day and a bad one. They span the usual error of estimated demand and road times."""
USUAL_INSTRUCTIONS = 12
_USUAL_DELAY_MIN = 45
"""A displaced rider seldom loses more, however long trains stay out."""


def dispatch_problem(
    snapshot: NetworkSnapshot, share: IncidentShare, roster: Roster, buses: int
) -> DispatchProblem:
    """The problem of giving orders to at most so many buses of the roster."""
    incident, problem, passing_on = share.incident, share.problem(buses), snapshot.settings.instructions
    depots = {depot_of(bus) for bus in snapshot.available.buses}
    assert problem.max_lines is not None
    profile = incident.situation.demand_profile
    level = _mean_demand(profile, incident.timeline) or 1
    outage = Outage(
        starts_at=incident.starts_at,
        max_lines=problem.max_lines,
        endings=incident.timeline.left.endings,
        days=tuple(day.model_copy(update={"demand": round(day.demand * level, 4)}) for day in DAYS),
        depots=(),
        train_min=incident.situation.train_min,
        max_instructions=passing_on.max_instructions or max(USUAL_INSTRUCTIONS, len(depots)),
        instruction_min=passing_on.instruction_min,
        told_share=passing_on.told_share,
        least_calls=FEWEST_CALLS if problem.least_calls else 0,
        demand_profile=tuple(round(factor / level, 4) for factor in profile),
        **dict(incident.starting_riders),
    )
    latest_call_min = 0 if incident.calls_now else LATEST_CALL_MIN
    problem = problem.model_copy(update={"outage": outage})
    return within_reach(
        DispatchProblem(
            problem,
            [*_with_slack(incident, roster, snapshot.where)],
            packet_size=share.packet_size,
            latest_call_min=latest_call_min,
            max_borrowed=passing_on.max_borrowed,
        )
    )


def _mean_demand(profile: Sequence[float], timeline: Timeline) -> float:
    """Each step of the profile counts by its riders' expected delay, which ends when trains return."""
    if not profile:
        return 1
    endings = timeline.left.endings
    step_min = max(ending.after_min for ending in endings) / len(profile)
    delays_min = [
        sum(
            e.probability * min(max(e.after_min - (n + 0.5) * step_min, 0), _USUAL_DELAY_MIN) for e in endings
        )
        for n in range(len(profile))
    ]
    delays_min[0] *= 1 + timeline.head_start_min / step_min
    return fmean(profile, delays_min)


def _with_slack(incident: IncidentProblem, roster: Roster, where: Whereabouts) -> Iterator[Unit]:
    """Its units, with how long each one's call can wait, and what it drives before the outage begins."""
    minute = timedelta(minutes=1)
    for (bus, *_), unit in zip(roster.packets, roster.units, strict=True):
        spot, drives_min = where.spot(bus), roster.drives_min[bus.id]
        busy = spot.free_at - where.at - (minute if spot.on_road else where.turnout(bus))
        notice_min = (incident.starts_at - spot.free_at) / minute - max(drives_min.values())
        early = {stop: minutes - unit.reach_min[stop] for stop, minutes in drives_min.items()}
        early = {stop: minutes for stop, minutes in early.items() if minutes > 0 and not spot.on_road}
        yield replace(unit, slack_min=max(busy / minute, 0) + max(notice_min, 0), early_drive_min=early)


def as_file(searched: DispatchProblem, roster: Roster, orders: list[Order | None]) -> Problem:
    """The problem as an outage file. Each depot is like the mean of its buses, or of those called."""
    members = defaultdict(list)
    for packet, unit, order in zip(roster.packets, roster.units, orders, strict=True):
        for bus in packet:
            members[depot_of(bus)].append((order, replace(unit, capacity=bus.capacity)))
    depots = []
    for name, every in members.items():
        units = [unit for order, unit in every if order] or [unit for _, unit in every]
        reach_min = {stop: min(unit.reach_min[stop] for unit in units) for stop in units[0].reach_min}
        capacity = fmean(unit.capacity for unit in units)
        depots.append(Depot(id=name, buses=len(every), capacity=capacity, reach_min=reach_min))
    called = [unit for unit, order in zip(searched.units, orders, strict=True) if order]
    # A file has no way to say that instructions were given beforehand, or that borrowed buses have their own.
    most, each_min = searched.rules.max_instructions, searched.outage.instruction_min
    beforehand = called and all(unit.slack_min >= min(most, len(called)) * each_min for unit in called)
    rules = {
        "least_calls": searched.least_calls,
        "max_instructions": most + searched.packet_size * sum(unit.on_route for unit in called),
        "instruction_min": 0 if beforehand else each_min,
    }
    outage = searched.outage.model_copy(update={"depots": tuple(depots), **rules})
    return searched.problem.model_copy(update={"outage": outage})
