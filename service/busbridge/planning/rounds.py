"""One round of planning for a network: a provisional plan at once, then the final ones."""

import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import UTC

import structlog

from busbridge.fleet.model import Fleet
from busbridge.fleet.sharing import in_proportion
from busbridge.fleet.whereabouts import Duty, Whereabouts, duties, undoing_provisional
from busbridge.network.model import Network
from busbridge.plan.model import Plan
from busbridge.planning.advice import EXTRA_BUSES, with_more_buses
from busbridge.planning.allotting import Allotter, choose_packet_size
from busbridge.planning.effort import Effort
from busbridge.planning.figures import plan_stations
from busbridge.planning.incidents import closed_meanwhile
from busbridge.planning.issuing import Issuer, Outcome
from busbridge.planning.job import IncidentFailed, Job, blaming, runs_of
from busbridge.planning.kerbs import kerbs_in_use, kerbs_taken, shares_a_kerb
from busbridge.planning.pool import Pool
from busbridge.planning.request import PlanRequest, Round
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder

_PROVISIONAL_S = 0.25
_WHAT_IF_SHARE = 0.15
_RESERVE_S = 0.1
"""Kept back for dispatching the buses."""


class Rounds:
    """The state of one call to the planner."""

    def __init__(
        self,
        network: Network,
        builder: SituationBuilder,
        fleet: Fleet,
        settings: NetworkSettings,
        request: PlanRequest,
        cancel: threading.Event | None,
    ) -> None:
        self._network, self._builder, self._settings, self._request = network, builder, settings, request
        self._at = request.at.astimezone(UTC)
        self._incidents = {incident.id: incident for incident in request.incidents}
        self._published = {key: plan for key, plan in request.previous.items() if key in self._incidents}
        size = fleet.size if request.buses is None else request.buses
        self._pool = Pool(fleet, size, self._published, network, self._at)
        self._failures: dict[str, str] = {}
        self._jobs: dict[str, Job] = {}
        self._unsettled = [key for key in self._incidents if not self._stands(key)]
        self._isolated(lambda: self._open(self._unsettled))
        self._effort = Effort(settings.solver, cancel)

    def provisional(self) -> Round:
        """For new and changed closures, from buses that no other incident has."""
        return self._isolated(self._provisional)

    def final(self) -> Round:
        return self._isolated(self._final)

    def _isolated(self, step: Callable[[], object]) -> Round:
        """Repeat the step without any incident that makes it fail."""
        while True:
            try:
                done = step()
            except IncidentFailed as failure:
                structlog.get_logger().error(
                    "incident_failed", incident_id=failure.incident_id, exc_info=True
                )
                self._failures[failure.incident_id] = str(failure)
            else:
                return done if isinstance(done, Round) else Round()

    def _stands(self, key: str) -> bool:
        plan = self._published.get(key)
        if plan is None or key not in self._request.settled or not self._pool.has_all(plan):
            return False
        return not plan.buses or sum(p.buses for p in self._published.values()) <= self._pool.size

    def _open(self, keys: Collection[str]) -> list[Job]:
        for key in keys:
            if key not in self._jobs and key not in self._failures:
                incident, previous = self._incidents[key], self._published.get(key)
                others = closed_meanwhile(incident, self._request.incidents, self._at)
                running = [line.stops for line in previous.lines] if previous else []
                with blaming(key):
                    situation = self._builder.build(incident, self._at, others=others, running=running)
                # Buses on a provisional plan have barely been told, so moving them is free.
                settled = previous if previous and not previous.provisional else None
                self._jobs[key] = Job(incident, situation, settled, self._settings.fleet)
        return [self._jobs[key] for key in keys if key not in self._failures]

    def _provisional(self) -> Round:
        jobs = [job for job in self._open(self._unsettled) if job.situation.problem and self._is_news(job)]
        if not jobs:
            return Round()
        share = self._effort.share_of(_PROVISIONAL_S, at_most=0.15) / len(jobs)
        outcomes: list[Outcome] = []
        for job, buses in zip(
            jobs, in_proportion([job.stake for job in jobs], self._free(jobs)), strict=True
        ):
            self._prepare(job, buses, jobs, outcomes)
            outcomes.append(Outcome(job, job.attempt(buses, self._effort, share)))
        return self._issue(outcomes)

    def _is_news(self, job: Job) -> bool:
        plan = self._published.get(job.id)
        return plan is None or plan.closures != job.situation.closures

    def _final(self) -> Round:
        opened = self._open(self._unsettled)
        jobs = [job for job in opened if job.situation.problem]
        neighbours = [key for key, plan in self._others(opened).items() if shares_a_kerb(plan, jobs)]
        opened += self._open(neighbours)
        idle = [Outcome(job) for job in opened if job.situation.problem is None]
        jobs = [job for job in opened if job.situation.problem]
        outcomes = self._solve(self._allot(jobs, [outcome.job for outcome in idle]), idle)
        return self._issue([outcome for outcome in outcomes if not self._as_published(outcome)])

    def _allot(self, jobs: list[Job], idle: Sequence[Job]) -> dict[Job, int]:
        """Settled incidents join in only if buses are short, or if they were short and some are now free."""
        free, effort = self._free([*jobs, *idle]), self._effort
        for job in jobs:
            self._prepare(job, free, jobs, ())
            if self._settings.fleet.packet_size == "auto" and not (job.previous and job.previous.buses):
                choose_packet_size(job, free or self._pool.size, effort, 0.2 / len(jobs))
            if not job.tried:
                # Roughly how many buses go decides how large they are, and whether a what-if needs time.
                job.attempt(free, effort, effort.share_of(_PROVISIONAL_S, at_most=0.15) / len(jobs))
        others = self._others([*jobs, *idle])
        rivals = {key: plan for key, plan in others.items() if plan.buses or plan.short_of_buses}
        if len(jobs) <= 1 and not rivals:
            return dict.fromkeys(jobs, free)
        urgent_until = self._at + self._settings.fleet.lead_time
        allotter = Allotter(self._pool.size, effort, urgent_until)
        spare = free - sum(allotter.wanted(jobs))
        if spare >= 0:
            rivals = {
                k: p for k, p in rivals.items() if p.short_of_buses and p.buses + spare > p.buses_available
            }
        joining = [job for job in self._open(rivals) if job.situation.problem]
        everyone = [*jobs, *joining]
        for job in joining:
            self._prepare(job, rivals[job.id].buses, everyone, ())
        shares = dict(zip(everyone, allotter.split(everyone, self._free([*everyone, *idle])), strict=True))
        return {job: n for job, n in shares.items() if job in jobs or n != rivals[job.id].buses}

    def _solve(self, shares: dict[Job, int], idle: Sequence[Outcome]) -> list[Outcome]:
        """Largest last, since each hands on the buses and the time that it does not use."""
        effort, jobs = self._effort, sorted(shares, key=lambda job: shares[job])
        outcomes = list(idle)
        spare = self._free([*jobs, *(outcome.job for outcome in idle)]) - sum(shares.values())
        for n, job in enumerate(jobs):
            buses = shares[job] + spare
            self._prepare(job, min(job.tried[-1].buses, buses) if job.tried else buses, jobs, outcomes)
            left = effort.left - effort.share_of(_RESERVE_S, at_most=0.1)
            share = left * job.claim / sum(later.claim for later in jobs[n:])
            plenty = job.tried and max(tried.buses for tried in job.tried) + 2 * EXTRA_BUSES <= buses
            what_if = share * _WHAT_IF_SHARE * (0.2 if plenty else 1)
            attempt = job.attempt(buses, effort, share - what_if, prove=True)
            with blaming(job.id):
                outcomes.append(Outcome(job, attempt, with_more_buses(attempt, effort, what_if)))
            spare = buses - attempt.buses
        return outcomes

    def _prepare(self, job: Job, buses: int, jobs: Sequence[Job], decided: Sequence[Outcome]) -> None:
        """Tell the job what the other incidents leave of the kerbs, and how large its buses will be."""
        done = [outcome.job for outcome in decided]
        frozen = {
            key: plan for key, plan in self._published.items() if key not in {j.id for j in (*jobs, *done)}
        }
        in_use = [kerbs_in_use(plan.stations) for plan in frozen.values()]
        in_use += [kerbs_in_use(plan_stations(outcome.attempt)) for outcome in decided if outcome.attempt]
        with blaming(job.id):
            job.kerbs_taken = kerbs_taken(job, in_use, [j for j in jobs if j is not job and j not in done])
            job.bus_capacity = self._pool.capacity_for(
                job, buses, self._whereabouts(duties(self._published)), frozen
            )

    def _as_published(self, outcome: Outcome) -> bool:
        """A settled incident whose lines come out the same needs no new revision."""
        if outcome.job.id in self._unsettled or outcome.attempt is None:
            return False
        plan, same = self._published[outcome.job.id], outcome.attempt
        return plan.buses == same.buses and runs_of(same.result.best) == {x.id: x.runs for x in plan.lines}

    def _issue(self, outcomes: Sequence[Outcome]) -> Round:
        issuer = Issuer(self._network, self._settings, self._pool)
        before = {o.job.id: o.job.previous for o in outcomes if o.job.previous}
        where = self._whereabouts(undoing_provisional(self._published, before, self._at))
        plans = issuer.issue(outcomes, self._published, where, self._effort.seconds)
        self._published.update({str(plan.incident_id): plan for plan in plans})
        problems = {outcome.job.id: outcome.attempt.problem for outcome in outcomes if outcome.attempt}
        return Round(tuple(plans), dict(self._failures), problems)

    def _others(self, jobs: Sequence[Job]) -> dict[str, Plan]:
        """The plans that stand, and could be opened again."""
        taken = {job.id for job in jobs} | self._failures.keys()
        return {key: plan for key, plan in self._published.items() if key not in taken}

    def _free(self, jobs: Sequence[Job]) -> int:
        """The buses that these jobs have between them."""
        keys = {job.id for job in jobs}
        return max(self._pool.size - sum(p.buses for key, p in self._published.items() if key not in keys), 0)

    def _whereabouts(self, told: Mapping[str, Duty]) -> Whereabouts:
        drive_min = self._builder.drive_min
        return Whereabouts(self._network, drive_min, self._settings.fleet, told, self._at)
