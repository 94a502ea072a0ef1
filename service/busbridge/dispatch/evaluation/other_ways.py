"""Here riders take places on trains and regular buses, as far as the room goes.

Those who are waiting come before those who have just arrived. Journeys take it in turns to be first, since
no order of them is fair for long. Each function returns the rider-minutes of delay that it adds.
"""

from busbridge.dispatch.evaluation.arrays import NOBODY, NONE, LimitedWays, OutageArrays, Workspace

_TIE = 1e-9
_TURN = 7919
"""A prime, so that each journey is first as often as any other."""


def open_rooms(limited: LimitedWays, minute: int, work: Workspace) -> None:
    """Adds the minute's places to those that were left."""
    free, result = work.places.free, work.result
    for room in range(len(free)):
        if minute >= limited.until_min[room]:
            free[room] = 0.0
        elif minute == 0:
            free[room] = limited.at_first[room]
        else:
            free[room] = min(free[room] + limited.per_min[room], limited.at_most[room])
    for room in range(len(free) if len(result.placed) else 0):
        result.placed[minute, room] = result.refused[minute, room] = 0.0


def leave_queues(outage: OutageArrays, scenario: int, minute: int, row: int, work: Workspace) -> float:
    """Riders take a way at once if it is their best, and else when a bus could save them no more."""
    limited, ways, queues, delay_min = outage.limited, work.ways, work.queues, 0.0
    for here in range(len(outage.room)):
        work.places.tired[here] = 0.0
    for turn in range(len(limited.journeys)):
        n = _in_turn(turn, minute, len(limited.journeys))
        journey = limited.journeys[n]
        if queues.joined[row, journey] - queues.gone[journey] <= NOBODY:
            continue
        here = limited.station[n]
        best_min = ways.best_min[here, journey - here * outage.goals]
        for way in range(limited.first_way[journey], limited.end_way[journey]):
            minutes = limited.minutes[way]
            at_once = minutes <= best_min + _TIE and _beats_waiting(outage, minute, journey, minutes)
            since = row if at_once else max(row - limited.patience_min[scenario, way], 0)
            riders = _take(limited, way, queues.joined[since, journey] - queues.gone[journey], minute, work)
            queues.gone[journey] += riders
            queues.crowd[here] -= riders
            work.places.tired[here] += 0.0 if at_once else riders
            delay_min += riders * minutes
    return delay_min


def set_out(outage: OutageArrays, minute: int, work: Workspace) -> float:
    """Takes from `queues.joining` those who find a place on a way that beats the one they had in mind.

    It also holds back those whose first step is a train with no place for them, until `hold_back` is called.
    """
    limited, ways, joining, delay_min = outage.limited, work.ways, work.queues.joining, 0.0
    for turn in range(len(limited.journeys)):
        n = _in_turn(turn, minute, len(limited.journeys))
        journey, here = limited.journeys[n], limited.station[n]
        work.places.held[n] = 0.0
        if joining[journey] <= NOBODY:
            continue
        best_min = ways.best_min[here, journey - here * outage.goals]
        for way in range(limited.first_way[journey], limited.end_way[journey]):
            minutes = limited.minutes[way]
            if minutes < best_min - _TIE and _beats_waiting(outage, minute, journey, minutes):
                riders = _take(limited, way, joining[journey], minute, work)
                joining[journey] -= riders
                delay_min += riders * minutes
        if ways.going_loses_min[journey] < outage.remaining_min[minute]:
            link = limited.link[here, ways.step_to[journey]]
            if link != NONE:
                riders = _take(limited, link, joining[journey], minute, work)
                work.places.held[n], joining[journey] = joining[journey] - riders, riders
    return delay_min


def hold_back(limited: LimitedWays, work: Workspace) -> None:
    """Once the others have gone, those who found no place join the queue."""
    for n in range(len(limited.journeys)):
        work.queues.joining[limited.journeys[n]] += work.places.held[n]


def turn_away(outage: OutageArrays, minute: int, journey: int, riders: float, work: Workspace) -> float:
    """For riders who find the station full: what places change, against their way that is never full."""
    limited, delay_min = outage.limited, 0.0
    for way in range(limited.first_way[journey], limited.end_way[journey]):
        placed = _take(limited, way, riders, minute, work)
        riders -= placed
        delay_min += placed * (limited.minutes[way] - outage.without_bus_min[journey])
    return delay_min


def _in_turn(turn: int, minute: int, count: int) -> int:
    return (turn + minute * _TURN) % count


def _beats_waiting(outage: OutageArrays, minute: int, journey: int, minutes: float) -> bool:
    return bool(minutes - outage.train_min[journey] < outage.remaining_min[minute])


def _take(limited: LimitedWays, way: int, riders: float, minute: int, work: Workspace) -> float:
    """Gives places to as many of the riders as fit in every room of the way, and returns how many."""
    if riders <= NOBODY:
        return 0.0
    free, result, placed, fullest = work.places.free, work.result, riders, NONE
    for need in range(limited.first_need[way], limited.first_need[way + 1]):
        if free[limited.needs[need]] < placed:
            fullest = limited.needs[need]
            placed = free[fullest]
            if placed <= NOBODY:
                placed = 0.0
                break
    if len(result.refused) and fullest != NONE:
        result.refused[minute, fullest] += riders - placed
    if placed > 0:
        for need in range(limited.first_need[way], limited.first_need[way + 1]):
            free[limited.needs[need]] -= placed
            if len(result.placed):
                result.placed[minute, limited.needs[need]] += placed
    return placed
