"""These are the surrogate's lines: how often their buses come, and whom they take."""

from busbridge.dispatch.evaluation.arrays import OutageArrays
from busbridge.dispatch.evaluation.ways import AFTER_MIN, CHANGES, EXIT, GOAL, JOURNEY, best_ways, make_offers
from busbridge.dispatch.search.solution import Rows, empty_way_of
from busbridge.dispatch.search.surrogate.arrays import HOLD_MIN, ONWARD_MIN, SHARE, FlowWorkspace

_WAIT_IN_HEADWAYS = 0.75
"""Between that of even buses and of random ones."""


def start_lines(outage: OutageArrays, design: Rows, work: FlowWorkspace) -> None:
    ways, call = work.ways, 0
    for line in range(len(ways.buses)):
        ways.buses[line] = 0
    for row in design:
        ways.buses[row.line] += row.buses
    best_ways(outage, 0, ways)
    for here in range(len(outage.room)):
        work.berth_min[here] = work.berth_wait_min[here] = work.calls[here] = 0.0
    for row in design:
        stops, length = outage.stops[row.line], outage.length[row.line]
        for place in range(2 * length):
            work.stand_min[call + place] = outage.call_min[stops[place // length, place % length]]
        call = make_offers(outage, 0, row.line, ways, call)
    _share_out(outage, design, work)


def _share_out(outage: OutageArrays, design: Rows, work: FlowWorkspace) -> None:
    """Lines share a journey's riders by frequency. The last to be run takes all whom the others leave."""
    ways = work.ways
    for journey in range(len(work.frequency)):
        work.frequency[journey] = 0.0
    for turn in range(2):
        for row in range(len(design) - 1, -1, -1):
            line, empty = design[row].line, empty_way_of(design[row])
            length, first = outage.length[line], ways.first_call[line]
            often = design[row].buses / slowed_cycle_min(outage, line, empty, work)
            for call in range(first + length * (empty == 0), first + length * (2 - (empty == 1))):
                offers, shares = ways.offers[call], work.shares[call]
                for offer in range(ways.wanted[call]):
                    journey = offers[offer, JOURNEY]
                    if turn == 0:
                        work.frequency[journey] += often
                        shares[offer, SHARE] = often / work.frequency[journey]
                        continue
                    wait_min = _WAIT_IN_HEADWAYS / work.frequency[journey]
                    rest_min = ways.best_min[offers[offer, EXIT], offers[offer, GOAL]]
                    shares[offer, HOLD_MIN] = max(wait_min, offers[offer, AFTER_MIN])
                    shares[offer, ONWARD_MIN] = rest_min - outage.train_min[journey]


def slowed_cycle_min(outage: OutageArrays, line: int, empty: int, work: FlowWorkspace) -> float:
    """With the last step's boarding and waits for berths. `empty` is the way on which it runs so, if any."""
    length, minutes = outage.length[line], 0.0
    for way in range(2):
        stops, call = outage.stops[line, way], work.ways.first_call[line] + way * length
        if way == empty:
            minutes += outage.drive_min[0, stops[0], stops[length - 1]]
        else:
            minutes += outage.rest_min
            for place in range(length):
                minutes += work.stand_min[call + place] + work.berth_wait_min[stops[place]]
                minutes += outage.drive_min[0, stops[max(place - 1, 0)], stops[place]]
    return max(minutes, 0.1)


def run(
    outage: OutageArrays, line: int, way: int, trips: float, size: float, span_min: float, work: FlowWorkspace
) -> float:
    """A step's trips one way, as one large bus. Returns the riders' delay."""
    stops, length, load, delay_min = outage.stops[line, way], outage.length[line], 0.0, 0.0
    door_min, per_min = outage.door_min / trips, 1 / span_min
    for place in range(length):
        here, call = max(stops[place], 0), max(work.ways.first_call[line] + way * length + place, 0)
        off, work.off[here] = work.off[here], 0.0
        wanting = _wanting(call, per_min, work)
        on = max(min(wanting, trips * size - load + off), 0.0)
        if on > 0:
            delay_min += _board(outage, call, on / wanting, work)
        load += on - off
        stand_min = work.stand_min[call] = max(outage.call_min[here], door_min * (on + off))
        work.berth_min[here] += trips * stand_min
        if place + 1 < length:
            hop_min = outage.drive_min[0, here, stops[place + 1]]
            delay_min += load * (work.berth_wait_min[here] + stand_min + hop_min)
    return delay_min


def _wanting(call: int, per_min: float, work: FlowWorkspace) -> float:
    """Those left over from the last step take any bus."""
    total = 0.0
    for offer in range(work.ways.wanted[call]):
        journey = max(work.ways.offers[call, offer, JOURNEY], 0)
        held = work.new[journey] * per_min * work.shares[call, offer, HOLD_MIN]
        ready, overdue = max(work.left[journey] - held, 0.0), max(work.queue[journey] - held, 0.0)
        work.taking[offer] = min(ready, overdue + ready * work.shares[call, offer, SHARE])
        total += work.taking[offer]
    return total


def _board(outage: OutageArrays, call: int, fitting: float, work: FlowWorkspace) -> float:
    offers, delay_min = work.ways.offers, 0.0
    for offer in range(work.ways.wanted[call]):
        riders = work.taking[offer] * fitting
        exit_at, goal = max(offers[call, offer, EXIT], 0), max(offers[call, offer, GOAL], 0)
        work.left[max(offers[call, offer, JOURNEY], 0)] -= riders
        work.off[exit_at] += riders
        work.due[exit_at * outage.goals + goal] += riders * offers[call, offer, CHANGES]
        delay_min += riders * work.shares[call, offer, ONWARD_MIN]
    return delay_min
