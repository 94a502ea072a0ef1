"""When to solve, and what to do with the answer."""

from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.messages.choices import steering_of
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Record
from busbridge.messages.steering import MOST_REQUIRED, Steering
from busbridge.planning.request import PlanRequest
from busbridge.runtime.lifecycle.events import Solved, Strayed
from busbridge.runtime.lifecycle.records import amend
from busbridge.runtime.lifecycle.rules.approval import hold, why_held
from busbridge.runtime.lifecycle.rules.buses import codes_just_given_up, resumable
from busbridge.runtime.lifecycle.rules.publishing import buses_taken, publish
from busbridge.runtime.lifecycle.state import Failure, Job, State, Tracked
from busbridge.runtime.lifecycle.turn import ChangeAnswered, PlanningFailed, Turn

MAX_RETRY_S = 300


def start_job(turn: Turn) -> None:
    state = turn.state
    due = {name: tracked for name, tracked in state.incidents.items() if _is_due(state, tracked, turn.now)}
    state.buses_freed &= bool(state.plans() or state.held())
    if (due or state.buses_freed) and state.job is None:
        state.jobs_started += 1
        urgent = any(tracked.changed_at and not tracked.answered for tracked in due.values())
        # A held plan has no buses of its own, so it is made again whenever the fleet is shared out.
        state.job = Job(state.jobs_started, turn.now, tuple(due | state.held()), urgent)


def plan_again(turn: Turn, strayed: Strayed) -> None:
    """It is said on every tick while it holds, so it must not disturb a solve or a plan that is held."""
    state, incident_id = turn.state, strayed.incident_id
    tracked = state.incidents.get(incident_id)
    at_rest = tracked and tracked.settled and state.job is None and incident_id not in state.held()
    if at_rest and tracked and tracked.plan and tracked.plan.revision == strayed.revision:
        turn.unsettle(incident_id)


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
        reserved_codes=codes_just_given_up(state),
        steering={name: _steering(state.records[name]) for name in state.incidents if name in state.records},
        out_of_service=frozenset(state.out_of_service),
    )


def _steering(record: Record) -> Steering:
    """An approved plan whose times have slipped is made again with its lines, and no more buses."""
    chosen, approval = steering_of(record.choices), record.approval
    if not approval or not 0 < len(approval.lines) <= MOST_REQUIRED:
        return chosen
    same = {"required_lines": approval.lines, "max_lines": len(approval.lines), "max_buses": approval.buses}
    return chosen.model_copy(update=same)


def accept(turn: Turn, solved: Solved) -> None:
    job = turn.state.job
    if job is None or job.number != solved.job_number:
        return
    failures = dict(solved.round.failures)
    for plan in solved.round.plans:
        incident_id = str(plan.incident_id)
        if taken := buses_taken(turn.state, plan):
            failures[incident_id] = f"its plan needs buses that are at work elsewhere ({', '.join(taken)})"
            continue
        try:
            _answer(turn, turn.state.incidents[incident_id], plan)
        except Exception as error:  # a flaw in one incident's plan must not hold up the others
            failures[incident_id] = f"internal error: {error!r}"
    if solved.final:
        turn.state.job, turn.state.buses_freed = None, False
        answered = [str(plan.incident_id) for plan in solved.round.plans]
        for incident_id in dict.fromkeys([*job.due, *answered, *failures]):
            _conclude(turn, turn.state.incidents[incident_id], failures.get(incident_id))


def _is_due(state: State, tracked: Tracked, now: datetime) -> bool:
    waiting = tracked.not_before is not None and now < tracked.not_before
    return not waiting and (not tracked.settled or _has_run_out(_latest(state, tracked), now))


def _latest(state: State, tracked: Tracked) -> Plan | None:
    held = state.records[tracked.incident.id].held
    return held.plan if held else tracked.plan


def _has_run_out(plan: Plan | None, now: datetime) -> bool:
    return plan is not None and plan.replan_at is not None and plan.replan_at <= now


def _answer(turn: Turn, tracked: Tracked, plan: Plan) -> None:
    incident_id = tracked.incident.id
    if reason := why_held(turn, tracked, plan):
        hold(turn, tracked, plan, reason)
    else:
        publish(turn, tracked, plan)
    if tracked.changed_at and not tracked.answered:
        turn.notes.append(ChangeAnswered("first", (turn.now - tracked.changed_at).total_seconds()))
    settled = tracked.settled and not plan.provisional
    turn.state.incidents[incident_id] = replace(
        turn.state.incidents[incident_id], answered=True, settled=settled
    )


def _conclude(turn: Turn, tracked: Tracked, failure: str | None) -> None:
    plan = _latest(turn.state, tracked)
    if failure or plan is None or plan.provisional:
        _fail(turn, tracked, failure or "no final plan came back")
        return
    if tracked.changed_at:
        turn.notes.append(ChangeAnswered("final", (turn.now - tracked.changed_at).total_seconds()))
    if approval := turn.state.records[tracked.incident.id].approval:
        amend(turn, tracked.incident.id, approval=approval.model_copy(update={"lines": ()}))
    # The pause keeps a plan that has run out on arrival from being made again without end.
    pause = timedelta(seconds=turn.rules.retry_s)
    not_before = turn.now + pause if _has_run_out(plan, turn.now) else None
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
