"""This module holds a plan for a person, where the settings ask for that."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.dispatch.account.revising import revised
from busbridge.messages.choices import steering_of
from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.record import Approval, Entry, Proposal, Signed
from busbridge.messages.words import counted
from busbridge.runtime.lifecycle.draft import Draft, PlanHeld
from busbridge.runtime.lifecycle.records import amend, enter
from busbridge.runtime.lifecycle.rules.publishing import buses_taken, publish, readable
from busbridge.runtime.lifecycle.state import TrackedIncident

STILL_GOOD = timedelta(minutes=1)
"""Approved later than this after its first call was due, a plan's times can no longer be kept."""


def why_held(draft: Draft, tracked: TrackedIncident, plan: Plan) -> str | None:
    approval, published = draft.state.records[tracked.incident.id].approval, tracked.plan
    if approval and set(approval.closures) == set(tracked.incident.closures) and plan.buses <= approval.buses:
        return None
    # Buses that a revision gives up may be in another incident's plan already.
    if published and (plan.buses, plan.closures != published.closures) <= (published.buses, False):
        return None
    return _asks_a_person(draft, tracked, plan)


def _asks_a_person(draft: Draft, tracked: TrackedIncident, plan: Plan) -> str | None:
    rules = draft.rules.approval
    alerts = [draft.state.alerts[name] for name in tracked.incident.alert_ids if name in draft.state.alerts]
    if not plan.buses:
        return None
    if rules.text_only and any(known.reading.basis == "text" and not known.ruling for known in alerts):
        return "the closure was read from an alert's text alone"
    if rules.from_buses is not None and plan.buses >= rules.from_buses:
        return f"it takes {counted(rules.from_buses, 'bus')} or more"
    return "every plan needs approval" if rules.always else None


def hold(draft: Draft, tracked: TrackedIncident, plan: Plan, reason: str, along: Sequence[Plan]) -> None:
    """The proposal has the instructions that it would bring, and the account stays as it is."""
    incident = tracked.incident
    record, wait_min = draft.state.records[incident.id], draft.rules.approval.go_ahead_min
    since = record.held.since if record.held else draft.now
    held = Proposal(
        number=record.proposals + 1,
        since=since,
        reason=reason,
        goes_ahead_at=None if wait_min is None else since + timedelta(minutes=wait_min),
        closures=incident.closures,
        plan=readable(revised(draft.state.account, next_revision(tracked.plan, plan), draft.now)[1]),
        along=tuple(readable(next_revision(draft.state.plans().get(str(p.incident_id)), p)) for p in along),
    )
    if record.held is None:
        text = f"A plan for {counted(plan.buses, 'bus')} is held for approval: {reason}."
        enter(draft, incident.id, Entry(at=draft.now, kind="held", text=text))
        draft.notes.append(PlanHeld(incident.id, plan.buses, reason))
    amend(
        draft,
        incident.id,
        held=held,
        proposals=held.number,
        title=record.title if tracked.plan else plan.title,
    )


def let_go(draft: Draft, tracked: TrackedIncident, held: Proposal, signed: Signed) -> None:
    """Publishes it if it is still good, and else has the same lines planned from now."""
    incident_id, plan = tracked.incident.id, held.plan
    approval = Approval(by=signed.by, at=signed.at, buses=plan.buses, closures=held.closures)
    if _can_go_as_it_is(draft, tracked, held):
        amend(draft, incident_id, approval=approval, held=None)
        for each in (*held.along, plan):
            publish(draft, each, (*held.along, plan))
        draft.state.job = None
        return
    # Under another closure or new choices, the lines may no longer fit.
    chosen = steering_of(draft.state.records[incident_id].choices)
    fits = held.closures == tracked.incident.closures and plan.steering == chosen
    lines = tuple(line.stops for line in plan.lines) if fits else ()
    amend(draft, incident_id, held=None, approval=approval.replace(lines=lines))
    draft.state.incidents[incident_id] = replace(tracked, changed_at=draft.now, answered=False)
    draft.unsettle(incident_id)


def go_ahead_unasked(draft: Draft) -> None:
    """Plans whose wait is over, or that the settings no longer hold."""
    for incident_id, tracked in list(draft.state.incidents.items()):
        if (held := draft.state.records[incident_id].held) is None:
            continue
        waited = held.goes_ahead_at is not None and held.goes_ahead_at <= draft.now
        if waited or not _asks_a_person(draft, tracked, held.plan):
            why = "nobody decided in time" if waited else "it no longer needs approval"
            enter(
                draft, incident_id, Entry(at=draft.now, kind="held", text=f"The held plan goes ahead: {why}.")
            )
            let_go(draft, tracked, held, Signed(at=draft.now))


def _can_go_as_it_is(draft: Draft, tracked: TrackedIncident, held: Proposal) -> bool:
    """Nothing that it rests on has changed, and it makes room for no other plan that is held."""
    state, plans = draft.state, (*held.along, held.plan)
    if held.outdated or not tracked.settled or (held.along and len(state.held()) > 1):
        return False
    for plan in held.along:
        other = state.incidents.get(str(plan.incident_id))
        if not (other and other.settled and other.plan and other.plan.revision + 1 == plan.revision):
            return False
    return all(
        _still_good(plan, draft.now)
        and not _is_overtaken(draft, plan)
        and not buses_taken(state, plan, plans[:n])
        for n, plan in enumerate(plans)
    )


def _is_overtaken(draft: Draft, plan: Plan) -> bool:
    """Since it was made, a bus that it gives another order has set out or begun a trip."""
    account, made_at = draft.state.account, plan.made_at or draft.now
    changed = (order.bus_id for order in plan.assignments if not order.unchanged)
    places = ((account.next_free(bus, made_at), account.next_free(bus, draft.now)) for bus in changed)
    return any(now and (then is None or now.at > max(then.at, draft.now)) for then, now in places)


def _still_good(plan: Plan, now: datetime) -> bool:
    made_at = plan.made_at or now
    first_call = min((order.call_at or made_at for order in plan.assignments), default=made_at)
    return now <= max(made_at, first_call) + STILL_GOOD
