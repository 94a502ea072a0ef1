"""One incident through both stages: its design, its orders, and the steady state of those orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.units import Order
from busbridge.dispatch.search.case import Case
from busbridge.dispatch.stage import Dispatched, dispatch, dispatch_roughly
from busbridge.messages.plan.loans import Loan
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt, Job, blaming, packets_by_line
from busbridge.planning.design.scene import Scene
from busbridge.planning.ordering.borrowed import Borrowed, borrowed_for
from busbridge.planning.ordering.outages import as_file, case_of
from busbridge.planning.ordering.rosters import Roster, roster_of
from busbridge.planning.ordering.steadiness import steadied
from busbridge.solver.pricing import price_packets
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result
from busbridge.solver.workers.proof import OPTIMAL_GAP

DESIGN_SHARE = 0.18
WRAP_UP_S = 0.06
"""Kept back for each incident, to price its orders and write them out."""
_ALONE_SHARE = 0.08
_LEAST_PROOF_S = 0.25
_LEAST_DESIGN_S = 0.015
"""With less, an incident goes straight to orders, which start from the all-stops lines."""


@dataclass(frozen=True)
class Outcome:
    job: Job
    attempt: Attempt | None = None
    """The steady state of the lines and buses that are ordered. None where there was nothing to solve."""
    roster: Roster | None = None
    dispatched: Dispatched | None = None
    provisional: bool = False
    borrowed: Borrowed | None = None

    @cached_property
    def orders(self) -> dict[str, Order]:
        """By bus."""
        pairs = (
            zip(self.roster.packets, self.dispatched.orders, strict=True)
            if self.roster and self.dispatched
            else ()
        )
        return {bus.id: order for packet, order in pairs if order for bus in packet}

    @property
    def as_start(self) -> dict[str, Order]:
        """Its orders, unless the job has since gone over to packets of another size."""
        return self.orders if self.attempt and self.attempt.packet_size == self.job.packet_size else {}

    @cached_property
    def loans(self) -> list[Loan]:
        """Each for as long as it could last."""
        return self.borrowed.at_most(self.job, self.orders) if self.borrowed else []


def outcome_of(
    scene: Scene,
    job: Job,
    buses: Sequence[Bus],
    at_most: int,
    budget: Budget,
    share: float,
    *,
    start: Mapping[str, Order],
    lent: Sequence[Loan],
    rough: bool,
) -> Outcome:
    with blaming(job.id):
        ends_at = budget.left - share
        borrowed, own = borrowed_for(scene, job, lent, rough=rough), at_most
        at_most += borrowed.buses if borrowed else 0
        designing = share * (2 * DESIGN_SHARE if rough else DESIGN_SHARE)
        design = None
        if budget.allows(designing, _LEAST_DESIGN_S):
            design = job.attempt(
                at_most, budget, designing, prove=not rough and can_prove(budget, designing)
            ).result
        roster = fleet = roster_of(job, buses, own, scene.where, scene.road_factor(job.id))
        if borrowed and at_most > own:
            fleet = fleet.first(own // job.packet_size)  # The search has one limit, for all units.
            roster = fleet + borrowed.roster
        case = steadied(scene, job, case_of(job, roster, at_most, scene.where))
        starts = [case.encoded(start.get(packet[0].id) for packet in roster.packets)] if start else []
        lines = job.design or dict.fromkeys((x.id for x in job.base.lines if x.standard), at_most)
        if fleet.units and at_most > own:
            # Borrowing has to beat the fleet alone, and no route loses a bus for the least service.
            alone = case_of(job, fleet, own, scene.where)
            with budget.spending(share * _ALONE_SHARE) as allowance:
                found = dispatch_roughly(alone, lines, allowance).orders
            case = case.with_least_calls(alone.terms.least_calls)
            starts.append(case.encoded(found))
        with budget.spending(budget.left - ends_at) as allowance:
            if rough:
                dispatched = dispatch_roughly(case, lines, allowance, starts)
            else:
                dispatched = dispatch(
                    case, lines, packets_by_line(design.standard) if design else lines, allowance, starts
                )
        dispatched = borrowed.in_time(dispatched) if borrowed else dispatched
        attempt = as_ordered(as_file(case, roster, dispatched.orders), case, dispatched, design, budget)
    return Outcome(job, attempt, roster, dispatched, provisional=rough, borrowed=borrowed)


def can_prove(budget: Budget, share: float) -> bool:
    """A very short design does better to search on both cores than to seek a bound."""
    return budget.allows(share, _LEAST_PROOF_S)


def as_ordered(
    problem: Problem, case: Case, dispatched: Dispatched, design: Result | None, budget: Budget
) -> Attempt:
    """The design's bound holds for the problem, so it measures whatever lines are ordered."""
    packets: Mapping[str, int] = case.buses_by_line(dispatched.record.orders)
    best = price_packets(problem, packets, budget.seconds_for(budget.left) + WRAP_UP_S / 2)
    if design is None:
        return Attempt(
            problem, Result(best, best, "feasible", None, 0, 0, 0), case.packet_size, compared=False
        )
    bound = None if design.lower_bound is None else min(design.lower_bound, best.cost.total)
    proven = (
        bound is not None and design.lower_bound == bound and bound >= best.cost.total * (1 - OPTIMAL_GAP)
    )
    notes = tuple(note for note in design.notes if "failed" in note or "could not be started" in note)
    result = replace(
        design, best=best, lower_bound=bound, status="optimal" if proven else "feasible", notes=notes
    )
    return Attempt(problem, result, case.packet_size)
