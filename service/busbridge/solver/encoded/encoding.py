"""Turns a problem into the solver's arrays."""

import numpy as np

from busbridge.solver.encoded.arrays import Floats, spans
from busbridge.solver.encoded.instance import Calls, Instance
from busbridge.solver.encoded.waiting import WaitCurve
from busbridge.solver.problem.kerbs import call_limit, crowd_limit
from busbridge.solver.problem.model import Matrix, Problem
from busbridge.solver.problem.timing import ROUNDING, max_runs, round_trip, stand_min
from busbridge.solver.problem.way_table import WayTable


def encode(problem: Problem) -> Instance:
    costs, horizon_min = problem.costs, problem.horizon_min
    calls, cycle_min = _calls(problem)
    kerb_use = np.zeros((len(problem.lines), len(problem.stations)), int)
    np.add.at(kerb_use, (calls.line, calls.stop), 1)
    limits = np.array([call_limit(problem, stop) for stop in problem.stations], int)
    by_kerbs = np.where(kerb_use, limits // np.maximum(kerb_use, 1), max_runs(problem)).min(axis=1)
    by_fleet = np.floor((problem.packets + ROUNDING) * horizon_min / cycle_min)
    ways = WayTable(problem)
    link_min = table(problem, ways.link_min())
    off_bus_min = np.minimum(link_min, table(problem, ways.minutes("give_up")))
    demand = table(problem, problem.demand, absent=0)
    for square in (off_bus_min, demand):
        np.fill_diagonal(square, 0)
    # With riders' time free of charge, any tiny price for it gives the same plan.
    minute_cost = costs.per_passenger_min or 1e-9 * max(costs.per_packet, costs.per_run, costs.per_move, 1)
    standard = np.array([line.standard for line in problem.lines], bool)
    demanded = np.array([line.required for line in problem.lines], bool)
    most_runs = np.minimum(np.minimum(by_kerbs, by_fleet), max_runs(problem)).astype(int)
    most_packets = min(problem.packets, np.ceil(most_runs * cycle_min / horizon_min).sum())
    dearest_buses = costs.per_packet * most_packets + costs.per_run * min(most_runs.sum(), limits.sum())
    return Instance(
        demand=demand,
        off_bus_min=off_bus_min,
        linked=np.isfinite(link_min),
        calls=calls,
        curve=WaitCurve.of(problem.headway_cv, problem.packet_capacity),
        capacity=problem.packet_capacity,
        lone_wait_min=horizon_min * (1 + problem.headway_cv**2) / 2,
        fleet=problem.packets,
        call_limit=limits,
        crowd_limit_min=np.array([horizon_min * crowd_limit(stop) for stop in problem.stations]),
        kerb_use=kerb_use,
        packets_per_run=cycle_min / horizon_min,
        max_runs=most_runs,
        current_packets=np.array([line.current_packets for line in problem.lines], int),
        standard=standard,
        max_lines=len(problem.lines) if problem.max_lines is None else problem.max_lines,
        least_calls=problem.least_calls * kerb_use[standard].any(axis=0),
        required=demanded | (standard & problem.all_stops_line),
        refusal_cost=float(2 * dearest_buses / minute_cost + 1 + (demand * off_bus_min).sum())
        if demanded.any()
        else 0.0,
        packet_cost=costs.per_packet / minute_cost,
        run_cost=costs.per_run / minute_cost,
        move_cost=costs.per_move / minute_cost,
        minute_cost=minute_cost,
    )


def table(problem: Problem, matrix: Matrix, absent: float = np.inf) -> Floats:
    ids = [stop.id for stop in problem.stations]
    rows = (matrix.get(start, {}) for start in ids)
    return np.array([[row.get(end, absent) for end in ids] for row in rows], float)


def _calls(problem: Problem) -> tuple[Calls, Floats]:
    """All calls, and each line's cycle."""
    number = {stop.id: index for index, stop in enumerate(problem.stations)}
    trips = [[number[stop] for stop in round_trip(line)] for line in problem.lines]
    stop = np.array([stop for trip in trips for stop in trip[:-1]], int)
    next_stop = np.array([stop for trip in trips for stop in trip[1:]], int)
    each_way = np.array([len(trip) // 2 for trip in trips], int)
    line = np.repeat(np.arange(len(trips)), 2 * each_way)
    behind = spans(np.zeros(2 * len(trips), int), np.repeat(each_way, 2))
    drive_min = table(problem, problem.drive_min)[stop, next_stop]
    leg_min = np.array([stand_min(stop) for stop in problem.stations])[stop] + drive_min
    driven_min = np.bincount(line, leg_min, len(trips))
    reach_min = np.cumsum(leg_min) - (np.cumsum(driven_min) - driven_min)[line]
    calls = Calls(
        line=line,
        stop=stop,
        next_stop=next_stop,
        depart_min=reach_min - drive_min,
        reach_min=reach_min,
        behind=behind,
        ahead=each_way[line] - 1 - behind,
        first=np.append(0, np.cumsum(2 * each_way)),
    )
    return calls, driven_min + problem.layover_min
