"""The replications of one set of orders, under the names that the report gives them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from busbridge.simulation.measures import Figures, Floats
from busbridge.simulation.outage.duties import Duty
from busbridge.simulation.outage.orders import Claims, StationClaims
from busbridge.simulation.outage.replication import Course, Replication
from busbridge.simulation.outage.tally import ratio, wait_p95_min
from busbridge.simulation.report import (
    EndingOutcome,
    LineOutcome,
    OutageOutcome,
    Outcome,
    Queues,
    StationOutcome,
    Totals,
)
from busbridge.simulation.study import interval
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage


def outcome(
    problem: Problem, outage: Outage, duties: Sequence[Duty], runs: Sequence[Replication], claims: Claims
) -> Outcome:
    claimed = {station.id: station for station in claims.stations}
    used = np.any(
        [run.expected.calls + run.expected.waits.sum(1) + run.expected.turned_away for run in runs], 0
    )
    stops = [(number, stop) for number, stop in enumerate(problem.stations) if used[number]]
    stations = [
        StationOutcome(
            id=stop.id,
            name=stop.name or stop.id,
            crowd_room=stop.max_waiting_passengers,
            **_intervals([_station(run, number) for run in runs], _of_station(claimed.get(stop.id))),
        )
        for number, stop in stops
    ]
    buses = Counter(duty.line.id for duty in duties)
    lines = [
        LineOutcome(
            id=line.id,
            name=line.name or line.id,
            packets=buses[line.id],
            runs=interval([run.expected.trips[number] / 2 for run in runs]),
            headway_cv=interval([run.first_day.headway_cv[line.id] for run in runs]),
        )
        for number, line in enumerate(problem.lines)
        if buses[line.id]
    ]
    crowds = np.mean([run.first_day.crowds for run in runs], axis=0)
    buses_queueing = np.mean([run.first_day.buses_queueing for run in runs], axis=0)
    queues = Queues(
        minutes=tuple(range(outage.last_min + 1)),
        riders={stop.id: _series(crowds[:, number]) for number, stop in stops},
        buses={stop.id: _series(buses_queueing[:, number]) for number, stop in stops},
    )
    peaks = [station.peak_crowd for station in claims.stations if station.peak_crowd is not None]
    model = {
        "cost": claims.expected_cost,
        "wait_min": claims.mean_wait_min,
        "left_over": claims.riders_leaving,
        "crowd_peak": max(peaks, default=None),
    }
    return Outcome(
        totals=Totals(**_intervals([_totals(run) for run in runs], model)),
        stations=tuple(stations),
        lines=tuple(lines),
        queues=queues,
        outage=_over_endings(outage, duties, runs, claims),
    )


def _over_endings(
    outage: Outage, duties: Sequence[Duty], runs: Sequence[Replication], claims: Claims
) -> OutageOutcome:
    claimed = {ending.after_min: ending.model_dump() for ending in claims.endings}
    endings = [
        EndingOutcome(
            after_min=ending.after_min,
            probability=ending.probability,
            **_intervals(
                [_ending(run.first_day, ending.after_min) for run in runs], claimed.get(ending.after_min, {})
            ),
        )
        for ending in sorted(outage.endings, key=lambda ending: ending.after_min)
        if ending.probability
    ]
    return OutageOutcome(
        buses=len(duties),
        instructions=len({duty.instruction for duty in duties} - {None}),
        instruction_min=outage.instruction_min,
        told_share=outage.told_share,
        delay_min=interval([run.expected.delay_min for run in runs], claims.delay_min),
        bus_hours=interval([run.expected.bus_min / 60 for run in runs], claims.bus_hours),
        endings=tuple(endings),
    )


def _totals(run: Replication) -> Figures:
    tally = run.expected
    return {
        "cost": tally.cost,
        "passenger_min": tally.passenger_min,
        "waiting_min": tally.waiting_min.sum(),
        "riding_min": tally.riding_min,
        "wait_min": tally.mean_wait_min,
        "wait_p95_min": wait_p95_min(tally.waits.sum(axis=0)),
        "left_behind": tally.left_behind.sum(),
        "crowd": tally.waiting_min.max() / tally.minutes,
        "crowd_peak": run.first_day.peak_crowds.max(),
        "left_over": tally.riders_leaving,
        "out_of_patience": tally.tired.sum(),
        "bus_delay_min": ratio(tally.berth_queue_min.sum(), tally.calls.sum()),
    }


def _station(run: Replication, number: int) -> Figures:
    tally = run.expected
    return {
        "wait_min": ratio(tally.waiting_min[number], tally.waits[number].sum()),
        "wait_p95_min": wait_p95_min(tally.waits[number]),
        "crowd": tally.waiting_min[number] / tally.minutes,
        "crowd_peak": run.first_day.peak_crowds[-1, number],
        "left_over": tally.tired[number] + tally.turned_away[number],
        "bus_delay_min": ratio(tally.berth_queue_min[number], tally.calls[number]),
        "blocked_min": ratio(tally.blocked_min[number], tally.calls[number]),
        "in_street": ratio(tally.in_street[number], tally.calls[number]),
    }


def _ending(course: Course, minute: int) -> Figures:
    tally = course.tallies[minute]
    return {
        "buses": tally.buses,
        "delay_min": tally.delay_min,
        "mean_wait_min": tally.mean_wait_min,
        "riders_leaving": tally.riders_leaving,
        "peak_crowd": course.peak_crowds[minute].max(),
    }


def _of_station(claims: StationClaims | None) -> dict[str, float | None]:
    if claims is None:
        return {}
    return {
        "wait_min": claims.mean_wait_min,
        "crowd_peak": claims.peak_crowd,
        "left_over": claims.riders_leaving,
    }


def _intervals(runs: Sequence[Figures], model: Mapping[str, float | None]) -> dict[str, Any]:
    return {name: interval([run[name] for run in runs], model.get(name)) for name in runs[0]}


def _series(means: Floats) -> tuple[float, ...]:
    return tuple(means.round(2))
