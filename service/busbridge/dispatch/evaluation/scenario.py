"""This evaluates one scenario of an outage, in which buses work their orders until the last ending."""

import math

from busbridge.dispatch.evaluation.arrays import (
    NEVER,
    NOBODY,
    NONE,
    ON_ROAD,
    UNDER_WAY,
    BusArrays,
    BusStates,
    OrderArrays,
    OutageArrays,
    Workspace,
    unsigned,
)
from busbridge.dispatch.evaluation.boarding import board, set_down
from busbridge.dispatch.evaluation.riders import aboard_by_train, come_and_go, joined_row, queued_by_train
from busbridge.dispatch.evaluation.ways import reckon_ways
from busbridge.solver.native.kernel import kernel


@kernel
def evaluate_scenario(outage: OutageArrays, buses: BusArrays, orders: OrderArrays, work: Workspace) -> float:
    """The expected cost over the endings. Infinite if a cutoff was passed.

    The first scenario must come before the others, as it writes the timetable that they keep to.
    """
    road, result, stations, scenario = work.road, work.result, len(outage.room), unsigned(work.scenario[0])
    reckon_ways(outage, buses, orders, scenario, work.ways)
    _begin(outage, buses, orders, scenario, work)
    expected, delay_min = 0.0, outage.starting_delay_min
    for minute in range(len(outage.remaining_min)):
        delay_min += come_and_go(outage, scenario, minute, work)
        for here in range(stations):
            result.calls[minute, here] = 0
        busy = True
        while busy:  # a very short hop brings a bus to a second station within the minute
            busy = False
            for here in range(stations):
                while road.first_due[minute, here] != NONE:
                    bus = unsigned(road.first_due[minute, here])
                    road.first_due[minute, here] = road.next_due[bus]
                    delay_min += _call(outage, buses, orders, scenario, minute, bus, here, work)
                    busy |= road.next_at[bus] < minute + 1
        for here in range(stations):
            result.crowd[minute, here] = work.queues.crowd[here]
            delay_min += work.queues.crowd[here]
        for journey in range(len(outage.rate) if len(result.gone) else 0):
            result.gone[minute, journey] = work.queues.gone[journey]
        if minute + 1 == work.stop_min[0]:
            return expected
        if outage.ending_chance[minute + 1] > 0 or work.cutoff[minute + 1] < math.inf:
            _trains_return(outage, buses, orders, minute + 1, delay_min, work)
            expected += outage.ending_chance[minute + 1] * result.cost[minute + 1]
            if result.cost[minute + 1] > work.cutoff[minute + 1]:
                _clear(outage, orders, minute, work)
                return math.inf
    _clear(outage, orders, len(outage.remaining_min) - 1, work)
    return expected


def _begin(
    outage: OutageArrays, buses: BusArrays, orders: OrderArrays, scenario: int, work: Workspace
) -> None:
    road, first_trip = work.road, len(orders.line) - len(outage.aboard)
    for journey in range(len(outage.rate)):
        work.queues.due[journey] = outage.waiting[journey]
    for here in range(len(outage.room)):
        queued, crowd = outage.queued[joined_row(outage, 0), here * outage.goals :], 0.0
        for goal in range(outage.goals if len(outage.queued) > 1 else 0):
            crowd += queued[goal]
        work.queues.crowd[here] = crowd
        for trip in range(len(outage.aboard)):
            road.off[first_trip + trip, here] = outage.aboard[trip, here]
            road.load[first_trip + trip] += outage.aboard[trip, here]
        for berth in range(outage.berths[here]):
            road.berth_free_at[here, berth] = 0.0
    for bus in range(len(orders.line)):
        work.result.carried[bus] = 0.0
        if orders.line[bus] != NONE:
            road.way[bus], road.place[bus], road.trip[bus] = orders.way[bus], orders.place[bus], 0
            road.begun[bus] = 0
            first = outage.stops[orders.line[bus], orders.way[bus], orders.place[bus]]
            at = orders.call_min[bus] + buses.reach_min[bus, first]
            if scenario == 0:
                road.timetable[bus, 0], road.listed[bus] = at, 1
            _expect(bus, first, at, road)


def _expect(bus: int, there: int, at: float, road: BusStates) -> None:
    """Puts the bus in its turn among those due at the station in that minute."""
    road.next_at[bus] = at
    if at >= len(road.first_due):
        return
    minute = unsigned(int(at))
    before, after = NONE, road.first_due[minute, there]
    while after != NONE and (road.next_at[after] < at or (road.next_at[after] == at and after < bus)):
        before, after = after, road.next_due[after]
    road.next_due[bus] = after
    if before == NONE:
        road.first_due[minute, there] = bus
    else:
        road.next_due[before] = bus


def _call(
    outage: OutageArrays,
    buses: BusArrays,
    orders: OrderArrays,
    scenario: int,
    minute: int,
    bus: int,
    here: int,
    work: Workspace,
) -> float:
    road, ways, line = work.road, work.ways, unsigned(orders.line[bus])
    at, length = road.next_at[bus], outage.length[line]
    way, place = unsigned(road.way[bus]), unsigned(road.place[bus])
    off, on = road.off[bus, here], 0.0
    delay_min = set_down(outage.train_min, bus, here, minute, work.queues, road)
    space = buses.capacity[bus] - road.load[bus]
    if space > NOBODY and work.queues.crowd[here] > NOBODY:
        row = unsigned(ways.first_call[line] + way * length + place)
        on = board(
            bus, space, ways.offers[row], ways.wanted[row], joined_row(outage, minute), work.queues, road
        )
        work.queues.crowd[here] -= on
    work.result.carried[bus] += on
    work.result.calls[minute, here] += 1
    road.begun[bus] = road.trip[bus] + 1
    leaves = _berth(outage, here, at, max(outage.call_min[here], outage.door_min * (on + off)), road)
    if place + 1 < length:
        there = unsigned(outage.stops[line, way, place + 1])
        road.place[bus] = place + 1
        _expect(bus, there, leaves + outage.drive_min[scenario, here, there], road)
        delay_min += road.load[bus] * (road.next_at[bus] - at)
    else:
        _turn(outage, orders, scenario, bus, here, leaves, road)
    return float(delay_min + on * (at - minute))


def _berth(outage: OutageArrays, here: int, at: float, minutes: float, road: BusStates) -> float:
    """When the bus leaves. The berths are kept in the order in which they come free."""
    free_at, berths = road.berth_free_at[here], outage.berths[here]
    begins = max(at, free_at[0])
    until = begins + minutes * outage.berth_stretch[here]
    for berth in range(1, berths):
        free_at[berth - 1] = min(free_at[berth], max(free_at[berth - 1], until))
    free_at[berths - 1] = max(free_at[berths - 1], until)
    return float(begins + minutes)


def _turn(
    outage: OutageArrays,
    orders: OrderArrays,
    scenario: int,
    bus: int,
    here: int,
    leaves: float,
    road: BusStates,
) -> None:
    """At the end of a trip: rest, and go to where the next begins."""
    trip, way = road.trip[bus] + 1, 1 - road.way[bus]
    if orders.repeat_from[bus, way] == NONE:
        way = 1 - way
    there = outage.stops[orders.line[bus], way, orders.repeat_from[bus, way]]
    at = leaves + outage.rest_min + outage.drive_min[scenario, here, there]
    ordered_at = at if scenario == 0 else road.timetable[bus, trip] if trip < road.listed[bus] else NEVER
    road.load[bus] = 0.0
    if trip == orders.trips[bus] or trip == road.timetable.shape[1] or ordered_at > outage.last_trip_min:
        road.trip[bus], road.next_at[bus] = NONE, leaves
        return
    road.trip[bus], road.way[bus], road.place[bus] = trip, way, orders.repeat_from[bus, way]
    if scenario == 0:
        departs_min = math.floor((at + outage.call_min[there]) * 60) / 60
        road.timetable[bus, trip], road.listed[bus] = departs_min - outage.call_min[there], trip + 1
    _expect(bus, there, max(at, ordered_at), road)


def _trains_return(
    outage: OutageArrays,
    buses: BusArrays,
    orders: OrderArrays,
    minute: int,
    delay_min: float,
    work: Workspace,
) -> None:
    road, result = work.road, work.result
    delay_min += queued_by_train(outage, minute, work.queues)
    bus_min, harm, trips = 0.0, 0.0, 0
    for bus in range(len(orders.line)):
        if orders.line[bus] == NONE:
            continue
        if road.load[bus] > NOBODY:
            next_stop = outage.stops[orders.line[bus], road.way[bus], road.place[bus]]
            delay_min += aboard_by_train(outage, bus, next_stop, road)
        called_min = 0.0 if buses.where[bus] == ON_ROAD else orders.call_min[bus]
        if buses.where[bus] != UNDER_WAY and called_min < minute:
            until = min(road.next_at[bus], minute) if road.trip[bus] == NONE else minute
            bus_min += until - called_min + buses.home_min[bus]
            harm += (until + buses.home_min[bus]) * buses.harm_per_min[bus]
            trips += road.begun[bus]
    result.delay_min[minute], result.bus_min[minute] = delay_min, bus_min
    result.cost[minute] = (
        outage.per_rider_min * delay_min + outage.per_bus_min * bus_min + outage.per_trip * trips + harm
    )


def _clear(outage: OutageArrays, orders: OrderArrays, minute: int, work: Workspace) -> None:
    """Clears only what was left behind after this minute, which is far less than all there is."""
    road, queues = work.road, work.queues
    for bus in range(len(orders.line)):
        if orders.line[bus] != NONE:
            for here in range(len(outage.room)):
                set_down(outage.train_min, bus, here, minute, queues, road)
            road.load[bus] = 0.0
    for later in range(minute + 1, len(road.first_due)):
        for here in range(len(outage.room)):
            road.first_due[later, here] = NONE
    for journey in range(len(outage.rate)):
        queues.gone[journey] = queues.due[journey] = 0.0
