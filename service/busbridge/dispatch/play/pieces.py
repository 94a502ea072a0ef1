"""What a play is made of, as arrays. Stations, lines and buses are numbers, and times are minutes."""

from typing import NamedTuple

from busbridge.solver.native.arrays import Floats1, Floats2, Floats3, Ints1, Ints2, Ints3

NEVER = 1e9
NONE = -1

# The columns of the orders, which have a row for each bus.
LINE = 0
"""NONE for a bus that is not called."""
WAY = 1
PLACE = 2
"""The direction of its first trip (0 is outbound), and how far along the line that begins."""
FROM = 3
"""At `FROM + way`: how far along each later trip that way begins. NONE: it runs back empty instead."""
CALL_MIN = 5
TRIPS = 6
"""It goes home after so many. NONE: it keeps going."""
COLUMNS = 7

# Where a bus is when the orders are given.
AT_DEPOT = 0
ON_ROAD = 1
UNDER_WAY = 2
"""Ending a trip of earlier orders, which these can neither change nor be charged for."""


class World(NamedTuple):
    goals: int
    """No rider is bound for a station with this number or a higher one."""
    rate: Floats1
    """Riders a minute. This and the next three are by journey, which is `station * goals + destination`."""
    waiting: Floats1
    train_min: Floats1
    leave_min: Floats1
    """The same as `without_bus_min`."""
    without_bus_min: Floats2
    link_min: Floats2
    """On foot, or by a train that runs."""
    give_up_min: Floats2
    call_min: Floats1
    room: Floats1
    berths: Ints1
    berth_stretch: Floats1
    """Above 1 where another incident's buses take a share of the kerb."""
    stops: Ints3
    """By line, way and place."""
    length: Ints1
    day_chance: Floats1
    drive_min: Floats3
    """By day, like the next two."""
    patience_min: Ints2
    demand: Floats2
    """The factor on `rate` in each minute."""
    ending_chance: Floats1
    """By minute, up to the last ending."""
    remaining_min: Floats1
    """By minute: the mean wait for trains, given that they are not back yet."""
    longest_link_min: int
    rest_min: float
    door_min: float
    per_rider_min: float
    per_trip: float
    per_bus_min: float


class Buses(NamedTuple):
    capacity: Floats1
    reach_min: Floats2
    """By station: from its call to pulling in there."""
    home_min: Floats1
    harm_per_min: Floats1
    """To others, for each minute from the start until it is back with them."""
    where: Ints1


class Ways(NamedTuple):
    """What riders make of the lines in use."""

    buses: Ints1
    """By line."""
    best_min: Floats2
    going_loses_min: Floats1
    """By journey whose best way begins on foot or by train: its time beyond the closed line's. Else NEVER."""
    step_min: Floats1
    """What that first step takes."""
    detours: Ints2
    """The first steps that end short of the destination."""
    detour_count: Ints1
    first_call: Ints1
    """By line: its first row in the tables below, which have one for each way and place."""
    wanted: Ints1
    """How many destinations a bus is of use for."""
    offers: Ints3
    """For each of those: the wait that makes this bus worth taking, and where to get off."""
    totals: Floats1
    exits: Ints1


class Queues(NamedTuple):
    """Riders leave a queue oldest first, so two running totals say who is in it."""

    joined: Floats2
    """By minute and journey: all who have joined before that minute."""
    gone: Floats1
    due: Floats2
    """By minute and journey: those on their way to its station."""
    crowd: Floats1
    joining: Floats1
    leaving: Floats1
    taking: Floats1


class Road(NamedTuple):
    """Where each bus is, and who is aboard."""

    next_at: Floats1
    way: Ints1
    place: Ints1
    trip: Ints1
    """NONE once it has finished."""
    begun: Ints1
    """How many trips."""
    load: Floats1
    off: Floats2
    """By bus and station: all who get off there."""
    changing: Floats2
    """Those of them who go further."""
    onward: Floats3
    """The same by destination."""
    berth_free_at: Floats2
    first_due: Ints2
    """By minute and station: the first bus to pull in, from which `next_due` leads to the others."""
    next_due: Ints1
    timetable: Floats2
    """By bus and trip: when it pulls in on the first day. On the others it may not be earlier."""
    listed: Ints1
    """How many trips the timetable has."""


class Tally(NamedTuple):
    """What happened on the day last played."""

    delay_min: Floats1
    """By the minute of an ending, as are the next two."""
    bus_min: Floats1
    cost: Floats1
    carried: Floats1
    """By bus."""
    crowd: Floats2
    """By minute and station, as are the next three."""
    tired: Floats2
    turned_away: Floats2
    calls: Ints2
    gone: Floats2
    """`Queues.gone` at the end of each minute. Empty unless a forecast is wanted."""


class Table(NamedTuple):
    """All that a play writes to. Each thread needs its own."""

    ways: Ways
    queues: Queues
    road: Road
    tally: Tally
