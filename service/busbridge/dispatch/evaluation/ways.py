"""This finds the ways that riders choose, given the lines in use.

Riders who are told of the plan reckon with its lines. The others reckon as if all its buses were on the
all-stops lines. Each kind boards any bus that is worth taking by its own reckoning.
"""

import math

from busbridge.dispatch.evaluation.arrays import (
    NEVER,
    NONE,
    UNDER_WAY,
    BusArrays,
    OrderArrays,
    OutageArrays,
    RiderWays,
)

BOARDING_MIN = 3.0
"""What riders hold against each boarding, besides the wait."""
JOURNEY, GOAL, AFTER_MIN, EXIT, CHANGES, FILLED_AT = range(6)
"""The columns of `RiderWays.offers`."""
OFFER_COLUMNS = 6
NEXT_JOURNEY, TAKES_MIN = 1, 2
"""With JOURNEY, those of `RiderWays.detours`."""
_TIE = 1e-9


def reckon_ways(
    outage: OutageArrays, buses: BusArrays, orders: OrderArrays, scenario: int, ways: RiderWays
) -> None:
    for line in range(len(ways.buses)):
        ways.buses[line] = 0
        ways.first_call[line] = NONE
    for bus in range(len(orders.line)):
        if orders.line[bus] != NONE and buses.where[bus] != UNDER_WAY:
            ways.buses[orders.line[bus]] += 1
    best_ways(outage, scenario, ways)
    row = 0
    for line in orders.line:
        if line != NONE and ways.first_call[line] == NONE:
            row = make_offers(outage, scenario, line, ways, row)


def best_ways(outage: OutageArrays, scenario: int, ways: RiderWays) -> None:
    """Works out each journey's best way and its first step, for the counts in `ways.buses`."""
    for kind in range(len(outage.told)):
        _quickest(outage, scenario, outage.told[kind], ways)
        for here in range(len(outage.room)):
            for there in range(outage.destinations):
                minutes = min(ways.between_min[here, there], outage.give_up_min[here, there])
                ways.best_min[here, kind * outage.destinations + there] = minutes
    _first_steps(outage, ways)


def make_offers(outage: OutageArrays, scenario: int, line: int, ways: RiderWays, row: int) -> int:
    """Gives the line's calls the rows from this one on, and returns the next that is free."""
    ways.first_call[line] = row
    for way in range(2):
        for place in range(outage.length[line]):
            _offer(outage, scenario, line, way, place, ways, row)
            row += 1
    return row


def _quickest(outage: OutageArrays, scenario: int, told: bool, ways: RiderWays) -> None:
    best, stations, every_bus = ways.between_min, len(outage.room), 0
    for a in range(stations):
        for b in range(stations):
            best[a, b] = outage.link_min[a, b]
    for line in range(len(ways.buses)):
        every_bus += ways.buses[line]
    for n in range(len(ways.buses) if told else len(outage.standard)):
        line = n if told else outage.standard[n]
        buses = ways.buses[line] * 1.0 if told else every_bus / len(outage.standard)
        if buses > 0:
            _add_rides(outage, scenario, line, buses, ways)
    for via in range(stations):
        for a in range(stations):
            so_far = best[a, via]
            for b in range(stations):
                best[a, b] = min(best[a, b], so_far + best[via, b])


def _add_rides(outage: OutageArrays, scenario: int, line: int, buses: float, ways: RiderWays) -> None:
    """Riders take half a headway to be a one-way trip over the number of buses."""
    stops, length, drive_min = outage.stops[line], outage.length[line], outage.drive_min[scenario]
    trip_min = -outage.call_min[stops[0, length - 1]]
    for place in range(1, length):
        trip_min += drive_min[stops[0, place - 1], stops[0, place]] + outage.call_min[stops[0, place]]
    for way in range(2):
        for start in range(length - 1):
            here, minutes = stops[way, start], BOARDING_MIN + trip_min / buses
            for end in range(start + 1, length):
                there = stops[way, end]
                minutes += drive_min[stops[way, end - 1], there]
                ways.between_min[here, there] = min(ways.between_min[here, there], minutes)
                minutes += outage.call_min[there]


def _first_steps(outage: OutageArrays, ways: RiderWays) -> None:
    stations, count = len(outage.room), 0
    for here in range(stations):
        for goal in range(outage.goals):
            ways.totals[goal] = NEVER
        for via in range(stations):
            if via != here and outage.link_min[here, via] < NEVER:
                for goal in range(outage.goals):
                    minutes = outage.link_min[here, via] + ways.best_min[via, goal]
                    if minutes < ways.totals[goal]:
                        ways.totals[goal], ways.exits[goal] = minutes, via
        for goal in range(outage.goals):
            journey, via = here * outage.goals + goal, ways.exits[goal]
            ways.going_loses_min[journey], ways.step_min[journey] = NEVER, 0.0
            if ways.totals[goal] <= ways.best_min[here, goal] + _TIE:
                ways.going_loses_min[journey] = ways.best_min[here, goal] - outage.train_min[journey]
                ways.step_min[journey], ways.step_to[journey] = outage.link_min[here, via], via
                if not _ends_at(outage, goal, via):  # they go on from there, but only on the minute
                    whole_min = max(1, round(outage.link_min[here, via]))
                    ways.step_min[journey] = whole_min + outage.train_min[via * outage.goals + goal]
                    ways.detours[count, TAKES_MIN] = whole_min
                    ways.detours[count, JOURNEY] = journey
                    ways.detours[count, NEXT_JOURNEY] = via * outage.goals + goal
                    count += 1
    ways.detour_count[0] = count


def _ends_at(outage: OutageArrays, goal: int, station: int) -> bool:
    return station == (goal if goal < outage.destinations else goal - outage.destinations)


def _offer(
    outage: OutageArrays, scenario: int, line: int, way: int, place: int, ways: RiderWays, row: int
) -> None:
    """A rider takes a bus that gets them nearer, once it is no slower than their best way plus their wait."""
    stops, best, ride_min = outage.stops[line, way], ways.best_min, 0.0
    here = stops[place]
    for goal in range(outage.goals):
        ways.totals[goal] = NEVER
    for end in range(place + 1, outage.length[line]):
        there = stops[end]
        ride_min += outage.drive_min[scenario, stops[end - 1], there]
        for goal in range(outage.goals):
            if best[there, goal] < best[here, goal] and ride_min + best[there, goal] < ways.totals[goal]:
                ways.totals[goal] = ride_min + best[there, goal]
                ways.exits[goal] = there
        ride_min += outage.call_min[there]
    count = 0
    for goal in range(outage.goals):
        if ways.totals[goal] < NEVER:
            after_min = max(math.ceil(ways.totals[goal] - best[here, goal] - _TIE), 0)
            if after_min <= outage.patience_min[scenario, here * outage.goals + goal]:
                ways.offers[row, count, JOURNEY] = here * outage.goals + goal
                ways.offers[row, count, GOAL] = goal
                ways.offers[row, count, AFTER_MIN] = after_min
                ways.offers[row, count, EXIT] = ways.exits[goal]
                ways.offers[row, count, CHANGES] = not _ends_at(outage, goal, ways.exits[goal])
                count += 1
    ways.wanted[row], ways.offers[row, 0, FILLED_AT] = count, 0
