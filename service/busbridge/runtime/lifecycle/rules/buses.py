"""What becomes of buses that are stood down: they drive home, unless their incident returns."""

from collections.abc import Collection, Iterable

from busbridge.dispatch.fleet.released import released_by
from busbridge.messages.plan.model import Plan
from busbridge.runtime.lifecycle.state import State
from busbridge.runtime.lifecycle.turn import Turn


def note_released(turn: Turn, before: Plan | None, after: Plan) -> None:
    released = turn.state.released
    released |= {each.bus_id: each for each in (released_by(before, after, turn.now) if before else ())}
    # The final plan may not want a bus that a provisional one has called back.
    for order in () if after.provisional else after.assignments:
        released.pop(order.bus_id, None)


def resumable(state: State, incident_ids: Iterable[str]) -> dict[str, Plan]:
    """The last active plans of those that have returned, less what other incidents have taken since."""
    plans = state.plans()
    resumed: dict[str, Plan] = {}
    for name in incident_ids:
        retired = state.retired.get(name)
        if name not in plans and retired and retired.last and retired.last.plan:
            resumed[name] = _without(retired.last.plan, [*plans.values(), *resumed.values()])
    return resumed


def codes_just_given_up(state: State) -> frozenset[str]:
    """Drivers of an incident that has just ended may still answer to its letters."""
    ended = (old.last.plan for name, old in state.retired.items() if old.last and name not in state.incidents)
    return frozenset(line.code for plan in ended if plan for line in plan.lines)


def _without(plan: Plan, others: Collection[Plan]) -> Plan:
    buses = {order.bus_id for other in others for order in other.assignments}
    codes = {line.code for other in others for line in other.lines}
    orders = tuple(order for order in plan.assignments if order.bus_id not in buses)
    lines = []
    for line in plan.lines:
        own = [order for order in orders if order.line_id == line.id]
        if own and len(own) < line.buses:
            packets = len({order.packet for order in own})
            runs = max(line.runs * packets // line.packets, 1)
            line = line.model_copy(update={"buses": len(own), "packets": packets, "runs": runs})
        if own:
            lines.append(line.model_copy(update={"code": ""}) if line.code in codes else line)
    return plan.model_copy(update={"assignments": orders, "buses": len(orders), "lines": tuple(lines)})
