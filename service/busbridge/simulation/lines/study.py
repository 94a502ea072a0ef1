"""A study of lines sets them beside the steady-state model's figures, which are read off its solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.totals import Replication, ratio
from busbridge.simulation.lines.buses import PacketStart
from busbridge.simulation.lines.run import LinesRun
from busbridge.simulation.report import SimulatedOutcome
from busbridge.simulation.summary import ModelFigures, outcome
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Solution


@dataclass(frozen=True)
class PlayableLines:
    """These are lines to run, with the model's routing of the riders and its figures."""

    solution: Solution
    bus_delay_min: Mapping[str, float]
    """The model's wait for a berth, by station. It is reported and never used."""
    starts: tuple[PacketStart, ...] | None = None
    """None for steady state."""

    @property
    def mode(self) -> Literal["steady", "depots"]:
        return "steady" if self.starts is None else "depots"

    def replicate(self, problem: Problem, conditions: Conditions, number: int) -> Replication:
        return LinesRun(problem, self.solution, self.starts, conditions, number).play()

    def outcome(self, problem: Problem, runs: Sequence[Replication]) -> SimulatedOutcome:
        lines = self.solution.lines
        stations = {stop.id: self._of_station(problem, stop.id) for stop in problem.stations}
        totals = self._in_all(problem) | {"crowd": max(figures["crowd"] for figures in stations.values())}
        by_line = {line.id: {"runs": line.runs, "headway_cv": problem.headway_cv} for line in lines}
        packets = {line.id: line.packets for line in lines}
        return outcome(problem, runs, packets, ModelFigures(totals, stations, by_line))

    def _in_all(self, problem: Problem) -> dict[str, float]:
        cost = self.solution.cost
        calls = [(call, line.runs) for line in self.solution.lines for call in line.calls]
        waiting_min = sum(call.waiting_min for call, _ in calls)
        berth_queue_min = sum(self.bus_delay_min[call.stop] * runs for call, runs in calls)
        figures = {
            "cost": cost.total,
            "waiting_min": waiting_min,
            "wait_min": ratio(waiting_min, sum(call.boarding for call, _ in calls)),
            "left_over": self.solution.riders.left_over,
            "bus_delay_min": ratio(berth_queue_min, sum(runs for _, runs in calls)),
        }
        # A solution holds money, which says nothing of minutes when those are free.
        if price := problem.costs.per_passenger_min:
            figures["passenger_min"] = (cost.total - cost.packets - cost.runs - cost.moves) / price
            figures["riding_min"] = cost.riding / price
        return figures

    def _of_station(self, problem: Problem, stop: str) -> dict[str, float]:
        calls = [call for line in self.solution.lines for call in line.calls if call.stop == stop]
        waiting_min, legs = sum(call.waiting_min for call in calls), self.solution.legs
        return {
            "wait_min": ratio(waiting_min, sum(call.boarding for call in calls)),
            "crowd": waiting_min / problem.horizon_min,
            "left_over": sum(leg.riders for leg in legs if leg.mode == "give_up" and leg.start == stop),
            "bus_delay_min": self.bus_delay_min[stop],
        }
