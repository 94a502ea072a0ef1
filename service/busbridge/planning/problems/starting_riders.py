"""This module works out who is waiting and who is aboard when a plan starts, from the plan before it."""

import math
from datetime import timedelta

from busbridge.dispatch.evaluation.replay import replayed
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.steering import with_crowd_factors
from busbridge.planning.problems.trips_made import TripsMade
from busbridge.solver.problem.model import Line, Problem
from busbridge.solver.problem.outage import Day, Ending, Outage, StartingRiders

_MINUTE = timedelta(minutes=1)
_COUNT_HOLDS = 15 * _MINUTE
"""A count that no plan has used within this is out of date."""
_OVERRUN = 30, 0.005
"""Past a plan's last ending, riders expect trains so many minutes later, with this chance beforehand."""


def starting_riders(incident: IncidentProblem, where: Whereabouts, told_share: float) -> StartingRiders:
    """From the head start, or else from the published plan's own start; and then from any new count."""
    plan, forecast = incident.published, incident.timeline.forecast_so_far
    start = StartingRiders(head_start_min=incident.timeline.head_start_min)
    if plan and forecast:
        comparable = forecast.starting_riders is not None and plan.closures == incident.situation.closures
        before = _carried(incident, plan, forecast)
        if incident.timeline.revised_after:
            start = _replay(incident, plan, forecast, before, where, told_share)
            start = start if comparable else _fitted_to(forecast, start, incident)
        elif comparable:
            start = before
    start = _within(start, incident.problem)
    return start.model_copy(update={"counted": start.counted | _new_counts(incident)})


def _carried(incident: IncidentProblem, plan: Plan, forecast: Forecast) -> StartingRiders:
    """The plan's own starting riders, without a count that has been undone since."""
    before = StartingRiders.model_validate(forecast.starting_riders or {})
    undone = plan.steering.riders_waiting.keys() - incident.steering.riders_waiting.keys()
    counted = {station: riders for station, riders in before.counted.items() if station not in undone}
    return before.model_copy(update={"counted": counted})


def _replay(
    incident: IncidentProblem,
    plan: Plan,
    forecast: Forecast,
    before: StartingRiders,
    where: Whereabouts,
    told_share: float,
) -> StartingRiders:
    base, minutes = incident.problem, max(incident.timeline.revised_after / _MINUTE, 0.001)
    stations = {stop.id for stop in base.stations}
    made = list(TripsMade(base, forecast.starts_at, where).by(plan))
    ran = [line for line in (*plan.lines, *(line for line, _ in made)) if stations >= set(line.stops)]
    lines = {line.id: line for line in base.lines} | {
        line.id: Line(id=line.id, stops=line.stops, standard=line.standard and line.id in incident.stops_of)
        for line in ran
    }
    demand = with_crowd_factors(incident.situation.past_demand, incident.steering) or base.demand
    problem = base.model_copy(update={"lines": tuple(lines.values()), "demand": demand})
    before = _within(before, problem)
    endings = [Ending(after_min=each.after_min, probability=each.probability) for each in forecast.endings]
    if max(each.after_min for each in endings) <= math.ceil(minutes):
        endings.append(Ending(after_min=math.ceil(minutes) + _OVERRUN[0], probability=_OVERRUN[1]))
    past = incident.situation.past_profile or (1,)
    # The replay runs to the end of a minute, and the head start is a multiple of its first one's demand.
    shares = [min(max(minutes - minute, 0), 1) for minute in range(max(each.after_min for each in endings))]
    outage = Outage(
        starts_at=forecast.starts_at,
        max_lines=len(lines),
        endings=tuple(endings),
        days=(Day(probability=1),),
        depots=(),
        train_min=incident.situation.train_min,
        told_share=told_share,
        demand_profile=tuple(s and s * past[int(n * len(past) / minutes)] for n, s in enumerate(shares)),
        head_start_min=before.head_start_min / shares[0],
        waiting=before.waiting,
        queued=before.queued,
        arriving=before.arriving,
        counted=before.counted,
        under_way=(*before.under_way, *(trip for _, trip in made)),
    )
    packets = {line.id: line.packets for line in plan.lines}
    return replayed(problem.model_copy(update={"outage": outage}), packets, plan.packet_size, minutes)


def _fitted_to(forecast: Forecast, start: StartingRiders, incident: IncidentProblem) -> StartingRiders:
    """Where the replay knew too little, each queue has the size that the last plan forecast for now.

    That is so when the closure has changed, and after a plan of a release that carried no riders. Stations
    that are new to the closure have the head start.
    """
    step = incident.timeline.revised_after // (forecast.step_min * _MINUTE)
    # A step holds its peak, and the crowd at the turn of two steps is no more than the lesser of them.
    crowds = {s.id: min(s.crowd[max(step - 1, 0) : step + 1] or s.crowd[-1:]) for s in forecast.stations}
    return StartingRiders(
        head_start_min=incident.timeline.head_start_min,
        queued=tuple(group for group in start.queued if group.station in crowds),
        arriving=start.arriving,
        counted=crowds,
        under_way=start.under_way,
    )


def _within(start: StartingRiders, problem: Problem) -> StartingRiders:
    """Without the riders and trips of stations and lines that the problem does not have."""
    stations = {stop.id for stop in problem.stations}
    lines = {line.id for line in problem.lines}
    return StartingRiders(
        head_start_min=start.head_start_min,
        waiting={station: n for station, n in start.waiting.items() if station in stations},
        queued=tuple(g for g in start.queued if g.station in stations and g.destination in stations),
        arriving=tuple(g for g in start.arriving if g.station in stations and g.destination in stations),
        counted={station: n for station, n in start.counted.items() if station in stations},
        under_way=tuple(trip for trip in start.under_way if trip.line_id in lines),
    )


def _new_counts(incident: IncidentProblem) -> dict[str, float]:
    """Those that the published plan did not start from. Each is taken to be the crowd now."""
    now, used = incident.steering, incident.published.steering if incident.published else Steering()
    return {
        station: riders
        for station, riders in now.riders_waiting.items()
        if (riders, at := now.counted_at.get(station))
        != (used.riders_waiting.get(station), used.counted_at.get(station))
        and (at is None or incident.starts_at - at <= _COUNT_HOLDS)
        and (station in incident.problem.demand or not riders)
        and any(stop.id == station for stop in incident.problem.stations)
    }
