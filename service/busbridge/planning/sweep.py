"""This module tells how many buses to ask for, by finding one outage's orders for a range of fleets."""

import math

from busbridge.dispatch.forecasting import forecast_of
from busbridge.dispatch.search.stages import find_instructions
from busbridge.dispatch.stage import enlarged, scaled
from busbridge.dispatch.timetable import EvaluatedSolution, record_of, without_buses
from busbridge.messages.part import MessagePart
from busbridge.messages.plan.model import Plan
from busbridge.planning.budget import Budget
from busbridge.settings.planning import SolverSettings
from busbridge.solver.pricing import price_packets

_STEPS = 10
_LARGEST_FLEET = 500
_ENOUGH = 0.01
"""Buses are enough once the cost is this near the least."""


class SweepPoint(MessagePart):
    """This is what the best orders found for one size of fleet would bring."""

    fleet: int
    buses: int
    """Those that the plan uses."""
    expected_cost: float
    mean_wait_min: float
    riders_leaving: float
    """These three are the forecast's. The next three are for the same buses in steady service."""
    cost: float
    wait_min: float | None
    """Mean wait of a boarding; null when no bus runs."""
    left_over: float


class Sweep(MessagePart):
    """A sweep compares sizes of fleet for one incident."""

    incident_id: str | None
    title: str
    ask_for: int
    """The fewest buses tried whose expected cost is within 1% of the least."""
    points: tuple[SweepPoint, ...]


def sweep_fleet(plan: Plan, record: EvaluatedSolution, settings: SolverSettings) -> Sweep:
    """From no buses to more than can be used, within one budget. `record` is of the plan's own orders."""
    budget, size = Budget(settings), plan.packet_size
    problem, planned = enlarged(record, _LARGEST_FLEET // size)
    records = [record_of(problem, planned), without_buses(problem)]

    def search(packets: int, share: float) -> EvaluatedSolution:
        near = min(records, key=lambda each: abs(each.units - packets) if each.units else math.inf)
        lines = scaled(near.buses_by_line, packets)
        fitting = min((each for each in records if each.units <= packets), key=lambda each: each.cost)
        with budget.spending(share) as allowance:
            records.append(
                record_of(
                    problem,
                    find_instructions(
                        problem.with_buses(packets), [lines], allowance, [fitting.solution]
                    ).solution,
                )
            )
        return records[-1]

    wanted = max(record.units, 4)
    while (
        wanted < len(problem.units) and search(min(2 * wanted, len(problem.units)), 0.06).units > 1.5 * wanted
    ):
        wanted *= 2
    wanted = min(records, key=lambda each: each.cost).units
    step = max(math.ceil(wanted / _STEPS), 1)
    step = step if step < 4 else 5 * math.ceil(step / 5)
    fleets = sorted({*range(0, wanted + step + 1, step), plan.buses_available // size})
    for n, packets in enumerate(fleets[1:], start=1):
        search(packets, budget.left / (len(fleets) - n + 1))
    while min(records, key=lambda each: each.cost).units >= fleets[-1] and fleets[-1] < len(problem.units):
        fleets.append(fleets[-1] + step)
        search(fleets[-1], budget.left / 2)
    points = [_point(packets, records) for packets in fleets]
    ask_for = min(
        point.buses for point in points if point.expected_cost <= (1 + _ENOUGH) * points[-1].expected_cost
    )
    return Sweep(incident_id=plan.incident_id, title=plan.title, ask_for=ask_for, points=tuple(points))


def _point(packets: int, records: list[EvaluatedSolution]) -> SweepPoint:
    """Orders found for any fleet serve every fleet that has their buses."""
    best = min((record for record in records if record.units <= packets), key=lambda record: record.cost)
    problem, forecast = best.problem, forecast_of(best, best, None, best.problem.packet_size)
    steady = price_packets(problem.problem, best.buses_by_line)
    calls = [call for line in steady.lines for call in line.calls]
    boardings = sum(call.boarding for call in calls)
    return SweepPoint(
        fleet=packets * problem.packet_size,
        buses=best.units * problem.packet_size,
        expected_cost=forecast.expected_cost,
        mean_wait_min=forecast.mean_wait_min,
        riders_leaving=forecast.riders_leaving,
        cost=round(steady.cost.total, 1),
        wait_min=round(sum(call.waiting_min for call in calls) / boardings, 2) if boardings else None,
        left_over=round(steady.riders.left_over, 1),
    )
