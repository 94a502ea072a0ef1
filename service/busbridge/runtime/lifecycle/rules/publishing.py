"""Makes a plan the incident's next revision."""

from dataclasses import replace

from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.revisions import next_revision
from busbridge.runtime.lifecycle.records import note_plan
from busbridge.runtime.lifecycle.rules.buses import note_released, resumable
from busbridge.runtime.lifecycle.state import Message, State, Tracked
from busbridge.runtime.lifecycle.turn import Turn


def buses_taken(state: State, plan: Plan) -> list[str]:
    """The last line of defence: whatever the planner says, no bus is published in two plans."""
    others = [other for name, other in state.plans().items() if name != plan.incident_id]
    at_work = {order.bus_id for other in others for order in other.assignments}
    return [order.bus_id for order in plan.assignments if order.bus_id in at_work]


def readable(plan: Plan) -> Plan:
    """A plan that cannot be read back, for an infinite figure say, would make the stored state unreadable."""
    Plan.model_validate_json(plan.model_dump_json())
    return plan


def publish(turn: Turn, tracked: Tracked, plan: Plan) -> None:
    incident = tracked.incident
    resumed = resumable(turn.state, [incident.id]).get(incident.id)
    plan = next_revision(tracked.plan or resumed, plan).model_copy(update={"alert_ids": incident.alert_ids})
    if retired := turn.state.retired.get(incident.id):
        recall = ("The stand-down is cancelled.",)
        changes = ("The closure is in force again.", *(recall if resumed and resumed.buses else ()))
        plan = plan.model_copy(update={"revision": retired.revision + 1, "changes": changes + plan.changes})
    note_plan(turn, tracked.plan, readable(plan))
    note_released(turn, tracked.plan, plan)
    turn.state.retired.pop(incident.id, None)
    turn.send(Message("plans", incident.id, plan))
    turn.state.incidents[incident.id] = replace(tracked, plan=plan)
