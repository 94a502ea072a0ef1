"""The figures of one replication, under the names that the report gives them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from busbridge.simulation.replication import Trace
from busbridge.simulation.scenario import Window
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Solution

Floats = NDArray[np.float64]
Figures = dict[str, float]


@dataclass(frozen=True)
class Measures:
    totals: Figures
    stations: dict[str, Figures]
    lines: dict[str, Figures]
    riders_queueing: dict[str, Floats]
    buses_queueing: dict[str, Floats]


def measure(problem: Problem, solution: Solution, trace: Trace, minutes: Floats) -> Measures:
    """`minutes` are the times at which the queues are sampled."""
    window, tally = trace.window, trace.riders
    per_horizon = problem.horizon_min / window.length_min
    waits = {stop.id: _table(tally.waits.get(stop.id, [])) for stop in problem.stations}
    visits = {stop.id: _table(trace.visits[stop.id]) for stop in problem.stations}
    everyone = _waits(np.hstack([_table([]), *waits.values()]), per_horizon)
    passenger_min = everyone["waiting_min"] + sum(tally.minutes.values()) * per_horizon
    bill = solution.cost.packets + solution.cost.runs + solution.cost.moves
    totals = {
        **everyone,
        **_delays(np.hstack([_table([]), *visits.values()]), window),
        "cost": bill + problem.costs.per_passenger_min * passenger_min,
        "passenger_min": passenger_min,
        "riding_min": tally.minutes["bus"] * per_horizon,
        "left_over": sum(tally.gave_up.values()) * per_horizon,
        "out_of_patience": tally.out_of_patience * per_horizon,
    }
    stations = {
        stop: _waits(waits[stop], per_horizon)
        | _crowd(waits[stop], window)
        | _delays(visits[stop], window)
        | {"left_over": tally.gave_up[stop] * per_horizon}
        for stop in waits
    }
    totals |= {name: max(figures[name] for figures in stations.values()) for name in ("crowd", "crowd_peak")}
    return Measures(
        totals,
        stations,
        {line: _running(calls, window, per_horizon) for line, calls in trace.departures_min.items()},
        {stop: _present(table, minutes) for stop, table in waits.items()},
        {stop: _present(table, minutes) for stop, table in visits.items()},
    )


def _table(spells: Sequence[tuple[float, float, float, float]]) -> Floats:
    """A row for each field of the waits or visits. Both begin with the times of joining and leaving."""
    return np.array(spells, dtype=float).reshape(-1, 4).T


def _mean(values: Sequence[float] | Floats) -> float:
    return float(np.mean(values)) if len(values) else 0


def _waits(waits: Floats, per_horizon: float) -> Figures:
    start_min, end_min, counted, left_behind = waits
    minutes = (end_min - start_min)[counted > 0]
    return {
        "waiting_min": float(minutes.sum()) * per_horizon,
        "wait_min": _mean(minutes),
        "wait_p95_min": float(np.percentile(minutes, 95)) if len(minutes) else 0,
        "left_behind": float(left_behind @ counted) * per_horizon,
    }


def _crowd(waits: Floats, window: Window) -> Figures:
    start_min, end_min = np.clip(waits[:2], window.start_min, window.end_min)
    return {
        "crowd": float((end_min - start_min).sum()) / window.length_min,
        "crowd_peak": float(_present(waits, start_min).max(initial=0)),
    }


def _delays(visits: Floats, window: Window) -> Figures:
    inside = (window.start_min <= visits[0]) & (visits[0] < window.end_min)
    arrived_min, berthed_min, blocked_min, in_street = visits[:, inside]
    return {
        "bus_delay_min": _mean(berthed_min - arrived_min),
        "blocked_min": _mean(blocked_min),
        "in_street": _mean(in_street),
    }


def _running(departures_min: list[list[float]], window: Window, per_horizon: float) -> Figures:
    counted = [list(filter(window.holds, times)) for times in departures_min]
    gaps = [np.diff(times) for times in counted if len(times) > 2 and times[-1] > times[0]]
    return {
        "runs": _mean([len(times) for times in counted]) * per_horizon,
        "headway_cv": _mean([gap.std(ddof=1) / gap.mean() for gap in gaps]),
    }


def _present(spells: Floats, minutes: Floats) -> Floats:
    joined, left = (np.searchsorted(np.sort(times), minutes, side="right") for times in spells[:2])
    return (joined - left).astype(float)
