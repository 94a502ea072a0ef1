"""How long a plan keeps its buses at work."""

from datetime import datetime, timedelta

from busbridge.messages.plan.model import Departure, Plan, PlanLine


def bus_hours(plan: Plan | None, since: datetime, until: datetime) -> float:
    """Between two moments, from each bus setting off to the end of its last trip."""
    lines = {line.id: line for line in plan.lines} if plan else {}
    hours = 0.0
    for order in plan.assignments if plan else ():
        if order.departures:
            on_the_road = order.continues or order.leave_from
            start = since if on_the_road else max(since, order.leave_at or since)
            end = min(until, _arrival(lines[order.line_id], order.departures[-1]))
            hours += max(end - start, timedelta()) / timedelta(hours=1)
    return hours


def _arrival(line: PlanLine, departure: Departure) -> datetime:
    outbound = departure.direction == "outbound"
    stops, offsets_min = (line.stops, line.outbound_min) if outbound else (line.stops[::-1], line.inbound_min)
    return departure.at + timedelta(minutes=offsets_min[-1] - offsets_min[stops.index(departure.stop)])
