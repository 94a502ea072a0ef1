"""This module settles an ended incident's buses: they wind down, go to another, or carry on after all."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from busbridge.dispatch.account.ending import closing_plan, wound_down
from busbridge.messages.plan.model import Plan
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.state import EndedIncident, Message, State, TrackedIncident


def stand_down(draft: Draft, tracked: TrackedIncident, plan: Plan, why: str, *, trains_back: bool) -> None:
    """Publishes the ended plan. Buses that another incident may want hear nothing until it has chosen."""
    state, incident_id = draft.state, tracked.incident.id
    others = state.incidents.values()
    wanted = plan.fleet_buses > 0 and any(not t.settled or (t.plan and t.plan.short_of_buses) for t in others)
    state.account = wound_down(
        state.account, plan, draft.now, trains_back=trains_back, wanted_elsewhere=wanted
    )
    last = closing_plan(state.account, plan, draft.now, why)
    waits = any(each.waits_until for each in state.account.instructions(incident_id))
    state.retired[incident_id] = EndedIncident(
        last.alert_ids,
        last.revision,
        draft.now,
        TrackedIncident(tracked.incident, plan),
        last if waits else None,
    )
    draft.send(Message("plans", incident_id, last))
    state.buses_freed |= plan.buses > 0


def stop_waiting(draft: Draft) -> None:
    """Once no plan is being made, what waited for one is to be said, and ended plans list it."""
    state = draft.state
    for incident_id in {each.incident_id for each in state.account.issued if each.waits_until}:
        if state.job is None:
            state.account = state.account.letting_stand(incident_id)
    for incident_id, retired in list(state.retired.items()):
        before = retired.unfinished
        if before is None or any(each.waits_until for each in state.account.instructions(incident_id)):
            continue
        why = before.changes[0].removeprefix("Ended: ")
        before = before.replace(revision=retired.revision)
        last = closing_plan(state.account, before, retired.ended_at, why)
        state.retired[incident_id] = replace(retired, revision=last.revision, unfinished=None)
        draft.send(Message("plans", incident_id, last))


def resumable(state: State, incident_ids: Iterable[str]) -> dict[str, Plan]:
    """The last active plans of those that have returned, less what other incidents have taken since."""
    plans = state.plans()
    resumed: dict[str, Plan] = {}
    for name in incident_ids:
        retired = state.retired.get(name)
        if name not in plans and retired and retired.last and retired.last.plan:
            resumed[name] = _without(retired.last.plan, [*plans.values(), *resumed.values()], state)
    return resumed


def _without(plan: Plan, others: Collection[Plan], state: State) -> Plan:
    buses = {bus for bus, entry in state.account.entries.items() if entry.incident_id != plan.incident_id}
    codes = {line.code for other in others for line in other.lines}
    orders = tuple(order for order in plan.assignments if order.bus_id not in buses)
    lines = []
    for line in plan.lines:
        own = [order for order in orders if order.line_id == line.id]
        if own and len(own) < line.buses:
            packets = len({order.packet for order in own})
            runs = max(line.runs * packets // line.packets, 1)
            line = line.replace(buses=len(own), packets=packets, runs=runs)
        if own:
            lines.append(line.replace(code="") if line.code in codes else line)
    loans = tuple(loan for loan in plan.loans if loan.bus_id not in buses)
    return plan.replace(assignments=orders, buses=len(orders), lines=tuple(lines), loans=loans)
