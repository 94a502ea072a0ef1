"""Riders, as a fluid: they come, go their own way or queue, and lose patience.

Each function returns the rider-minutes of delay that it adds. A rider is credited with the train's time on
setting out, so whoever has not arrived when trains return is charged for the rest of the way by train.
The loops over all journeys are kept apart and free of branches, so that the compiler can vectorise them.
"""

from busbridge.dispatch.evaluation.arrays import BusStates, OutageArrays, RiderQueues, Workspace
from busbridge.dispatch.evaluation.other_ways import hold_back, leave_queues, open_rooms, set_out, turn_away
from busbridge.dispatch.evaluation.ways import JOURNEY, NEXT_JOURNEY, TAKES_MIN


def come_and_go(outage: OutageArrays, scenario: int, minute: int, work: Workspace) -> float:
    """One minute at every station, before the buses call."""
    queues, goals, limited = work.queues, outage.goals, len(outage.limited.journeys) > 0
    row, delay_min = joined_row(outage, minute), 0.0
    if limited:
        open_rooms(outage.limited, minute, work)
        delay_min += leave_queues(outage, scenario, minute, row, work)
    delay_min += _lose_patience(outage, scenario, row, queues) + _arrive(outage, scenario, minute, work)
    before, after = queues.joined[row], queues.joined[row + 1]
    for here in range(len(outage.room)):
        tired = coming = 0.0
        leaving, joining = queues.leaving[here * goals :], queues.joining[here * goals :]
        for goal in range(goals):
            tired += leaving[goal]
            coming += joining[goal]
        crowd = queues.crowd[here] - tired
        excess = max(coming - max(outage.room[here] - crowd, 0.0), 0.0)
        if excess > 0:
            share = excess / coming
            for goal in range(goals if limited else 0):
                delay_min += turn_away(outage, minute, here * goals + goal, share * joining[goal], work)
            for goal in range(goals):
                delay_min += share * joining[goal] * outage.without_bus_min[here * goals + goal]
                joining[goal] *= 1 - share
        queues.crowd[here] = crowd + coming - excess
        work.result.tired[minute, here] = tired + work.places.tired[here]
        work.result.turned_away[minute, here] = excess
    for journey in range(len(after)):
        after[journey] = before[journey] + queues.joining[journey]
    return delay_min


def joined_row(outage: OutageArrays, minute: int) -> int:
    """The minute's row of `RiderQueues.joined`, which begins with those who were waiting at the start."""
    return len(outage.queued) - 1 + minute


def _lose_patience(outage: OutageArrays, scenario: int, row: int, queues: RiderQueues) -> float:
    patience_min, leaving, gone, delay_min = outage.patience_min[scenario], queues.leaving, queues.gone, 0.0
    for journey in range(len(gone)):
        leaving[journey] = queues.joined[max(row - patience_min[journey], 0), journey]
    for journey in range(len(gone)):
        riders = max(leaving[journey] - gone[journey], 0.0)
        leaving[journey] = riders
        gone[journey] += riders
        delay_min += riders * outage.without_bus_min[journey]
    return delay_min


def _arrive(outage: OutageArrays, scenario: int, minute: int, work: Workspace) -> float:
    """Leaves in `queues.joining` those who must wait. The others walk, or take a train or a regular bus."""
    ways, queues = work.ways, work.queues
    joining, due, delay_min = queues.joining, queues.due[minute], 0.0
    factor, at_first, remaining_min = (
        outage.demand[scenario, minute],
        (1.0 if minute == 0 else 0.0),
        outage.remaining_min[minute],
    )
    for journey in range(len(due) if minute < len(outage.arriving) else 0):
        due[journey] += outage.arriving[minute, journey]
        delay_min -= outage.arriving[minute, journey] * outage.train_min[journey]
    for journey in range(len(due)):
        new = outage.rate[journey] * factor + outage.waiting[journey] * at_first
        delay_min -= new * outage.train_min[journey]
        joining[journey] = new + due[journey]
    for journey in range(len(due)):
        due[journey] = 0.0
    if len(outage.limited.journeys):
        delay_min += set_out(outage, minute, work)
    for n in range(ways.detour_count[0]):
        journey = ways.detours[n, JOURNEY]
        if ways.going_loses_min[journey] < remaining_min:
            then = min(minute + ways.detours[n, TAKES_MIN], len(queues.due) - 1)
            queues.due[then, ways.detours[n, NEXT_JOURNEY]] += joining[journey]
    for journey in range(len(due)):
        going = joining[journey] * (ways.going_loses_min[journey] < remaining_min)
        delay_min += going * ways.step_min[journey]
        joining[journey] -= going
    hold_back(outage.limited, work)
    return delay_min


def rest_by_train(outage: OutageArrays, minute: int, queues: RiderQueues) -> float:
    """For those in a queue, and those on their way to one."""
    delay_min, joined = 0.0, queues.joined[joined_row(outage, minute)]
    for journey in range(len(queues.gone)):
        delay_min += (joined[journey] - queues.gone[journey]) * outage.train_min[journey]
    for later in range(minute, min(minute + outage.longest_link_min + 1, len(queues.due))):
        for journey in range(len(queues.gone)):
            delay_min += queues.due[later, journey] * outage.train_min[journey]
    return delay_min


def aboard_by_train(outage: OutageArrays, bus: int, next_stop: int, road: BusStates) -> float:
    delay_min, train_min = 0.0, outage.train_min[next_stop * outage.goals :]
    for there in range(outage.destinations):
        delay_min += (road.off[bus, there] - road.changing[bus, there]) * train_min[there]
    for exit_at in range(len(outage.room)):
        if road.changing[bus, exit_at] > 0:
            for goal in range(outage.goals):
                delay_min += road.onward[bus, exit_at, goal] * train_min[goal]
    return delay_min
