"""A run of an outage is one of its days, which can be disturbed and given new orders as it goes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.kerb import CallRules
from busbridge.simulation.engine.run import SimulationRun
from busbridge.simulation.engine.streets import CountingWindow, Streets
from busbridge.simulation.engine.totals import RunTotals
from busbridge.simulation.outage.arrivals import draw_arrivals, whole
from busbridge.simulation.outage.buses import BusPosition, OrderedBus
from busbridge.simulation.outage.choices import RiderChoices
from busbridge.simulation.outage.dispatcher import Dispatcher
from busbridge.simulation.outage.duties import BusDuty, trip_from
from busbridge.simulation.outage.places import OtherPlaces
from busbridge.simulation.outage.riders import ChoosingRiders
from busbridge.simulation.outage.tables import OutageTables
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Day, Ending, Outage

CALL_RULES = CallRules(entry_wait=True, exit_space=False, board_at_end=False, rider_cv=1, count_others=False)
"""Orders are timed for a bus that holds its berth from pulling in until it has pulled out."""


@dataclass(frozen=True)
class OutageTotals(RunTotals):
    """These are the totals of a run, if trains return at some minute."""

    delay_min: float
    """Rider-minutes lost against travelling by train."""
    bus_min: float
    buses: float
    riders: float


class OutageRun(SimulationRun):
    """This is a day on which trains stay out to the last ending.

    The same seed and `number` bring the same riders to any orders.
    """

    _riders: ChoosingRiders

    def __init__(self, problem: Problem, outage: Outage, day: Day, conditions: Conditions, number: int):
        self._tables = tables = OutageTables(problem, outage, day)
        traffic = Random(f"{conditions.seed}/{number}")
        streets = Streets(problem, conditions, CALL_RULES, CountingWindow(), traffic)
        streets.admit_other_buses(tables.number)
        random = np.random.default_rng([conditions.seed, number])
        riders = ChoosingRiders(tables, draw_arrivals(tables, random), OtherPlaces(tables, random))
        super().__init__(problem, streets, riders)
        self._usual_aboard_min = 0.0
        """By train, the rest of the journeys of those who are on a bus at the start."""
        self._dispatcher = Dispatcher(self._streets.clock, outage.instruction_min, conditions, number)
        self._buses: dict[str, OrderedBus] = {}
        self._finishing: list[OrderedBus] = []
        self._stuck: set[str] = set()
        lines = {line.id: line for line in problem.lines}
        for trip in outage.under_way:
            self._finishing.append(bus := OrderedBus(tables, self._streets, self._riders, None, trip.room))
            for stop, aboard in trip.getting_off.items():
                here, there, count = tables.number[trip.stop], tables.number[stop], whole(aboard, random)
                bus.carry(count, there, here, trip.at_min)
                self._usual_aboard_min += count * tables.train_min[here, there]
            leave_min = trip.at_min + tables.call_min[tables.number[trip.stop]]
            bus.order(trip.line_id, [trip_from(lines[trip.line_id], trip.stop, trip.direction, leave_min)])

    def order(self, duties: Iterable[BusDuty]) -> None:
        """Replaces all earlier orders. Minutes count from the run's start; a bus with no duty goes home.

        A bus keeps to its earlier orders until its instruction has been passed on.
        """
        by_bus = {duty.bus_id: duty for duty in duties}
        for bus_id, bus in self._buses.items():
            if bus_id not in by_bus:
                bus.order("", ())
        for bus_id, duty in by_bus.items():
            if bus_id not in self._buses:
                bus = OrderedBus(self._tables, self._streets, self._riders, duty.depot, duty.depot.capacity)
                self._buses[bus_id], bus.stuck_in_depot = bus, bus_id in self._stuck
        self._dispatcher.pass_on([(self._buses[bus_id], duty) for bus_id, duty in by_bus.items()])
        buses_by_line = Counter(self._tables.numbers(d.line.stops) for d in by_bus.values() if d.trips)
        self._riders.choices = RiderChoices(self._tables, buses_by_line)

    def announce(self, endings: Sequence[Ending]) -> None:
        """Riders now expect trains back at these minutes from now. The run ends when it always would."""
        self._riders.expect_trains(endings, self.now_min)

    def slow_roads(self, factor: float) -> None:
        """Drives begun from now, from depots too, take so many times as long. Riders are not told."""
        self._streets.slowness = factor

    def never_leave(self, bus_ids: Iterable[str]) -> None:
        """These stay in their depots whatever they are told, unless they are out already."""
        self._stuck.update(bus_ids)
        for bus_id in self._stuck & self._buses.keys():
            self._buses[bus_id].stuck_in_depot = True

    def advance(self, to_min: float) -> None:
        if not self.now_min <= to_min <= self._tables.outage.last_min:
            raise ValueError(f"minute {to_min:g} is not between now and the last ending")
        super().advance(to_min)

    def positions(self) -> dict[str, BusPosition]:
        return {bus_id: bus.position() for bus_id, bus in self._buses.items()}

    def riders_placed(self) -> Counter[str]:
        """By the id of a room, those who have had a place in it so far."""
        return self._riders.places.placed.copy()

    def lateness_min(self) -> list[float]:
        """For each trip begun so far, how long after its time the bus was ready to pull in."""
        return [minutes for bus in self._buses.values() for minutes in bus.lateness_min]

    def if_trains_return(self) -> OutageTotals:
        """Now. The run is not disturbed."""
        problem, now_min, buses = self._problem, self.now_min, self._buses.values()
        aboard = [bus.riders_min() for bus in (*buses, *self._finishing)]
        passenger_min = self._riders.minutes_if_trains_return(now_min) + sum(finish for _, finish in aboard)
        delay_min = passenger_min - self._riders.usual_minutes() - self._usual_aboard_min
        bus_min = sum(bus.out_min() for bus in buses)
        trips = Counter[str]()
        for bus in buses:
            trips.update(bus.trips_made)
        cost = problem.costs.per_passenger_min * delay_min + problem.costs.per_run * trips.total() / 2
        cost += problem.costs.per_packet * bus_min / problem.horizon_min
        riding_min = self._riders.riding_min + sum(off for off, _ in aboard)
        return OutageTotals(
            **vars(self._totals(cost, passenger_min, riding_min, trips, self._tables.outage.last_min)),
            delay_min=delay_min,
            bus_min=bus_min,
            buses=sum(bus.called for bus in buses),
            riders=self._riders.set_out,
        )
