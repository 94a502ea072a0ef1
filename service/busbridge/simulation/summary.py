"""The replications of one plan are summed up with confidence intervals, under the report's names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtrit

from busbridge.simulation.engine.totals import Replication, ratio, wait_p95_min
from busbridge.simulation.report import (
    Figure,
    LineOutcome,
    OutageOutcome,
    Queues,
    SimulatedOutcome,
    StationOutcome,
    Totals,
)
from busbridge.solver.problem.model import Problem

CONFIDENCE = 0.95
Figures = Mapping[str, float | None]


@dataclass(frozen=True)
class ModelFigures:
    """These are whichever of the report's figures the model or the forecast has."""

    totals: Figures = field(default_factory=dict)
    stations: Mapping[str, Figures] = field(default_factory=dict)
    lines: Mapping[str, Figures] = field(default_factory=dict)


def outcome(
    problem: Problem,
    runs: Sequence[Replication],
    packets: Mapping[str, int],
    model: ModelFigures,
    outage: OutageOutcome | None = None,
) -> SimulatedOutcome:
    """`packets` is by line, of those that run."""
    used = np.any(
        [run.expected.calls + run.expected.waits.sum(1) + run.expected.turned_away for run in runs], 0
    )
    stops = [(number, stop) for number, stop in enumerate(problem.stations) if used[number]]
    stations = [
        StationOutcome(
            id=stop.id,
            name=stop.name or stop.id,
            crowd_room=stop.max_waiting_passengers,
            **intervals([_station(run, number) for run in runs], model.stations.get(stop.id, {})),
        )
        for number, stop in stops
    ]
    lines = [
        LineOutcome(
            id=line.id,
            name=line.name or line.id,
            packets=packets[line.id],
            **intervals([_line(run, number, line.id) for run in runs], model.lines.get(line.id, {})),
        )
        for number, line in enumerate(problem.lines)
        if line.id in packets
    ]
    crowds = np.mean([run.queues.crowds for run in runs], axis=0).round(2)
    buses_queueing = np.mean([run.queues.buses_queueing for run in runs], axis=0).round(2)
    queues = Queues(
        minutes=tuple(runs[0].queues.minutes.round(2)),
        riders={stop.id: tuple(crowds[:, number]) for number, stop in stops},
        buses={stop.id: tuple(buses_queueing[:, number]) for number, stop in stops},
    )
    totals = Totals(**intervals([_totals(run) for run in runs], model.totals))
    return SimulatedOutcome(
        totals=totals, stations=tuple(stations), lines=tuple(lines), queues=queues, outage=outage
    )


def interval(values: Sequence[float], model: float | None = None) -> Figure:
    """Student's t over independent replications."""
    mean = float(np.mean(values))
    error = float(np.std(values, ddof=1)) / len(values) ** 0.5
    margin = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2)) * error
    return Figure(simulated=mean, low=mean - margin, high=mean + margin, model=model)


def intervals(runs: Sequence[Mapping[str, float]], model: Figures) -> dict[str, Any]:
    """A `Figure` for each name that the replications have."""
    return {name: interval([run[name] for run in runs], model.get(name)) for name in runs[0]}


def _totals(run: Replication) -> dict[str, float]:
    totals = run.expected
    return {
        "cost": totals.cost,
        "passenger_min": totals.passenger_min,
        "waiting_min": totals.waiting_min.sum(),
        "riding_min": totals.riding_min,
        "wait_min": totals.mean_wait_min,
        "wait_p95_min": wait_p95_min(totals.waits.sum(axis=0)),
        "left_behind": totals.left_behind.sum(),
        "crowd": totals.crowd_min.max() / totals.minutes,
        "crowd_peak": run.queues.peak_crowds[-1].max(),
        "left_over": totals.riders_leaving,
        "out_of_patience": totals.tired.sum(),
        "bus_delay_min": ratio(totals.berth_queue_min.sum(), totals.calls.sum()),
    }


def _station(run: Replication, number: int) -> dict[str, float]:
    totals = run.expected
    return {
        "wait_min": ratio(totals.waiting_min[number], totals.waits[number].sum()),
        "wait_p95_min": wait_p95_min(totals.waits[number]),
        "crowd": totals.crowd_min[number] / totals.minutes,
        "crowd_peak": run.queues.peak_crowds[-1, number],
        "left_over": totals.tired[number] + totals.turned_away[number],
        "bus_delay_min": ratio(totals.berth_queue_min[number], totals.calls[number]),
        "blocked_min": ratio(totals.blocked_min[number], totals.calls[number]),
        "in_street": ratio(totals.in_street[number], totals.calls[number]),
    }


def _line(run: Replication, number: int, line_id: str) -> dict[str, float]:
    return {"runs": run.expected.trips[number] / 2, "headway_cv": run.headway_cv.get(line_id, 0)}
