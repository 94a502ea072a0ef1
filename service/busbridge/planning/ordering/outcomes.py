"""One incident through both stages: its design, its orders, and the steady state of those orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.units import Order
from busbridge.dispatch.search.construction import carried_over
from busbridge.dispatch.stage import Dispatched, dispatch, dispatch_roughly
from busbridge.messages.plan.loans import Loan
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt, Job, blaming
from busbridge.planning.design.scene import Scene
from busbridge.planning.ordering.borrowed import Borrowed, borrowed_for
from busbridge.planning.ordering.designs import as_ordered, design
from busbridge.planning.ordering.outages import as_file, dispatch_problem
from busbridge.planning.ordering.rosters import Roster, roster_of
from busbridge.planning.ordering.steadiness import steadied

_ALONE_SHARE = 0.08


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
            zip(self.roster.packets, self.dispatched.record.orders, strict=True)
            if self.roster and self.dispatched
            else ()
        )
        return {bus.id: order for packet, order in pairs if order for bus in packet}

    def as_final(self) -> "Outcome":
        """A provisional outcome for which there is no more time. Its plan says so."""
        return replace(
            self, provisional=False, dispatched=self.dispatched and replace(self.dispatched, starved=True)
        )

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
    start: Outcome,
    lent: Sequence[Loan],
    rough: bool,
) -> Outcome:
    """`start` is the provisional outcome, if there was one. A rough outcome goes without the design."""
    with blaming(job.id):
        ends_at = budget.left - share
        borrowed, own = borrowed_for(scene, job, lent, rough=rough), at_most
        at_most += borrowed.buses if borrowed else 0
        roster = fleet = roster_of(job, buses, own, scene.where, scene.road_factor(job.id))
        if borrowed and at_most > own:
            fleet = fleet.first(own // job.packet_size)  # The search has one limit, for all units.
            roster = fleet + borrowed.roster
        problem = steadied(scene, job, dispatch_problem(scene, job, roster, at_most))
        designed = design(problem, budget, share * (not rough), job.start_runs(at_most))
        designs, earlier = [*designed.designs, *filter(None, [job.design])], []
        if start.dispatched and start.dispatched.record.problem.packet_size == job.packet_size:
            earlier.append(start.dispatched.record)
        if fleet.units and at_most > own:
            # Borrowing has to beat the fleet alone, and no route loses a bus for the least service.
            alone = dispatch_problem(scene, job, fleet, own)
            with budget.spending(share * _ALONE_SHARE) as allowance:
                earlier.append(dispatch_roughly(alone, designs, allowance).record)
            problem = problem.with_least_calls(alone.least_calls)
        starts = [carried_over(record.solution, record.problem, problem) for record in earlier]
        with budget.spending(budget.left - ends_at) as allowance:
            dispatched = (dispatch_roughly if rough else dispatch)(problem, designs, allowance, starts)
        saved = as_file(problem, roster, dispatched.record.orders)
        attempt = as_ordered(saved, dispatched.record, designed.steady, budget)
    return Outcome(job, attempt, roster, dispatched, provisional=rough, borrowed=borrowed)
