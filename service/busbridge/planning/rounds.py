"""This module runs one round of planning for a network. Each step has a folder:

1. `problems` states each incident's problem.
2. `sharing` shares buses, kerbs, room on other routes and the time to search among the incidents.
3. `ordering` finds each incident's lines and orders.
4. `reporting` writes each plan.
5. `advising` adds what to tell riders.

Steps 2 to 5 run twice for a new closure: quickly for a provisional plan, and then for the final one.
"""

import gc
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import structlog

from busbridge.planning.budget import Budget
from busbridge.planning.ordering.orders import IncidentOrders
from busbridge.planning.problems.building import build_problem
from busbridge.planning.problems.incident import IncidentFailed, IncidentProblem, blaming
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.reporting.incident_plan import write_plans
from busbridge.planning.request import Round
from busbridge.planning.sharing.fleet import final_shares, provisional_shares
from busbridge.planning.sharing.kerbs import shares_a_kerb
from busbridge.planning.sharing.search_time import can_search_again
from busbridge.planning.sharing.turns import orders_in_turn

T = TypeVar("T")


def plan_round(
    snapshot: NetworkSnapshot,
    cancel: threading.Event | None = None,
    on_provisional: Callable[[Round], None] | None = None,
) -> Round:
    """The final plans. First, `on_provisional` gets a plan for each new or changed closure."""
    problems, solver = _Problems(snapshot, hurried=bool(on_provisional)), snapshot.settings.solver
    with _without_collecting_garbage():
        problems.without_failures(problems.due)
        budget, starts, first = Budget(solver, cancel), list[IncidentOrders](), Round()
        if on_provisional:
            starts, first = problems.without_failures(lambda: _provisional(snapshot, problems, budget))
            if first.plans:
                on_provisional(first)
    issued = {str(plan.incident_id): plan for plan in first.plans}
    snapshot = replace(snapshot, published={**snapshot.published, **issued})
    if problems.stop_hurrying():  # The budget counts from a ready problem.
        budget, starts = Budget(solver, cancel), []
    return problems.without_failures(lambda: _final(snapshot, problems, budget, starts))


class _Problems:
    """These are a round's problems, each built once, and the incidents that had to be left out."""

    def __init__(self, snapshot: NetworkSnapshot, *, hurried: bool) -> None:
        self._snapshot, self._hurried = snapshot, hurried
        self._due = [each.id for each in snapshot.request.incidents if not snapshot.stands(each.id)]
        self._built: dict[str, IncidentProblem] = {}
        self.failures: dict[str, str] = {}

    def due(self) -> list[IncidentProblem]:
        """The problems of the incidents that need a plan, whatever the others do."""
        return self.of(self._due)

    def of(self, incident_ids: Iterable[str]) -> list[IncidentProblem]:
        keys = [key for key in incident_ids if key not in self.failures]
        for key in (key for key in keys if key not in self._built):
            with blaming(key):
                self._built[key] = build_problem(self._snapshot, key, hurried=self._hurried)
        return [self._built[key] for key in keys]

    def stop_hurrying(self) -> bool:
        """Builds again each problem that went without the street map, and tells whether there was one."""
        rough = [key for key, each in self._built.items() if (own := each.situation.streets) and own.hurried]
        self._built = {key: each for key, each in self._built.items() if key not in rough}
        self._hurried = False
        self.without_failures(lambda: self.of(rough))
        return bool(rough)

    def without_failures(self, steps: Callable[[], T]) -> T:
        """Repeats the steps without any incident that makes them fail."""
        while True:
            try:
                return steps()
            except IncidentFailed as failure:
                structlog.get_logger().exception("incident_failed", incident_id=failure.incident_id)
                self.failures[failure.incident_id] = str(failure)


def _provisional(
    snapshot: NetworkSnapshot, problems: _Problems, budget: Budget
) -> tuple[list[IncidentOrders], Round]:
    news = [each for each in problems.due() if each.solvable and _is_news(snapshot, each)]
    if not news:
        return [], Round()
    orders = orders_in_turn(snapshot, provisional_shares(snapshot, news), budget, provisional=True)
    return orders, _answer(snapshot, problems, (), orders, budget)


def _final(
    snapshot: NetworkSnapshot, problems: _Problems, budget: Budget, starts: Sequence[IncidentOrders]
) -> Round:
    due = problems.due()
    solvable = [each for each in due if each.solvable]
    at_hand = [each for each in starts if each.incident in solvable]
    if at_hand and len(at_hand) == len(solvable) and not can_search_again(budget, len(solvable)):
        idle = [each for each in due if not each.solvable]
        return _answer(snapshot, problems, idle, [each.as_final() for each in at_hand], budget)
    neighbours = (key for key, plan in snapshot.plans_beside(due).items() if shares_a_kerb(plan, solvable))
    incidents = [*due, *problems.of(neighbours)]
    idle = [each for each in incidents if not each.solvable]
    settled = {
        key: plan for key, plan in snapshot.plans_beside(incidents).items() if key not in problems.failures
    }
    shares = final_shares(snapshot, incidents, settled, problems.of, budget)
    orders = orders_in_turn(snapshot, shares, budget, idle=idle, starts=starts)
    changed = [each for each in orders if each.incident in due or not each.as_published]
    return _answer(snapshot, problems, idle, changed, budget)


def _answer(
    snapshot: NetworkSnapshot,
    problems: _Problems,
    idle: Sequence[IncidentProblem],
    orders: Sequence[IncidentOrders],
    budget: Budget,
) -> Round:
    return Round(
        plans=tuple(write_plans(snapshot, idle, orders, budget)),
        failures=dict(problems.failures),
        problems={each.incident.id: each.steady.problem for each in orders},
        records={each.incident.id: each.dispatched.record for each in orders},
        observed=snapshot.observed,
    )


def _is_news(snapshot: NetworkSnapshot, incident: IncidentProblem) -> bool:
    """Whether the closure is new or changed, or has come back while its buses are on their way home."""
    plan = incident.published
    if plan is None or plan.closures != incident.situation.closures:
        return True
    in_service = (o.bus_id for o in plan.assignments if o.bus_id not in snapshot.available.barred)
    return any(snapshot.where.duties[bus_id].until for bus_id in in_service)


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """A full collection visits a whole timetable and numba, which takes as long as a first plan does."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
