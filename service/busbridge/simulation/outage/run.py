"""One day of an outage, which can be advanced in steps, read, disturbed and given new orders."""

from collections import Counter
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from busbridge.simulation.outage.buses import Bus, Position
from busbridge.simulation.outage.dispatcher import Dispatcher
from busbridge.simulation.outage.duties import Duty, trip_from
from busbridge.simulation.outage.ground import Ground
from busbridge.simulation.outage.riders.arrivals import draw_arrivals, whole
from busbridge.simulation.outage.riders.journeys import Riders
from busbridge.simulation.outage.riders.places import OtherPlaces
from busbridge.simulation.outage.riders.reckoning import Reckoning
from busbridge.simulation.outage.streets import Streets
from busbridge.simulation.outage.tally import WAIT_STEP_MIN, Tally
from busbridge.simulation.scenario import Conditions
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Day, Ending, Outage


class Run:
    """Trains stay out to the last ending. The same seed and `number` bring the same riders to any orders."""

    def __init__(self, problem: Problem, outage: Outage, day: Day, conditions: Conditions, number: int):
        self._ground = ground = Ground(problem, outage, day)
        self._streets = Streets(problem, conditions, Random(f"{conditions.seed}/{number}"))
        random = np.random.default_rng([conditions.seed, number])
        arrivals = draw_arrivals(ground, random)
        self._riders = Riders(ground, arrivals, OtherPlaces(ground, random))
        self._usual_aboard_min = 0.0
        """By train, the rest of the journeys of those who are on a bus at the start."""
        self._dispatcher = Dispatcher(self._streets.clock, outage.instruction_min, conditions, number)
        self._buses: dict[str, Bus] = {}
        self._finishing: list[Bus] = []
        self._stuck: set[str] = set()
        lines = {line.id: line for line in problem.lines}
        for trip in outage.under_way:
            self._finishing.append(bus := Bus(ground, self._streets, self._riders, None, trip.room))
            for stop, riders in trip.getting_off.items():
                here, there, count = ground.number[trip.stop], ground.number[stop], whole(riders, random)
                bus.carry(count, there, here, trip.at_min)
                self._usual_aboard_min += count * ground.train_min[here, there]
            leave_min = trip.at_min + ground.call_min[ground.number[trip.stop]]
            bus.order(trip.line_id, [trip_from(lines[trip.line_id], trip.stop, trip.direction, leave_min)])

    @property
    def now_min(self) -> float:
        return self._streets.clock.now

    def order(self, duties: Iterable[Duty]) -> None:
        """Replaces all earlier orders. Minutes count from the run's start; a bus with no duty goes home.

        A bus keeps to its earlier orders until its instruction has been passed on.
        """
        by_bus = {duty.bus_id: duty for duty in duties}
        for bus_id, bus in self._buses.items():
            if bus_id not in by_bus:
                bus.order("", ())
        for bus_id, duty in by_bus.items():
            if bus_id not in self._buses:
                bus = Bus(self._ground, self._streets, self._riders, duty.depot, duty.depot.capacity)
                self._buses[bus_id], bus.stuck_in_depot = bus, bus_id in self._stuck
        self._dispatcher.pass_on([(self._buses[bus_id], duty) for bus_id, duty in by_bus.items()])
        buses_by_line = Counter(self._ground.numbers(d.line.stops) for d in by_bus.values() if d.trips)
        self._riders.reckon(Reckoning(self._ground, buses_by_line))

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
        if not self.now_min <= to_min <= self._ground.outage.last_min:
            raise ValueError(f"minute {to_min:g} is not between now and the last ending")
        if to_min > self.now_min:
            self._streets.clock.run(to_min)
        self._riders.catch_up(to_min)
        for queue in self._riders.queues:
            queue.clear_tired(to_min)

    def positions(self) -> dict[str, Position]:
        return {bus_id: bus.position() for bus_id, bus in self._buses.items()}

    def crowds(self) -> list[int]:
        """This and the next two are by station, in the problem's order."""
        return [queue.crowd for queue in self._riders.queues]

    def peak_crowds(self) -> list[int]:
        return [queue.peak for queue in self._riders.queues]

    def buses_queueing(self) -> list[int]:
        return [berths.queueing for berths in self._streets.berths]

    def riders_placed(self) -> Counter[str]:
        """By the id of a room, those who have had a place in it so far."""
        return self._riders.places.placed.copy()

    def gaps_min(self, line_id: str) -> list[list[float]]:
        """Between departures so far, for each of the line's stops and directions."""
        departures = self._streets.departures_min
        return [np.diff(times).tolist() for (line, *_), times in departures.items() if line == line_id]

    def lateness_min(self) -> list[float]:
        """For each trip begun so far, how long after its time the bus was ready to pull in."""
        return [minutes for bus in self._buses.values() for minutes in bus.lateness_min]

    def if_trains_return(self) -> Tally:
        """Now. The run is not disturbed."""
        problem, now_min = self._ground.problem, self.now_min
        queues, berths, buses = self._riders.queues, self._streets.berths, self._buses.values()
        aboard = [bus.riders_min() for bus in (*buses, *self._finishing)]
        passenger_min = self._riders.minutes_if_trains_return(now_min) + sum(finish for _, finish in aboard)
        delay_min = passenger_min - self._riders.usual_minutes() - self._usual_aboard_min
        bus_min = sum(bus.out_min() for bus in buses)
        trips = Counter[str]()
        for bus in buses:
            trips.update(bus.trips_made)
        waits = [
            np.concatenate([q.waits_min, *(now_min - np.clip(j, 0, None) for j in q.joined_min)])
            for q in queues
        ]
        steps = round(self._ground.outage.last_min / WAIT_STEP_MIN) + 1
        return Tally(
            cost=problem.costs.per_passenger_min * delay_min
            + problem.costs.per_run * trips.total() / 2
            + problem.costs.per_packet * bus_min / problem.horizon_min,
            delay_min=delay_min,
            passenger_min=passenger_min,
            riding_min=sum(riding for riding, _ in aboard),
            bus_min=bus_min,
            buses=sum(bus.called for bus in buses),
            riders=self._riders.set_out,
            minutes=now_min,
            trips=np.array([trips[line.id] for line in problem.lines], float),
            waiting_min=np.array([each.sum() for each in waits]),
            waits=np.array([np.bincount(np.rint(w / WAIT_STEP_MIN).astype(int), None, steps) for w in waits]),
            tired=np.array([queue.tired for queue in queues], float),
            turned_away=np.array([queue.turned_away for queue in queues], float),
            left_behind=np.array([queue.left_behind for queue in queues], float),
            calls=np.array([each.calls for each in berths], float),
            berth_queue_min=np.array([each.queued_min for each in berths]),
            blocked_min=np.array([each.blocked_min for each in berths]),
            in_street=np.array([each.in_street for each in berths], float),
        )
