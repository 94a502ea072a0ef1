"""A line's buses go round and round, and are sent off from its first stop a headway apart."""

from dataclasses import dataclass

from busbridge.simulation.engine.buses import SimulatedBus
from busbridge.simulation.engine.journeys import RiderJourneys
from busbridge.simulation.engine.kerb import Process
from busbridge.simulation.engine.streets import Streets
from busbridge.simulation.engine.tables import ProblemTables
from busbridge.solver.problem.solution import ChosenLine


@dataclass(frozen=True)
class PacketStart:
    """This says where and when a packet joins its line."""

    line_id: str
    call: int
    """Counted round the trip from the line's first stop."""
    at_min: float
    capacity: float


class Timekeeper:
    """This sends buses off a headway apart. A late bus goes at once; a trip over a headway late is lost."""

    def __init__(self, headway_min: float) -> None:
        self._headway_min = headway_min
        self._due_min: float | None = None

    def hold_min(self, now_min: float) -> float:
        due_min = now_min if self._due_min is None else max(self._due_min, now_min - self._headway_min)
        self._due_min = due_min + self._headway_min
        return max(0, due_min - now_min)


class RunningLine:
    """This is one line in service. Its buses lay over at the first stop, off the kerb, until they are due."""

    def __init__(self, tables: ProblemTables, streets: Streets, riders: RiderJourneys, line: ChosenLine):
        self._id, self._tables, self._streets, self._riders = line.id, tables, streets, riders
        stops, far_end = (
            tables.numbers([call.stop for call in (*line.calls, line.calls[0])]),
            len(line.calls) // 2,
        )
        self._ahead = [stops[n : far_end + 1] if n < far_end else stops[n:] for n in range(len(line.calls))]
        """By call, as are the next two: the stops from there to where the bus turns."""
        self._timekeepers = [Timekeeper(tables.problem.horizon_min / line.runs) for _ in line.calls]
        self._places_coming = [0] * len(line.calls)

    def circulate(self, start: PacketStart) -> Process:
        clock, bus = self._streets.clock, SimulatedBus(self._streets, self._riders, start.capacity)
        yield clock.timeout(start.at_min - clock.now)
        yield from self._join(bus, call := start.call)
        while True:
            here, there = self._ahead[call][:2]
            yield bus.drive(there, float(self._tables.drive_min[here, there]))
            if (call := (call + 1) % len(self._ahead)) == 0:
                bus.set_down(there)
                yield clock.timeout(self._timekeepers[0].hold_min(clock.now))
            yield from bus.call(self._id, self._ahead[call])

    def _join(self, bus: SimulatedBus, call: int) -> Process:
        """A bus from the depot waits its turn, unless there is already a full load for it."""
        clock, ahead = self._streets.clock, self._ahead[call]
        if self._riders.waiting(self._id, ahead, clock.now) < self._places_coming[call] + bus.places:
            yield clock.timeout(self._timekeepers[call].hold_min(clock.now))
        self._places_coming[call] += bus.places
        yield from bus.call(self._id, ahead)
        self._places_coming[call] -= bus.places
