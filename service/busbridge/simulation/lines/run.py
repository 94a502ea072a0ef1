"""A run of lines counts the riders who set out in a window, and follows each of them to the end."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.kerb import CallRules
from busbridge.simulation.engine.run import SimulationRun
from busbridge.simulation.engine.streets import CountingWindow, Streets
from busbridge.simulation.engine.tables import Floats, ProblemTables
from busbridge.simulation.engine.totals import Replication, RunTotals, weighted_sum
from busbridge.simulation.lines.buses import PacketStart, RunningLine
from busbridge.simulation.lines.riders import RUN_ON_MIN, RoutedRiders, draw_arrivals
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Solution

CALL_RULES = CallRules(entry_wait=False, exit_space=True, board_at_end=True, rider_cv=0, count_others=True)
"""The steady-state model takes the entry wait to be the queue for a berth, and a wait to end on leaving."""
QUEUE_SAMPLES = 121
_STEP_MIN = 10


class LinesRun(SimulationRun):
    """This is one run of a solution's lines: from their `starts`, or without those in steady state."""

    _riders: RoutedRiders

    def __init__(
        self,
        problem: Problem,
        solution: Solution,
        starts: Sequence[PacketStart] | None,
        conditions: Conditions,
        number: int,
    ) -> None:
        choices, traffic = (Random(f"{conditions.seed}/{number}/{stream}") for stream in (1, 2))
        window = CountingWindow(0, problem.horizon_min)
        if starts is None:
            window = CountingWindow(conditions.warm_up_min, conditions.warm_up_min + conditions.measure_min)
            starts = tuple(_on_the_road(problem, solution, traffic))
        if unserved := {line.id for line in solution.lines} - {start.line_id for start in starts}:
            raise ValueError(f"no bus works {', '.join(sorted(unserved))}")
        tables = ProblemTables(problem)
        arrivals = draw_arrivals(tables, window, np.random.default_rng([conditions.seed, number]))
        riders = RoutedRiders(tables, arrivals, solution.legs, conditions.first_bus, choices)
        first_min = min([0, *(start.at_min for start in starts)])
        streets = Streets(problem, conditions, CALL_RULES, window, traffic, first_min)
        super().__init__(problem, streets, riders)
        self._solution = solution
        lines = {line.id: RunningLine(tables, streets, riders, line) for line in solution.lines}
        for start in starts:
            streets.clock.process(lines[start.line_id].circulate(start))
        streets.admit_other_buses({call.stop for line in solution.lines for call in line.calls})

    def play(self) -> Replication:
        """To the end. The totals are scaled to one horizon."""
        window = self._streets.window
        minutes = np.linspace(0, window.end_min, QUEUE_SAMPLES).tolist()
        for minute in (minute for minute in minutes if minute < window.start_min):
            self.sample_at(minute)
        self.advance(window.start_min)
        before_min = self._crowd_min()
        for queue in self._riders.queues:
            queue.peak = queue.crowd
        for minute in (minute for minute in minutes if minute >= window.start_min):
            self.sample_at(minute)
        crowd_min, length_min = self._crowd_min() - before_min, window.end_min - window.start_min
        while self.now_min < window.end_min + RUN_ON_MIN or self._riders.travelling:
            self.advance(self.now_min + _STEP_MIN)
        counted = replace(self._counted(length_min), crowd_min=crowd_min, minutes=length_min)
        per_horizon = weighted_sum([counted], [self._problem.horizon_min / length_min])
        return Replication(per_horizon, self.sampled(), self.headway_cv())

    def _crowd_min(self) -> Floats:
        """By station, of all riders so far."""
        now_min, queues = self.now_min, self._riders.queues
        return np.array(
            [q.waits_min(now_min).sum() + q.waits_min(now_min, counted=False).sum() for q in queues]
        )

    def _counted(self, length_min: float) -> RunTotals:
        """The buses cost what the model says, whatever runs they made."""
        problem, cost, passenger_min = self._problem, self._solution.cost, self._riders.finished_min()
        bill = (cost.packets + cost.runs + cost.moves) * length_min / problem.horizon_min
        departures = Counter[str]()
        for (line_id, *_), times in self._streets.departures_min.items():
            departures[line_id] += len(times)
        trips = {line.id: 2 * departures[line.id] / len(line.calls) for line in self._solution.lines}
        total = bill + problem.costs.per_passenger_min * passenger_min
        return self._totals(total, passenger_min, self._riders.riding_min, trips, self.now_min)


def _on_the_road(problem: Problem, solution: Solution, random: Random) -> Iterator[PacketStart]:
    """Every bus is out before the first rider comes. The lines' timetables are not coordinated."""
    for line in solution.lines:
        lead_min = (line.packets + random.random()) * problem.horizon_min / line.runs
        yield from [PacketStart(line.id, 0, -lead_min, problem.packet_capacity)] * line.packets
