"""This module gives a steady state's figures in the plan's terms."""

from collections import Counter
from collections.abc import Mapping
from itertools import accumulate, pairwise

from busbridge.messages.plan.model import (
    Baseline,
    Plan,
    PlanCost,
    PlanLine,
    PlanRiders,
    PlanStation,
    SolveReport,
)
from busbridge.planning.ordering.steady_state import SteadyState, packets_of, runs_of
from busbridge.solver.problem.kerbs import berth_load, berth_wait_min, call_limit, crowd_limit
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import ChosenLine, Solution
from busbridge.solver.problem.timing import stand_min


def plan_lines(steady: SteadyState, headways_min: Mapping[str, float]) -> list[PlanLine]:
    """All-stops lines first, then by size. `headways_min` are those that orders keep, by line id."""
    services = steady.result.best.lines
    lines = [_line(steady.problem, each, steady.packet_size, headways_min.get(each.id)) for each in services]
    return sorted(lines, key=lambda line: (not line.standard, -line.buses, line.id))


def _line(problem: Problem, service: ChosenLine, packet_size: int, headway_min: float | None) -> PlanLine:
    line = next(line for line in problem.lines if line.id == service.id)
    stations = {stop.id: stop for stop in problem.stations}
    names = tuple(stations[stop].name or stop for stop in line.stops)

    def offsets(stops: tuple[str, ...]) -> tuple[float, ...]:
        hops = [
            problem.drive_min[a][b] + stand_min(stations[b]) * (b != stops[-1]) for a, b in pairwise(stops)
        ]
        return tuple(round(minutes, 3) for minutes in accumulate(hops, initial=0.0))

    fullest = max((call.boarding + call.through for call in service.calls), default=0)
    steady_min = problem.horizon_min / service.runs if service.runs else service.cycle_min / service.packets
    return PlanLine(
        id=line.id,
        name=line.name or f"{names[0]} – {names[-1]}",
        stops=line.stops,
        stop_names=names,
        standard=line.standard,
        packets=service.packets,
        buses=service.packets * packet_size,
        runs=service.runs,
        headway_min=headway_min or steady_min,
        cycle_min=round(service.cycle_min, 3),
        outbound_min=offsets(line.stops),
        inbound_min=offsets(line.stops[::-1]),
        riders=round(sum(call.boarding for call in service.calls), 1),
        peak_load=round(fullest / (problem.packet_capacity * max(service.runs, 1)), 3),
    )


def plan_stations(steady: SteadyState) -> list[PlanStation]:
    problem, solution = steady.problem, steady.result.best
    visits = [(line.runs, call) for line in solution.lines for call in line.calls]
    left: Counter[str] = Counter()
    for leg in solution.legs:
        if leg.mode == "give_up":
            left.update({leg.start: leg.riders})
    stations = []
    for stop in problem.stations:
        here = [(runs, call) for runs, call in visits if call.stop == stop.id]
        calls, boardings = sum(runs for runs, _ in here), sum(call.boarding for _, call in here)
        waiting_min = sum(call.waiting_min for _, call in here)
        stations.append(
            PlanStation(
                id=stop.id,
                name=stop.name or stop.id,
                calls=calls,
                call_limit=call_limit(problem, stop),
                calls_taken=stop.calls_taken,
                berth_load=round(berth_load(problem, stop, calls), 3),
                bus_delay_min=round(berth_wait_min(problem, stop, calls), 3),
                boardings=round(boardings, 1),
                wait_min=round(waiting_min / boardings, 2) if boardings > 1e-6 else 0,
                crowd=round(waiting_min / problem.horizon_min, 1),
                crowd_limit=round(crowd_limit(stop), 1),
                left_over=round(left[stop.id], 1),
            )
        )
    return stations


def plan_riders(solution: Solution) -> PlanRiders:
    riders = solution.riders
    return PlanRiders(
        total=round(sum(vars(riders).values()), 1),
        carried=round(riders.by_bus, 1),
        by_rail=round(riders.by_rail, 1),
        on_foot=round(riders.on_foot, 1),
        left_over=round(riders.left_over, 1),
    )


def plan_cost(solution: Solution) -> PlanCost:
    return PlanCost(total=solution.cost.total, **vars(solution.cost))


def baseline(steady: SteadyState) -> Baseline:
    shuttle = steady.result.standard
    return Baseline(
        cost=plan_cost(shuttle),
        buses=packets_of(shuttle) * steady.packet_size,
        left_over=round(shuttle.riders.left_over, 1),
        runs=runs_of(shuttle),
        gain=round(1 - steady.cost / shuttle.cost.total, 4) if shuttle.cost.total else 0,
    )


def solve_report(steady: SteadyState) -> SolveReport:
    """It has no time yet: see `timed`."""
    result, bound = steady.result, steady.result.lower_bound
    return SolveReport(
        status=result.status,
        seconds=0,
        lower_bound=bound,
        gap=None if bound is None else round(1 - bound / steady.cost if steady.cost else 0, 5),
        variables=result.variables,
        constraints=result.constraints,
    )


def timed(plan: Plan, seconds: float) -> Plan:
    """The finished plan with the time that it took."""
    return plan.replace(solve=plan.solve.replace(seconds=round(seconds, 3)))
