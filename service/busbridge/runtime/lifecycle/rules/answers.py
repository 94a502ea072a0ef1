"""This module takes the planner's answer: which plans go out, which are held, and which incidents failed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from busbridge.messages.plan.model import Plan
from busbridge.runtime.lifecycle.draft import ChangeAnswered, Draft, PlanningFailed
from busbridge.runtime.lifecycle.events import Solved
from busbridge.runtime.lifecycle.records import amend
from busbridge.runtime.lifecycle.rules.approval import hold, why_held
from busbridge.runtime.lifecycle.rules.jobs import has_run_out, latest_plan
from busbridge.runtime.lifecycle.rules.publishing import buses_taken, publish
from busbridge.runtime.lifecycle.state import Failure, PlanningJob, State, TrackedIncident

MAX_RETRY_S = 300


def accept(draft: Draft, solved: Solved) -> None:
    state, job, plans = draft.state, draft.state.job, solved.round.plans
    if job is None or job.number != solved.job_number:
        return
    meanwhile = set(state.held()) if job.without_held else set()
    reasons = {
        key: reason
        for plan in plans
        if (key := str(plan.incident_id)) not in meanwhile
        if (reason := why_held(draft, state.incidents[key], plan))
    }
    going = _independent(state, plans, reasons, job.due)
    along = [plan for plan in plans if plan.incident_id not in reasons and plan not in going]
    failures = dict(solved.round.failures)
    for plan in (plan for plan in plans if plan not in along):
        key = str(plan.incident_id)
        try:
            if key in reasons:
                hold(
                    draft,
                    state.incidents[key],
                    plan,
                    reasons[key],
                    [p for p in along if _is_at_rest(state, p)],
                )
            elif taken := buses_taken(state, plan):
                failures[key] = f"its plan needs buses that are at work elsewhere ({', '.join(taken)})"
                continue
            else:
                publish(draft, plan, going, solved.round.observed)
        except Exception as error:  # a flaw in one incident's plan must not hold up the others
            failures[key] = f"internal error: {error!r}"
            continue
        if key not in reasons and key not in meanwhile:
            amend(draft, key, held=None)
        if key not in meanwhile:
            _note_answer(draft, state.incidents[key], plan)
    if going and job.without_held:
        _outdate(draft, meanwhile)
    if solved.final:
        _finish(draft, job, plans, failures, meanwhile, {str(plan.incident_id) for plan in along})


def _independent(
    state: State, plans: Sequence[Plan], held: Collection[str], due: Collection[str]
) -> list[Plan]:
    """The plans of a round that can go out now: those that owe nothing to one that is held."""
    if not held:
        return list(plans)
    published = state.plans()

    def gain(plan: Plan) -> int:
        before = published.get(str(plan.incident_id))
        return plan.fleet_buses - (before.fleet_buses if before else 0)

    wanted = {order.bus_id for plan in plans if plan.incident_id in held for order in plan.assignments}
    going = []
    for plan in (plan for plan in plans if plan.incident_id not in held):
        before = published.get(str(plan.incident_id))
        gives = gain(plan) < 0 or (before and any(order.bus_id in wanted for order in before.assignments))
        takes = buses_taken(state, plan) or (gain(plan) > 0 and any(gain(other) < 0 for other in plans))
        if not (gives or takes) and (plan.incident_id in due or gain(plan) > 0):
            going.append(plan)
    return going


def _is_at_rest(state: State, plan: Plan) -> bool:
    """An incident that needs a plan in any case gets one of its own, and not a share in a proposal."""
    tracked = state.incidents[str(plan.incident_id)]
    return tracked.settled and tracked.plan is not None and not state.records[tracked.incident.id].held


def _outdate(draft: Draft, incident_ids: Collection[str]) -> None:
    """Their proposals were made from orders that have now changed."""
    for incident_id in incident_ids:
        if held := draft.state.records[incident_id].held:
            amend(draft, incident_id, held=held.replace(outdated=True))
            draft.state.incidents[incident_id] = replace(draft.state.incidents[incident_id], settled=False)


def _note_answer(draft: Draft, tracked: TrackedIncident, plan: Plan) -> None:
    if tracked.changed_at and not tracked.answered:
        draft.notes.append(ChangeAnswered("first", (draft.now - tracked.changed_at).total_seconds()))
    settled = tracked.settled and not plan.provisional
    draft.state.incidents[tracked.incident.id] = replace(tracked, answered=True, settled=settled)


def _finish(
    draft: Draft,
    job: PlanningJob,
    plans: Sequence[Plan],
    failures: Mapping[str, str],
    meanwhile: Collection[str],
    put_off: Collection[str],
) -> None:
    """Incidents whose proposals stand `meanwhile`, or whose plans were `put_off`, stay due if they were."""
    state, answered = draft.state, [str(plan.incident_id) for plan in plans]
    state.job, state.buses_freed = None, state.buses_freed and job.without_held
    for key in dict.fromkeys([*job.due, *answered, *failures]):
        tracked = state.incidents[key]
        # A proposal that stands is kept. Were it dropped, two incidents could put each other off for ever.
        if key in put_off and key not in meanwhile:
            # A proposal that it had is replaced by a plan of its own, which the next job makes.
            settled = tracked.settled and not state.records[key].held
            state.incidents[key] = replace(tracked, answered=True, settled=settled)
            amend(draft, key, held=None)
        elif key not in meanwhile:
            _conclude(draft, tracked, failures.get(key))
        elif key in failures or key not in answered:
            _fail(draft, tracked, failures.get(key, "no final plan came back"))


def _conclude(draft: Draft, tracked: TrackedIncident, failure: str | None) -> None:
    plan = latest_plan(draft.state, tracked)
    if failure or plan is None or plan.provisional:
        _fail(draft, tracked, failure or "no final plan came back")
        return
    if tracked.changed_at:
        draft.notes.append(ChangeAnswered("final", (draft.now - tracked.changed_at).total_seconds()))
    if approval := draft.state.records[tracked.incident.id].approval:
        amend(draft, tracked.incident.id, approval=approval.replace(lines=()))
    # The pause keeps a plan that has run out on arrival from being made again without end.
    pause = timedelta(seconds=draft.rules.retry_s)
    not_before = draft.now + pause if has_run_out(plan, draft.now) else None
    draft.state.incidents[tracked.incident.id] = TrackedIncident(
        tracked.incident, tracked.plan, settled=True, not_before=not_before
    )


def _fail(draft: Draft, tracked: TrackedIncident, cause: str) -> None:
    attempts = tracked.failure.attempts + 1 if tracked.failure else 1
    retry_s = min(draft.rules.retry_s * 2 ** min(attempts - 1, 20), MAX_RETRY_S)
    draft.state.incidents[tracked.incident.id] = replace(
        tracked,
        settled=False,
        failure=Failure(cause, attempts),
        not_before=draft.now + timedelta(seconds=retry_s),
    )
    draft.notes.append(PlanningFailed(tracked.incident.id, cause, retry_s))
