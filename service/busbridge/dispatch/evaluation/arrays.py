"""An evaluation reads and writes these arrays. Stations, lines and buses are numbers, and times minutes.

A scenario is one of the outage file's `days`. A way is a direction of a line (0 is outbound), and a place is
a stop's position along a way. A goal is a destination together with a kind of rider: told of the plan or not.
A journey is a station and a goal, numbered `station * goals + goal`.
"""

from typing import NamedTuple

from busbridge.solver.native.arrays import Flags1, Floats1, Floats2, Floats3, Ints1, Ints2, Ints3

NEVER = 1e9
NONE = -1
NOBODY = 1e-9
"""So few riders are only an error of rounding."""

# Where a bus is when the orders are given.
AT_DEPOT = 0
ON_ROAD = 1
UNDER_WAY = 2
"""Ending a trip of earlier orders, which these can neither change nor be charged for."""


def unsigned(index: int) -> int:
    """An index that is not negative. Told so, the compiler leaves out Python's counting from the end."""
    return index & 0xFFFFFFFF


class LimitedWays(NamedTuple):
    """The other ways that may be full: trains that still run, and regular buses. Often there are none."""

    per_min: Floats1
    """By room, as are the next three: the places that come free."""
    at_first: Floats1
    """Those of minute 0, which has the head start's places as it has its riders."""
    at_most: Floats1
    until_min: Floats1
    minutes: Floats1
    """By limited way."""
    patience_min: Ints2
    """By scenario and limited way: the wait after which a bus can save nothing against it."""
    first_need: Ints1
    """By limited way, and one more: where its rooms begin in `needs`."""
    needs: Ints1
    link: Ints2
    """Between stations: the limited way that `OutageArrays.link_min` stands for, or NONE."""
    first_way: Ints1
    end_way: Ints1
    """By journey: the range of limited ways that go all the way to its destination, the quickest first."""
    journeys: Ints1
    """Those that may use any limited way."""
    station: Ints1
    """Where each of those begins."""


class OutageArrays(NamedTuple):
    """The stations, lines, riders, scenarios and costs of one outage."""

    destinations: int
    """No rider is bound for a station with this number or a higher one."""
    goals: int
    """Each kind of rider has a goal for every destination, one kind after the other."""
    told: Flags1
    """By kind of rider."""
    rate: Floats1
    """Riders a minute. This and the next three are by journey."""
    waiting: Floats1
    train_min: Floats1
    without_bus_min: Floats1
    """By the best way that is never full."""
    limited: LimitedWays
    queued: Floats2
    """The first rows of `RiderQueues.joined`, up to that of minute 0: those who have been waiting."""
    arriving: Floats2
    """By minute and journey: those who had set out, and reach a station. It has only the rows it needs."""
    aboard: Floats2
    """By trip under way and station: those who get off there."""
    starting_delay_min: float
    """What the riders in `queued` and `aboard` add to the delay before the first minute."""
    link_min: Floats2
    """Between stations, on foot or by a train that runs."""
    give_up_min: Floats2
    call_min: Floats1
    room: Floats1
    berths: Ints1
    berth_stretch: Floats1
    """Above 1 where another incident's buses take a share of the kerb."""
    stops: Ints3
    """By line, way and place."""
    length: Ints1
    standard: Ints1
    """The all-stops lines, on which riders who are not told expect every bus to be."""
    scenario_chance: Floats1
    drive_min: Floats3
    """By scenario, like the next two."""
    patience_min: Ints2
    demand: Floats2
    """The factor on `rate` in each minute."""
    ending_chance: Floats1
    """By minute, up to the last ending."""
    remaining_min: Floats1
    """By minute: the mean wait for trains, given that they are not back yet."""
    last_trip_min: float
    """Where the demand ends for the night: no trip begins after this. Else NEVER."""
    rest_min: float
    door_min: float
    per_rider_min: float
    per_trip: float
    per_bus_min: float


class BusArrays(NamedTuple):
    """The buses at hand, and after them the trips that are under way."""

    capacity: Floats1
    reach_min: Floats2
    """By station: from its call to pulling in there."""
    home_min: Floats1
    harm_per_min: Floats1
    """To others, for each minute from the start until it is back with them."""
    where: Ints1


class OrderArrays(NamedTuple):
    """Each bus's order."""

    line: Ints1
    """NONE for a bus that is not called."""
    way: Ints1
    place: Ints1
    """These two are where its first trip begins."""
    repeat_from: Ints2
    """By way: the place at which each later trip begins. NONE: it runs that way empty instead."""
    trips: Ints1
    """It goes home after so many. NONE: it keeps going."""
    call_min: Floats1


class RiderWays(NamedTuple):
    """What riders make of the lines in use."""

    buses: Ints1
    """By line."""
    between_min: Floats2
    """The best way between stations, for the kind of rider last worked out."""
    best_min: Floats2
    """By station and goal."""
    going_loses_min: Floats1
    """By journey whose best way begins on foot or by train: its time beyond the closed line's. Else NEVER."""
    step_min: Floats1
    step_to: Ints1
    """What that first step takes, with the train's time for the rest, and the station at which it ends."""
    detours: Ints2
    """The first steps that end short of the destination."""
    detour_count: Ints1
    first_call: Ints1
    """By line: its first row in the tables below, which have one for each way and place."""
    wanted: Ints1
    """How many goals a bus is of use for."""
    offers: Ints3
    """For each of those: the wait that makes this bus worth taking, and where to get off."""
    totals: Floats1
    exits: Ints1


class RiderQueues(NamedTuple):
    """Who is waiting. Riders leave a queue oldest first, so two running totals say who is in it."""

    joined: Floats2
    """By minute and journey: all who have joined before that minute. `OutageArrays.queued` comes first."""
    gone: Floats1
    due: Floats1
    """By journey: those who reach its station in the next minute, from a bus or a detour."""
    set_off: Floats2
    """By minute and row of `RiderWays.detours`: those who began it a minute earlier. At minute 0, nobody."""
    crowd: Floats1
    joining: Floats1
    """By journey, in the minute in hand."""
    taking: Floats1
    """By offer, for the bus in hand."""


class Places(NamedTuple):
    """The room on the limited ways in this minute."""

    free: Floats1
    """By room."""
    held: Floats1
    """For each of `LimitedWays.journeys`: those who found no place on their train."""
    tired: Floats1
    """By station: those who gave up on the buses and found a place."""


class BusStates(NamedTuple):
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
    """The same by station, bus and goal. Riders change at few stations, so what is in use lies together."""
    berth_free_at: Floats2
    first_due: Ints2
    """By minute and station: the first bus to pull in, from which `next_due` leads to the others."""
    next_due: Ints1
    timetable: Floats2
    """By bus and trip: when it pulls in, in the first scenario. In the others it may not be earlier."""
    listed: Ints1
    """How many trips the timetable has."""


class ScenarioResult(NamedTuple):
    """What happened in the scenario last evaluated."""

    delay_min: Floats1
    """If trains are back at a minute that is an ending or has a cutoff, as are the next two."""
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
    """`RiderQueues.gone` at the end of each minute. Empty unless a forecast is wanted."""
    placed: Floats2
    refused: Floats2
    """By minute and room: the riders who were given a place, and who wanted one in vain. Empty likewise."""


class Workspace(NamedTuple):
    """All that an evaluation writes to. Each thread needs its own."""

    ways: RiderWays
    queues: RiderQueues
    places: Places
    road: BusStates
    result: ScenarioResult
    scenario: Ints1
    """The one to evaluate."""
    cutoff: Floats1
    """By minute: the evaluation is given up if the cost so far is above this. Infinite: no check."""
    stop_min: Ints1
    """The evaluation stops after so many minutes, and leaves all as it then is. NONE: it does not.

    A workspace that has been stopped cannot be used again.
    """
