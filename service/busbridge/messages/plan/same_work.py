"""This module tells whether two orders are the same work, also if their line has lost or regained a stop."""

from collections.abc import Sequence
from datetime import timedelta

from busbridge.messages.plan.model import Assignment, Departure, Direction, PlanLine, Repeats
from busbridge.messages.words import listed

_SLACK = timedelta(minutes=2)
_OPPOSITE: dict[Direction, Direction] = {"outbound": "inbound", "inbound": "outbound"}


def same_work(
    was: Assignment, old: PlanLine, order: Assignment, new: PlanLine, *, set_out: bool = False
) -> bool:
    """A bus that is at work or has `set_out` keeps its order however late. Any other must keep its time."""
    if old.id != new.id and not (old.code and old.code == new.code):
        return False
    moved = rerouted(was, old, new.stops)
    if moved is None or not order.departures or (moved.repeats or order.repeats) != order.repeats:
        return False
    first = order.departures[0]
    alike = [d for d in moved.departures if (d.stop, d.direction) == (first.stop, first.direction)]
    return any(
        order.continues or set_out or old.id != new.id or abs(d.at - first.at) <= _SLACK for d in alike
    )


def stops_changed(old: PlanLine, new: PlanLine) -> str:
    """Such as "skips Park Street". Empty if the stops are the same."""
    lost, gained = (
        listed([name for stop, name in zip(a.stops, a.stop_names, strict=True) if stop not in b.stops], 12)
        for a, b in ((old, new), (new, old))
    )
    return " and ".join([f"skips {lost}"] * bool(lost) + [f"calls at {gained} again"] * bool(gained))


def rerouted(order: Assignment, line: PlanLine, stops: Sequence[str]) -> Assignment | None:
    """The order on the same line with other stops. None if none of its trips is left.

    A trip that began at a stop which is gone begins at the next. The new stops may be listed the other way
    round, and then outbound and inbound change places.
    """
    if tuple(stops) == line.stops:
        return order
    shared = [stop for stop in line.stops if stop in stops]
    if len(shared) < 2:
        return None
    turned = stops.index(shared[0]) > stops.index(shared[-1])

    def start(stop: str | None, direction: Direction) -> tuple[str, timedelta] | None:
        """Where a trip from that stop now begins, and how much later."""
        outbound = direction == "outbound"
        way, offsets_min = (
            (line.stops, line.outbound_min) if outbound else (line.stops[::-1], line.inbound_min)
        )
        new_way = stops if outbound != turned else stops[::-1]
        if stop == way[0] and new_way[0] not in way:
            return new_way[0], timedelta()
        first = way.index(stop) if stop else len(way)
        ahead = (n for n in range(first, len(way)) if way[n] in new_way[:-1])
        return next(((way[n], timedelta(minutes=offsets_min[n] - offsets_min[first])) for n in ahead), None)

    departures = tuple(
        Departure(at=d.at + new[1], stop=new[0], direction=_OPPOSITE[d.direction] if turned else d.direction)
        for d in order.departures
        if (new := start(d.stop, d.direction))
    )
    was = order.repeats or Repeats(outbound_from=line.stops[0], inbound_from=line.stops[-1])
    starts = [start(was.outbound_from, "outbound"), start(was.inbound_from, "inbound")]
    outbound_from, inbound_from = (each[0] if each else None for each in starts[:: -1 if turned else 1])
    if not departures or not (outbound_from or inbound_from):
        return None
    repeats = Repeats(outbound_from=outbound_from, inbound_from=inbound_from, then_home=was.then_home)
    first = {"first_stop": departures[0].stop, "direction": departures[0].direction}
    return order.replace(departures=departures, repeats=repeats, **first)
