"""The stages of a round that search: shares of the fleet, then each incident's design and orders."""

from collections.abc import Mapping, Sequence

from busbridge.dispatch.fleet.duties import holders
from busbridge.dispatch.sharing import in_proportion
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Job, blaming
from busbridge.planning.design.kerbs import kerbs_in_use, kerbs_taken
from busbridge.planning.design.scene import Scene
from busbridge.planning.design.situations import Situations
from busbridge.planning.ordering.allotting import Allotter
from busbridge.planning.ordering.designs import WRAP_UP_S
from busbridge.planning.ordering.outcomes import Outcome, outcome_of
from busbridge.planning.ordering.pools import pools_for
from busbridge.planning.reporting.figures import plan_stations

_PROVISIONAL_S = 0.1
_WRITING_S = 0.035
"""Kept back for each incident's advice to riders, which is worked out once all have their orders."""
_SIZING_S = 0.05
_LEAST_TO_ALLOT_S = 0.3
"""For each incident. With less, the fleet is split by the riders' stakes alone."""
_PACKET_SIZES = (1, 2, 3)


def rough_outcomes(scene: Scene, jobs: Sequence[Job], budget: Budget) -> list[Outcome]:
    """From buses that no other incident has."""
    held = {job: plan.fleet_buses if (plan := scene.published.get(job.id)) else 0 for job in jobs}
    free = scene.free_for(jobs)
    if sum(held.values()) > free:
        held = dict.fromkeys(jobs, 0)
    more = in_proportion([job.stake for job in jobs], free - sum(held.values()))
    shares = {job: held[job] + n for job, n in zip(jobs, more, strict=True)}
    return _outcomes(scene, shares, (), budget, budget.share_of(_PROVISIONAL_S, at_most=0.2), (), rough=True)


def fleet_shares(
    scene: Scene, situations: Situations, opened: Sequence[Job], budget: Budget
) -> dict[Job, int]:
    """Settled incidents join in only if buses are short, or if they were short and some are now free."""
    jobs, free = [job for job in opened if job.situation.problem], scene.free_for(opened)
    others = {k: p for k, p in scene.plans_beside(opened).items() if k not in situations.failures}
    rivals = {key: plan for key, plan in others.items() if plan.fleet_buses or plan.short_of_buses}
    for job in jobs:
        _prepare(scene, job, free, jobs, ())
        if scene.settings.fleet.packet_size == "auto" and not (job.previous and job.previous.buses):
            _choose_packet_size(job, free or scene.available.size, budget, 0.15 / len(jobs))
        if not job.tried and len({bus.capacity for bus in scene.available.buses}) > 1:
            # Roughly how many buses go decides how large they are.
            job.attempt(free, budget, budget.share_of(_SIZING_S, at_most=0.1 / len(jobs)))
    if len(jobs) <= 1 and not rivals:
        return dict.fromkeys(jobs, free)
    hurried = not budget.allows(budget.left / max(len(jobs), 1), _LEAST_TO_ALLOT_S)
    allotter = Allotter(scene, budget)
    for job in (job for job in jobs if not (hurried or job.tried)):
        job.attempt(scene.available.size, budget, budget.share_of(_SIZING_S, at_most=0.1 / len(jobs)))
    spare = free - (len(jobs) if hurried else sum(allotter.wanted(jobs)))
    if spare >= 0:
        rivals = {k: p for k, p in rivals.items() if p.short_of_buses and p.buses + spare > p.buses_available}
    joining = [
        job for job in situations.jobs(rivals if spare < 0 or not hurried else ()) if job.situation.problem
    ]
    everyone, free = [*jobs, *joining], scene.free_for([*opened, *joining])
    for job in joining:
        _prepare(scene, job, rivals[job.id].fleet_buses, everyone, ())
    split = (
        in_proportion([job.stake for job in everyone], free) if hurried else allotter.split(everyone, free)
    )
    return {
        job: n
        for job, n in zip(everyone, split, strict=True)
        if job in jobs or spare >= 0 or n != rivals[job.id].fleet_buses
    }


def final_outcomes(
    scene: Scene, shares: Mapping[Job, int], idle: Sequence[Job], budget: Budget, rough: Sequence[Outcome]
) -> list[Outcome]:
    """Each search starts from the incident's provisional orders, if it has any."""
    share = budget.left - budget.share_of(_WRITING_S * len(shares), at_most=budget.left / 2, by_clock=True)
    return _outcomes(scene, shares, idle, budget, share, rough, rough=False)


def _outcomes(
    scene: Scene,
    shares: Mapping[Job, int],
    idle: Sequence[Job],
    budget: Budget,
    share: float,
    earlier: Sequence[Outcome],
    *,
    rough: bool,
) -> list[Outcome]:
    """Largest last, since each hands on the buses and the time that it does not use."""
    jobs, done = sorted(shares, key=lambda job: shares[job]), [Outcome(job) for job in idle]
    pools, held, ends_at = pools_for(scene, shares, idle), holders(scene.published), budget.left - share
    spare, used = scene.free_for([*jobs, *idle]) - sum(shares.values()), set[str]()
    for n, job in enumerate(jobs):
        at_most = shares[job] + spare
        _prepare(scene, job, min(job.tried[-1].buses, at_most) if job.tried else at_most, jobs, done)
        left = (
            budget.left
            - ends_at
            - budget.share_of(WRAP_UP_S * (len(jobs) - n) * (not rough), at_most=1, by_clock=True)
        )
        own = max(left, 0) * job.claim / sum(later.claim for later in jobs[n:])
        buses, lent = pools.for_job(job, jobs[:n], used, held), [loan for each in done for loan in each.loans]
        start = next((each for each in earlier if each.job is job), Outcome(job))
        done.append(outcome_of(scene, job, buses, at_most, budget, own, start=start, lent=lent, rough=rough))
        used |= done[-1].orders.keys()
        spare = at_most - (len(done[-1].orders) - len(done[-1].loans))
    return done


def _choose_packet_size(job: Job, buses: int, budget: Budget, share: float) -> None:
    costs = {}
    for job.packet_size in _PACKET_SIZES:
        costs[job.packet_size] = job.attempt(buses, budget, share / len(_PACKET_SIZES)).cost
    job.packet_size = min(costs, key=lambda size: costs[size])


def _prepare(scene: Scene, job: Job, buses: int, jobs: Sequence[Job], decided: Sequence[Outcome]) -> None:
    """Tell the job what the other incidents leave of the kerbs, and how large its buses will be."""
    done = [outcome.job for outcome in decided]
    frozen = scene.plans_beside([*jobs, *done])
    in_use = [kerbs_in_use(plan.stations) for plan in frozen.values()]
    in_use += [kerbs_in_use(plan_stations(outcome.attempt)) for outcome in decided if outcome.attempt]
    with blaming(job.id):
        job.kerbs_taken = kerbs_taken(job, in_use, [j for j in jobs if j is not job and j not in done])
        job.bus_capacity = scene.available.capacity_for(job, buses, scene.where, frozen)
