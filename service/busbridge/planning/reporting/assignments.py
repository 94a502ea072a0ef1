"""Orders as the plan states them: for each bus its times, its departures and its pattern in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.optimize import linear_sum_assignment

from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.units import Order
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.timetable import Record
from busbridge.messages.plan.model import Assignment, Departure, PlanLine, Repeats
from busbridge.messages.words import counted
from busbridge.planning.ordering.rosters import Roster, depot_of
from busbridge.solver.problem.timing import stand_min


def orders_of(record: Record, lines: Sequence[PlanLine]) -> Iterator[tuple[int, Assignment]]:
    """Each unit that is called, the first to be called first. Whoever knows the bus fills that in."""
    case, by_id, numbers = record.case, {line.id: line for line in lines}, Counter[str]()
    start, stands = case.outage.starts_at.astimezone(UTC), {s.id: stand_min(s) for s in case.problem.stations}
    called = [(n, order) for n, order in enumerate(case.decoded(record.orders)) if order]
    for n, order in sorted(called, key=lambda pair: pair[1].call_min):
        line, numbers[order.line_id] = by_id[order.line_id], numbers[order.line_id] + 1
        names = dict(zip(line.stops, line.stop_names, strict=True))
        departures = tuple(
            Departure(at=start + timedelta(seconds=seconds), stop=stop, direction=direction)
            for seconds, stop, direction in record.departures[n]
        )
        assignment = Assignment(
            bus_id="",
            line_id=line.id,
            packet=numbers[line.id],
            capacity=case.units[n].capacity,
            first_stop=order.first_stop,
            first_stop_name=names[order.first_stop],
            direction=order.direction,
            towards=line.stop_names[-1 if order.direction == "outbound" else 0],
            call_at=start + timedelta(minutes=order.call_min),
            arrive_at=max(_whole(departures[0].at - timedelta(minutes=stands[order.first_stop])), start),
            departures=departures,
            repeats=Repeats(
                outbound_from=order.outbound_from,
                inbound_from=order.inbound_from,
                then_home=len(departures) == order.trips,
            ),
            pattern=_in_words(order, line, names, len(departures) == order.trips),
        )
        yield n, assignment


def assignments_of(
    record: Record, lines: Sequence[PlanLine], roster: Roster, where: Whereabouts, turnout: timedelta
) -> Iterator[Assignment]:
    orders = dict(orders_of(record, lines))
    packet_of = _nearest_of_equals(roster, orders)
    for n, order in orders.items():
        for bus in roster.packets[packet_of.get(n, n)]:
            drive = timedelta(minutes=roster.drives_min[bus.id][order.first_stop])
            own = {"bus_id": bus.id, "capacity": bus.capacity, "depot": depot_of(bus)}
            yield order.model_copy(update=own | _setting_out(bus, order, drive, where, turnout))


def _setting_out(
    bus: Bus, order: Assignment, drive: timedelta, where: Whereabouts, turnout: timedelta
) -> dict[str, object]:
    assert order.arrive_at
    spot, duty = where.spot(bus), where.duties.get(bus.id)
    leave_at = max(_whole(order.arrive_at - drive), where.at)
    if not spot.on_road:
        return {"leave_at": leave_at, "call_at": max(_to_the_minute(leave_at - turnout, where.at), where.at)}
    if duty and duty.line.id == order.line_id and duty.has_joined(where.at):
        return {"continues": True, "call_at": None}
    if (
        duty
        and duty.was_called(where.at)
        and (duty.line.id, duty.order.first_stop) == (order.line_id, order.first_stop)
    ):
        return duty.order.model_dump(include={"leave_at", "leave_from", "call_at"})
    return {"leave_at": leave_at, "leave_from": spot.station, "call_at": where.at}


def _nearest_of_equals(roster: Roster, orders: Mapping[int, Assignment]) -> dict[int, int]:
    """Given notice, buses of every depot can be in place, and the search cannot tell them apart."""
    equals = defaultdict(list)
    for n, unit in enumerate(roster.units):
        if not (unit.was or unit.on_road or unit.harm_per_min or any(unit.reach_min.values())):
            equals[unit.capacity].append(n)
    chosen: dict[int, int] = {}
    for group in equals.values():
        if called := [n for n in group if n in orders]:
            drives = (roster.drives_min[roster.packets[n][0].id] for n in group)
            minutes = np.array([[each[orders[n].first_stop] for n in called] for each in drives])
            chosen |= {
                called[order]: group[bus] for bus, order in zip(*linear_sum_assignment(minutes), strict=True)
            }
    return chosen


def _in_words(order: Order, line: PlanLine, names: Mapping[str, str], then_home: bool) -> str:
    head, tail = line.stop_names[0], line.stop_names[-1]
    legs = [(order.outbound_from, line.stops[0], tail), (order.inbound_from, line.stops[-1], head)]
    first = f"{names[order.first_stop]} to {legs[order.direction == 'inbound'][2]}"
    if then_home and order.trips == 1:
        return f"One trip, {first}; then back to the depot."
    ending = f" Back to the depot after {counted(order.trips or 0, 'trip')}." if then_home else ""
    if all(start == end for start, end, _ in legs):
        return f"{first}, then to and fro over the whole line.{ending}"
    back, onward = legs[::-1] if order.direction == "outbound" else legs
    if back[0] == back[1] and not onward[0]:
        # Its first trip ends where it is to load.
        return f"{first}. Then, again and again: {names[back[1]]} to {back[2]}, and back empty.{ending}"
    legs = [leg for leg in (back, onward) if leg[0]]
    steps = [
        f"{names[str(start)]} to {goal}"
        if start == end and legs[1:]
        else f"empty to {names[str(start)]}, load for {goal}"
        for start, end, goal in legs
    ]
    return f"{first}. Then, again and again: {'; '.join(steps)}.{ending}"


def _whole(moment: datetime) -> datetime:
    return (moment + timedelta(seconds=0.5)).replace(microsecond=0)


def _to_the_minute(moment: datetime, since: datetime) -> datetime:
    """Buses of one wave are called at one time, whatever seconds their drives leave over."""
    return since + timedelta(minutes=(moment - since + timedelta(seconds=2)) // timedelta(minutes=1))
