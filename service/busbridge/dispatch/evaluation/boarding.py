"""Riders getting off a bus, and on."""

from busbridge.dispatch.evaluation.arrays import BusStates, RiderQueues
from busbridge.dispatch.evaluation.ways import AFTER_MIN, CHANGES, EXIT, FILLED_AT, GOAL, JOURNEY
from busbridge.solver.native.arrays import Ints2


def set_down(bus: int, here: int, minute: int, queues: RiderQueues, road: BusStates) -> float:
    """Those who go further join the station in the next minute. Returns the minutes that they lose by it."""
    changing = road.changing[bus, here]
    road.load[bus] -= road.off[bus, here]
    road.off[bus, here] = 0.0
    if changing > 0:
        road.changing[bus, here] = 0.0
        onward = road.onward[bus, here]
        due = queues.due[minute + 1, here * len(onward) :]
        for goal in range(len(onward)):
            due[goal] += onward[goal]
            onward[goal] = 0.0
    return float(changing * (minute + 1 - road.next_at[bus]))


def board(bus: int, space: float, offers: Ints2, minute: int, queues: RiderQueues, road: BusStates) -> float:
    """First come, first served, of those for whom this bus is worth taking by now. Returns how many.

    Minutes count as the rows of `RiderQueues.joined` do.
    """
    taking = 0.0
    for offer in range(len(offers)):
        queues.taking[offer] = _wanting(minute, minute + 1, offers, offer, queues)
        taking += queues.taking[offer]
    if taking > space:
        _oldest(space, taking, minute, offers, queues)
        taking = space
    off, changing = road.off[bus], road.changing[bus]
    for offer in range(len(offers) if taking > 0 else 0):
        goal, exit_at, riders = max(offers[offer, GOAL], 0), max(offers[offer, EXIT], 0), queues.taking[offer]
        queues.gone[offers[offer, JOURNEY]] += riders
        off[exit_at] += riders
        if offers[offer, CHANGES]:
            changing[exit_at] += riders
            road.onward[bus, exit_at, goal] += riders
    road.load[bus] += taking
    return taking


def _wanting(minute: int, before: int, offers: Ints2, offer: int, queues: RiderQueues) -> float:
    """Of those who joined before a given minute. An index known not to be negative compiles to less."""
    journey, before = (
        max(offers[offer, JOURNEY], 0),
        max(min(before, minute + 1 - offers[offer, AFTER_MIN]), 0),
    )
    return float(max(queues.joined[before, journey] - queues.gone[journey], 0.0))


def _willing(minute: int, before: int, offers: Ints2, queues: RiderQueues) -> float:
    total = 0.0
    for offer in range(len(offers)):
        total += _wanting(minute, before, offers, offer, queues)
    return total


def _oldest(space: float, willing: float, minute: int, offers: Ints2, queues: RiderQueues) -> None:
    """Finds the minute whose riders fill the bus. They share what room is left.

    The search strides out from the last bus's answer, which is seldom more than a minute or two away.
    """
    early, late, fitting, too_many = 0, minute + 1, 0.0, willing
    guess, stride = offers[0, FILLED_AT] + 1, 1
    while late - early > 1:
        guess = guess if early < guess < late else (early + late) // 2
        riders = _willing(minute, guess, offers, queues)
        if riders <= space:
            early, fitting, guess = guess, riders, guess + stride
        else:
            late, too_many, guess = guess, riders, guess - stride
        stride += stride // 2 + (late - early < minute)
    offers[0, FILLED_AT] = early
    share = (space - fitting) / (too_many - fitting)
    for offer in range(len(offers)):
        sure = _wanting(minute, early, offers, offer, queues)
        queues.taking[offer] = sure + share * (_wanting(minute, late, offers, offer, queues) - sure)
