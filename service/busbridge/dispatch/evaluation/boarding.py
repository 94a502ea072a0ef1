"""Here riders get off a bus, and on."""

from busbridge.dispatch.evaluation.arrays import BusStates, RiderQueues, unsigned
from busbridge.dispatch.evaluation.ways import AFTER_MIN, CHANGES, EXIT, FILLED_AT, GOAL, JOURNEY
from busbridge.solver.native.arrays import Floats1, Ints2


def set_down(
    train_min: Floats1, bus: int, here: int, minute: int, queues: RiderQueues, road: BusStates
) -> float:
    """Those who go further join the station in the next minute. Returns the delay that they add."""
    changing, delay_min = road.changing[bus, here], 0.0
    road.load[bus] -= road.off[bus, here]
    road.off[bus, here] = 0.0
    if changing > 0:
        road.changing[bus, here] = 0.0
        onward, first = road.onward[here, bus], unsigned(here * road.onward.shape[2])
        for goal in range(len(onward)):
            riders, onward[goal] = onward[goal], 0.0
            queues.due[first + goal] += riders
            delay_min += riders * train_min[first + goal]
        delay_min += changing * (minute + 1 - road.next_at[bus])
    return delay_min


def board(
    bus: int, space: float, offers: Ints2, wanted: int, minute: int, queues: RiderQueues, road: BusStates
) -> float:
    """First come, first served, of those for whom this bus is worth taking by now. Returns how many.

    Only the first `wanted` offers are real. Minutes count as the rows of `RiderQueues.joined` do.
    """
    taking = 0.0
    for offer in range(wanted):
        journey, before = unsigned(offers[offer, JOURNEY]), max(minute + 1 - offers[offer, AFTER_MIN], 0)
        riders = max(queues.joined[before, journey] - queues.gone[journey], 0.0)
        queues.taking[offer] = riders
        taking += riders
    if taking > space:
        _oldest(space, taking, minute, offers, wanted, queues)
        taking = space
    off, changing = road.off[bus], road.changing[bus]
    for offer in range(wanted if taking > 0 else 0):
        exit_at, riders = unsigned(offers[offer, EXIT]), queues.taking[offer]
        queues.gone[unsigned(offers[offer, JOURNEY])] += riders
        off[exit_at] += riders
        if offers[offer, CHANGES]:
            changing[exit_at] += riders
            road.onward[exit_at, bus, unsigned(offers[offer, GOAL])] += riders
    road.load[bus] += taking
    return taking


def _joined_before(minute: int, offers: Ints2, offer: int, queues: RiderQueues) -> float:
    """Of the riders who want the offer, as `queues.taking` has them."""
    journey = unsigned(offers[offer, JOURNEY])
    riders = max(queues.joined[unsigned(minute), journey] - queues.gone[journey], 0.0)
    return float(min(riders, queues.taking[offer]))


def _oldest(
    space: float, willing: float, minute: int, offers: Ints2, wanted: int, queues: RiderQueues
) -> None:
    """Cuts `queues.taking` down to the space. The riders of the minute that fills the bus share what is left.

    The search strides out from the last bus's answer, which is seldom more than a minute or two away.
    """
    early, late, fitting, too_many = 0, minute + 1, 0.0, willing
    guess, stride = offers[0, FILLED_AT] + 1, 1
    while late - early > 1:
        guess, riders = guess if early < guess < late else (early + late) // 2, 0.0
        for offer in range(wanted):
            riders += _joined_before(guess, offers, offer, queues)
        if riders <= space:
            early, fitting, guess = guess, riders, guess + stride
        else:
            late, too_many, guess = guess, riders, guess - stride
        stride += stride // 2 + (late - early < minute)
    offers[0, FILLED_AT] = early
    share = (space - fitting) / (too_many - fitting)
    for offer in range(wanted):
        sure = _joined_before(early, offers, offer, queues)
        queues.taking[offer] = sure + share * (_joined_before(late, offers, offer, queues) - sure)
