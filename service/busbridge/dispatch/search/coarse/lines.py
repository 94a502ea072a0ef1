"""A coarse play's lines: how often their buses come, and whom they take."""

from busbridge.dispatch.play.pieces import LINE, World
from busbridge.dispatch.play.ways import AFTER_MIN, EXIT, GOAL, JOURNEY, best_ways, make_offers
from busbridge.dispatch.search.coarse.pieces import HOLD_MIN, ONWARD_MIN, SHARE, Sheet
from busbridge.dispatch.search.outlines import COUNT, ONE_WAY
from busbridge.solver.native.arrays import Ints2

_WAIT_IN_HEADWAYS = 0.75
"""Between that of even buses and of random ones."""


def start_lines(world: World, outline: Ints2, day: int, sheet: Sheet) -> None:
    ways, call = sheet.ways, 0
    for line in range(len(ways.buses)):
        ways.buses[line] = 0
    for row in range(len(outline)):
        ways.buses[outline[row, LINE]] += outline[row, COUNT]
    best_ways(world, day, ways)
    for here in range(len(world.room)):
        sheet.berth_min[here] = sheet.berth_wait_min[here] = sheet.calls[here] = 0.0
    for row in range(len(outline)):
        line, length = outline[row, LINE], world.length[outline[row, LINE]]
        if outline[row, COUNT]:
            for way in range(2):
                for place in range(length):
                    sheet.stand_min[call + way * length + place] = world.call_min[
                        world.stops[line, way, place]
                    ]
            call = make_offers(world, day, line, ways, call)
    _share_out(world, outline, day, sheet)


def _share_out(world: World, outline: Ints2, day: int, sheet: Sheet) -> None:
    """Lines share a journey's riders by frequency. The last to be run takes all whom the others leave."""
    ways = sheet.ways
    for journey in range(len(sheet.frequency)):
        sheet.frequency[journey] = 0.0
    for turn in range(2):
        for row in range(len(outline) - 1, -1, -1):
            line, empty = outline[row, LINE], outline[row, ONE_WAY]
            if not outline[row, COUNT]:
                continue
            length, first = world.length[line], ways.first_call[line]
            often = outline[row, COUNT] / cycle_min(world, day, line, empty, sheet)
            for call in range(first + length * (empty == 0), first + length * (2 - (empty == 1))):
                offers, shares = ways.offers[call], sheet.shares[call]
                for offer in range(ways.wanted[call]):
                    journey = offers[offer, JOURNEY]
                    if turn == 0:
                        sheet.frequency[journey] += often
                        shares[offer, SHARE] = often / sheet.frequency[journey]
                        continue
                    wait_min = _WAIT_IN_HEADWAYS / sheet.frequency[journey]
                    rest_min = ways.best_min[offers[offer, EXIT], offers[offer, GOAL]]
                    shares[offer, HOLD_MIN] = max(wait_min, offers[offer, AFTER_MIN])
                    shares[offer, ONWARD_MIN] = rest_min - world.train_min[journey]


def cycle_min(world: World, day: int, line: int, empty: int, sheet: Sheet) -> float:
    """With the last step's boarding and waits for berths. `empty` is the way on which it runs so, if any."""
    length, minutes = world.length[line], 0.0
    for way in range(2):
        stops, call = world.stops[line, way], sheet.ways.first_call[line] + way * length
        if way == empty:
            minutes += world.drive_min[day, stops[0], stops[length - 1]]
        else:
            minutes += world.rest_min
            for place in range(length):
                minutes += sheet.stand_min[call + place] + sheet.berth_wait_min[stops[place]]
                minutes += world.drive_min[day, stops[max(place - 1, 0)], stops[place]]
    return max(minutes, 0.1)


def run(
    world: World, day: int, line: int, way: int, trips: float, size: float, span_min: float, sheet: Sheet
) -> float:
    """A step's trips one way, as one large bus. Returns the riders' delay."""
    stops, length, load, delay_min = world.stops[line, way], world.length[line], 0.0, 0.0
    door_min, per_min = world.door_min / trips, 1 / span_min
    for place in range(length):
        here, call = max(stops[place], 0), max(sheet.ways.first_call[line] + way * length + place, 0)
        off, sheet.off[here] = sheet.off[here], 0.0
        wanting = _wanting(call, per_min, sheet)
        on = max(min(wanting, trips * size - load + off), 0.0)
        if on > 0:
            delay_min += _board(world, call, on / wanting, sheet)
        load += on - off
        stand_min = sheet.stand_min[call] = max(world.call_min[here], door_min * (on + off))
        sheet.berth_min[here] += trips * stand_min
        if place + 1 < length:
            hop_min = world.drive_min[day, here, stops[place + 1]]
            delay_min += load * (sheet.berth_wait_min[here] + stand_min + hop_min)
    return delay_min


def _wanting(call: int, per_min: float, sheet: Sheet) -> float:
    """Those left over from the last step take any bus."""
    total = 0.0
    for offer in range(sheet.ways.wanted[call]):
        journey = max(sheet.ways.offers[call, offer, JOURNEY], 0)
        held = sheet.new[journey] * per_min * sheet.shares[call, offer, HOLD_MIN]
        ready, overdue = max(sheet.left[journey] - held, 0.0), max(sheet.queue[journey] - held, 0.0)
        sheet.taking[offer] = min(ready, overdue + ready * sheet.shares[call, offer, SHARE])
        total += sheet.taking[offer]
    return total


def _board(world: World, call: int, fitting: float, sheet: Sheet) -> float:
    offers, delay_min = sheet.ways.offers, 0.0
    for offer in range(sheet.ways.wanted[call]):
        riders = sheet.taking[offer] * fitting
        exit_at, goal = max(offers[call, offer, EXIT], 0), max(offers[call, offer, GOAL], 0)
        sheet.left[max(offers[call, offer, JOURNEY], 0)] -= riders
        sheet.off[exit_at] += riders
        sheet.due[exit_at * world.goals + goal] += riders * (exit_at != goal)
        delay_min += riders * sheet.shares[call, offer, ONWARD_MIN]
    return delay_min
