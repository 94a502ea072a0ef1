"""This module writes each incident's plan, with all that its network knows: places, letters and times."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC
from typing import Any

from busbridge.alerts.closures.words import describe
from busbridge.dispatch.fleet.duties import holders
from busbridge.messages.plan.forecast import Forecast, Outlook
from busbridge.messages.plan.model import Plan, PlanStation, SolveReport
from busbridge.messages.steering import Steering
from busbridge.messages.wording.summary import summary
from busbridge.planning.advising.advice import AdviceBasis, with_advice
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.orders import IncidentOrders
from busbridge.planning.problems.incident import IncidentProblem, blaming
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.reporting import assumptions
from busbridge.planning.reporting.assignments import assignments_of
from busbridge.planning.reporting.figures import plan_lines, timed
from busbridge.planning.reporting.letters import letters_in_use, with_letters
from busbridge.planning.reporting.loans import with_loans
from busbridge.planning.reporting.plan import plan_with_forecast, ready_to_say
from busbridge.planning.reporting.replanning import replan_at

_NEXT_DAY_MIN = 6 * 60
"""After the last train, nobody is advised to wait for one."""


def write_plans(
    snapshot: NetworkSnapshot,
    idle: Sequence[IncidentProblem],
    orders: Sequence[IncidentOrders],
    budget: Budget,
) -> list[Plan]:
    """A plan for each incident that is `idle` or has orders. Those that give buses up come first."""
    letters, plans = letters_in_use(snapshot), list[Plan]()
    for incident, own in [*((each, None) for each in idle), *((each.incident, each) for each in orders)]:
        with blaming(incident.id):
            plan = _with_orders(snapshot, own, letters) if own else _without_orders(snapshot, incident)
            before = snapshot.published.get(incident.id)
            if streets := incident.situation.streets:
                plan = streets.added_to(plan, before)
            # Riders' ways wait for the final plan, unless some that were advised before must be put right.
            basis = None if plan.provisional and not before else _basis(incident, own)
            plans.append(with_advice(plan, basis, before, snapshot.network, snapshot.settings))
        letters |= {line.code for line in plan.lines}
    held_by, seconds = holders(snapshot.published), budget.seconds
    plans.sort(key=lambda plan: _takes_buses(plan, held_by))
    return [timed(plan, seconds) if plan.forecast else plan for plan in plans]


def _with_orders(snapshot: NetworkSnapshot, orders: IncidentOrders, letters: Collection[str]) -> Plan:
    incident, record, left = orders.incident, orders.dispatched.record, orders.incident.timeline.left
    lines = with_letters(snapshot, incident, plan_lines(orders.steady, record.headways_min), letters)
    plan = plan_with_forecast(
        orders.steady,
        orders.dispatched,
        lines,
        list(assignments_of(record, lines, orders.roster, snapshot.where)),
        provisional=orders.provisional,
        outlook=Outlook(
            since=incident.timeline.since,
            soon_min=left.soon_min,
            median_min=left.median_min,
            late_min=left.late_min,
            text=left.text,
        ),
        buses_allowed=incident.steering.max_buses,
        kerb_walk_min=incident.situation.kerb_walk_min,
        **_heading(snapshot, incident),
    )
    plan = plan.replace(
        stations=_on_the_map(snapshot, plan),
        forecast=plan.forecast and _with_stretches(plan.forecast, orders),
        replan_at=replan_at(snapshot, plan, incident),
        assumptions=(*plan.assumptions, *assumptions.on_incident(snapshot, plan, orders)),
    )
    plan = with_loans(snapshot, plan, orders.lending)
    instruction_min = snapshot.settings.instructions.instruction_min
    return ready_to_say(
        plan,
        snapshot.at,
        instruction_min,
        planned=incident.timeline.planned,
        after_last_train=incident.after_last_train,
    )


def _without_orders(snapshot: NetworkSnapshot, incident: IncidentProblem) -> Plan:
    """The plan for an incident with nothing to solve, which only says why."""
    plan = Plan(
        summary="",
        no_bus_reason=incident.situation.no_bus_reason,
        left_to_a_person=incident.situation.left_to_a_person,
        starts_at=incident.starts_at,
        replan_at=incident.situation.replan_at.astimezone(UTC),
        solve=SolveReport(status="not_needed", seconds=0),
        **_heading(snapshot, incident),
    )
    plan = with_loans(snapshot, plan, None)
    return plan.replace(summary=summary(plan, plan.zone, planned=incident.timeline.planned))


def _heading(snapshot: NetworkSnapshot, incident: IncidentProblem) -> dict[str, Any]:
    """The fields of a plan that do not depend on its orders."""
    reported, network = incident.reported, snapshot.network
    return {
        "network_id": snapshot.settings.network_id,
        "incident_id": reported.id,
        "alert_ids": reported.alert_ids,
        "title": describe(incident.situation.closures, network),
        "headline": reported.headline,
        "closures": incident.situation.closures,
        "agency_name": network.agency_name,
        "agency_url": network.agency_url,
        "timezone": network.timezone.key,
        "made_at": snapshot.at,
        "closed_from": reported.start and reported.start.astimezone(UTC),
        "closed_until": reported.end and reported.end.astimezone(UTC),
        "steering": snapshot.request.steering.get(reported.id, Steering()),
        "road_factor": incident.road_factor,
        "assumptions": (*assumptions.on_clashes(incident), *incident.situation.assumptions),
    }


def _on_the_map(snapshot: NetworkSnapshot, plan: Plan) -> list[PlanStation]:
    """The stations that are closed, on a line or have riders left over, each with its place."""
    shown = {station for closure in plan.closures for station in closure.stations}
    shown |= {stop for line in plan.lines for stop in line.stops}
    places = snapshot.network.stations
    return [
        each.replace(lat=places[each.id].lat, lon=places[each.id].lon)
        for each in plan.stations
        if each.left_over or each.id in shown
    ]


def _with_stretches(forecast: Forecast, orders: IncidentOrders) -> Forecast:
    """The forecast, with the stretches of each other route on which its riders take places."""
    record, stretches = orders.dispatched.record, defaultdict[tuple[str, str], set[str]](set)
    for room, riders in zip(
        record.problem.problem.rooms, record.scenarios[0].placed.sum(axis=0), strict=True
    ):
        if riders + room.diverted_per_hour >= 1:
            stretches[room.kind, room.route_id] |= orders.incident.situation.stretches[room.id]
    routes = [
        each.replace(stretches=sorted(stretches[each.kind, each.route_id])) for each in forecast.other_ways
    ]
    return forecast.replace(other_ways=routes)


def _basis(incident: IncidentProblem, orders: IncidentOrders | None) -> AdviceBasis | None:
    """What the advice for riders is worked out from. None while no trains would run."""
    situation, trains_in_min = incident.situation, incident.timeline.left.median_min
    if incident.after_last_train:
        trains_in_min = _NEXT_DAY_MIN
    problem, record = situation.unsolved, orders.dispatched.record if orders else None
    if record:
        # The forecast's endings stop at some hours, and a longer closure must not seem worth waiting out.
        trains_in_min = max(float(record.problem.arrays.remaining_min[0]), trains_in_min)
        problem = record.problem.problem
    if problem is None:
        return None
    return AdviceBasis(
        problem,
        situation.train_min,
        trains_in_min,
        record,
        situation.unchecked_walks,
        incident.after_last_train,
    )


def _takes_buses(plan: Plan, held_by: Mapping[str, str]) -> tuple[bool, bool]:
    """Whether from another incident, and whether from a depot."""
    sources = {held_by.get(order.bus_id) for order in plan.assignments}
    return bool(sources - {None, plan.incident_id}), None in sources
