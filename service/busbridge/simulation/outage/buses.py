"""In an outage each bus leaves its depot, makes the trips that it was ordered to, and goes home."""

import math
from collections import defaultdict, deque
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Literal

import simpy

from busbridge.simulation.engine.buses import SimulatedBus
from busbridge.simulation.engine.journeys import RiderJourneys
from busbridge.simulation.engine.kerb import Process
from busbridge.simulation.engine.streets import Streets
from busbridge.simulation.outage.duties import OrderedTrip
from busbridge.simulation.outage.tables import OutageTables
from busbridge.solver.problem.outage import Depot

State = Literal["in_depot", "empty", "in_service", "homeward"]


@dataclass(frozen=True)
class BusPosition:
    """This says where a bus is, and how many it carries."""

    state: State
    start: str | None
    end: str | None
    """The stations that it is between, or twice the one that it is at. None is its depot."""
    share: float
    """Of the drive from one to the other, that is done."""
    riders: int


class OrderedBus(SimulatedBus):
    """This bus does as it was last told. With no depot, it is ending a trip of earlier orders, at no cost."""

    def __init__(
        self,
        tables: OutageTables,
        streets: Streets,
        riders: RiderJourneys,
        depot: Depot | None,
        places: float,
    ) -> None:
        super().__init__(streets, riders, places)
        self.called = self.stuck_in_depot = self._holding = False
        self.trips_made: dict[str, int] = defaultdict(int)
        """Begun, by line."""
        self.lateness_min: list[float] = []
        self._tables, self._depot = tables, depot
        self._home_min = min(depot.reach_min[stop] for stop in tables.ids) if depot else 0
        self._line_id, self._trips = "", deque[OrderedTrip]()
        self._set_out_min: float | None = None
        self._state: State = "in_depot"
        self._out_since_min = self._earlier_out_min = 0.0
        self._process = self._clock.process(self._work())

    def order(self, line_id: str, trips: Iterable[OrderedTrip], set_out_min: float | None = None) -> None:
        """Replaces the trips not yet begun. A trip or an empty drive that has begun is finished first."""
        self._line_id, self._trips, self._set_out_min = line_id, deque(trips), set_out_min
        if self._holding:
            self._holding = False
            self._process.interrupt()

    def carry(self, riders: int, off_at: int, next_stop: int, due_min: float) -> None:
        """These riders are aboard from the start, besides the places that it has."""
        self._end, self._due_min = next_stop, due_min
        self._aboard[off_at].append((off_at, riders))
        self._load += riders
        self.places += riders

    def position(self) -> BusPosition:
        start, end = (None if at is None else self._tables.ids[at] for at in (self._start, self._end))
        if self._state == "homeward":
            start, end = end, None
        if self._clock.now >= self._due_min:
            return BusPosition(self._state, end, end, 1, self._load)
        share = (self._clock.now - self._left_min) / (self._due_min - self._left_min)
        return BusPosition(self._state, start, end, share, self._load)

    def out_min(self) -> float:
        """This and the next are for trains that return now. It includes the drive home."""
        if self._state == "in_depot" or not self._depot:
            return self._earlier_out_min
        home_at_min = self._due_min if self._state == "homeward" else self._clock.now + self._home_min
        return self._earlier_out_min + home_at_min - self._out_since_min

    def riders_min(self) -> tuple[float, float]:
        """The sums of the times at which those aboard get off, and at which they finish."""
        off_min = self._load * max(self._clock.now, self._due_min)
        groups = (group for groups in self._aboard.values() for group in groups)
        by_train_min = sum(count * self._tables.train_min[self._end, goal] for goal, count in groups)
        return off_min, off_min + float(by_train_min)

    def _work(self) -> Process:
        while True:
            if not self._trips or (self.stuck_in_depot and self._state == "in_depot"):
                yield from self._stand_down()
                continue
            trip = self._trips[0]
            first = self._tables.number[trip.stops[0]]
            pull_in_min = trip.leave_min - self._tables.call_min[first]
            if self._state == "in_depot":
                reach_min = self._depot.reach_min[trip.stops[0]] if self._depot else 0
                set_out_min = pull_in_min - reach_min if self._set_out_min is None else self._set_out_min
                if (yield from self._hold(set_out_min)) and not self.stuck_in_depot:
                    self.called, self._state, self._out_since_min = True, "empty", self._clock.now
                    yield self.drive(first, reach_min)
            elif self._end != first:
                yield self.drive(first, float(self._tables.drive_min[self._end, first]))
            elif (yield from self._hold(pull_in_min)):
                self.lateness_min.append(self._clock.now - pull_in_min)
                yield from self._run(self._trips.popleft())

    def _stand_down(self) -> Process:
        """If it is given new trips on its way home, it starts on them from its last stop."""
        if self._state == "in_depot":
            yield from self._hold(math.inf)
            return
        self._state, self._left_min = "homeward", self._clock.now
        self._due_min = self._clock.now + self._home_min
        while not (yield from self._hold(self._due_min)):
            if self._trips:
                self._state, self._due_min = "empty", self._clock.now
                return
        self._earlier_out_min, self._state, self._end = self.out_min(), "in_depot", None

    def _hold(self, until_min: float) -> Generator[simpy.Event, object, bool]:
        """Away from the berths. False if new orders cut it short."""
        if until_min <= self._clock.now:
            return True
        self._holding = True
        try:
            yield self._clock.timeout(until_min - self._clock.now)
        except simpy.Interrupt:
            return False
        self._holding = False
        return True

    def _run(self, trip: OrderedTrip) -> Process:
        stops, line_id, self._state = self._tables.numbers(trip.stops), self._line_id, "in_service"
        self.trips_made[line_id] += bool(self._depot)
        while stops:
            yield from self.call(line_id, stops, trip.leave_min)
            here, stops = stops[0], stops[1:]
            if stops:
                yield self.drive(stops[0], float(self._tables.drive_min[here, stops[0]]))
        self._state = "empty"
        if self._trips:
            yield self._clock.timeout(self._tables.problem.layover_min / 2)
