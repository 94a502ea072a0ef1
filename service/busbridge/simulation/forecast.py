"""The model's figures, read off its solution, under the names that the report gives them."""

from busbridge.simulation.measures import Figures
from busbridge.simulation.scenario import Service
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Call, LineService


def for_totals(problem: Problem, service: Service) -> Figures:
    cost, calls = service.solution.cost, _calls(service)
    waiting_min = sum(call.waiting_min for call, _ in calls)
    figures = {
        "cost": cost.total,
        "waiting_min": waiting_min,
        "wait_min": _ratio(waiting_min, sum(call.boarding for call, _ in calls)),
        "crowd": max(for_station(problem, service, stop.id)["crowd"] for stop in problem.stations),
        "left_over": service.solution.riders.left_over,
        "bus_delay_min": _ratio(
            sum(service.bus_delay_min[call.stop] * runs for call, runs in calls),
            sum(runs for _, runs in calls),
        ),
    }
    # A solution holds money, which says nothing of minutes when those are free.
    if price := problem.costs.per_passenger_min:
        figures["passenger_min"] = (cost.total - cost.packets - cost.runs - cost.moves) / price
        figures["riding_min"] = cost.riding / price
    return figures


def for_station(problem: Problem, service: Service, stop: str) -> Figures:
    calls = [call for call, _ in _calls(service) if call.stop == stop]
    waiting_min = sum(call.waiting_min for call in calls)
    legs = service.solution.legs
    return {
        "wait_min": _ratio(waiting_min, sum(call.boarding for call in calls)),
        "crowd": waiting_min / problem.horizon_min,
        "left_over": sum(leg.riders for leg in legs if leg.mode == "give_up" and leg.start == stop),
        "bus_delay_min": service.bus_delay_min[stop],
    }


def for_line(problem: Problem, line: LineService) -> Figures:
    return {"runs": line.runs, "headway_cv": problem.headway_cv}


def _calls(service: Service) -> list[tuple[Call, int]]:
    return [(call, line.runs) for line in service.solution.lines for call in line.calls]


def _ratio(total: float, count: float) -> float:
    return total / count if count else 0
