"""An outage adds to a problem how it starts, how it may end, and where the buses are."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import Literal

from pydantic import AwareDatetime, Field, field_validator

from busbridge.solver.problem.figures import Amount, Count, Matrix, Part, Positive

LATEST_ENDING_MIN = 720
FEWEST_CALLS, CALLS_BY_MIN = 6, 90


class Ending(Part):
    """An ending is a time at which trains may be back. Nobody knows beforehand which it will be."""

    after_min: int = Field(ge=1, le=LATEST_ENDING_MIN)
    probability: float = Field(ge=0, le=1)


class Day(Part):
    """A day is one way in which demand and traffic may turn out, as factors on `demand` and `drive_min`."""

    demand: float = Field(default=1, ge=0, le=100)
    drive: float = Field(default=1, gt=0, le=100)
    probability: float = Field(ge=0, le=1)


class Depot(Part):
    """A depot has buses of one size, each so many minutes from every station."""

    id: str
    buses: Count
    capacity: Positive
    reach_min: dict[str, Amount]
    """For each station, the minutes from calling a bus to its being there."""


class TripUnderWay(Part):
    """This is the rest of a trip that a bus began under earlier orders."""

    line_id: str
    direction: Literal["outbound", "inbound"]
    stop: str
    at_min: Amount
    """When it pulls in at `stop`."""
    room: Amount
    """Free places as it does so."""
    getting_off: dict[str, Amount] = {}
    """The riders aboard, by the station at which they get off. Those who go further are also `arriving`."""


class _Riders(Part):
    """Some riders who are part of the way through their journey."""

    station: str
    destination: str
    told: bool = True
    """Whether they know the plan."""
    riders: Amount


class QueuedRiders(_Riders):
    """These riders are in a station's queue at the start."""

    waited_min: float = Field(default=0, ge=0, le=LATEST_ENDING_MIN)
    """The longest that any has waited. They have come at an even rate since."""


class ArrivingRiders(_Riders):
    """These riders are on their way to a station, on foot, by train or by bus, and go on from there."""

    after_min: Amount


class StartingRiders(Part):
    """These are the riders who have already set out when an outage's orders are given."""

    head_start_min: Amount = 0
    """So many minutes of demand are already waiting."""
    waiting: dict[str, Amount] = {}
    """Riders who reach each station at the start, besides the head start. Some may go another way."""
    queued: tuple[QueuedRiders, ...] = ()
    arriving: tuple[ArrivingRiders, ...] = ()
    counted: dict[str, Amount] = {}
    """The queue that somebody has counted at a station. It replaces the head start and `waiting` there, and
    the station's `queued` riders are scaled to it."""
    under_way: tuple[TripUnderWay, ...] = ()


class Outage(StartingRiders):
    """An outage says how it may end and where the buses are. Its minutes count from `starts_at`."""

    starts_at: AwareDatetime
    """When the orders are given."""
    max_lines: Count
    """The most lines that the control room will run."""
    endings: tuple[Ending, ...] = Field(min_length=1, max_length=48)
    days: tuple[Day, ...] = Field(default=(Day(probability=1),), min_length=1, max_length=24)
    """The first is the estimate; the others are ways of being wrong."""
    depots: tuple[Depot, ...]
    train_min: Matrix
    """Each journey once trains are back. Delay is the time beyond it."""
    max_instructions: Count | None = None
    """The most instructions in a plan. Null: each bus may have its own."""
    instruction_min: float = Field(default=0, ge=0, le=60)
    """The time to pass one on. A bus of instruction k is called no sooner than k times this."""
    told_share: float = Field(default=1, ge=0, le=1)
    """The share of riders who know the plan. The others take all its buses to be on the standard lines."""
    least_calls: Count = FEWEST_CALLS
    """If any bus is sent, each stop of a standard line sees so many calls in the first 90 minutes."""
    demand_profile: tuple[Amount, ...] = ()
    """Factors on `demand`, over equal steps from the start to the last ending. Empty: it is level."""

    @field_validator("starts_at")
    @classmethod
    def _in_our_time(cls, starts_at: AwareDatetime) -> AwareDatetime:
        """Near the ends of the calendar, the times of the orders could not be written."""
        if not 1900 <= starts_at.year <= 2999:
            raise ValueError(f"the year {starts_at.year} is not between 1900 and 2999")
        return starts_at

    @property
    def in_practice(self) -> bool:
        """Whether orders take time or words to pass on, or some riders do not know the plan."""
        return self.max_instructions is not None or self.instruction_min > 0 or self.told_share < 1

    @property
    def last_min(self) -> int:
        return max(ending.after_min for ending in self.endings if ending.probability)

    def faults(self, stations: Collection[str], lines: Mapping[str, Sequence[str]]) -> Iterator[str]:
        for name, cases in (("endings", self.endings), ("days", self.days)):
            if abs((total := sum(case.probability for case in cases)) - 1) > 0.02:
                yield f"outage.{name}: the probabilities add up to {total:g}, not 1"
        for minute, count in Counter(ending.after_min for ending in self.endings).items():
            if count > 1:
                yield f"outage.endings: two are after {minute} min"
        for name, count in Counter(depot.id for depot in self.depots).items():
            if count > 1:
                yield f"outage.depots: two have the id {name!r}"
        for depot in self.depots:
            for station in (station for station in stations if station not in depot.reach_min):
                yield f"outage.depots: {depot.id!r} has no reach_min for {station!r}"
        for start, end in permutations(stations, 2):
            if end not in self.train_min.get(start, {}):
                yield f"outage.train_min has no time from {start!r} to {end!r}; it needs one for every pair"
        yield from self._starting_faults(stations, lines)

    def _starting_faults(
        self, stations: Collection[str], lines: Mapping[str, Sequence[str]]
    ) -> Iterator[str]:
        named: dict[str, Iterable[str]] = {"waiting": self.waiting, "counted": self.counted}
        for name, groups in (("queued", self.queued), ("arriving", self.arriving)):
            named[name] = [station for each in groups for station in (each.station, each.destination)]
            for station in (each.station for each in groups if each.station == each.destination):
                yield f"outage.{name}: riders at {station!r} are at their destination already"
        for name, ids in named.items():
            for station in (station for station in ids if station not in stations):
                yield f"outage.{name} names {station!r}, which is not among the stations"
        for trip in self.under_way:
            stops = list(lines.get(trip.line_id, ()))[:: 1 if trip.direction == "outbound" else -1]
            if trip.stop not in stops:
                yield f"outage.under_way: no line {trip.line_id!r} calls at {trip.stop!r}"
            elif passed := trip.getting_off.keys() - stops[stops.index(trip.stop) :]:
                yield f"outage.under_way: riders get off at {min(passed)!r}, where their bus will not call"
