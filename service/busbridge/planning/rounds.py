"""One round of planning for a network: situations, shares of the fleet, design, orders, plans."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from busbridge.dispatch.fleet.whereabouts import undoing_provisional
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job, runs_of
from busbridge.planning.design.kerbs import shares_a_kerb
from busbridge.planning.design.scene import Scene
from busbridge.planning.design.situations import Situations
from busbridge.planning.reporting.issuing import Issuer, Outcome
from busbridge.planning.request import PlanRequest, Round
from busbridge.planning.stages import designs, fleet_shares, rough_designs


def plan_round(
    scene: Scene,
    request: PlanRequest,
    cancel: threading.Event | None,
    on_provisional: Callable[[Round], None] | None,
) -> Round:
    """A provisional plan at once for each new or changed closure, then the final ones."""
    unsettled = [i.id for i in request.incidents if not (i.id in request.settled and scene.stands(i.id))]
    situations = Situations(scene, request.incidents)
    situations.without_failures(lambda: situations.jobs(unsettled))
    budget = Budget(scene.settings.solver, cancel)
    if on_provisional:
        first = situations.without_failures(lambda: _provisional(scene, situations, unsettled, budget))
        if first.plans:
            on_provisional(first)
        scene = replace(scene, published={**scene.published, **{str(p.incident_id): p for p in first.plans}})
    return situations.without_failures(lambda: _final(scene, situations, unsettled, budget))


def _provisional(scene: Scene, situations: Situations, unsettled: Sequence[str], budget: Budget) -> Round:
    jobs = [job for job in situations.jobs(unsettled) if job.situation.problem and _is_news(scene, job)]
    if not jobs:
        return Round()
    return _plans(scene, situations, rough_designs(scene, jobs, budget), budget)


def _final(scene: Scene, situations: Situations, unsettled: Sequence[str], budget: Budget) -> Round:
    jobs = situations.jobs(unsettled)
    busy = [job for job in jobs if job.situation.problem]
    jobs += situations.jobs(k for k, plan in scene.plans_beside(jobs).items() if shares_a_kerb(plan, busy))
    shares = fleet_shares(scene, situations, jobs, budget)
    outcomes = designs(scene, shares, [job for job in jobs if not job.situation.problem], budget)
    news = [o for o in outcomes if o.job.id in unsettled or not _as_published(scene, o)]
    return _plans(scene, situations, news, budget)


def _plans(scene: Scene, situations: Situations, outcomes: Sequence[Outcome], budget: Budget) -> Round:
    before = {o.job.id: o.job.previous for o in outcomes if o.job.previous}
    where = scene.whereabouts(undoing_provisional(scene.published, before, scene.at))
    issuer = Issuer(scene.network, scene.settings, scene.available)
    plans = issuer.issue(outcomes, scene.published, where, budget.seconds)
    problems = {outcome.job.id: outcome.attempt.problem for outcome in outcomes if outcome.attempt}
    return Round(tuple(plans), dict(situations.failures), problems)


def _is_news(scene: Scene, job: Job) -> bool:
    plan = scene.published.get(job.id)
    return plan is None or plan.closures != job.situation.closures


def _as_published(scene: Scene, outcome: Outcome) -> bool:
    """A settled incident whose lines come out the same needs no new revision."""
    if outcome.attempt is None:
        return False
    plan, same = scene.published[outcome.job.id], outcome.attempt
    return plan.buses == same.buses and runs_of(same.result.best) == {x.id: x.runs for x in plan.lines}
