"""Replications of a plan and of the all-stops shuttle, summed up with confidence intervals."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel
from scipy.special import stdtrit

from busbridge.simulation import forecast
from busbridge.simulation.measures import Figures, Floats, Measures, measure
from busbridge.simulation.replication import replicate, window_of
from busbridge.simulation.report import Figure, LineOutcome, Outcome, Queues, Report, StationOutcome, Totals
from busbridge.simulation.scenario import Conditions, Service
from busbridge.solver.problem.model import Problem

CONFIDENCE = 0.95
QUEUE_SAMPLES = 121


def study(
    problem: Problem,
    plan: Service,
    all_stops: Service,
    conditions: Conditions,
    on_replication: Callable[[], None] = lambda: None,
) -> Report:
    minutes = np.linspace(0, window_of(problem, plan, conditions).end_min, QUEUE_SAMPLES)

    def play(service: Service, number: int) -> Measures:
        return measure(problem, service.solution, replicate(problem, service, conditions, number), minutes)

    ours, theirs = [], []
    for number in range(conditions.replications):
        ours.append(play(plan, number))
        theirs.append(ours[-1] if all_stops == plan else play(all_stops, number))
        on_replication()
    gain = interval(
        [saving(a.totals["cost"], b.totals["cost"]) for a, b in zip(ours, theirs, strict=True)],
        model=saving(plan.solution.cost.total, all_stops.solution.cost.total),
    )
    return Report(
        problem=problem.name,
        mode="steady" if plan.starts is None else "depots",
        horizon_min=problem.horizon_min,
        conditions=conditions,
        plan=_outcome(problem, plan, ours, minutes),
        all_stops=_outcome(problem, all_stops, theirs, minutes),
        gain=gain,
        winner=winner(gain),
    )


def interval(values: Sequence[float], model: float | None = None) -> Figure:
    """Student's t over independent replications."""
    mean = float(np.mean(values))
    error = float(np.std(values, ddof=1)) / len(values) ** 0.5
    margin = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2)) * error
    return Figure(simulated=mean, low=mean - margin, high=mean + margin, model=model)


def saving(cost: float, shuttle_cost: float) -> float:
    return 1 - cost / shuttle_cost if shuttle_cost else 0


def winner(gain: Figure) -> Literal["plan", "all_stops", "neither"]:
    return "plan" if gain.low > 0 else "all_stops" if gain.high < 0 else "neither"


def _outcome(problem: Problem, service: Service, runs: Sequence[Measures], minutes: Floats) -> Outcome:
    served = {call.stop for line in service.solution.lines for call in line.calls}
    served |= {stop for run in runs for stop, figures in run.stations.items() if figures["left_over"]}
    stops = [stop for stop in problem.stations if stop.id in served]
    names = {line.id: line.name or line.id for line in problem.lines}
    stations = [
        StationOutcome(
            id=stop.id,
            name=stop.name or stop.id,
            crowd_room=stop.max_waiting_passengers,
            **_figures(
                StationOutcome,
                [run.stations[stop.id] for run in runs],
                forecast.for_station(problem, service, stop.id),
            ),
        )
        for stop in stops
    ]
    lines = [
        LineOutcome(
            id=line.id,
            name=names[line.id],
            packets=line.packets,
            **_figures(LineOutcome, [run.lines[line.id] for run in runs], forecast.for_line(problem, line)),
        )
        for line in service.solution.lines
    ]
    totals = Totals(**_figures(Totals, [run.totals for run in runs], forecast.for_totals(problem, service)))
    queues = Queues(
        minutes=tuple(minutes.round(2)),
        riders={stop.id: _mean_queue([run.riders_queueing[stop.id] for run in runs]) for stop in stops},
        buses={stop.id: _mean_queue([run.buses_queueing[stop.id] for run in runs]) for stop in stops},
    )
    return Outcome(totals=totals, stations=tuple(stations), lines=tuple(lines), queues=queues)


def _figures(part: type[BaseModel], runs: Sequence[Figures], model: Figures) -> dict[str, Any]:
    """Each `Figure` that this part of the report has."""
    names = [name for name, field in part.model_fields.items() if field.annotation is Figure]
    return {name: interval([run[name] for run in runs], model.get(name)) for name in names}


def _mean_queue(runs: Sequence[Floats]) -> tuple[float, ...]:
    return tuple(np.mean(runs, axis=0).round(2))
