"""This finds the instructions for an outage, and the other orders that its forecast compares them with."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.evaluation.setup import workspace_for
from busbridge.dispatch.fleet.units import Unit
from busbridge.dispatch.search.chains import SearchBudget
from busbridge.dispatch.search.construction import carried_over, construct, within_limits
from busbridge.dispatch.search.depots import from_nearest_depots
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import Solution
from busbridge.dispatch.search.stages import SearchResult, find_instructions
from busbridge.dispatch.timetable import EvaluatedSolution, record_of, without_buses

EXTRA_BUSES = 10
_SHUTTLE_SHARE, _MORE_SHARE = 0.06, 0.04
_ENOUGH_FOR_SHARES_S = 6
"""With a longer budget, the two comparisons get no more time than they do with this."""
_USUAL_REACH_MIN = 20.0
_NO_GAIN = 0.002
"""A smaller share of the cost is not worth asking for buses."""
MANY_LEAVING = 0.05
"""If more than this share of riders give up, many are stranded."""
_ALL_IN_USE = 0.95
"""Of the fleet. The last few buses may be left over only because no instruction can take them."""

Designs = Sequence[Mapping[str, int]]
"""Buses by line id, the most promising first."""


@dataclass(frozen=True)
class Dispatched:
    """The orders that were chosen, and those that they are compared with."""

    record: EvaluatedSolution
    idle: EvaluatedSolution
    shuttle: EvaluatedSolution | None = None
    """The best orders found on the all-stops lines alone, under the same rules."""
    more: EvaluatedSolution | None = None
    """With a larger fleet, if this one is all in use and more would help."""
    starved: bool = False
    """The search had too little time to say what can be done."""
    fell_back: bool = False
    """So the orders are those of a plain shuttle."""


def dispatch_roughly(
    problem: DispatchProblem, designs: Designs, budget: SearchBudget, starts: Sequence[Solution] = ()
) -> Dispatched:
    found = find_instructions(problem, designs, budget, starts)
    return _chosen(problem, found)


def dispatch(
    problem: DispatchProblem, designs: Designs, budget: SearchBudget, starts: Sequence[Solution] = ()
) -> Dispatched:
    """The shuttle's search is the same one, and shorter only as it has no lines to choose."""
    began, starts, shuttle = time.monotonic(), [*starts], None
    less = min(_ENOUGH_FOR_SHARES_S / max(budget.seconds, 1e-9), 1) if budget.seconds < math.inf else 1
    shuttle_share, more_share = less * _SHUTTLE_SHARE, less * _MORE_SHARE

    def left(share: float) -> SearchBudget:
        """Up to the point at which so much of the whole has been used."""
        return replace(budget * share, seconds=budget.seconds * share - (time.monotonic() - began))

    if len(problem.standard) < len(problem.candidates):
        found = find_instructions(problem.with_only(problem.standard), (), budget * shuttle_share)
        shuttle = record_of(problem, found.solution)
        starts.append(found.solution)
    short = not designs or sum(designs[0].values()) + EXTRA_BUSES > problem.rules.max_buses
    done = _chosen(problem, find_instructions(problem, designs, left(1 - more_share * short), starts))
    more = _with_more_buses(done.record, designs, replace(budget * more_share, seconds=left(1).seconds))
    return replace(done, shuttle=shuttle or done.record, more=more)


def within_reach(problem: DispatchProblem) -> DispatchProblem:
    """With the least service lowered to what all its buses could give, if that is less."""
    rules = problem.rules
    if not (problem.least_calls and rules.max_buses and rules.max_lines and len(problem.lines.needy)):
        return problem
    cycles_min = {line: problem.lines.cycle_min[line] for line in problem.standard}
    design = within_limits(problem, {line: rules.max_buses * cycle for line, cycle in cycles_min.items()})
    penalty, decoded = problem.decode(construct(problem, design))
    if penalty < math.inf and not decoded.buses.any():
        return problem
    work = workspace_for(problem.arrays, problem.buses, len(set(decoded.orders.line.tolist())))
    work.stop_min[0] = problem.calls_by_min
    evaluate_scenario(problem.arrays, problem.buses, decoded.orders, work)
    calls = work.result.calls[: problem.calls_by_min, problem.lines.needy]
    return problem.with_least_calls(min(problem.least_calls, int(calls.sum(axis=0).min())))


def enlarged(record: EvaluatedSolution, units: int) -> tuple[DispatchProblem, Solution]:
    """With a fleet of so many, and the same orders. Buses that it lacks are like the farthest at hand."""
    problem = record.problem
    spare = [unit for unit in problem.units if not unit.on_road]
    reach_min = {stop.id: _USUAL_REACH_MIN for stop in problem.problem.stations}
    usual = Unit(problem.problem.packet_capacity, reach_min)
    model = replace(max(spare, key=lambda unit: min(unit.reach_min.values()), default=usual), was=None)
    larger = problem.with_units([*problem.units, *[model] * (units - len(problem.units))], units)
    return larger, carried_over(record.solution, problem, larger)


def scaled(buses_by_line: Mapping[str, int], units: int) -> dict[str, int]:
    total = max(sum(buses_by_line.values()), 1)
    return {line_id: round(max(n, 1) * units / total) for line_id, n in buses_by_line.items()}


def _chosen(problem: DispatchProblem, found: SearchResult) -> Dispatched:
    """A search that was starved does not show that buses are of no use, so stranded riders get a shuttle."""
    idle, record = without_buses(problem), record_of(problem, from_nearest_depots(problem, found.solution))
    if not (found.starved and found.plain_shuttle):
        return Dispatched(record, idle, starved=found.starved)
    riders = float(problem.arrays.rate.sum() * problem.arrays.remaining_min[0])
    if not record.units and idle.riders_leaving > MANY_LEAVING * riders and not trains_first(problem):
        record = record_of(problem, from_nearest_depots(problem, found.plain_shuttle))
        return Dispatched(record, idle, starved=True, fell_back=True)
    return Dispatched(record, idle, starved=True, fell_back=found.solution == found.plain_shuttle)


def trains_first(problem: DispatchProblem) -> float | None:
    """The chance that trains are back before any bus at hand could arrive, if that is likely."""
    if not problem.rules.max_buses:
        return None
    soonest_min = problem.buses.reach_min[: len(problem.units)].min()
    chance = float(problem.arrays.ending_chance[: int(soonest_min) + 1].sum())
    return chance if chance >= 0.5 else None


def _with_more_buses(
    record: EvaluatedSolution, designs: Designs, budget: SearchBudget
) -> EvaluatedSolution | None:
    problem = record.problem
    fleet = problem.rules.max_buses
    # A few buses can be worse than none, as riders who would have walked wait for them instead.
    if record.units < _ALL_IN_USE * fleet and (record.units or fleet > 2 * EXTRA_BUSES):
        return None
    larger, start = enlarged(record, fleet - (-EXTRA_BUSES // problem.packet_size))
    known = [scaled(each, larger.rules.max_buses) for each in (record.buses_by_line, *designs[:1]) if each]
    more = record_of(larger, find_instructions(larger, known, budget, [start]).solution)
    return more if more.units > fleet and more.cost < (1 - _NO_GAIN) * record.cost else None
