"""This module says what a larger fleet would buy."""

from busbridge.dispatch.stage import EXTRA_BUSES, Dispatched
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import MoreBuses, Plan
from busbridge.messages.words import counted, listed
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.steady_state import SteadyState, packets_of, runs_of
from busbridge.planning.reporting.no_buses import LARGER_FLEET, strands_many

_NO_GAIN = 0.001
"""A smaller share of the cost is not worth asking for buses."""


def more_orders(dispatched: Dispatched, plan: Plan, forecast: Forecast) -> MoreBuses:
    """For a plan with orders."""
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


def with_more_buses(steady: SteadyState, budget: Budget, share: float) -> SteadyState:
    """The steady state with a larger fleet; the same one if so many are spare, or time has run out."""
    problem, best = steady.problem, steady.result.best
    extra = -(-EXTRA_BUSES // steady.packet_size)
    if problem.packets - packets_of(best) >= extra or (best.lines and not budget.left):
        return steady
    larger = problem.model_copy(update={"packets": problem.packets + extra})
    more = SteadyState(larger, budget.solve(larger, share, start=runs_of(best)), steady.packet_size)
    helps = packets_of(more.result.best) > problem.packets and more.cost < (1 - _NO_GAIN) * steady.cost
    return more if helps else steady


def more_buses(steady: SteadyState, more: SteadyState, plan: Plan) -> MoreBuses:
    """For steady service. `more` is the same problem with more buses."""
    carried = steady.result.best.riders.left_over - more.result.best.riders.left_over
    if saved := steady.cost - more.cost:
        text = f"{EXTRA_BUSES} more buses would cut the cost by about {saved / steady.cost:.1%}"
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
