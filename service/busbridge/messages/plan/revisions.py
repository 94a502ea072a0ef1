"""One plan after another, for the same incident."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta

from busbridge.messages.plan.giving_back import on_their_way_back
from busbridge.messages.plan.model import Assignment, Plan, PlanCost, PlanRiders, SolveReport
from busbridge.messages.words import counted

_SLACK = timedelta(minutes=2)


def next_revision(previous: Plan | None, plan: Plan) -> Plan:
    if previous is None:
        return plan.model_copy(update={"revision": 1, "changes": ()})
    before = {order.bus_id: order for order in previous.assignments}
    orders = (
        o.model_copy(update={"unchanged": _same_work(before.get(o.bus_id), o)}) for o in plan.assignments
    )
    plan = plan.model_copy(update={"assignments": tuple(orders)})
    changes = ("The closure is in force again.",) if previous.status == "ended" else _changes(previous, plan)
    return plan.model_copy(update={"revision": previous.revision + 1, "changes": tuple(changes)})


def ended(previous: Plan, at: datetime, why: str) -> Plan:
    """The last revision: it holds no buses."""
    stand_down = [f"Stand down {counted(previous.buses, 'bus')}."] if previous.buses else []
    loans = tuple(on_their_way_back(previous, (), at))
    if loans:
        stand_down.append(f"Going back to regular service: {counted(len(loans), 'bus')}.")
    return previous.model_copy(
        update={
            "revision": previous.revision + 1,
            "status": "ended",
            "provisional": False,
            "summary": " ".join([f"Ended: {why.rstrip('.')}.", *stand_down]),
            "changes": (f"Ended: {why.rstrip('.')}.", *stand_down),
            "made_at": at,
            "replan_at": None,
            "forecast": None,
            "buses": 0,
            "lines": (),
            "instructions": (),
            "assignments": (),
            "loans": loans,
            "stations": (),
            "binding": (),
            "riders": PlanRiders(),
            "cost": PlanCost(),
            "all_stops": None,
            "more_buses": None,
            "solve": SolveReport(status="not_needed", seconds=0),
        }
    )


def _same_work(was: Assignment | None, order: Assignment) -> bool:
    """A bus at work keeps to its pattern however late it runs. One that is to join must keep its time too."""
    if was is None or was.line_id != order.line_id or (was.repeats or order.repeats) != order.repeats:
        return False
    first = order.departures[:1]
    alike = [
        d for d in was.departures if first and (d.stop, d.direction) == (first[0].stop, first[0].direction)
    ]
    return any(order.continues or abs(each.at - first[0].at) <= _SLACK for each in alike)


def _posts(plan: Plan) -> dict[str, str]:
    return {order.bus_id: order.line_id for order in plan.assignments}


def _changes(before: Plan, after: Plan) -> list[str]:
    """A provisional plan is seen for seconds only, so its news is repeated where it still holds."""
    closure = f"The closure is now: {after.title}."
    is_news = before.closures != after.closures or (before.provisional and closure in before.changes)
    service = [*_line_changes(before, after), *_bus_changes(before, after)]
    if before.provisional and not service and before.closures == after.closures:
        return ["The provisional plan stands.", *before.changes, *_trip_changes(before, after)]
    unchanged = "Every bus keeps its line; departures are brought up to date." if after.buses else "No buses."
    return [closure] * is_news + (service or [unchanged]) + [*_trip_changes(before, after)]


def _trip_changes(before: Plan, after: Plan) -> Iterator[str]:
    """A loan that is only renewed moves no bus, but its route's riders must still be told."""
    old, new = (
        {(t.trip_id, t.service_date, t.start_time): t.at for loan in plan.loans for t in loan.cancelled}
        for plan in (before, after)
    )
    if more := len(new.keys() - old.keys()):
        yield f"Cancel {counted(more, 'more trip' if old else 'trip')} on regular routes."
    if saved := sum(key not in new and at > (after.made_at or at) for key, at in old.items()):
        yield f"No longer cancelled: {counted(saved, 'trip')} on regular routes."


def _line_changes(before: Plan, after: Plan) -> Iterator[str]:
    old, new = ({line.id: line for line in plan.lines} for plan in (before, after))
    for line in after.lines:
        service = f"{counted(line.buses, 'bus')}, every {line.headway_min:.1f} min"
        if (was := old.get(line.id)) is None:
            yield f"New line {line.code} ({line.name}): {service}."
        elif was.buses != line.buses:
            yield f"Line {line.code}: {service} (was {was.buses}, every {was.headway_min:.1f} min)."
    yield from (
        f"Line {line.code} ({line.name}) stops running." for line in before.lines if line.id not in new
    )


def _bus_changes(before: Plan, after: Plan) -> Iterator[str]:
    old, new = _posts(before), _posts(after)
    moves = {bus: (old.get(bus), new.get(bus)) for bus in old | new if old.get(bus) != new.get(bus)}
    codes = {line.id: line.code for line in (*before.lines, *after.lines)}
    for move, number in Counter(moves.values()).items():
        buses = ", ".join(bus for bus in moves if moves[bus] == move)
        source, target = (codes[line_id] if line_id else None for line_id in move)
        if source and target:
            yield f"Move {counted(number, 'bus')} from line {source} to line {target}: {buses}."
        elif target:
            yield f"Add {counted(number, 'bus')} to line {target}: {buses}."
        else:
            yield f"Release {counted(number, 'bus')} from line {source}: {buses}."
    for line in after.lines:
        stay = (o for o in after.assignments if o.line_id == line.id == old.get(o.bus_id))
        if altered := [order.bus_id for order in stay if order.departures and not order.unchanged]:
            some = f"{counted(len(altered), 'bus')} on line {line.code}"
            yield f"New stops or times for {some}: {', '.join(altered)}."
