"""When to solve, and what to do with the answer."""

from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.revisions import next_revision
from busbridge.planning.request import PlanRequest
from busbridge.runtime.lifecycle.events import Solved
from busbridge.runtime.lifecycle.rules.buses import note_released, resumable
from busbridge.runtime.lifecycle.state import Failure, Job, Message, State, Tracked
from busbridge.runtime.lifecycle.turn import ChangeAnswered, PlanningFailed, Turn

MAX_RETRY_S = 300


def start_job(turn: Turn) -> None:
    state = turn.state
    due = {name: tracked for name, tracked in state.incidents.items() if _is_due(tracked, turn.now)}
    state.buses_freed &= bool(state.plans())
    if (due or state.buses_freed) and state.job is None:
        state.jobs_started += 1
        urgent = any(tracked.changed_at and not tracked.answered for tracked in due.values())
        state.job = Job(state.jobs_started, turn.now, tuple(due), urgent)


def request_for(state: State, job: Job) -> PlanRequest:
    """An incident that is waiting to be tried again keeps what buses it has, and asks for no more."""
    previous = state.plans()
    at_work = {order.bus_id for plan in previous.values() for order in plan.assignments}
    return PlanRequest(
        incidents=[t.incident for name, t in state.incidents.items() if name in job.due or name in previous],
        at=job.at,
        previous=previous | resumable(state, job.due),
        settled=frozenset(previous) - set(job.due),
        buses=state.buses,
        released=[each for each in state.released.values() if each.bus_id not in at_work],
    )


def accept(turn: Turn, solved: Solved) -> None:
    job = turn.state.job
    if job is None or job.number != solved.job_number:
        return
    failures = dict(solved.round.failures)
    for plan in solved.round.plans:
        incident_id = str(plan.incident_id)
        if taken := _buses_taken(turn.state, plan):
            failures[incident_id] = f"its plan needs buses that are at work elsewhere ({', '.join(taken)})"
            continue
        try:
            _publish(turn, turn.state.incidents[incident_id], plan)
        except Exception as error:  # a flaw in one incident's plan must not hold up the others
            failures[incident_id] = f"internal error: {error!r}"
    if solved.final:
        turn.state.job, turn.state.buses_freed = None, False
        answered = [str(plan.incident_id) for plan in solved.round.plans]
        for incident_id in dict.fromkeys([*job.due, *answered, *failures]):
            _conclude(turn, turn.state.incidents[incident_id], failures.get(incident_id))


def _is_due(tracked: Tracked, now: datetime) -> bool:
    waiting = tracked.not_before is not None and now < tracked.not_before
    return not waiting and (not tracked.settled or _has_run_out(tracked.plan, now))


def _has_run_out(plan: Plan | None, now: datetime) -> bool:
    return plan is not None and plan.replan_at is not None and plan.replan_at <= now


def _buses_taken(state: State, plan: Plan) -> list[str]:
    """The last line of defence: whatever the planner says, no bus is published in two plans."""
    others = [other for name, other in state.plans().items() if name != plan.incident_id]
    at_work = {order.bus_id for other in others for order in other.assignments}
    return [order.bus_id for order in plan.assignments if order.bus_id in at_work]


def _publish(turn: Turn, tracked: Tracked, plan: Plan) -> None:
    incident = tracked.incident
    resumed = resumable(turn.state, [incident.id]).get(incident.id)
    plan = next_revision(tracked.plan or resumed, plan).model_copy(update={"alert_ids": incident.alert_ids})
    if retired := turn.state.retired.get(incident.id):
        recall = ("The stand-down is cancelled.",)
        changes = ("The closure is in force again.", *(recall if resumed and resumed.buses else ()))
        plan = plan.model_copy(update={"revision": retired.revision + 1, "changes": changes + plan.changes})
    # A plan that cannot be read back, for an infinite figure say, would make the stored state unreadable.
    Plan.model_validate_json(plan.model_dump_json())
    note_released(turn, tracked.plan, plan)
    turn.state.retired.pop(incident.id, None)
    turn.send(Message("plans", incident.id, plan))
    if tracked.changed_at and not tracked.answered:
        turn.notes.append(ChangeAnswered("first", (turn.now - tracked.changed_at).total_seconds()))
    settled = tracked.settled and not plan.provisional
    turn.state.incidents[incident.id] = replace(tracked, plan=plan, answered=True, settled=settled)


def _conclude(turn: Turn, tracked: Tracked, failure: str | None) -> None:
    if failure or tracked.plan is None or tracked.plan.provisional:
        _fail(turn, tracked, failure or "no final plan came back")
        return
    if tracked.changed_at:
        turn.notes.append(ChangeAnswered("final", (turn.now - tracked.changed_at).total_seconds()))
    # The pause keeps a plan that has run out on arrival from being made again without end.
    pause = timedelta(seconds=turn.rules.retry_s)
    not_before = turn.now + pause if _has_run_out(tracked.plan, turn.now) else None
    turn.state.incidents[tracked.incident.id] = Tracked(
        tracked.incident, tracked.plan, settled=True, not_before=not_before
    )


def _fail(turn: Turn, tracked: Tracked, cause: str) -> None:
    attempts = tracked.failure.attempts + 1 if tracked.failure else 1
    retry_s = min(turn.rules.retry_s * 2 ** min(attempts - 1, 20), MAX_RETRY_S)
    turn.state.incidents[tracked.incident.id] = replace(
        tracked,
        settled=False,
        failure=Failure(cause, attempts),
        not_before=turn.now + timedelta(seconds=retry_s),
    )
    turn.notes.append(PlanningFailed(tracked.incident.id, cause, retry_s))
