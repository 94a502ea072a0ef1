"""The problem file holds everything that the solver knows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise, permutations
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from busbridge.solver.problem.figures import Amount, Count, Part, Positive, Variation
from busbridge.solver.problem.figures import Matrix as Matrix
from busbridge.solver.problem.outage import Outage
from busbridge.solver.problem.ways import OtherWay, SpareRoom, way_faults

VERSION = 1


class Costs(Part):
    """These are the prices of a packet for the horizon, of a run, and of a minute of a rider's time."""

    per_packet: Amount
    per_run: Amount
    per_passenger_min: Amount
    per_move: Amount = 0
    """For each of a line's `current_packets` that the solution takes off it."""


class Stop(Part):
    """This is a station. One at which no line calls is only a place to walk or take a train to."""

    id: str
    name: str | None = None
    berths: int = Field(ge=1, le=1000)
    dwell_min: Positive
    entry_space: Amount
    exit_space: Amount
    max_entry_wait_min: Amount
    max_exit_wait_min: Amount
    max_waiting_passengers: Amount
    calls_taken: Count = 0
    """Calls in the horizon that another incident's buses make at the same kerb."""


class Line(Part):
    """This is a candidate line. It runs over its stops and back."""

    id: str
    stops: tuple[str, ...] = Field(min_length=2)
    standard: bool = False
    """An all-stops line that a control room would run without help."""
    name: str | None = None
    current_packets: Count = 0
    """Packets already working this line."""
    required: bool = False
    """A dispatcher demands it: it runs whatever it costs, unless the limits cannot be met."""


class Problem(Part):
    """A problem has the stations, candidate lines, demand, fleet and prices of one bus bridge."""

    version: Literal[1] = 1
    name: str = "problem"
    horizon_min: Positive
    packets: Count
    packet_capacity: Positive
    max_runs_per_hour: Amount
    headway_cv: Variation
    layover_min: Amount
    arrival_cv: Variation = 1
    """Variation of the gaps between buses reaching a kerb, for the berth queue."""
    dwell_cv: Variation = 0
    costs: Costs
    stations: tuple[Stop, ...] = Field(min_length=1)
    lines: tuple[Line, ...]
    drive_min: Matrix
    walk_min: Matrix = {}
    rail_min: Matrix = {}
    """Trains that still run, waiting included. Like walks, they are never full unless `ways` says so."""
    give_up_min: Matrix
    ways: tuple[OtherWay, ...] = ()
    """Ways with their routes and room. Each replaces the entry of its kind in the three tables above."""
    rooms: tuple[SpareRoom, ...] = ()
    demand: Matrix
    """Passengers in the horizon. Those from a station to itself need no bus, and are not counted."""
    max_lines: Count | None = None
    """The most lines that may run."""
    least_calls: Count = 0
    """If any line runs, each stop of a standard line gets at least so many calls in the horizon."""
    all_stops_line: bool = False
    """If any line runs, every standard line does."""
    outage: Outage | None = None
    """With it, the plan has timed orders and a forecast."""

    @field_validator("version", mode="before")
    @classmethod
    def _not_newer(cls, version: object) -> object:
        if isinstance(version, int) and version > VERSION:
            raise ValueError(f"the file is version {version} and this busbridge reads {VERSION}: upgrade it")
        return version

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for faults in (self._id_faults(), self._line_faults(), self._table_faults()):
            for fault in faults:
                raise ValueError(fault)
        if self.outage:
            lines = {line.id: line.stops for line in self.lines}
            for fault in self.outage.faults([stop.id for stop in self.stations], lines):
                raise ValueError(fault)
        return self

    def _id_faults(self) -> Iterator[str]:
        for station in _repeated(stop.id for stop in self.stations):
            yield f"stations: two have the id {station!r}"
        for line in _repeated(line.id for line in self.lines):
            yield f"lines: two have the id {line!r}"

    def _line_faults(self) -> Iterator[str]:
        known = {stop.id for stop in self.stations}
        for line in self.lines:
            for stop in line.stops:
                if stop not in known:
                    yield f"line {line.id!r} calls at {stop!r}, which is not among the stations"
            for stop in _repeated(line.stops):
                yield f"line {line.id!r} lists {stop!r} twice; give its stops one way only"
            for start, end in pairwise(line.stops + line.stops[-2::-1]):
                if end not in self.drive_min.get(start, {}):
                    yield f"drive_min has no time from {start!r} to {end!r}, which line {line.id!r} needs"

    def _table_faults(self) -> Iterator[str]:
        ids = [stop.id for stop in self.stations]
        known = set(ids)
        for name in ("drive_min", "walk_min", "rail_min", "give_up_min", "demand"):
            for start, row in getattr(self, name).items():
                for station in sorted({start, *row} - known):
                    yield f"{name} names {station!r}, which is not among the stations"
        yield from way_faults(self.ways, self.rooms, known)
        for start, end in permutations(ids, 2):
            if end not in self.give_up_min.get(start, {}):
                yield f"give_up_min has no time from {start!r} to {end!r}; it needs one for every pair"


def _repeated(ids: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(ids).items() if count > 1]
