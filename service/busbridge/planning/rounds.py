"""One round of planning for a network: situations, shares of the fleet, design, orders, plans."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from busbridge.dispatch.search.construction import orders_in_force
from busbridge.planning.advising.advice import basis_of, with_advice
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job, runs_of
from busbridge.planning.design.kerbs import shares_a_kerb
from busbridge.planning.design.scene import Scene
from busbridge.planning.design.situations import Situations
from busbridge.planning.ordering.designs import WRAP_UP_S
from busbridge.planning.ordering.outcomes import Outcome
from busbridge.planning.reporting.issuing import issue
from busbridge.planning.request import PlanRequest, Round
from busbridge.planning.stages import final_outcomes, fleet_shares, rough_outcomes


def plan_round(
    scene: Scene,
    request: PlanRequest,
    cancel: threading.Event | None,
    on_provisional: Callable[[Round], None] | None,
) -> Round:
    """A provisional plan at once for each new or changed closure, then the final ones."""
    unsettled = [i.id for i in request.incidents if not (i.id in request.settled and scene.stands(i.id))]
    situations = Situations(scene, request, hurried=bool(on_provisional))
    situations.without_failures(lambda: situations.jobs(unsettled))
    budget, rough = Budget(scene.settings.solver, cancel), list[Outcome]()
    if on_provisional:
        rough, first = situations.without_failures(
            lambda: _provisional(scene, request, situations, unsettled, budget)
        )
        if first.plans:
            on_provisional(first)
            issued = {str(plan.incident_id): plan for plan in first.plans}
            scene = replace(scene, published={**scene.published, **issued})
        if situations.stop_hurrying():  # The budget counts from a ready problem.
            budget, rough = Budget(scene.settings.solver, cancel), []
    return situations.without_failures(lambda: _final(scene, request, situations, unsettled, budget, rough))


def _provisional(
    scene: Scene, request: PlanRequest, situations: Situations, unsettled: Sequence[str], budget: Budget
) -> tuple[list[Outcome], Round]:
    jobs = [job for job in situations.jobs(unsettled) if job.situation.problem and _is_news(job, scene)]
    rough = rough_outcomes(scene, jobs, budget) if jobs else []
    return rough, _plans(scene, situations, request, rough, budget)


def _final(
    scene: Scene,
    request: PlanRequest,
    situations: Situations,
    unsettled: Sequence[str],
    budget: Budget,
    rough: Sequence[Outcome],
) -> Round:
    jobs = situations.jobs(unsettled)
    busy = [job for job in jobs if job.situation.problem]
    if busy and {*busy} <= {each.job for each in rough} and _no_time(budget, busy):
        stand = [each.as_final() for each in rough if each.job in busy]
        idle = [Outcome(job) for job in jobs if job not in busy]
        return _plans(scene, situations, request, [*idle, *stand], budget)
    jobs += situations.jobs(k for k, plan in scene.plans_beside(jobs).items() if shares_a_kerb(plan, busy))
    shares = fleet_shares(scene, situations, jobs, budget)
    done = final_outcomes(scene, shares, [job for job in jobs if not job.situation.problem], budget, rough)
    news = [each for each in done if each.job.id in unsettled or not _as_published(each)]
    return _plans(scene, situations, request, news, budget)


def _plans(
    scene: Scene, situations: Situations, request: PlanRequest, done: Sequence[Outcome], budget: Budget
) -> Round:
    found = {outcome.job.id: outcome.job.situation.streets for outcome in done}
    plans = [
        streets.added_to(plan, scene.published.get(key))
        if (streets := found[key := str(plan.incident_id)])
        else plan
        for plan in issue(scene, done, request.steering, budget)
    ]
    problems = {outcome.job.id: outcome.attempt.problem for outcome in done if outcome.attempt}
    records = {outcome.job.id: outcome.dispatched.record for outcome in done if outcome.dispatched}
    bases = {outcome.job.id: basis_of(outcome) for outcome in done}
    plans = [
        with_advice(plan, bases[key], scene.published.get(key), scene.network, scene.settings)
        for key, plan in ((str(plan.incident_id), plan) for plan in plans)
    ]
    return Round(tuple(plans), dict(situations.failures), problems, records, scene.observed)


def _is_news(job: Job, scene: Scene) -> bool:
    """A new or changed closure; or one that has come back, whose buses are on their way home."""
    if job.published is None or job.published.closures != job.situation.closures:
        return True
    in_service = (o.bus_id for o in job.published.assignments if o.bus_id not in scene.available.barred)
    return any(scene.where.duties[bus_id].until for bus_id in in_service)


def _no_time(budget: Budget, jobs: Sequence[Job]) -> bool:
    """Then the provisional plans stand."""
    return not budget.allows(budget.left / len(jobs), 2 * WRAP_UP_S)


def _as_published(outcome: Outcome) -> bool:
    """The same orders need no new revision, unless the plan says that buses are short and more are free."""
    plan, attempt, dispatched = outcome.job.published, outcome.attempt, outcome.dispatched
    if not (plan and attempt and dispatched) or plan.buses != attempt.buses:
        return False
    if plan.short_of_buses and attempt.problem.packets * attempt.packet_size > plan.buses_available:
        return False
    same_orders = dispatched.record.solution == orders_in_force(dispatched.record.problem)
    return same_orders and runs_of(attempt.result.best) == {line.id: line.runs for line in plan.lines}
