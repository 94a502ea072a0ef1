"""These are the arrays of the relaxation, as its kernels take them. Costs are in passenger minutes."""

from typing import NamedTuple

from busbridge.solver.native.arrays import Flags2, Floats1, Floats2, Ints1, Ints2, Singles1, Singles2

CROWD, KERB, LEAST, TOTALS = range(4)
"""The rows of a table of limits. The first three are by station."""
PACKETS, LINES = range(2)
"""The places in the last row."""


class RelaxationArrays(NamedTuple):
    """These are the figures of the problem that the relaxation needs."""

    first_call: Ints1
    """By line, and then the number of calls."""
    stop: Ints1
    next_stop: Ints1
    stand_min: Floats1
    drive_min: Floats1
    kerb_use: Ints2
    least_calls: Ints1
    line_cost: Floats2
    """By line and runs."""
    packets: Ints2
    limit: Floats2
    """What may be used. The least service counts as a use of minus one."""
    load: Floats1
    waits: Floats1
    offset: Floats1
    capacity: float
    lone_wait_min: float
    riders: Singles1
    """By trip."""
    origins: Singles2
    """By station and trip: the share that sets out there."""
    off_bus_min: Singles2
    """Between stations, by any number of legs."""
    no_bus_min: Singles2
    """By station and trip: the rest of the way without a bus."""


class DualPoint(NamedTuple):
    """This holds the multipliers, none below zero; or some figure for each multiplier."""

    value: Singles2
    """By station and trip: the minutes still to go."""
    place: Floats2
    """By anchor and call."""
    price: Floats2
    """A table of limits."""


class LineChoices(NamedTuple):
    """This holds the runs that each line may choose, and what each choice costs."""

    options: Flags2
    """By line and runs."""
    anchors: Ints2
    """By line: the rising runs at which its riders are worked out. The last repeats, to fill the row."""
    profit: Floats2
    """By line and anchor, when last worked out."""
    rent: Floats2
    """By line and anchor: the price of one run's places."""
    due: Ints2
    """By line and anchor: the step at which it is next worked out."""
    seen: Ints2
    """By line and anchor: the step after that at which it last was."""
    cost: Floats2
    """By line and runs."""
    chosen: Floats2
    """By line and runs: a running total of the softened choices."""


class LineScratch(NamedTuple):
    """This holds what is known of the line in hand."""

    boards: Singles2
    """By anchor and call together, and trip: what boarding gains over having stayed aboard."""
    alights: Singles2
    """Likewise, what getting off at the next stop gains over not having ridden there."""
    corner: Ints2
    """By anchor and call."""
    on: Singles1
    off: Singles1
    choice: Floats1
    """By runs."""
    weight: Floats1
    """By anchor."""
    runs: Floats1
    """By anchor: the runs that it stands for, times their weights."""
    raw: Singles2
    onward: Singles2
    """By station and trip: the station to which it is as good to go on off the bus, or -1."""


class StepState(NamedTuple):
    """This holds what the steps of the multipliers remember, and their lengths."""

    slope: DualPoint
    mean: DualPoint
    """Of the slopes; for places, the last slope."""
    square: DualPoint
    """The mean of the slopes' squares; for places, the size of the last step."""
    average: DualPoint
    """Of the latest points. It is smoother than any of them, and so gives the higher bound."""
    value_stride: float
    place_stride: Floats1
    """By line."""
    price_stride: Floats2


class Stage(NamedTuple):
    """A stage is some steps that are all alike."""

    first: int
    end: int
    rate: float
    fresh: float
    """The weight of the latest slope in its running mean."""
    softness: float
    rest: float
    """An anchor is left alone for one step for each so much regret."""
