"""This module states orders as a plan does: for each bus its times, its departures and its pattern."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.units import Order
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.timetable import EvaluatedSolution
from busbridge.messages.plan.model import Assignment, Departure, PlanLine, Repeats
from busbridge.messages.words import counted
from busbridge.planning.ordering.rosters import Roster, depot_of
from busbridge.solver.problem.timing import stand_min


def orders_of(record: EvaluatedSolution, lines: Sequence[PlanLine]) -> Iterator[tuple[int, Assignment]]:
    """Each unit that is called, the first to be called first. Whoever knows the bus fills that in.

    `instruction` is the search's own number, and `call_at` the latest time for the call.
    """
    problem, by_id, numbers = record.problem, {line.id: line for line in lines}, Counter[str]()
    start, stands = (
        problem.outage.starts_at.astimezone(UTC),
        {s.id: stand_min(s) for s in problem.problem.stations},
    )
    called = [(n, order) for n, order in enumerate(record.orders) if order]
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
            capacity=problem.units[n].capacity,
            first_stop=order.first_stop,
            first_stop_name=names[order.first_stop],
            direction=order.direction,
            towards=line.stop_names[-1 if order.direction == "outbound" else 0],
            call_at=_whole(start + timedelta(minutes=order.call_min)),
            arrive_at=max(_whole(departures[0].at - timedelta(minutes=stands[order.first_stop])), start),
            departures=departures,
            repeats=Repeats(
                outbound_from=order.outbound_from,
                inbound_from=order.inbound_from,
                then_home=len(departures) == order.trips,
            ),
            pattern=_in_words(order, line, names, len(departures) == order.trips),
            instruction=None if record.named_by[n] == NONE else record.named_by[n] + 1,
        )
        yield n, assignment


def assignments_of(
    record: EvaluatedSolution, lines: Sequence[PlanLine], roster: Roster, where: Whereabouts
) -> Iterator[Assignment]:
    """The order of each bus of the roster that is called, with when and from where it sets out."""
    for n, order in orders_of(record, lines):
        for bus in roster.packets[n]:
            drive = timedelta(minutes=roster.drives_min[bus.id][order.first_stop])
            setting_out = _setting_out(bus, order, drive, where)
            yield order.replace(bus_id=bus.id, capacity=bus.capacity, depot=depot_of(bus), **setting_out)


def _setting_out(bus: Bus, order: Assignment, drive: timedelta, where: Whereabouts) -> dict[str, object]:
    assert order.arrive_at
    spot, duty = where.spot(bus), where.duties.get(bus.id)
    leave_at = max(_whole(order.arrive_at - drive), where.at)
    if not spot.on_road:
        return {"leave_at": leave_at, "call_at": max(leave_at - where.turnout(bus), where.at)}
    if duty and duty.has_joined(where.at) and (duty.line.id == order.line_id or order.instruction is None):
        return {"continues": True, "call_at": None}
    if duty and duty.was_called(where.at) and order.instruction is None:
        return duty.order.model_dump(include={"leave_at", "leave_from", "call_at"})
    return {"leave_at": leave_at, "leave_from": spot.station, "call_at": where.at}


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
