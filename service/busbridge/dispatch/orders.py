"""Each bus's departures, and its order."""

import heapq
from collections.abc import Sequence
from datetime import datetime, timedelta

from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.whereabouts import Whereabouts, following
from busbridge.dispatch.postings import PULL_IN, Posting
from busbridge.messages.plan.model import Assignment, Departure, PlanLine


def write_orders(
    line: PlanLine, postings: Sequence[Posting], until: datetime, where: Whereabouts
) -> list[Assignment]:
    """Orders for one line, in the order in which its packets first leave."""
    trips = _departures(line, postings, until)
    orders = []
    for number, n in enumerate(sorted(range(len(postings)), key=lambda n: trips[n][0].at), start=1):
        first, posting = trips[n][0], postings[n]
        names = line.stop_names if first.direction == "outbound" else line.stop_names[::-1]
        arrive_at = max(first.at - PULL_IN, where.at)
        for place, bus in enumerate(posting.buses):
            drive = None if posting.drives is None else posting.drives[place]
            leave_at, leave_from = _setting_out(bus, drive, arrive_at, where)
            orders.append(
                Assignment(
                    bus_id=bus.id,
                    line_id=line.id,
                    packet=number,
                    capacity=bus.capacity,
                    depot=bus.depot.name if bus.depot else None,
                    first_stop=first.stop,
                    first_stop_name=names[0],
                    direction=first.direction,
                    towards=names[-1],
                    continues=leave_at is None,
                    leave_at=leave_at,
                    leave_from=leave_from,
                    arrive_at=_whole(arrive_at),
                    departures=tuple(trip.model_copy(update={"at": _whole(trip.at)}) for trip in trips[n]),
                )
            )
    return orders


def _setting_out(
    bus: Bus, drive: timedelta | None, arrive_at: datetime, where: Whereabouts
) -> tuple[datetime | None, str | None]:
    """When it leaves for the line and, unless from its depot, from where. No time if it is on the line."""
    if drive is not None:
        on_road = where.free_on_road(bus)
        return _whole(arrive_at - drive), on_road[0] if on_road else None
    duty = where.duties[bus.id]
    return (None, None) if duty.has_joined(where.at) else (duty.order.leave_at, duty.order.leave_from)


def _departures(line: PlanLine, postings: Sequence[Posting], until: datetime) -> list[list[Departure]]:
    """At each end, packets leave in the order that they are ready, and never within a headway of another."""
    trips: list[list[Departure]] = [[] for _ in postings]
    ready = [(posting.earliest.at, n, posting.earliest) for n, posting in enumerate(postings)]
    heapq.heapify(ready)
    clear_at: dict[str, datetime] = {}
    while ready:
        at, n, wish = heapq.heappop(ready)
        departure = wish.model_copy(update={"at": max(at, clear_at.get(wish.direction, at))})
        if departure.at < until or not trips[n]:
            trips[n].append(departure)
            clear_at[wish.direction] = departure.at + timedelta(minutes=line.headway_min)
            back = following(line, departure)
            heapq.heappush(ready, (back.at, n, back))
    return trips


def _whole(moment: datetime) -> datetime:
    return (moment + timedelta(seconds=0.5)).replace(microsecond=0)
