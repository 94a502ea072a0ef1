"""This module makes a plan the incident's next revision."""

from collections.abc import Sequence
from dataclasses import replace

from busbridge.dispatch.account.revising import revised
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.wording.changes import IN_FORCE_AGAIN, STAND_DOWN_CANCELLED
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.records import note_plan
from busbridge.runtime.lifecycle.rules.buses import resumable
from busbridge.runtime.lifecycle.state import Message, State


def buses_taken(state: State, plan: Plan, before: Sequence[Plan] = ()) -> list[str]:
    """The last line of defence: whatever the planner says, no bus is published in two plans.

    The plans `before` are to be published first.
    """
    plans = state.plans() | {str(each.incident_id): each for each in before}
    others = [other for name, other in plans.items() if name != plan.incident_id]
    at_work = {order.bus_id for other in others for order in other.assignments}
    return [order.bus_id for order in plan.assignments if order.bus_id in at_work]


def readable(plan: Plan) -> Plan:
    """A plan that cannot be read back, for an infinite figure say, would make the stored state unreadable."""
    Plan.model_validate_json(plan.model_dump_json())
    return plan


def publish(
    draft: Draft, plan: Plan, together: Sequence[Plan] = (), observed: Observed | None = None
) -> None:
    """Only this changes the orders in the account. `together` are all the plans that go out in this step."""
    state, tracked = draft.state, draft.state.incidents[str(plan.incident_id)]
    incident = tracked.incident
    moving = {o.bus_id for other in together if other.incident_id != incident.id for o in other.assignments}
    resumed = resumable(state, [incident.id]).get(incident.id)
    plan = next_revision(tracked.plan or resumed, plan, moving)
    plan = plan.replace(alert_ids=incident.alert_ids)
    if retired := state.retired.get(incident.id):
        changes = (IN_FORCE_AGAIN, STAND_DOWN_CANCELLED) if resumed and resumed.buses else (IN_FORCE_AGAIN,)
        plan = plan.replace(revision=retired.revision + 1, changes=changes + plan.changes)
    account, plan = revised(state.account, plan, draft.now, observed, moving)
    note_plan(draft, tracked.plan, readable(plan))
    state.account = account
    state.retired.pop(incident.id, None)
    draft.send(Message("plans", incident.id, plan))
    state.incidents[incident.id] = replace(tracked, plan=plan)
