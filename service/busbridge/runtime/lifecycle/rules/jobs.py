"""This module decides when to solve, and what to ask of the planner."""

from datetime import datetime

from busbridge.alerts.closures.incident import Incident
from busbridge.messages.choices import obeys, steering_of
from busbridge.messages.plan.model import Plan
from busbridge.planning.request import Agreed, PlanRequest
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.events import PlanOvertaken
from busbridge.runtime.lifecycle.rules.buses import resumable
from busbridge.runtime.lifecycle.state import PlanningJob, State, TrackedIncident


def start_job(draft: Draft) -> None:
    """Orders that can go out come before a proposal, which is then made again from them."""
    state, held = draft.state, draft.state.held()
    due = {name: tracked for name, tracked in state.incidents.items() if _is_due(state, tracked, draft.now)}
    state.buses_freed &= bool(state.plans() or held)
    if state.job or not (due or state.buses_freed):
        return
    state.jobs_started += 1
    first = {name: tracked for name, tracked in due.items() if held and _cannot_wait(state, tracked)}
    news = (tracked for name, tracked in (first or due).items() if not (first and name in held))
    urgent = any(tracked.changed_at and not tracked.answered for tracked in news)
    # A held plan has no buses of its own, so it is made again whenever the fleet is shared out.
    state.job = PlanningJob(state.jobs_started, draft.now, tuple(first or due | held), urgent, bool(first))


def plan_again(draft: Draft, overtaken: PlanOvertaken) -> None:
    """It is said on every tick while it holds, so it must not disturb a solve or a plan that is held."""
    state, incident_id = draft.state, overtaken.incident_id
    tracked = state.incidents.get(incident_id)
    at_rest = tracked and tracked.settled and state.job is None and incident_id not in state.held()
    if at_rest and tracked and tracked.plan and tracked.plan.revision == overtaken.revision:
        draft.unsettle(incident_id)


def request_for(state: State, job: PlanningJob) -> PlanRequest:
    """An incident that is waiting to be tried again keeps what buses it has, and asks for no more."""
    previous = state.plans()
    asked = {name: t for name, t in state.incidents.items() if name in job.due or name in previous}
    return PlanRequest(
        incidents=[_as_planned(state, tracked, job) for tracked in asked.values()],
        at=job.at,
        previous=previous | resumable(state, job.due),
        settled=frozenset(previous) - set(job.due),
        buses=state.buses,
        account=state.account,
        steering={name: steering_of(state.records[name].choices) for name in state.incidents},
        out_of_service=frozenset(state.account.out_of_service),
        agreed={name: _agreed(state, tracked, job) for name, tracked in asked.items()},
    )


def latest_plan(state: State, tracked: TrackedIncident) -> Plan | None:
    """The one that is held, or else the one that is published."""
    held = state.records[tracked.incident.id].held
    return held.plan if held else tracked.plan


def has_run_out(plan: Plan | None, now: datetime) -> bool:
    return plan is not None and plan.replan_at is not None and plan.replan_at <= now


def _as_planned(state: State, tracked: TrackedIncident, job: PlanningJob) -> Incident:
    """A wider closure whose plan is held gets no buses meanwhile."""
    if job.without_held and tracked.plan and state.records[tracked.incident.id].held:
        return tracked.incident.model_copy(update={"closures": tracked.plan.closures})
    return tracked.incident


def _agreed(state: State, tracked: TrackedIncident, job: PlanningJob) -> Agreed:
    """The lines that were approved or previewed; or, while a revision is held, no more buses than now."""
    record = state.records[tracked.incident.id]
    if job.without_held and record.held:
        return Agreed(buses=tracked.plan.buses if tracked.plan else 0)
    if record.approval and record.approval.lines:
        return Agreed(record.approval.lines, record.approval.buses)
    return Agreed(tracked.previewed)


def _cannot_wait(state: State, tracked: TrackedIncident) -> bool:
    """While some plan is held: whether this incident needs one meanwhile that does not depend on it."""
    record, plan = state.records[tracked.incident.id], tracked.plan
    if not record.held:
        return plan is not None or tracked.answered
    if plan is None:
        return False
    chosen, in_use = steering_of(record.choices), sum(each.fleet_buses for each in state.plans().values())
    return (
        (plan.steering != chosen and not obeys(plan, chosen))
        or any(order.bus_id in state.account.out_of_service for order in plan.assignments)
        or any(loan.resumes and loan.bus_id in state.account.out_of_service for loan in plan.loans)
        or (plan.fleet_buses > 0 and state.buses is not None and in_use > state.buses)
    )


def _is_due(state: State, tracked: TrackedIncident, now: datetime) -> bool:
    waiting = tracked.not_before is not None and now < tracked.not_before
    if state.records[tracked.incident.id].held and _cannot_wait(state, tracked):
        return not waiting
    return not waiting and (not tracked.settled or has_run_out(latest_plan(state, tracked), now))
