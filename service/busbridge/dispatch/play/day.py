"""One day of an outage: buses work their orders until the last ending."""

import math

from busbridge.dispatch.play.boarding import board, set_down
from busbridge.dispatch.play.pieces import (
    CALL_MIN,
    FROM,
    LINE,
    NEVER,
    NONE,
    ON_ROAD,
    PLACE,
    TRIPS,
    UNDER_WAY,
    WAY,
    Buses,
    Road,
    Table,
    World,
)
from busbridge.dispatch.play.riders import aboard_by_train, come_and_go, rest_by_train
from busbridge.dispatch.play.ways import reckon_ways
from busbridge.solver.native.arrays import Ints2
from busbridge.solver.native.kernel import kernel

_NOBODY = 1e-9


@kernel
def played(world: World, buses: Buses, orders: Ints2, day: int, table: Table) -> float:
    return play_day(world, buses, orders, day, table)


def play_day(world: World, buses: Buses, orders: Ints2, day: int, table: Table) -> float:
    """The expected cost over the endings. The first day must be played first, as it writes the timetable."""
    road, tally, stations = table.road, table.tally, len(world.room)
    reckon_ways(world, buses, orders, day, table.ways)
    _begin(world, buses, orders, day, table)
    expected = delay_min = 0.0
    for minute in range(len(world.remaining_min)):
        delay_min += come_and_go(world, day, minute, table)
        for here in range(stations):
            tally.calls[minute, here] = 0
        busy = True
        while busy:  # a very short hop brings a bus to a second station within the minute
            busy = False
            for here in range(stations):
                while road.first_due[minute, here] != NONE:
                    bus = road.first_due[minute, here]
                    road.first_due[minute, here] = road.next_due[bus]
                    delay_min += _call(world, buses, orders, day, minute, bus, here, table)
                    busy |= road.next_at[bus] < minute + 1
        for here in range(stations):
            tally.crowd[minute, here] = table.queues.crowd[here]
            delay_min += table.queues.crowd[here]
        for journey in range(len(world.rate) if len(tally.gone) else 0):
            tally.gone[minute, journey] = table.queues.gone[journey]
        if world.ending_chance[minute + 1] > 0:
            _trains_return(world, buses, orders, minute + 1, delay_min, table)
            expected += world.ending_chance[minute + 1] * tally.cost[minute + 1]
    _clear(world, orders, table)
    return expected


def _begin(world: World, buses: Buses, orders: Ints2, day: int, table: Table) -> None:
    road = table.road
    for here in range(len(world.room)):
        table.queues.crowd[here] = 0.0
        for berth in range(world.berths[here]):
            road.berth_free_at[here, berth] = 0.0
    for bus in range(len(orders)):
        table.tally.carried[bus] = 0.0
        if orders[bus, LINE] != NONE:
            road.way[bus], road.place[bus], road.trip[bus] = orders[bus, WAY], orders[bus, PLACE], 0
            road.begun[bus] = 0
            first = world.stops[orders[bus, LINE], orders[bus, WAY], orders[bus, PLACE]]
            at = orders[bus, CALL_MIN] + buses.reach_min[bus, first]
            if day == 0:
                road.timetable[bus, 0], road.listed[bus] = at, 1
            _expect(bus, first, at, road)


def _expect(bus: int, there: int, at: float, road: Road) -> None:
    """Puts the bus in its turn among those due at the station in that minute."""
    road.next_at[bus] = at
    if at >= len(road.first_due):
        return
    before, after = NONE, road.first_due[int(at), there]
    while after != NONE and (road.next_at[after] < at or (road.next_at[after] == at and after < bus)):
        before, after = after, road.next_due[after]
    road.next_due[bus] = after
    if before == NONE:
        road.first_due[int(at), there] = bus
    else:
        road.next_due[before] = bus


def _call(
    world: World, buses: Buses, orders: Ints2, day: int, minute: int, bus: int, here: int, table: Table
) -> float:
    road, line = table.road, orders[bus, LINE]
    at, way, place, length = road.next_at[bus], road.way[bus], road.place[bus], world.length[line]
    off, on = road.off[bus, here], 0.0
    delay_min = set_down(bus, here, minute, table.queues, road)
    space = buses.capacity[bus] - road.load[bus]
    if space > _NOBODY and table.queues.crowd[here] > _NOBODY:
        row = table.ways.first_call[line] + way * length + place
        on = board(bus, space, table.ways.offers[row, : table.ways.wanted[row]], minute, table.queues, road)
        table.queues.crowd[here] -= on
    table.tally.carried[bus] += on
    table.tally.calls[minute, here] += 1
    road.begun[bus] = road.trip[bus] + 1
    leaves = _berth(world, here, at, max(world.call_min[here], world.door_min * (on + off)), road)
    if place + 1 < length:
        there = world.stops[line, way, place + 1]
        road.place[bus] = place + 1
        _expect(bus, there, leaves + world.drive_min[day, here, there], road)
        delay_min += road.load[bus] * (road.next_at[bus] - at)
    else:
        _turn(world, orders, day, bus, here, leaves, road)
    return float(delay_min + on * (at - minute))


def _berth(world: World, here: int, at: float, minutes: float, road: Road) -> float:
    """When the bus leaves. The berths are kept in the order in which they come free."""
    free_at, berths = road.berth_free_at[here], world.berths[here]
    begins = max(at, free_at[0])
    until = begins + minutes * world.berth_stretch[here]
    for berth in range(1, berths):
        free_at[berth - 1] = min(free_at[berth], max(free_at[berth - 1], until))
    free_at[berths - 1] = max(free_at[berths - 1], until)
    return float(begins + minutes)


def _turn(world: World, orders: Ints2, day: int, bus: int, here: int, leaves: float, road: Road) -> None:
    """At the end of a trip: rest, and go to where the next begins."""
    trip, way = road.trip[bus] + 1, 1 - road.way[bus]
    road.load[bus] = 0.0
    if trip == orders[bus, TRIPS] or trip == road.timetable.shape[1]:
        road.trip[bus], road.next_at[bus] = NONE, leaves
        return
    if orders[bus, FROM + way] == NONE:
        way = 1 - way
    road.trip[bus], road.way[bus], road.place[bus] = trip, way, orders[bus, FROM + way]
    there = world.stops[orders[bus, LINE], way, road.place[bus]]
    at = leaves + world.rest_min + world.drive_min[day, here, there]
    if day == 0:
        departs_min = math.floor((at + world.call_min[there]) * 60) / 60
        road.timetable[bus, trip], road.listed[bus] = departs_min - world.call_min[there], trip + 1
    else:
        at = max(at, road.timetable[bus, trip] if trip < road.listed[bus] else NEVER)
    _expect(bus, there, at, road)


def _trains_return(
    world: World, buses: Buses, orders: Ints2, minute: int, delay_min: float, table: Table
) -> None:
    road, tally = table.road, table.tally
    delay_min += rest_by_train(world, minute, table.queues)
    bus_min, harm, trips = 0.0, 0.0, 0
    for bus in range(len(orders)):
        if orders[bus, LINE] == NONE:
            continue
        if road.load[bus] > _NOBODY:
            next_stop = world.stops[orders[bus, LINE], road.way[bus], road.place[bus]]
            delay_min += aboard_by_train(world, bus, next_stop, road)
        called_min = 0 if buses.where[bus] == ON_ROAD else orders[bus, CALL_MIN]
        if buses.where[bus] != UNDER_WAY and called_min < minute:
            until = min(road.next_at[bus], minute) if road.trip[bus] == NONE else minute
            bus_min += until - called_min + buses.home_min[bus]
            harm += (until + buses.home_min[bus]) * buses.harm_per_min[bus]
            trips += road.begun[bus]
    tally.delay_min[minute], tally.bus_min[minute] = delay_min, bus_min
    tally.cost[minute] = (
        world.per_rider_min * delay_min + world.per_bus_min * bus_min + world.per_trip * trips + harm
    )


def _clear(world: World, orders: Ints2, table: Table) -> None:
    """Only what the day left behind, which is far less than all there is."""
    road, last = table.road, len(world.remaining_min)
    for bus in range(len(orders)):
        if orders[bus, LINE] != NONE:
            for here in range(len(world.room)):
                set_down(bus, here, last - 1, table.queues, road)
            road.load[bus] = 0.0
    for journey in range(len(world.rate)):
        table.queues.due[last, journey] = table.queues.gone[journey] = 0.0
