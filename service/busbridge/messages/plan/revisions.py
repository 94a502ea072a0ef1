"""One plan after another, for the same incident."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from busbridge.messages.plan.model import Plan, PlanCost, PlanRiders, SolveReport
from busbridge.messages.words import counted


def next_revision(previous: Plan | None, plan: Plan) -> Plan:
    if previous is None:
        return plan.model_copy(update={"revision": 1, "changes": ()})
    changes = ("The closure is in force again.",) if previous.status == "ended" else _changes(previous, plan)
    return plan.model_copy(update={"revision": previous.revision + 1, "changes": tuple(changes)})


def ended(previous: Plan, at: datetime, why: str) -> Plan:
    """The last revision: it holds no buses."""
    stand_down = [f"Stand down {counted(previous.buses, 'bus')}."] if previous.buses else []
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
            "assignments": (),
            "stations": (),
            "binding": (),
            "riders": PlanRiders(),
            "cost": PlanCost(),
            "all_stops": None,
            "more_buses": None,
            "solve": SolveReport(status="not_needed", seconds=0),
        }
    )


def _posts(plan: Plan) -> dict[str, str]:
    return {order.bus_id: order.line_id for order in plan.assignments}


def _changes(before: Plan, after: Plan) -> list[str]:
    """A provisional plan is seen for seconds only, so its news is repeated where it still holds."""
    closure = f"The closure is now: {after.title}."
    is_news = before.closures != after.closures or (before.provisional and closure in before.changes)
    service = [*_line_changes(before, after), *_bus_changes(before, after)]
    if before.provisional and not service and before.closures == after.closures:
        return ["The provisional plan stands.", *before.changes]
    unchanged = "Every bus keeps its line; departures are brought up to date." if after.buses else "No buses."
    return [closure] * is_news + (service or [unchanged])


def _line_changes(before: Plan, after: Plan) -> Iterator[str]:
    old, new = ({line.id: line for line in plan.lines} for plan in (before, after))
    for line in after.lines:
        service = f"{counted(line.buses, 'bus')}, every {line.headway_min:.1f} min"
        if (was := old.get(line.id)) is None:
            yield f"New line {line.code} ({line.name}): {service}."
        elif (was.buses, round(was.headway_min, 1)) != (line.buses, round(line.headway_min, 1)):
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
