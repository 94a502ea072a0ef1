"""Riders are treated as a fluid: they come, go their own way or queue, and lose patience.

Each function returns the rider-minutes of delay that it adds. A rider is credited with the train's time on
reaching a station, and charged with it again on leaving for another on foot, by train or to change. Whoever
is queueing or aboard when trains return is charged for the rest of the way by train.
The loops over all journeys at once are kept free of branches, so that the compiler can vectorise them.
"""

from busbridge.dispatch.evaluation.arrays import (
    NOBODY,
    BusStates,
    OutageArrays,
    RiderQueues,
    RiderWays,
    Workspace,
    unsigned,
)
from busbridge.dispatch.evaluation.other_ways import hold_back, leave_queues, open_rooms, set_out, turn_away
from busbridge.dispatch.evaluation.ways import JOURNEY, NEXT_JOURNEY, TAKES_MIN


def come_and_go(outage: OutageArrays, scenario: int, minute: int, work: Workspace) -> float:
    """One minute at every station, before the buses call."""
    queues, goals, limited = work.queues, unsigned(outage.goals), len(outage.limited.journeys) > 0
    row, delay_min = joined_row(outage, minute), _arrive(outage, scenario, minute, queues)
    if limited:
        open_rooms(outage.limited, minute, work)
        delay_min += leave_queues(outage, scenario, minute, row, work)
        delay_min += set_out(outage, minute, work)
    delay_min += _go_own_way(minute, outage.remaining_min[minute], work.ways, queues)
    hold_back(outage.limited, work)
    joining, patience_min = queues.joining, outage.patience_min[scenario]
    for here in range(len(outage.room)):
        first, tired, coming = unsigned(here * goals), 0.0, 0.0
        for goal in range(goals if queues.crowd[here] > NOBODY else 0):
            journey = first + goal
            riders = queues.joined[max(row - patience_min[journey], 0), journey] - queues.gone[journey]
            if riders > 0:  # they have waited as long as they will
                queues.gone[journey] += riders
                tired += riders
                delay_min += riders * outage.without_bus_min[journey]
        for goal in range(goals):
            coming += joining[first + goal]
        crowd = queues.crowd[here] - tired
        excess = max(coming - max(outage.room[here] - crowd, 0.0), 0.0)
        if excess > 0:
            share = excess / coming
            for goal in range(goals if limited else 0):
                delay_min += turn_away(outage, minute, first + goal, share * joining[first + goal], work)
            for goal in range(goals):
                delay_min += share * joining[first + goal] * outage.without_bus_min[first + goal]
                joining[first + goal] *= 1 - share
        queues.crowd[here] = crowd + coming - excess
        work.result.tired[minute, here] = tired + work.places.tired[here]
        work.result.turned_away[minute, here] = excess
    for journey in range(len(joining)):
        queues.joined[row + 1, journey] = queues.joined[row, journey] + joining[journey]
    return delay_min


def joined_row(outage: OutageArrays, minute: int) -> int:
    """The minute's row of `RiderQueues.joined`, which begins with those who were waiting at the start."""
    return unsigned(len(outage.queued) - 1 + minute)


def _arrive(outage: OutageArrays, scenario: int, minute: int, queues: RiderQueues) -> float:
    """Puts in `queues.joining` all who reach a station in this minute."""
    due, factor, delay_min = queues.due, outage.demand[scenario, minute], 0.0
    for journey in range(len(due) if minute < len(outage.arriving) else 0):
        due[journey] += outage.arriving[minute, journey]
    for journey in range(len(due)):
        riders = outage.rate[journey] * factor + due[journey]
        delay_min -= riders * outage.train_min[journey]
        queues.joining[journey], due[journey] = riders, 0.0
    return delay_min


def _go_own_way(minute: int, remaining_min: float, ways: RiderWays, queues: RiderQueues) -> float:
    """Leaves in `queues.joining` those who must wait. The others walk, or take a train."""
    joining, set_off, delay_min = queues.joining, queues.set_off, 0.0
    for n in range(ways.detour_count[0]):
        journey = unsigned(ways.detours[n, JOURNEY])
        riders = joining[journey]
        set_off[minute + 1, n] = riders if ways.going_loses_min[journey] < remaining_min else 0.0
        arriving = set_off[max(minute + 2 - ways.detours[n, TAKES_MIN], 0), n]
        queues.due[unsigned(ways.detours[n, NEXT_JOURNEY])] += arriving
    for journey in range(len(joining)):
        riders = joining[journey]
        going = riders if ways.going_loses_min[journey] < remaining_min else 0.0
        delay_min += going * ways.step_min[journey]
        joining[journey] = riders - going
    return delay_min


def queued_by_train(outage: OutageArrays, minute: int, queues: RiderQueues) -> float:
    delay_min, joined = 0.0, queues.joined[joined_row(outage, minute)]
    for journey in range(len(queues.gone)):
        delay_min += (joined[journey] - queues.gone[journey]) * outage.train_min[journey]
    return delay_min


def aboard_by_train(outage: OutageArrays, bus: int, next_stop: int, road: BusStates) -> float:
    delay_min, train_min = 0.0, outage.train_min[next_stop * outage.goals :]
    for there in range(outage.destinations):
        delay_min += (road.off[bus, there] - road.changing[bus, there]) * train_min[there]
    for exit_at in range(len(outage.room)):
        if road.changing[bus, exit_at] > 0:
            for goal in range(outage.goals):
                delay_min += road.onward[exit_at, bus, goal] * train_min[goal]
    return delay_min
