"""The riders who build up while a line's buses are still on their way."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.messages.plan.model import Assignment, Direction
from busbridge.solver.problem.solution import LineService


def full_service_at(orders: Sequence[Assignment]) -> datetime | None:
    """When the last bus to join first leaves; None if all are already working the line."""
    return max((order.departures[0].at for order in orders if not order.continues), default=None)


def backlog(service: LineService, orders: Sequence[Assignment], since: datetime, horizon_min: float) -> float:
    """The most riders waiting before full service, summed over both directions.

    Riders come at their steady rate. A trip takes on as many as fill it on the line's busiest stretch.
    """
    until = full_service_at(orders)
    if until is None:
        return 0.0
    half = len(service.calls) // 2
    directions: tuple[Direction, ...] = ("outbound", "inbound")
    total = 0.0
    for direction, calls in zip(directions, (service.calls[:half], service.calls[half:]), strict=True):
        riders = sum(call.boarding for call in calls)
        if not riders:
            continue
        turnover = riders / max(call.boarding + call.through for call in calls)
        trips = sorted(
            (trip.at, order.capacity * turnover)
            for order in orders
            for trip in order.departures
            if trip.direction == direction and trip.at < until
        )
        waiting = most = 0.0
        clock = since
        for at, room in [*trips, (until, 0.0)]:
            waiting += riders * max((at - clock).total_seconds(), 0) / 60 / horizon_min
            most, waiting, clock = max(most, waiting), max(waiting - room, 0), max(at, clock)
        total += most
    return total
