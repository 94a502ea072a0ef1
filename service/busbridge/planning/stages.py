"""The stages of a round that solve: shares of the fleet, and each incident's design."""

from collections.abc import Mapping, Sequence

from busbridge.dispatch.fleet.whereabouts import duties
from busbridge.dispatch.sharing import in_proportion
from busbridge.planning.design.allotting import Allotter, choose_packet_size
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job, blaming
from busbridge.planning.design.kerbs import kerbs_in_use, kerbs_taken
from busbridge.planning.design.scene import Scene
from busbridge.planning.design.situations import Situations
from busbridge.planning.reporting.advice import EXTRA_BUSES, with_more_buses
from busbridge.planning.reporting.figures import plan_stations
from busbridge.planning.reporting.issuing import Outcome

_PROVISIONAL_S = 0.25
_WHAT_IF_SHARE = 0.15
_RESERVE_S = 0.1
"""Kept back for dispatching the buses."""


def rough_designs(scene: Scene, jobs: Sequence[Job], budget: Budget) -> list[Outcome]:
    """From buses that no other incident has."""
    share = budget.share_of(_PROVISIONAL_S, at_most=0.15) / len(jobs)
    outcomes: list[Outcome] = []
    shares = in_proportion([job.stake for job in jobs], scene.free_for(jobs))
    for job, buses in zip(jobs, shares, strict=True):
        _prepare(scene, job, buses, jobs, outcomes)
        outcomes.append(Outcome(job, job.attempt(buses, budget, share)))
    return outcomes


def fleet_shares(
    scene: Scene, situations: Situations, opened: Sequence[Job], budget: Budget
) -> dict[Job, int]:
    """Settled incidents join in only if buses are short, or if they were short and some are now free."""
    jobs, free = [job for job in opened if job.situation.problem], scene.free_for(opened)
    for job in jobs:
        _prepare(scene, job, free, jobs, ())
        if scene.settings.fleet.packet_size == "auto" and not (job.previous and job.previous.buses):
            choose_packet_size(job, free or scene.available.size, budget, 0.2 / len(jobs))
        if not job.tried:
            # Roughly how many buses go decides how large they are, and whether a what-if needs time.
            job.attempt(free, budget, budget.share_of(_PROVISIONAL_S, at_most=0.15) / len(jobs))
    others = {k: p for k, p in scene.plans_beside(opened).items() if k not in situations.failures}
    rivals = {key: plan for key, plan in others.items() if plan.buses or plan.short_of_buses}
    if len(jobs) <= 1 and not rivals:
        return dict.fromkeys(jobs, free)
    allotter = Allotter(scene.available.size, budget, scene.at + scene.settings.fleet.lead_time)
    spare = free - sum(allotter.wanted(jobs))
    if spare >= 0:
        rivals = {k: p for k, p in rivals.items() if p.short_of_buses and p.buses + spare > p.buses_available}
    joining = [job for job in situations.jobs(rivals) if job.situation.problem]
    everyone = [*jobs, *joining]
    for job in joining:
        _prepare(scene, job, rivals[job.id].buses, everyone, ())
    shares = zip(everyone, allotter.split(everyone, scene.free_for([*opened, *joining])), strict=True)
    return {job: n for job, n in shares if job in jobs or n != rivals[job.id].buses}


def designs(scene: Scene, shares: Mapping[Job, int], idle: Sequence[Job], budget: Budget) -> list[Outcome]:
    """Largest last, since each hands on the buses and the time that it does not use."""
    jobs, outcomes = sorted(shares, key=lambda job: shares[job]), [Outcome(job) for job in idle]
    spare = scene.free_for([*jobs, *idle]) - sum(shares.values())
    for n, job in enumerate(jobs):
        buses = shares[job] + spare
        _prepare(scene, job, min(job.tried[-1].buses, buses) if job.tried else buses, jobs, outcomes)
        left = budget.left - budget.share_of(_RESERVE_S, at_most=0.1)
        share = left * job.claim / sum(later.claim for later in jobs[n:])
        plenty = job.tried and max(tried.buses for tried in job.tried) + 2 * EXTRA_BUSES <= buses
        what_if = share * _WHAT_IF_SHARE * (0.2 if plenty else 1)
        attempt = job.attempt(buses, budget, share - what_if, prove=True)
        with blaming(job.id):
            outcomes.append(Outcome(job, attempt, with_more_buses(attempt, budget, what_if)))
        spare = buses - attempt.buses
    return outcomes


def _prepare(scene: Scene, job: Job, buses: int, jobs: Sequence[Job], decided: Sequence[Outcome]) -> None:
    """Tell the job what the other incidents leave of the kerbs, and how large its buses will be."""
    done = [outcome.job for outcome in decided]
    frozen = scene.plans_beside([*jobs, *done])
    in_use = [kerbs_in_use(plan.stations) for plan in frozen.values()]
    in_use += [kerbs_in_use(plan_stations(outcome.attempt)) for outcome in decided if outcome.attempt]
    with blaming(job.id):
        job.kerbs_taken = kerbs_taken(job, in_use, [j for j in jobs if j is not job and j not in done])
        where = scene.whereabouts(duties(scene.published))
        job.bus_capacity = scene.available.capacity_for(job, buses, where, frozen)
