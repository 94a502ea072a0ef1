"""These are the surrogate's arrays. It has a few long steps, and its buses are a fluid like the riders."""

from typing import NamedTuple

from busbridge.dispatch.evaluation.arrays import OutageArrays, RiderWays
from busbridge.solver.native.arrays import Floats1, Floats2, Floats3, Ints1, Ints2

# The columns of `FlowWorkspace.shares`.
SHARE = 0
"""Of the riders whom the shorter lines have left, those who meet this line first."""
HOLD_MIN = 1
"""What they wait for it."""
ONWARD_MIN = 2
"""The rest of their way once they get off, less the whole of it by train."""


class StepArrays(NamedTuple):
    """The outage and its buses, step by step."""

    begins_min: Floats1
    span_min: Floats1
    lasting: Floats1
    """The chance that trains are still out."""
    remaining_min: Floats1
    demand: Floats1
    """The minutes' worth of `OutageArrays.rate` that come."""
    giving_up_min: Floats1
    """By journey: the way without a bus, beyond the train's."""
    arrives_min: Floats2
    """By line: when the nearest bus could be on it, the next nearest, and so on."""
    capacity: Floats1
    """By the number of buses called: their mean size."""
    upkeep: Floats1
    """The same for the cost of their time."""


class FlowWorkspace(NamedTuple):
    """All that the surrogate writes to. Each thread needs its own."""

    ways: RiderWays
    lost_min: Floats1
    """By journey, as are those down to `becomes`: the best way's time beyond the train's."""
    new: Floats1
    queue: Floats1
    left: Floats1
    """Of the queue and the new riders, after the buses so far in this step."""
    due: Floats1
    admitted: Floats1
    """The share of new riders who find room."""
    frequency: Floats1
    becomes: Ints1
    """The journey that is left after a first step on foot or by train."""
    onward: Ints2
    """The journeys that begin so and go on by bus, each with the one for which its riders queue."""
    shares: Floats3
    """By call and offer."""
    stand_min: Floats1
    """By call."""
    taking: Floats1
    """By offer."""
    off: Floats1
    """By station, as are the rest."""
    berth_min: Floats1
    berth_wait_min: Floats1
    calls: Floats1
    """Those that count towards the least service."""


class SurrogateObjective(NamedTuple):
    """What it takes to price a design. Each thread needs its own."""

    outage: OutageArrays
    """With one scenario, which is the mean of all, and no way that can be full."""
    steps: StepArrays
    needy: Ints1
    """The stations that must have `least_calls` by `calls_by_min`."""
    least_calls: float
    calls_by_min: int
    work: FlowWorkspace
