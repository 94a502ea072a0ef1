"""Outcomes into plans with buses, places and times."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from busbridge.alerts.closures.words import describe
from busbridge.dispatch.fleet.duties import holders
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.forecast import Outlook
from busbridge.messages.plan.model import Plan, PlanLine, SolveReport
from busbridge.messages.steering import CLASH, Steering
from busbridge.messages.wording.summary import summary
from busbridge.messages.words import counted
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job, blaming
from busbridge.planning.design.scene import Scene
from busbridge.planning.ordering.outcomes import Outcome
from busbridge.planning.ordering.rosters import successor
from busbridge.planning.reporting.assignments import assignments_of
from busbridge.planning.reporting.instructions import with_instructions
from busbridge.planning.reporting.loans import on_loans, with_loans
from busbridge.planning.reporting.positions import on_positions
from busbridge.planning.reporting.report import report_orders, with_assignments

_REPLAN_MIN = {"planned": 60, "unplanned": 30, "waiting": 15}
"""As an outage goes on it is likely to go on longer, which is news most of all if no bus has been called."""


def issue(
    scene: Scene, outcomes: Sequence[Outcome], chosen: Mapping[str, Steering], budget: Budget
) -> list[Plan]:
    """The plans that give buses up come first. Incidents without an outcome keep theirs."""
    codes, plans = {line.code for plan in scene.published.values() for line in plan.lines}, []
    codes |= {line.code for _, line in scene.where.account.lines_on_show(scene.at)}
    # Riders must not take a bus line for the railway's line of the same letter.
    codes |= {route.name.upper() for route in scene.network.routes.values()}
    for outcome in outcomes:
        with blaming(outcome.job.id):
            plan = _plan(scene, outcome, codes, budget.seconds)
        plans.append(plan.model_copy(update={"steering": chosen.get(outcome.job.id, Steering())}))
        codes |= {line.code for line in plans[-1].lines}
    held_by = holders(scene.published)
    solve = {"seconds": round(budget.seconds, 3)}
    plans = [
        p.model_copy(update={"solve": p.solve.model_copy(update=solve)}) if p.forecast else p for p in plans
    ]
    return sorted(plans, key=lambda plan: _takes_buses(plan, held_by))


def _plan(scene: Scene, outcome: Outcome, codes: Collection[str], seconds: float) -> Plan:
    job, zone = outcome.job, scene.network.timezone
    if not (outcome.attempt and outcome.dispatched and outcome.roster):
        reason, solve = job.situation.no_bus_reason, SolveReport(status="not_needed", seconds=0)
        plan = Plan(title="", summary="", no_bus_reason=reason, solve=solve)
        plan = with_loans(scene, outcome, _placed(scene, plan, job))
        verdict = "No plan." if plan.left_to_a_person else "Send no buses."
        return plan.model_copy(update={"summary": f"{verdict} {reason}{on_loans(plan)}"})
    left = job.course.left
    outlook = Outlook(
        since=job.course.since,
        soon_min=left.soon_min,
        median_min=left.median_min,
        late_min=left.late_min,
        text=left.text,
    )
    plan = report_orders(
        outcome.attempt,
        outcome.dispatched,
        zone,
        seconds,
        provisional=outcome.provisional,
        lines_before=_lettered(scene, job),
        codes_taken=codes,
        time_left=outlook,
        buses_allowed=job.steering.max_buses,
    )
    orders = assignments_of(outcome.dispatched.record, plan.lines, outcome.roster, scene.where)
    plan = with_assignments(plan, list(orders))
    notes = (
        Assumption(topic="closure", text=left.text, estimate=left.estimate),
        *_on_fleet(scene, plan, job),
        *on_positions(scene, job.id),
    )
    plan = _placed(scene, plan.model_copy(update={"assumptions": (*plan.assumptions, *notes)}), job)
    plan = with_loans(scene, outcome, plan)
    plan = with_instructions(plan, scene.at, scene.settings.instructions.instruction_min)
    return plan.model_copy(
        update={"summary": summary(plan, zone, planned=job.course.planned) + on_loans(plan)}
    )


def _lettered(scene: Scene, job: Job) -> list[PlanLine]:
    """The lines that already have letters, under the ids that they now have. Later ones take precedence."""
    plans = filter(None, (job.published, scene.published.get(job.id)))
    running = [line for plan in plans for line in plan.lines]
    in_use = {line.code for plan in scene.published.values() for line in plan.lines}
    shown = scene.where.account.lines_on_show(scene.at)
    gone = {line.code: line for key, line in shown if key == job.id and line.code not in in_use}
    lines = {line.code: line for line in (*gone.values(), *running)}
    same_stops_last = sorted(lines.values(), key=lambda line: (line in running, line.id in job.stops_of))
    return [line.model_copy(update={"id": successor(job, line) or line.id}) for line in same_stops_last]


def _placed(scene: Scene, plan: Plan, job: Job) -> Plan:
    incident, situation, network = job.incident, job.situation, scene.network
    closed = {station for closure in situation.closures for station in closure.stations}
    stations = [
        station.model_copy(
            update={"lat": network.stations[station.id].lat, "lon": network.stations[station.id].lon}
        )
        for station in plan.stations
        if station.calls
        or station.left_over
        or station.id in closed
        or any(station.id in x.stops for x in plan.lines)
    ]
    clashes = (Assumption(topic="closure", text=f"{CLASH} {text}") for text in job.clashes)
    return plan.model_copy(
        update={
            "network_id": scene.settings.network_id,
            "incident_id": incident.id,
            "alert_ids": incident.alert_ids,
            "title": describe(situation.closures, network),
            "headline": incident.headline,
            "closures": situation.closures,
            "agency_name": network.agency_name,
            "agency_url": network.agency_url,
            "timezone": network.timezone.key,
            "made_at": scene.at,
            "closed_from": incident.start and incident.start.astimezone(UTC),
            "closed_until": incident.end and incident.end.astimezone(UTC),
            "starts_at": job.starts_at,
            "replan_at": _replan_at(scene, plan, job),
            "road_factor": scene.road_factor(job.id),
            "stations": tuple(stations),
            "assumptions": (*clashes, *situation.assumptions, *plan.assumptions),
        }
    )


def _replan_at(scene: Scene, plan: Plan, job: Job) -> datetime:
    """One that is short of buses is planned again when more come free, or when it can wait no longer."""
    moments = [job.situation.replan_at.astimezone(UTC)]
    if plan.forecast:
        soon = scene.at + timedelta(minutes=scene.settings.instructions.instruction_min + 1)
        called = any(order.call_at is None or order.call_at <= soon for order in plan.assignments)
        kind = "planned" if job.course.planned else "unplanned" if called else "waiting"
        moments.append(job.starts_at + timedelta(minutes=_REPLAN_MIN[kind]))
        # Orders stop at a firm end. If trains are not back by then, more are needed.
        moments.append(job.starts_at + timedelta(minutes=plan.forecast.endings[-1].after_min))
    if plan.short_of_buses:
        chances = (job.starts_at - scene.settings.fleet.lead_time, scene.available.next_free_at)
        moments += [moment for moment in chances if moment and moment > scene.at]
    return _after_the_last_trips(plan, job, min(moments))


def _after_the_last_trips(plan: Plan, job: Job, moment: datetime) -> datetime:
    """A revision after the night's last train would send every bus home, with riders still in the queues."""
    profile, departures = job.situation.demand_profile, [d.at for o in plan.assignments for d in o.departures]
    if not (profile and departures and plan.forecast) or profile[-1]:
        return moment
    step = timedelta(minutes=plan.forecast.endings[-1].after_min) / len(profile)
    riders_to_come = any(profile[math.ceil((moment - job.starts_at) / step) :])
    return moment if riders_to_come else max(moment, max(departures) + timedelta(minutes=1))


def _on_fleet(scene: Scene, plan: Plan, job: Job) -> Iterator[Assumption]:
    fleet, used = scene.settings.fleet, {order.bus_id for order in plan.assignments}
    yield from (Assumption(topic="fleet", text=note, estimate=True) for note in scene.available.notes)
    if not used:
        return
    if fleet.file is None and fleet.buses is None:
        yield Assumption(topic="fleet", text="No fleet was given, so its size is a guess.", estimate=True)
    buses = [bus for bus in scene.available.buses if bus.id in used]
    if unplaced := sum(bus.depot is None or bus.depot.place is None for bus in buses):
        text = f"No depot is known for {counted(unplaced, 'bus')}: taken as {fleet.approach_min:g} min away."
        yield Assumption(topic="fleet", text=text, estimate=True)
    capacity = sum(order.capacity for order in plan.assignments) / len(used)
    yield Assumption(topic="fleet", text=f"A bus holds {capacity:.0f} riders.")
    given = {bus.depot.turnout_min if bus.depot else None for bus in buses}
    if None in given:
        whose = "Unless the fleet file says otherwise, a" if len(given) > 1 else "A"
        text = f"{whose} bus can leave its depot {fleet.turnout_min:g} min after its order."
        guessed = "turnout_min" not in fleet.model_fields_set
        text += " Agencies report 15 min to an hour: give your own." * guessed
        yield Assumption(topic="fleet", text=text, estimate=guessed)
    end = job.incident.end
    if end and (late := sum(order.departures[0].at >= end for order in plan.assignments)):
        text = f"{counted(late, 'bus')} would start after the announced end: check that it will last."
        yield Assumption(topic="fleet", text=text)


def _takes_buses(plan: Plan, held_by: Mapping[str, str]) -> tuple[bool, bool]:
    """Whether from another incident, and whether from a depot."""
    sources = {held_by.get(order.bus_id) for order in plan.assignments}
    return bool(sources - {None, plan.incident_id}), None in sources
