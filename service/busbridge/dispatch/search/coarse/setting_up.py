"""From an outage and its buses to the arrays that a coarse play needs."""

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.play.pieces import Buses, World
from busbridge.dispatch.play.setting_up import ways_for
from busbridge.dispatch.search.coarse.pieces import Frame, Sheet

_STEPS_BEGIN = (0, 1 / 8, 3 / 16, 1 / 4, 3 / 8, 1 / 2, 3 / 4)
"""In parts of the time to the last ending. They are short while the buses are coming in."""


def frame_of(world: World, buses: Buses, nearness_min: NDArray[np.float64]) -> Frame:
    """`nearness_min` is by station and bus, for those that take orders."""
    last = len(world.remaining_min)
    begins = np.unique((last * np.array(_STEPS_BEGIN)).astype(np.int64))
    spans = np.diff(begins, append=last).astype(float)

    def totals(by_minute: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.ascontiguousarray(np.add.reduceat(by_minute, begins, axis=-1))

    called = nearness_min.mean(axis=0).argsort(kind="stable")
    stops = np.where(world.stops[:, 0] < 0, world.stops[:, 0, :1], world.stops[:, 0])
    reach_min = buses.reach_min[called].T
    arrives_min = reach_min[stops[:, 0]]
    for column in stops.T[1:]:
        np.minimum(arrives_min, reach_min[column], out=arrives_min)
    per_min = world.per_bus_min + buses.harm_per_min[called]
    return Frame(
        begins_min=begins.astype(float),
        span_min=spans,
        lasting=totals(world.ending_chance[::-1].cumsum()[::-1][1:]) / spans,
        remaining_min=totals(world.remaining_min) / spans,
        demand=totals(world.demand),
        giving_up_min=world.leave_min - world.train_min,
        arrives_min=np.ascontiguousarray(np.sort(arrives_min, axis=1)),
        capacity=np.append(0, buses.capacity[called].cumsum() / np.arange(1, len(called) + 1)),
        upkeep=np.append(0, ((world.remaining_min[0] + buses.home_min[called]) * per_min).cumsum()),
    )


def sheet_for(world: World, lines: int) -> Sheet:
    ways, journeys, stations = ways_for(world, lines), len(world.rate), len(world.room)
    return Sheet(
        ways=ways,
        lost_min=np.zeros(journeys),
        new=np.zeros(journeys),
        queue=np.zeros(journeys),
        left=np.zeros(journeys),
        due=np.zeros(journeys),
        admitted=np.zeros(journeys),
        frequency=np.zeros(journeys),
        becomes=np.zeros(journeys, np.int64),
        onward=np.zeros((journeys, 2), np.int64),
        shares=np.zeros((len(ways.wanted), world.goals, 3)),
        stand_min=np.zeros(len(ways.wanted)),
        taking=np.zeros(world.goals),
        off=np.zeros(stations),
        berth_min=np.zeros(stations),
        berth_wait_min=np.zeros(stations),
        calls=np.zeros(stations),
    )
