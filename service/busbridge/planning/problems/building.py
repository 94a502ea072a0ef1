"""This module builds an incident's problem from its closures, its last plan and the dispatcher's choices."""

from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.messages.plan.loans import CancelledTrip
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.planning.incidents import closed_meanwhile
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.last_riders import for_those_waiting, with_earlier_lines
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.problems.starting_riders import starting_riders
from busbridge.planning.problems.steering import as_agreed, clashes, steered
from busbridge.planning.problems.timeline import timeline_of
from busbridge.planning.request import Agreed
from busbridge.situation.model import Situation
from busbridge.solver.problem.model import Problem


def build_problem(snapshot: NetworkSnapshot, incident_id: str, *, hurried: bool) -> IncidentProblem:
    """The whole problem. If `hurried`, it does not wait for routes from the street map."""
    incident = without_starting_riders(snapshot, incident_id, hurried=hurried)
    if not incident.solvable:
        return incident
    riders = starting_riders(incident, snapshot.where, snapshot.settings.instructions.told_share)
    incident = replace(incident, starting_riders=riders)
    return for_those_waiting(incident) if incident.after_last_train else incident


def without_starting_riders(snapshot: NetworkSnapshot, incident_id: str, *, hurried: bool) -> IncidentProblem:
    """As much of the problem as tells whether the dispatcher's choices can hold."""
    request, settings, fleet_size = snapshot.request, snapshot.settings, snapshot.available.size
    incident = next(each for each in request.incidents if each.id == incident_id)
    published = snapshot.published.get(incident_id)
    steering = request.steering.get(incident_id, Steering())
    agreed = request.agreed.get(incident_id, Agreed())
    timeline = timeline_of(
        incident, published, steering.back_at, snapshot.at, snapshot.builder.durations, settings.outage
    )

    def build(at: datetime, ahead: timedelta, past: timedelta = timedelta()) -> Situation:
        return snapshot.builder.build(
            incident,
            at,
            others=closed_meanwhile(incident, request.incidents, snapshot.at),
            running=[*steering.required_lines, *agreed.lines, *_still_running(published, steering)],
            barred=steering.barred_stations,
            follow_demand=ahead,
            past_demand=past,
            # A street that is closed to one incident's buses is closed to all.
            closed_streets=[street for each in request.steering.values() for street in each.closed_streets],
            cancelled=_cancelled(snapshot),
            hurried=hurried,
        )

    ahead = timedelta(minutes=timeline.left.endings[-1].after_min)
    situation = build(snapshot.at, ahead, timeline.revised_after)
    if situation.displaced < 1 and not situation.problem and timeline.forecast_so_far:
        situation = with_earlier_lines(situation, timeline.forecast_so_far.starts_at, build)
    faults = tuple(clashes(situation.problem, steering, snapshot.network, fleet_size))
    if situation.streets and steering.closed_streets:
        faults += situation.streets.faults
    # What was learned of the roads holds for as long as the incident has buses out, even if positions stop.
    learned = published.road_factor if published and published.buses else 1
    road_factor = snapshot.observed.road_factors.get(incident_id, learned)
    if situation.problem:
        problem = steered(_on_roads(situation.problem, road_factor), steering, settings.lines)
        situation = replace(situation, problem=as_agreed(problem, agreed.lines, fleet_size))
    if agreed.buses is not None:
        most = agreed.buses if steering.max_buses is None else min(agreed.buses, steering.max_buses)
        steering = steering.replace(max_buses=most)
    return IncidentProblem(incident, situation, timeline, published, steering, faults, road_factor)


def _cancelled(snapshot: NetworkSnapshot) -> list[CancelledTrip]:
    """The regular trips whose buses are lent to any incident, or are not yet back from one."""
    released = (entry for entry in snapshot.where.account.entries.values() if entry.stood_down_at)
    loans = {loan.bus_id: loan for plan in snapshot.published.values() for loan in plan.loans}
    loans |= {each.loan.bus_id: each.loan for each in released if each.loan}
    return [trip for loan in loans.values() for trip in loan.cancelled]


def _still_running(plan: Plan | None, steering: Steering) -> list[tuple[str, ...]]:
    """The stops of the plan's lines, less those that are barred."""
    lines = plan.lines if plan else ()
    left = (tuple(stop for stop in line.stops if stop not in steering.barred_stations) for line in lines)
    return [stops for stops in left if len(stops) > 1]


def _on_roads(problem: Problem, factor: float) -> Problem:
    if factor == 1:
        return problem
    rows = {a: {b: round(factor * n, 2) for b, n in row.items()} for a, row in problem.drive_min.items()}
    return problem.model_copy(update={"drive_min": rows})
