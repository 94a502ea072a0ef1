"""What the plan tells a dispatcher in words."""

from busbridge.dispatch.stage import EXTRA_BUSES, Dispatched
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import MoreBuses, Plan
from busbridge.messages.words import counted, listed
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt, packets_of, runs_of
from busbridge.planning.reporting.no_buses import LARGER_FLEET, strands_many

_NO_GAIN = 0.001
"""A smaller share of the cost is not worth asking for buses."""


def summary(plan: Plan) -> str:
    riders = plan.riders
    short = ""
    if riders.left_over >= 1:
        short = f" {counted(riders.left_over, 'rider')} ({riders.left_over / riders.total:.0%}) left over."
    if not plan.lines:
        return f"Send no buses. {plan.no_bus_reason}{short}"
    others = [
        f"{round(number):,} {how}"
        for number, how in ((riders.by_rail, "take other trains"), (riders.on_foot, "walk"))
        if number >= 1
    ]
    return (
        f"Send {counted(plan.buses, 'bus')} on {counted(len(plan.lines), 'line')}. They carry "
        f"{round(riders.carried):,} of {counted(riders.total, 'displaced rider')} "
        f"in {plan.horizon_min:.0f} min{'; ' + listed(others) if others else ''}.{short}"
    )


def more_orders(dispatched: Dispatched, plan: Plan, forecast: Forecast) -> MoreBuses:
    record, more = dispatched.record, dispatched.more or dispatched.record
    saved, fewer = record.cost - more.cost, record.riders_leaving - more.riders_leaving
    # Gains come in steps where a line must be frequent to be of use, so a few more buses may show none.
    nearly_all = plan.short_of_buses or (plan.lines and plan.buses_available - plan.buses < EXTRA_BUSES)
    if saved:
        text = f"{EXTRA_BUSES} more buses would cut the expected cost by about {saved / record.cost:.1%}"
        text += f", and {counted(fewer, 'fewer rider')} would give up." if fewer >= 1 else "."
    elif dispatched.starved:
        text = "There was too little time to tell whether more buses would help."
    elif nearly_all and (strands_many(forecast) or not plan.lines) and _limit_beside_fleet(plan) is None:
        text = f"No gain from a few more buses was found in the time allowed. {LARGER_FLEET}"
    else:
        text = _no_gain(plan)
    return _advice(saved, fewer, text)


def with_more_buses(attempt: Attempt, budget: Budget, share: float) -> Attempt:
    """The plan for a larger fleet; the same one if that many are spare already, or time has run out."""
    problem, best = attempt.problem, attempt.result.best
    extra = -(-EXTRA_BUSES // attempt.packet_size)
    if problem.packets - packets_of(best) >= extra or (best.lines and not budget.left):
        return attempt
    larger = problem.model_copy(update={"packets": problem.packets + extra})
    more = Attempt(larger, budget.solve(larger, share, start=runs_of(best)), attempt.packet_size)
    helps = packets_of(more.result.best) > problem.packets and more.cost < (1 - _NO_GAIN) * attempt.cost
    return more if helps else attempt


def more_buses(attempt: Attempt, more: Attempt, plan: Plan) -> MoreBuses:
    carried = attempt.result.best.riders.left_over - more.result.best.riders.left_over
    if saved := attempt.cost - more.cost:
        text = f"{EXTRA_BUSES} more buses would cut the cost by about {saved / attempt.cost:.1%}"
        text += f" and carry {counted(carried, 'more rider')}." if carried >= 1 else "."
    else:
        text = _no_gain(plan)
    return _advice(saved, carried, text)


def _advice(saved: float, carried: float, text: str) -> MoreBuses:
    return MoreBuses(
        buses=EXTRA_BUSES, cost_saved=round(saved, 1), more_riders_carried=round(carried, 1), text=text
    )


def _no_gain(plan: Plan) -> str:
    if plan.short_of_buses and not any(limit.kind == "kerb" for limit in plan.binding):
        return "Every bus is in use, but no real gain from more was found in the time allowed."
    why = _limit_beside_fleet(plan) or "another bus would cost more than it saves"
    return f"More buses would not help: {why}."


def _limit_beside_fleet(plan: Plan) -> str | None:
    names = {station.id: station.name for station in plan.stations}
    if kerbs := [names[str(limit.at)] for limit in plan.binding if limit.kind == "kerb"]:
        return f"the kerbs at {listed(kerbs)} are the limit"
    if any(limit.kind == "frequency" for limit in plan.binding):
        return "the highest frequency allowed is the limit"
    return None
