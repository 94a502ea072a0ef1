"""This module lists the trips that a plan's buses have begun: by their positions, else by their orders."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from busbridge.dispatch.fleet.duties import Duty
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.tracking.observed import TripLeft
from busbridge.messages.plan.model import Departure, Plan, PlanLine
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import TripUnderWay
from busbridge.solver.problem.timing import stand_min

_MINUTE = timedelta(minutes=1)


class TripsMade:
    """These are the trips made on the problem's roads, from `since` until the moment of the whereabouts."""

    def __init__(self, problem: Problem, since: datetime, where: Whereabouts) -> None:
        self._drive_min, self._since, self._where = problem.drive_min, since, where
        self._stands = {stop.id: stand_min(stop) * _MINUTE for stop in problem.stations}

    def by(self, plan: Plan) -> Iterator[tuple[PlanLine, TripUnderWay]]:
        """Each from its first stop, with the minutes after `since` at which its packet pulled in there.

        A line with a stop that the problem does not have is left out.
        """
        packets: dict[tuple[str, int], list[Duty]] = defaultdict(list)
        for order in plan.assignments:
            duty, absent = self._where.duties[order.bus_id], order.bus_id in self._where.observed.absent
            if (duty.seen or not absent) and self._stands.keys() >= set(duty.line.stops):
                packets[duty.line.id, duty.order.packet].append(duty)
        for duties in packets.values():
            made = [(duty.order.capacity, self._departures(duty)) for duty in duties]
            _, most = max(made, key=lambda each: len(each[1]))
            for number, departure in enumerate(most):
                trip = TripUnderWay(
                    line_id=duties[0].line.id,
                    direction=departure.direction,
                    stop=departure.stop,
                    at_min=max((departure.at - self._stands[departure.stop] - self._since) / _MINUTE, 0),
                    room=sum(capacity for capacity, own in made if number < len(own)),
                )
                yield duties[0].line, trip

    def _departures(self, duty: Duty) -> list[Departure]:
        """Only a bus's latest position is known, so it is taken to have fallen behind at an even rate."""
        since, seen, left = self._since, duty.seen, duty.departures_left(self._where.at)
        begun = list(duty.order.departures[: len(duty.order.departures) - len(left)])
        begun = [each for each in begun if since <= each.at and not (duty.until and duty.until <= each.at)]
        if begun and seen and seen.trip and seen.trip.line_id == duty.line.id:
            ordered = begun.pop()
            latest = self._as_seen(duty.line, ordered, seen.trip)
            return [*self._slowed(begun, ordered.at, latest.at), latest]
        return self._slowed(begun, left[0].at, seen.free_at) if seen and left else begun

    def _slowed(self, departures: list[Departure], ordered: datetime, real: datetime) -> list[Departure]:
        """For a bus that has got as far at the `real` time as it should have at the `ordered` one."""
        since = self._since
        pace = max((real - since) / max(ordered - since, _MINUTE), 1)
        times = [min(since + (each.at - since) * pace, self._where.at) for each in departures]
        return [
            Departure(at=at, stop=each.stop, direction=each.direction)
            for at, each in zip(times, departures, strict=True)
        ]

    def _as_seen(self, line: PlanLine, ordered: Departure, trip: TripLeft) -> Departure:
        """The departure that brings the bus to its next stop when its position says that it will be there."""
        stops = line.stops if trip.direction == "outbound" else line.stops[::-1]
        behind = stops[: stops.index(trip.stop) + 1]
        from_order = ordered.direction == trip.direction and ordered.stop in behind
        behind = behind[behind.index(ordered.stop) :] if from_order else behind[-1:]
        hops = (self._stands[a] + self._drive_min[a][b] * _MINUTE for a, b in pairwise(behind))
        pulled_in = trip.at - sum(hops, timedelta())
        return Departure(at=pulled_in + self._stands[behind[0]], stop=behind[0], direction=trip.direction)
