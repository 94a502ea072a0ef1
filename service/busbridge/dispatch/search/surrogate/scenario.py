"""The surrogate says roughly what a design would cost, for a tenth of the work of evaluating a scenario.

The figures here and in `lines` and `riders` were chosen so that it ranks sets of lines as their tuned orders
do. No order and no forecast rests on it: it only says which lines are worth a full evaluation.
"""

from busbridge.dispatch.evaluation.arrays import OutageArrays
from busbridge.dispatch.search.solution import SolutionArrays, empty_way_of
from busbridge.dispatch.search.surrogate.arrays import FlowWorkspace, SurrogateObjective
from busbridge.dispatch.search.surrogate.lines import run, slowed_cycle_min, start_lines
from busbridge.dispatch.search.surrogate.riders import arrive, start_riders, wait_or_leave
from busbridge.solver.native.arrays import Floats1

_SAMPLES = 4
"""So many buses, from near to far, stand for all."""
_HEAD_START, _SETTLING_MIN = 0.2, 8.0
"""A bus loads as soon as it comes, which is worth this part of a round trip, spread over so long."""
_EASY_BERTHS, _BERTH_WAIT_MIN = 0.8, 3.0
"""Above this share of their time in use, the wait for berths grows at this rate from step to step."""


def estimate(objective: SurrogateObjective, solution: SolutionArrays) -> float:
    """The expected cost of a design whose shortest lines come first. It also counts each station's calls."""
    outage, steps, work = objective.outage, objective.steps, objective.work
    design = solution.rows[: solution.size[0]]
    start_lines(outage, design, work)
    onward, buses = start_riders(outage, work), 0
    for row in design:
        buses += row.buses
    cost = steps.upkeep[buses]
    for step in range(len(steps.span_min)):
        begins_min, span_min = steps.begins_min[step], steps.span_min[step]
        delay_min, every_trip = arrive(outage, steps, step, onward, work), 0.0
        counted = _part(objective.calls_by_min - begins_min, span_min)
        for row in design:
            line, empty = row.line, empty_way_of(row)
            at_work_min, beginning = _at_work(steps.arrives_min[line], buses, begins_min, span_min)
            rounds = row.buses * at_work_min / slowed_cycle_min(outage, line, empty, work)
            trips = rounds + row.buses * beginning * _HEAD_START
            for way in range(2):
                if way != empty and trips > 0:
                    delay_min += run(outage, line, way, trips, steps.capacity[buses], span_min, work)
                    every_trip += trips
                    for place in range(outage.length[line]):
                        work.calls[outage.stops[line, way, place]] += rounds * counted
        delay_min += wait_or_leave(outage, steps, step, work)
        _queue_for_berths(outage, span_min, work)
        cost += steps.lasting[step] * (outage.per_rider_min * delay_min + outage.per_trip * every_trip)
    return float(cost)


def _at_work(arrives_min: Floats1, buses: int, begins_min: float, span_min: float) -> tuple[float, float]:
    """For a line's mean bus: its minutes at work in the step, and how much of its head start falls there."""
    minutes = beginning = 0.0
    for sample in range(_SAMPLES):
        since_min = begins_min - arrives_min[(2 * sample + 1) * buses // (2 * _SAMPLES)]
        minutes += span_min * _part(since_min + span_min, span_min)
        beginning += _part(since_min + span_min, _SETTLING_MIN) - _part(since_min, _SETTLING_MIN)
    return minutes / _SAMPLES, beginning / _SAMPLES


def _part(minutes: float, whole_min: float) -> float:
    return max(min(minutes / whole_min, 1.0), 0.0)


def _queue_for_berths(outage: OutageArrays, span_min: float, work: FlowWorkspace) -> None:
    for here in range(len(outage.room)):
        busy = work.berth_min[here] * outage.berth_stretch[here] / (span_min * outage.berths[here])
        wait_min = work.berth_wait_min[here] + (busy - _EASY_BERTHS) * _BERTH_WAIT_MIN
        work.berth_wait_min[here], work.berth_min[here] = max(wait_min, 0.0), 0.0
