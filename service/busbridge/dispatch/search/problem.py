"""The dispatch problem: one outage with its buses and limits, in the arrays that the search works on."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from copy import copy
from typing import Self

import numpy as np

from busbridge.dispatch.evaluation.arrays import NEVER, NONE
from busbridge.dispatch.evaluation.buses import bus_arrays, order_arrays
from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.evaluation.setup import outage_arrays, workspace_for
from busbridge.dispatch.fleet.units import Unit
from busbridge.dispatch.search.candidates import CandidateLines
from busbridge.dispatch.search.decoding import Rules
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.pools import nearness_min, pool_arrays, pools_of
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import CALLS_BY_MIN

LATEST_CALL_MIN = 60
"""What is needed later than this is for a later revision to say."""
_OTHER_LINES = 12
"""However many a file allows, no more run besides the all-stops lines and those that must."""
_ALIKE = 24
_PROFILE_MARGIN_MIN = 4
"""The least service is to hold with level demand too, under which buses board a little sooner or later."""
_LINE_NOT_RUN = 1e5


class DispatchProblem:
    """Its methods that change something return a copy, which shares the arrays that stay the same."""

    def __init__(
        self,
        problem: Problem,
        units: Sequence[Unit],
        *,
        packet_size: int = 1,
        latest_call_min: int = LATEST_CALL_MIN,
        max_borrowed: int = 0,
    ) -> None:
        assert problem.outage
        self.problem, self.outage, self.packet_size = problem, problem.outage, packet_size
        outage, lines = self.outage, problem.lines
        self.arrays = outage_arrays(problem, outage, packet_size)
        self.lines = CandidateLines(self.arrays, by_direction=outage.in_practice and outage.least_calls > 0)
        self.line_numbers = {line.id: n for n, line in enumerate(lines)}
        self.standard: list[int] = self.arrays.standard.tolist()
        self.latest_call_min = min(latest_call_min, outage.last_min // 2)
        self.least_calls, self.calls_by_min = outage.least_calls, min(CALLS_BY_MIN, outage.last_min)
        if outage.demand_profile and outage.last_min > CALLS_BY_MIN:
            self.calls_by_min -= _PROFILE_MARGIN_MIN
        self._take(units)
        self._allow(range(len(lines)))
        self.idle_cost = self._idle_cost()
        self.scale = max(abs(self.idle_cost), problem.costs.per_packet, 1e-3)
        required = np.flatnonzero([x.required or (x.standard and problem.all_stops_line) for x in lines])
        useful_lines = len({*self.standard, *required, *self.told_by_line}) + _OTHER_LINES
        unit, penalties = self.scale / 1000, PARAMS.penalties
        self.rules = Rules(
            max_lines=min(n for n in (outage.max_lines, problem.max_lines, useful_lines) if n is not None),
            max_buses=min(problem.packets, len(units)),
            max_instructions=int(NEVER) if outage.max_instructions is None else outage.max_instructions,
            max_borrowed=max_borrowed // packet_size,
            instruction_min=math.ceil(outage.instruction_min * 60 - 1e-6) / 60,
            runs_per_min=problem.max_runs_per_hour / 60,
            required=required,
            trip_min=self.lines.trip_min,
            serves_from=self.lines.serves_from,
            per_line=unit * penalties.per_line,
            per_instruction=unit * penalties.per_instruction * outage.in_practice,
            odd_pattern=unit * penalties.odd_pattern,
            token_line=unit * penalties.token_line * outage.in_practice,
            line_not_run=unit * _LINE_NOT_RUN,
        )

    def with_units(self, units: Sequence[Unit], at_most: int) -> Self:
        other = copy(self)
        other._take(units)
        return other.with_buses(at_most)

    def with_buses(self, at_most: int) -> Self:
        other = copy(self)
        other.rules = self.rules._replace(max_buses=min(at_most, len(self.units)))
        return other

    def with_only(self, lines: Collection[int]) -> Self:
        other = copy(self)
        other._allow(lines)
        other.rules = self.rules._replace(required=np.zeros(0, np.int64))
        return other

    def in_mean_scenario(self) -> Self:
        arrays, other = self.arrays, copy(self)
        drive_min, demand, patience_min, on_ways_min = (
            np.average(each, axis=0, weights=arrays.scenario_chance, keepdims=True)
            for each in (arrays.drive_min, arrays.demand, arrays.patience_min, arrays.limited.patience_min)
        )
        other.arrays = arrays._replace(
            scenario_chance=np.ones(1),
            drive_min=drive_min,
            demand=demand,
            patience_min=patience_min.round().astype(np.int64),
            limited=arrays.limited._replace(patience_min=on_ways_min.round().astype(np.int64)),
        )
        return other

    def with_least_calls(self, calls: int) -> Self:
        other = copy(self)
        other.least_calls = calls
        return other

    @property
    def needs(self) -> int:
        """A bit for each station, and each direction from one, that must be served if any bus is sent."""
        return self.lines.needs if self.least_calls else 0

    def most_buses(self, line: int, empty_way: int = NONE) -> int:
        """On this line, at the highest frequency allowed."""
        cycle_min, stops = self.lines.cycle_min[line], self.lines.stops[line]
        if empty_way != NONE:
            back_min = self.arrays.drive_min[0, stops[empty_way][0], stops[empty_way][-1]]
            cycle_min = self.lines.trip_min[line, 1 - empty_way, 0] + back_min
        return max(int(cycle_min * self.rules.runs_per_min + 1e-9), 1)

    def alike(self, line: int) -> list[int]:
        """The other candidates that are most like it, the likest first."""
        if line not in self._alike:
            order = np.argsort(-self.lines.likeness(line)[self.candidates], kind="stable")[: _ALIKE + 1]
            self._alike[line] = [self.candidates[n] for n in order if self.candidates[n] != line] or [line]
        return self._alike[line]

    def _allow(self, lines: Collection[int]) -> None:
        self.candidates = sorted(lines if self.problem.max_runs_per_hour else (), key=self._less_promising)
        self._alike: dict[int, list[int]] = {}

    def _less_promising(self, line: int) -> float:
        return float(-self.lines.promise[line])

    def _take(self, units: Sequence[Unit]) -> None:
        problem = self.problem
        self.units = units = [unit.within(self.line_numbers) for unit in units]
        self.buses = bus_arrays(problem, self.arrays, units)
        self.was = order_arrays(problem, [unit.was for unit in units])
        self.nearness_min = nearness_min(units, [s.id for s in problem.stations], self.arrays.per_bus_min)
        pools = pools_of(units)
        self.pool_keys, self.pool_units = list(pools), list(pools.values())
        self.pools = pool_arrays(pools, units, self.nearness_min)
        reach_min = self.buses.reach_min
        self.soonest_min: list[list[float]] = [
            reach_min[each].min(axis=0).tolist() for each in self.pool_units
        ]
        """By pool and station."""
        self.told_line = [self.line_numbers[k.line_id] if k.told and k.line_id else NONE for k in pools]
        """By pool: the line that its buses work unless they are told otherwise."""
        self.told_by_line = Counter(self.line_numbers[u.was.line_id] for u in units if u.was and u.told)

    def _idle_cost(self) -> float:
        idle, cost = order_arrays(self.problem, [None] * len(self.units)), 0.0
        work = workspace_for(self.arrays, self.buses, len({trip.line_id for trip in self.outage.under_way}))
        for work.scenario[0], chance in enumerate(self.arrays.scenario_chance.tolist()):
            cost += chance * evaluate_scenario(self.arrays, self.buses, idle, work)
        return cost
