"""A study of orders sets them beside their forecast, and beside the best all-stops shuttle."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.duties import BusDuty
from busbridge.simulation.outage.orders import ForecastFigures, TimedOrders
from busbridge.simulation.outage.replication import OutageReplication, best_shuttle, replicate
from busbridge.simulation.report import EndingOutcome, OutageOutcome, SimulatedOutcome
from busbridge.simulation.summary import ModelFigures, interval, intervals, outcome
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage

DOOR_S = 1.5
"""For each rider on or off, unless told otherwise."""


@dataclass(frozen=True)
class PlayableOrders:
    """These are the buses' duties in an outage, with whatever was forecast of them."""

    outage: Outage
    duties: tuple[BusDuty, ...]
    forecast: ForecastFigures = field(default_factory=ForecastFigures)
    mode: Literal["depots"] = "depots"

    def replicate(self, problem: Problem, conditions: Conditions, number: int) -> OutageReplication:
        return replicate(problem, self.outage, self.duties, conditions, number)

    def outcome(self, problem: Problem, runs: Sequence[OutageReplication]) -> SimulatedOutcome:
        buses = Counter(duty.line.id for duty in self.duties)
        return outcome(problem, runs, buses, _model_figures(self.forecast), self._over_endings(runs))

    def _over_endings(self, runs: Sequence[OutageReplication]) -> OutageOutcome:
        outage, forecast = self.outage, self.forecast
        if_back = {ending.after_min: ending.model_dump() for ending in forecast.endings}
        endings = [
            EndingOutcome(
                after_min=ending.after_min,
                probability=ending.probability,
                **intervals(
                    [_ending(run, ending.after_min) for run in runs], if_back.get(ending.after_min, {})
                ),
            )
            for ending in sorted(outage.endings, key=lambda ending: ending.after_min)
            if ending.probability
        ]
        return OutageOutcome(
            buses=len(self.duties),
            instructions=len({duty.instruction for duty in self.duties} - {None}),
            instruction_min=outage.instruction_min,
            told_share=outage.told_share,
            delay_min=interval([run.expected.delay_min for run in runs], forecast.delay_min),
            bus_hours=interval([run.expected.bus_min / 60 for run in runs], forecast.bus_hours),
            endings=tuple(endings),
        )


def orders_and_shuttle(
    problem: Problem, outage: Outage, orders: TimedOrders, conditions: Conditions
) -> tuple[PlayableOrders, PlayableOrders]:
    plan = PlayableOrders(outage, orders.duties(problem, outage), orders.forecast or ForecastFigures())
    return plan, PlayableOrders(outage, best_shuttle(problem, outage, conditions))


def _model_figures(forecast: ForecastFigures) -> ModelFigures:
    peaks = [station.peak_crowd for station in forecast.stations if station.peak_crowd is not None]
    totals = {
        "cost": forecast.expected_cost,
        "wait_min": forecast.mean_wait_min,
        "left_over": forecast.riders_leaving,
        "crowd_peak": max(peaks, default=None),
    }
    stations = {
        it.id: {"wait_min": it.mean_wait_min, "crowd_peak": it.peak_crowd, "left_over": it.riders_leaving}
        for it in forecast.stations
    }
    return ModelFigures(totals, stations)


def _ending(run: OutageReplication, minute: int) -> dict[str, float]:
    totals = run.by_ending[minute]
    return {
        "buses": totals.buses,
        "delay_min": totals.delay_min,
        "mean_wait_min": totals.mean_wait_min,
        "riders_leaving": totals.riders_leaving,
        "peak_crowd": run.queues.peak_crowds[minute].max(),
    }
