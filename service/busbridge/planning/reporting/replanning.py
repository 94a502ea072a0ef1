"""This module sets the time at which a plan is to be made again, if the closure lasts."""

import math
from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.model import Plan
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot

_REPLAN_MIN = {"planned": 60, "unplanned": 30, "waiting": 15}
"""As an outage goes on it is likely to go on longer, which is news most of all if no bus has been called."""


def replan_at(snapshot: NetworkSnapshot, plan: Plan, incident: IncidentProblem) -> datetime:
    """The soonest of several. One that is short of buses is due when more come free, or can wait no more."""
    moments = [incident.situation.replan_at.astimezone(UTC)]
    if plan.forecast:
        soon = snapshot.at + timedelta(minutes=snapshot.settings.instructions.instruction_min + 1)
        called = any(order.call_at is None or order.call_at <= soon for order in plan.assignments)
        kind = "planned" if incident.timeline.planned else "unplanned" if called else "waiting"
        moments.append(incident.starts_at + timedelta(minutes=_REPLAN_MIN[kind]))
        # Orders stop at a firm end. If trains are not back by then, more are needed.
        moments.append(plan.forecast.ends_at)
    if plan.short_of_buses:
        chances = (incident.starts_at - snapshot.settings.fleet.lead_time, snapshot.available.next_free_at)
        moments += [moment for moment in chances if moment and moment > snapshot.at]
    return _after_the_last_trips(plan, incident, min(moments))


def _after_the_last_trips(plan: Plan, incident: IncidentProblem, moment: datetime) -> datetime:
    """Once no more riders will come, a plan stands until its last trip has left."""
    profile = incident.situation.demand_profile
    departures = [each.at for order in plan.assignments for each in order.departures]
    if not (profile and departures and plan.forecast) or profile[-1]:
        return moment
    step = timedelta(minutes=plan.forecast.endings[-1].after_min) / len(profile)
    riders_to_come = any(profile[math.ceil((moment - incident.starts_at) / step) :])
    return moment if riders_to_come else max(moment, max(departures) + timedelta(minutes=1))
