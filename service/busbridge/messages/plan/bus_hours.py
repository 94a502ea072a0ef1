"""This module counts how long a plan keeps its buses at work."""

from datetime import datetime, timedelta

from busbridge.messages.plan.model import Plan, calls_of


def bus_hours(plan: Plan | None, since: datetime, until: datetime) -> float:
    """Between two moments, from each bus setting off to the end of its last trip."""
    lines = {line.id: line for line in plan.lines} if plan else {}
    hours = 0.0
    for order in plan.assignments if plan else ():
        if order.departures:
            on_the_road = order.continues or order.leave_from
            start = since if on_the_road else max(since, order.leave_at or since)
            end = min(until, calls_of(lines[order.line_id], order.departures[-1])[-1][1])
            hours += max(end - start, timedelta()) / timedelta(hours=1)
    return hours
