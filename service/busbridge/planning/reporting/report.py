"""A solved problem into a plan. Places, times and buses are added by whoever knows them."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.codes import with_codes
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.planning.design.job import Attempt
from busbridge.planning.reporting import advice, figures
from busbridge.planning.reporting.limits import binding


def report(
    attempt: Attempt,
    more: Attempt | None,
    seconds: float,
    lines_before: Sequence[PlanLine] = (),
    codes_taken: Collection[str] = (),
) -> Plan:
    """`more` is the same problem with more buses; a provisional plan has none."""
    lines = with_codes(figures.plan_lines(attempt), lines_before, codes_taken)
    stations, riders = figures.plan_stations(attempt), figures.plan_riders(attempt.result.best)
    plan = Plan(
        title=attempt.problem.name,
        summary="",
        provisional=more is None,
        no_bus_reason=None if lines else advice.why_no_buses(attempt, riders, more),
        horizon_min=attempt.problem.horizon_min,
        buses=attempt.buses,
        buses_available=attempt.problem.packets * attempt.packet_size,
        packet_size=attempt.packet_size,
        lines=tuple(lines),
        stations=tuple(stations),
        riders=riders,
        cost=figures.plan_cost(attempt.result.best),
        all_stops=figures.baseline(attempt),
        binding=tuple(binding(attempt, more, lines, stations)),
        solve=figures.solve_report(attempt, seconds),
        assumptions=tuple(_assumptions(attempt, lines)),
    )
    more_buses = advice.more_buses(attempt, more, plan) if more else None
    return plan.model_copy(update={"summary": advice.summary(plan), "more_buses": more_buses})


def _assumptions(attempt: Attempt, lines: Sequence[PlanLine]) -> Iterator[Assumption]:
    if any(len(set(a.stops) & set(b.stops)) > 1 for a, b in combinations(lines, 2)):
        text = "Riders are queued by line. If all take the first bus, stations further on may get no room."
        yield Assumption(topic="kerbs", text=text)
    yield from (Assumption(topic="solver", text=note) for note in attempt.result.notes)
