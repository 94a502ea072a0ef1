"""This module words what differs between one revision of a plan and the next."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.plan.same_work import stops_changed
from busbridge.messages.wording.loans import going_back
from busbridge.messages.wording.plan import frequency
from busbridge.messages.words import counted

IN_FORCE_AGAIN = "The closure is in force again."
STAND_DOWN_CANCELLED = "The stand-down is cancelled."


def changes(before: Plan, after: Plan, moving: Collection[str]) -> list[str]:
    """The `changes` of the later plan. `moving` are the buses that other incidents are taking.

    A provisional plan is seen for seconds only, so its news is repeated where it still holds.
    """
    if before.status == "ended":
        return [IN_FORCE_AGAIN]
    closure = f"The closure is now: {after.title}."
    news = [
        each
        for each in (IN_FORCE_AGAIN, STAND_DOWN_CANCELLED)
        if before.provisional and each in before.changes
    ]
    if before.closures != after.closures or (before.provisional and closure in before.changes):
        news.append(closure)
    routes = (f"Line {code} {change}." for code, change in after.route_changes)
    service = [*_line_changes(before, after), *routes, *_bus_changes(before, after, moving)]
    if before.provisional and not service and before.closures == after.closures:
        return ["The provisional plan stands.", *before.changes, *_trip_changes(before, after)]
    unchanged = "Every bus keeps its line; departures are brought up to date." if after.buses else "No buses."
    return [*news, *(service or [unchanged]), *_trip_changes(before, after)]


def ending(why: str, stand_downs: Sequence[Instruction], loans: Sequence[Loan], waiting: int) -> list[str]:
    """The `changes` of the last revision. So many buses are `waiting` for another incident to choose."""
    said = [f"Ended: {why.rstrip('.')}."]
    if buses := {bus_id for instruction in stand_downs for bus_id in instruction.bus_ids}:
        said.append(f"Stand down {counted(len(buses), 'bus')}.")
    if waiting:
        said.append(f"Word follows for {counted(waiting, 'bus')} that another incident may need.")
    return [*said, *filter(None, [going_back(loans)])]


def _name(line: PlanLine) -> str:
    """A line is known by its letter, which it keeps when it skips a station and so gets another id."""
    return line.code or line.id


def _line_of_each_bus(plan: Plan) -> dict[str, str]:
    names = {line.id: _name(line) for line in plan.lines}
    return {order.bus_id: names[order.line_id] for order in plan.assignments}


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
    old, new = ({_name(line): line for line in plan.lines} for plan in (before, after))
    for name, line in new.items():
        service = f"{counted(line.buses, 'bus')}, {frequency(line)}"
        if (was := old.get(name)) is None:
            yield f"New line {name} ({line.name}): {service}."
            continue
        if change := stops_changed(was, line):
            yield f"Line {name} {change}."
        if was.buses != line.buses:
            yield f"Line {name}: {service} (was {was.buses}, {frequency(was)})."
    yield from (f"Line {name} ({line.name}) stops running." for name, line in old.items() if name not in new)


def _bus_changes(before: Plan, after: Plan, moving: Collection[str]) -> Iterator[str]:
    old, new = _line_of_each_bus(before), _line_of_each_bus(after)
    moves = {
        bus: (old.get(bus), new.get(bus), bus in moving) for bus in old | new if old.get(bus) != new.get(bus)
    }
    for move, number in Counter(moves.values()).items():
        some, buses = counted(number, "bus"), ", ".join(bus for bus in moves if moves[bus] == move)
        source, target, taken = move
        if source and target:
            yield f"Move {some} from line {source} to line {target}: {buses}."
        elif target:
            yield f"Add {some} to line {target}: {buses}."
        elif taken:
            yield f"Another incident takes {some} from line {source}: {buses}."
        else:
            yield f"Release {some} from line {source}: {buses}."
    for name in map(_name, after.lines):
        stay = (o for o in after.assignments if new[o.bus_id] == name == old.get(o.bus_id))
        if altered := [order.bus_id for order in stay if order.departures and not order.unchanged]:
            some = counted(len(altered), "bus")
            yield f"New stops or times for {some} on line {name}: {', '.join(altered)}."
