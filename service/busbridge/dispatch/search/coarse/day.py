"""What an outline would roughly cost on one day, for about a tenth of the work of playing it.

The figures here and in `lines` and `riders` were chosen so that it ranks sets of lines as their tuned orders
do. No order and no forecast rests on a coarse play: it only says which lines are worth a full one.
"""

from busbridge.dispatch.play.pieces import LINE, World
from busbridge.dispatch.search.coarse.lines import cycle_min, run, start_lines
from busbridge.dispatch.search.coarse.pieces import Frame, Sheet
from busbridge.dispatch.search.coarse.riders import arrive, start_riders, wait_or_leave
from busbridge.dispatch.search.outlines import COUNT, ONE_WAY
from busbridge.solver.native.arrays import Floats1, Ints2

_SAMPLES = 4
"""So many buses, from near to far, stand for all."""
_HEAD_START, _SETTLING_MIN = 0.2, 8.0
"""A bus loads as soon as it comes, which is worth this part of a round trip, spread over so long."""
_EASY_BERTHS, _BERTH_WAIT_MIN = 0.8, 3.0
"""Above this share of their time in use, the wait for berths grows at this rate from step to step."""


def coarse_day(
    world: World, frame: Frame, outline: Ints2, day: int, calls_by_min: int, sheet: Sheet
) -> float:
    """The outline has its shortest lines first, and buses in only one row of each."""
    start_lines(world, outline, day, sheet)
    onward, buses = start_riders(world, sheet), 0
    for row in range(len(outline)):
        buses += outline[row, COUNT]
    cost = frame.upkeep[buses]
    for step in range(len(frame.span_min)):
        begins_min, span_min = frame.begins_min[step], frame.span_min[step]
        delay_min, every_trip = arrive(world, frame, day, step, onward, sheet), 0.0
        for row in range(len(outline)):
            line, count, empty = outline[row, LINE], outline[row, COUNT], outline[row, ONE_WAY]
            if not count:
                continue
            at_work_min, beginning = _at_work(frame.arrives_min[line], buses, begins_min, span_min)
            rounds = count * at_work_min / cycle_min(world, day, line, empty, sheet)
            trips, counted = (
                rounds + count * beginning * _HEAD_START,
                _part(calls_by_min - begins_min, span_min),
            )
            for way in range(2):
                if way != empty and trips > 0:
                    delay_min += run(world, day, line, way, trips, frame.capacity[buses], span_min, sheet)
                    every_trip += trips
                    for place in range(world.length[line]):
                        sheet.calls[world.stops[line, way, place]] += rounds * counted
        delay_min += wait_or_leave(world, frame, day, step, sheet)
        _queue_for_berths(world, span_min, sheet)
        cost += frame.lasting[step] * (world.per_rider_min * delay_min + world.per_trip * every_trip)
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


def _queue_for_berths(world: World, span_min: float, sheet: Sheet) -> None:
    for here in range(len(world.room)):
        busy = sheet.berth_min[here] * world.berth_stretch[here] / (span_min * world.berths[here])
        wait_min = sheet.berth_wait_min[here] + (busy - _EASY_BERTHS) * _BERTH_WAIT_MIN
        sheet.berth_wait_min[here], sheet.berth_min[here] = max(wait_min, 0.0), 0.0
