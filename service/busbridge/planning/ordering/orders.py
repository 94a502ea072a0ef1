"""This module finds one incident's orders: it lists the buses, designs lines, and runs the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from busbridge.dispatch.borrowing.offers import Lending
from busbridge.dispatch.borrowing.writing import Use, loans_of
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.units import Order
from busbridge.dispatch.search.construction import carried_over, orders_in_force
from busbridge.dispatch.stage import Dispatched, dispatch, dispatch_roughly
from busbridge.messages.plan.loans import Loan
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.borrowed import borrowed_roster, lending_for
from busbridge.planning.ordering.designs import as_ordered, design
from busbridge.planning.ordering.outages import as_file, dispatch_problem
from busbridge.planning.ordering.rosters import Roster, roster_of
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.ordering.steadiness import steadied
from busbridge.planning.ordering.steady_state import SteadyState, runs_of
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot

_FLEET_ALONE = 0.08
"""The part of an incident's time that goes to orders without the buses that could be borrowed."""


@dataclass(frozen=True)
class IncidentOrders:
    """These are the orders that were found for one incident, before they are written out as a plan."""

    incident: IncidentProblem
    roster: Roster
    dispatched: Dispatched
    steady: SteadyState
    """The steady state of the lines and buses that are ordered."""
    lending: Lending | None
    """What the regular routes offered."""
    provisional: bool

    @cached_property
    def by_bus(self) -> dict[str, Order]:
        pairs = zip(self.roster.packets, self.dispatched.record.orders, strict=True)
        return {bus.id: order for packet, order in pairs if order for bus in packet}

    @cached_property
    def loans(self) -> list[Loan]:
        """The most that these orders may take from the routes, for the incidents that are planned next."""
        if not self.lending:
            return []
        stops, until = self.incident.stops_of, self.lending.need.until
        return loans_of(self.lending, {bus: Use(stops[o.line_id], until) for bus, o in self.by_bus.items()})

    @property
    def as_published(self) -> bool:
        """Whether they need no new revision. A plan that is short of buses needs one when more are free."""
        plan, steady, record = self.incident.published, self.steady, self.dispatched.record
        if not plan or plan.buses != steady.buses:
            return False
        if plan.short_of_buses and steady.problem.packets * steady.packet_size > plan.buses_available:
            return False
        same_runs = runs_of(steady.result.best) == {line.id: line.runs for line in plan.lines}
        return same_runs and record.solution == orders_in_force(record.problem)

    def as_final(self) -> "IncidentOrders":
        """Provisional orders for which there is no more time. Their plan says so."""
        return replace(self, provisional=False, dispatched=replace(self.dispatched, starved=True))


def find_orders(
    snapshot: NetworkSnapshot,
    share: IncidentShare,
    buses: Sequence[Bus],
    budget: Budget,
    part: float,
    *,
    start: IncidentOrders | None,
    lent: Sequence[Loan],
    provisional: bool,
) -> IncidentOrders:
    """Orders for as many of `buses` as the share allows, in this part of the budget.

    The search goes on from `start`. The buses that are `lent` to other incidents cannot be borrowed.
    Provisional orders go without a design, and are compared with no others.
    """
    ends_at, most = budget.left - part, share.buses
    lending = lending_for(snapshot, share.incident, lent, provisional=provisional)
    borrowed = borrowed_roster(snapshot, share, lending) if lending else None
    roster = fleet = roster_of(share, buses, share.buses, snapshot.where)
    if borrowed and borrowed.packets:
        fleet = fleet.first(share.buses // share.packet_size)  # The search has one limit, for all units.
        roster, most = fleet + borrowed, most + sum(map(len, borrowed.packets))
    problem = steadied(share, dispatch_problem(snapshot, share, roster, most))
    designed = design(problem, budget, 0 if provisional else part, share.start_runs(most))
    designs = [*designed.designs, *filter(None, [share.design])]
    earlier = [start.dispatched.record] if start and start.steady.packet_size == share.packet_size else []
    if fleet.units and most > share.buses:
        # Borrowing has to beat the fleet alone, and no route loses a bus for the least service.
        alone = dispatch_problem(snapshot, share, fleet, share.buses)
        with budget.spending(part * _FLEET_ALONE) as allowance:
            earlier.append(dispatch_roughly(alone, designs, allowance).record)
        problem = problem.with_least_calls(alone.least_calls)
    starts = [carried_over(record.solution, record.problem, problem) for record in earlier]
    with budget.spending(budget.left - ends_at) as allowance:
        dispatched = (dispatch_roughly if provisional else dispatch)(problem, designs, allowance, starts)
    saved = as_file(problem, roster, dispatched.record.orders)
    steady = as_ordered(saved, dispatched.record, designed.steady, budget)
    return IncidentOrders(share.incident, roster, dispatched, steady, lending, provisional)
