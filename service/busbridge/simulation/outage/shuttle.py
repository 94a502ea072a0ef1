"""The all-stops shuttle is what a control room would order without help, under a plan's rules."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise

from busbridge.simulation.outage.duties import BusDuty, OrderedTrip
from busbridge.solver.problem.model import Line, Problem
from busbridge.solver.problem.outage import Depot, Outage

FLEET_SIZES = 10
SPACINGS_MIN = (0.5, 0, 1, 2, 3, 5)
"""Between the buses of one instruction. The search for the best begins with the first."""
_QUICKEST = 0.5
"""No run of drives is thought to take less than this share of its mean."""


class AllStopsShuttle:
    """The shuttle sends the nearest bus to each end of the all-stops lines in turn, to run to and fro.

    The buses that go from one depot to one end are one instruction. Once there are as many instructions as
    the control room can give, an end takes buses only from the depots that already send it some.
    """

    def __init__(self, problem: Problem, outage: Outage) -> None:
        self._problem, self._outage = problem, outage
        lines = [line for line in problem.lines if line.standard]
        # More buses than could ever be given a turn at the ends would only slow the simulation.
        kerbs = [stop for stop in problem.stations if any(stop.id in line.stops for line in lines)]
        useful = math.ceil(sum(stop.berths * outage.last_min / stop.dwell_min for stop in kerbs))
        self._buses = list(islice(self._nearest_first(lines), useful))
        steps = range(1, FLEET_SIZES + 1)
        self.sizes = sorted({math.ceil(len(self._buses) * step / FLEET_SIZES) for step in steps})
        """The fleets worth trying, up to all the buses that there are."""

    def duties(self, buses: int, spacing_min: float) -> tuple[BusDuty, ...]:
        """The first bus of an instruction sets out on hearing it, and the others follow at this spacing."""
        duties, sent, told = [], Counter[str](), Counter[int]()
        for number, depot, line, stops in self._buses[:buses]:
            after_min = told[number] * spacing_min
            set_out_min = number * self._outage.instruction_min + after_min if after_min else 0
            sent[depot.id] += 1
            told[number] += 1
            bus_id = f"{depot.id}-{sent[depot.id]}"
            duties.append(BusDuty(bus_id, depot, line, self._to_and_fro(stops), set_out_min, number))
        return tuple(duties)

    def _nearest_first(self, lines: list[Line]) -> Iterator[tuple[int, Depot, Line, tuple[str, ...]]]:
        """Gives each bus's instruction, depot and line, and the stops of its first trip."""
        depots, most = self._outage.depots, self._outage.max_instructions
        left = {depot.id: depot.buses for depot in depots}
        numbers: dict[tuple[str, tuple[str, ...]], int] = {}
        ends = [(line, stops) for line in lines for stops in (line.stops, line.stops[::-1])]
        while ends:
            line, stops = ends.pop(0)
            can_say_more = most is None or len(numbers) < most
            stocked = [d for d in depots if left[d.id] and (can_say_more or (d.id, stops) in numbers)]
            if stocked:
                depot = min(stocked, key=lambda depot: depot.reach_min[stops[0]])
                left[depot.id] -= 1
                ends.append((line, stops))
                yield numbers.setdefault((depot.id, stops), len(numbers) + 1), depot, line, stops

    def _to_and_fro(self, stops: tuple[str, ...]) -> tuple[OrderedTrip, ...]:
        problem, outage = self._problem, self._outage
        driving_min = sum(problem.drive_min[a][b] for a, b in pairwise(stops + stops[-2::-1]))
        round_trip_min = _QUICKEST * min(day.drive for day in outage.days) * driving_min + problem.layover_min
        return (OrderedTrip(stops, 0), OrderedTrip(stops[::-1], 0)) * math.ceil(
            outage.last_min / max(round_trip_min, 0.5)
        )
