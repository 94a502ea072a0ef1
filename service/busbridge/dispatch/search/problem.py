"""A dispatch problem is one outage with its buses and limits, in the arrays that the search works on."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from copy import copy
from typing import Self

import numpy as np

from busbridge.dispatch.evaluation.arrays import NEVER, NONE
from busbridge.dispatch.evaluation.buses import bus_arrays, order_arrays
from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.evaluation.setup import no_orders, outage_arrays, workspace_for
from busbridge.dispatch.fleet.units import Unit
from busbridge.dispatch.search.candidates import CandidateLines, cycle_min, most_buses
from busbridge.dispatch.search.decoding import Decoded, ProblemArrays, SearchRules, decode
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.pools import nearness_min, pool_arrays, pools_of
from busbridge.dispatch.search.solution import Solution, SolutionArrays
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import CALLS_BY_MIN

LATEST_CALL_MIN = 60
"""What is needed later than this is for a later revision to say."""
_OTHER_LINES = 12
"""However many a file allows, no more run besides the all-stops lines and those that must."""
_PROFILE_MARGIN_MIN = 4
"""The least service is to hold with level demand too, under which buses board a little sooner or later."""
_LINE_NOT_RUN = 1e5


class DispatchProblem:
    """One outage with its buses and limits. Methods that change it return a copy, which shares arrays."""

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
        self.rules = SearchRules(
            max_lines=min(n for n in (outage.max_lines, problem.max_lines, useful_lines) if n is not None),
            max_buses=min(problem.packets, len(units)),
            max_instructions=int(NEVER) if outage.max_instructions is None else outage.max_instructions,
            max_borrowed=max_borrowed // packet_size,
            instruction_min=math.ceil(outage.instruction_min * 60 - 1e-6) / 60,
            runs_per_min=problem.max_runs_per_hour / 60,
            required=required,
            latest_call_min=min(latest_call_min, outage.last_min // 2),
            latest_start_min=min(outage.last_min, self.arrays.last_trip_min),
            per_line=unit * penalties.per_line,
            per_instruction=unit * penalties.per_instruction * outage.in_practice,
            odd_pattern=unit * penalties.odd_pattern,
            token_line=unit * penalties.token_line * outage.in_practice,
            idle_bus=unit * penalties.idle_bus,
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

    def with_least_calls(self, calls: int) -> Self:
        other = copy(self)
        other.least_calls = calls
        return other

    @property
    def for_kernels(self) -> ProblemArrays:
        return ProblemArrays(self.lines.arrays, self.buses, self.pools, self.was, self.rules)

    @property
    def most_rows(self) -> int:
        """No solution has more instructions, even in the middle of a move."""
        return len(self.units) + 2 * len(self.pool_units) + 4

    def most_buses(self, line: int, outbound_from: int = 0, inbound_from: int = 0) -> int:
        minutes = cycle_min(self.lines.arrays, line, outbound_from, inbound_from)
        return most_buses(minutes, self.rules.runs_per_min)

    def decoding_space(self) -> Decoded:
        lines = len(self.problem.lines)
        return Decoded(
            orders=no_orders(len(self.was.line)),
            instruction=np.zeros(len(self.units), np.int64),
            buses=np.zeros(lines, np.int64),
            buses_told=np.bincount([*self.told_by_line.elements()], minlength=lines),
            buses_added=np.zeros(lines, np.int64),
            frequency=np.zeros(lines),
            served_from=np.zeros((lines, 2), np.int64),
            unmet=np.zeros(self.lines.arrays.serves_from.shape[2], np.int64),
        )

    def decode(self, solution: Solution) -> tuple[float, Decoded]:
        """Its penalty, which is infinite if it breaks a limit, and each bus's order."""
        decoded = self.decoding_space()
        return decode(self.for_kernels, SolutionArrays.of(solution, 0), decoded), decoded

    def _allow(self, lines: Collection[int]) -> None:
        promise = self.lines.promise.tolist()
        self.candidates = sorted(lines if self.problem.max_runs_per_hour else (), key=lambda n: -promise[n])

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
        soonest_min = [reach_min[each].min(axis=0) for each in self.pool_units]
        self.soonest_min = np.array(soonest_min).reshape(len(pools), len(problem.stations))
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
