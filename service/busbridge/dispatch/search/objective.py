"""What a list of instructions is worth: its expected cost, and what is held against it besides."""

import math
import struct
from functools import lru_cache

import numpy as np

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.evaluation.setup import no_orders, workspace_for
from busbridge.dispatch.search.annealing import Threshold, Value
from busbridge.dispatch.search.decoding import Decoded, decode
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import EncodedInstruction, Solution

FEWEST_RIDERS = 5
"""A bus that carries fewer in the first scenario is there only to make its line look frequent."""
_ROW = struct.Struct(f"{len(EncodedInstruction._fields)}q")


@lru_cache(maxsize=4096)
def _packed(instruction: EncodedInstruction) -> bytes:
    return _ROW.pack(*instruction)


_END = _packed(EncodedInstruction(pool=NONE, buses=0, line=NONE))


class Decoder:
    """Turns solutions into each bus's order, in `decoded`."""

    def __init__(self, problem: DispatchProblem) -> None:
        units, lines = len(problem.units), len(problem.problem.lines)
        self.decoded = Decoded(
            rows=np.zeros((units + 1, len(EncodedInstruction._fields)), np.int64),
            orders=no_orders(len(problem.was.line)),
            instruction=np.zeros(units, np.int64),
            buses=np.zeros(lines, np.int64),
            buses_told=np.array([problem.told_by_line[line] for line in range(lines)], np.int64),
            buses_added=np.zeros(lines, np.int64),
            frequency=np.zeros(lines),
            served_from=np.zeros((lines, 2), np.int64),
            unmet=np.zeros(problem.rules.serves_from.shape[2], np.int64),
        )
        self._bytes = self.decoded.rows.data.cast("B")
        self._decode = decode.bind(
            problem.arrays, problem.buses, problem.pools, problem.rules, problem.was, self.decoded
        )

    def penalty(self, solution: Solution) -> float:
        """Infinite if the solution breaks a limit."""
        rows = b"".join(map(_packed, solution)) + _END
        if len(rows) > len(self._bytes):
            return math.inf
        self._bytes[: len(rows)] = rows
        return self._decode()


class FullObjective:
    """Evaluates solutions minute by minute. Most neighbours are given up early, as they are far worse."""

    idle_work = 0.6

    def __init__(self, problem: DispatchProblem) -> None:
        self._problem, self._decoder, outage = problem, Decoder(problem), problem.arrays
        lines = problem.rules.max_lines + len({trip.line_id for trip in problem.outage.under_way})
        self._work = workspace_for(outage, problem.buses, lines)
        self._evaluate = evaluate_scenario.bind(
            outage, problem.buses, self._decoder.decoded.orders, self._work
        )
        self._last_min = len(outage.remaining_min)
        self._checkpoints = [max(round(part * self._last_min), 1) for part in PARAMS.rejection.checkpoints]
        self._margins = [margin * problem.scale / 1000 for margin in PARAMS.rejection.margins]
        self._lasting = [max(outage.ending_chance[minute:].sum(), 0.05) for minute in self._checkpoints]
        self._chances: list[float] = outage.scenario_chance.tolist()
        self.first_chance, self.evaluations = self._chances[0], 0.0

    def value(self, state: Solution, threshold: Threshold | None = None) -> Value | None:
        penalty, work = self._decoder.penalty(state), self._work
        if penalty == math.inf:
            return None
        missing = self._problem.least_calls * sum(self._decoder.decoded.unmet.tolist())
        if threshold and missing > threshold.current.missing_calls:
            return None
        first = self.first_chance * self._first_scenario(penalty, threshold)
        if first == math.inf or (threshold and threshold.hopeless(penalty + first, first, self.first_chance)):
            return None
        idle_buses, missing_calls = self._shortcomings()
        penalty += idle_buses * PARAMS.penalties.idle_bus * self._problem.scale / 1000
        missing += missing_calls
        so_far = penalty + first + (missing * threshold.per_missing_call if threshold else 0)
        if threshold and threshold.hopeless(so_far, first, self.first_chance):
            return None
        checkpoints, others = tuple(work.result.cost[self._checkpoints].tolist()), 0.0
        work.cutoff.fill(math.inf)
        for work.scenario[0], chance in enumerate(self._chances[1:], 1):
            others += chance * self._evaluate()
            self.evaluations += 1
        return Value(penalty + first + others, missing, first, others, checkpoints)

    def _first_scenario(self, penalty: float, threshold: Threshold | None) -> float:
        work = self._work
        for n, minute in enumerate(self._checkpoints):
            work.result.cost[minute], work.cutoff[minute] = math.nan, 1e300
            if threshold:
                current = threshold.current
                spare = threshold.cost - penalty - current.first_scenario - current.other_scenarios
                work.cutoff[minute] = current.checkpoints[n] + (spare + self._margins[n]) / self._lasting[n]
        work.scenario[0] = 0
        cost = self._evaluate()
        passed = (minute for minute in self._checkpoints if work.result.cost[minute] > work.cutoff[minute])
        self.evaluations += 1 if cost < math.inf else next(passed) / self._last_min
        return cost

    def _shortcomings(self) -> tuple[int, int]:
        """The buses that carried next to nobody, and the calls that the least service lacks."""
        problem, result, units = self._problem, self._work.result, len(self._problem.units)
        working = self._decoder.decoded.orders.line[:units] != NONE
        calls = result.calls[: problem.calls_by_min].sum(axis=0)[problem.lines.needy].tolist()
        missing = sum(max(problem.least_calls - n, 0) for n in calls) if working.any() else 0
        return int(np.count_nonzero(result.carried[:units][working] < FEWEST_RIDERS)), missing
