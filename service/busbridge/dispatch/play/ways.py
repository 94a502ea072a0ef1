"""The ways that riders choose, given the lines in use."""

import math

from busbridge.dispatch.play.pieces import LINE, NEVER, NONE, UNDER_WAY, Buses, Ways, World
from busbridge.solver.native.arrays import Ints2

BOARDING_MIN = 3.0
"""What riders hold against each boarding, besides the wait."""
JOURNEY, GOAL, AFTER_MIN, EXIT, FILLED_AT = range(5)
"""The columns of `Ways.offers`."""
NEXT_JOURNEY, TAKES_MIN = 1, 2
"""With JOURNEY, those of `Ways.detours`."""
_TIE = 1e-9


def reckon_ways(world: World, buses: Buses, orders: Ints2, day: int, ways: Ways) -> None:
    for line in range(len(ways.buses)):
        ways.buses[line] = 0
        ways.first_call[line] = NONE
    for bus in range(len(orders)):
        if orders[bus, LINE] != NONE and buses.where[bus] != UNDER_WAY:
            ways.buses[orders[bus, LINE]] += 1
    best_ways(world, day, ways)
    row = 0
    for bus in range(len(orders)):
        line = orders[bus, LINE]
        if line != NONE and ways.first_call[line] == NONE:
            row = make_offers(world, day, line, ways, row)


def best_ways(world: World, day: int, ways: Ways) -> None:
    """For the counts in `ways.buses`."""
    _quickest(world, day, ways)
    _first_steps(world, ways)


def make_offers(world: World, day: int, line: int, ways: Ways, row: int) -> int:
    """Gives the line's calls the rows from this one on, and returns the next that is free."""
    ways.first_call[line] = row
    for way in range(2):
        for place in range(world.length[line]):
            _offer(world, day, line, way, place, ways, row)
            row += 1
    return row


def _quickest(world: World, day: int, ways: Ways) -> None:
    best, stations = ways.best_min, len(world.room)
    for a in range(stations):
        for b in range(stations):
            best[a, b] = world.link_min[a, b]
    for line in range(len(ways.buses)):
        if ways.buses[line]:
            _add_rides(world, day, line, ways)
    for via in range(stations):
        for a in range(stations):
            so_far = best[a, via]
            for b in range(stations):
                best[a, b] = min(best[a, b], so_far + best[via, b])
    for a in range(stations):
        for b in range(stations):
            best[a, b] = min(best[a, b], world.give_up_min[a, b])


def _add_rides(world: World, day: int, line: int, ways: Ways) -> None:
    """Riders take half a headway to be a one-way trip over the number of buses."""
    stops, length, trip_min = world.stops[line], world.length[line], 0.0
    for place in range(1, length):
        trip_min += (
            world.drive_min[day, stops[0, place - 1], stops[0, place]] + world.call_min[stops[0, place]]
        )
    wait_min = BOARDING_MIN + (trip_min - world.call_min[stops[0, length - 1]]) / ways.buses[line]
    for way in range(2):
        for start in range(length - 1):
            here, minutes = stops[way, start], wait_min
            for end in range(start + 1, length):
                there = stops[way, end]
                minutes += world.drive_min[day, stops[way, end - 1], there]
                ways.best_min[here, there] = min(ways.best_min[here, there], minutes)
                minutes += world.call_min[there]


def _first_steps(world: World, ways: Ways) -> None:
    stations, count = len(world.room), 0
    for here in range(stations):
        for goal in range(world.goals):
            ways.totals[goal] = NEVER
        for via in range(stations):
            if via != here and world.link_min[here, via] < NEVER:
                for goal in range(world.goals):
                    minutes = world.link_min[here, via] + ways.best_min[via, goal]
                    if minutes < ways.totals[goal]:
                        ways.totals[goal], ways.exits[goal] = minutes, via
        for goal in range(world.goals):
            journey, via = here * world.goals + goal, ways.exits[goal]
            ways.going_loses_min[journey], ways.step_min[journey] = NEVER, 0.0
            if ways.totals[goal] <= ways.best_min[here, goal] + _TIE:
                ways.going_loses_min[journey] = ways.best_min[here, goal] - world.train_min[journey]
                ways.step_min[journey] = world.link_min[here, via]
                if via != goal:  # they go on from there, which happens only on the minute
                    ways.step_min[journey] = ways.detours[count, TAKES_MIN] = max(
                        1, round(world.link_min[here, via])
                    )
                    ways.detours[count, JOURNEY] = journey
                    ways.detours[count, NEXT_JOURNEY] = via * world.goals + goal
                    count += 1
    ways.detour_count[0] = count


def _offer(world: World, day: int, line: int, way: int, place: int, ways: Ways, row: int) -> None:
    """A rider takes a bus that gets them nearer, once it is no slower than their best way plus their wait."""
    stops, best, ride_min = world.stops[line, way], ways.best_min, 0.0
    here = stops[place]
    for goal in range(world.goals):
        ways.totals[goal] = NEVER
    for end in range(place + 1, world.length[line]):
        there = stops[end]
        ride_min += world.drive_min[day, stops[end - 1], there]
        for goal in range(world.goals):
            if best[there, goal] < best[here, goal] and ride_min + best[there, goal] < ways.totals[goal]:
                ways.totals[goal] = ride_min + best[there, goal]
                ways.exits[goal] = there
        ride_min += world.call_min[there]
    count = 0
    for goal in range(world.goals):
        if ways.totals[goal] < NEVER:
            after_min = max(math.ceil(ways.totals[goal] - best[here, goal] - _TIE), 0)
            if after_min <= world.patience_min[day, here * world.goals + goal]:
                ways.offers[row, count, JOURNEY] = here * world.goals + goal
                ways.offers[row, count, GOAL] = goal
                ways.offers[row, count, AFTER_MIN] = after_min
                ways.offers[row, count, EXIT] = ways.exits[goal]
                count += 1
    ways.wanted[row], ways.offers[row, 0, FILLED_AT] = count, 0
