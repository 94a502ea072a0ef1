"""This module says why a plan sends no buses, and what would help."""

from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.stage import EXTRA_BUSES, MANY_LEAVING, Dispatched, trains_first, within_reach
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import PlanRiders
from busbridge.messages.words import counted

LARGER_FLEET = "A much larger fleet may help: `busbridge plan --sweep` tries that."
NO_TIME_FOR_ORDERS = "The search had too little time to find any orders: a person must decide."
_NEARLY_ALL = 0.9


def why_no_buses(riders: PlanRiders, *, more_would_help: bool) -> str:
    if riders.total < 1:
        return "Nobody is displaced in this period."
    if more_would_help:
        return "Buses would help, but too few can be spared."
    displaced = counted(riders.total, "displaced rider")
    if riders.by_rail >= max(riders.on_foot, riders.left_over):
        return (
            f"Other trains still serve the stretch and carry {round(riders.by_rail):,} of {displaced}; "
            "a bus would cost more than it saves."
        )
    if riders.on_foot >= riders.left_over:
        return f"{round(riders.on_foot):,} of {displaced} can walk; a bus would cost more than it saves."
    return f"No line that fits the kerbs saves enough for {displaced} to pay for its buses."


def why_no_orders(
    riders: PlanRiders, dispatched: Dispatched, forecast: Forecast, allowed: int | None, *, provisional: bool
) -> str:
    """`allowed` is a dispatcher's limit on buses."""
    problem, more = dispatched.record.problem, dispatched.more
    if riders.total < 1:
        return why_no_buses(riders, more_would_help=False)
    if provisional and allowed != 0:
        return "No line is chosen yet; the final plan may have some."
    if more:
        buses, saving = (
            counted(more.units * problem.packet_size, "bus"),
            1 - more.cost / dispatched.record.cost,
        )
        return f"{_too_few(problem, allowed)} {buses} would cut the expected cost by about {saving:.1%}."
    if chance := trains_first(problem):
        return f"Trains will probably be back before a bus could arrive: the chance is {chance:.0%}."
    if dispatched.starved and problem.rules.max_buses:
        return (
            "The search had too little time to tell whether buses would pay, but few riders are stranded."
            if not strands_many(forecast)
            else NO_TIME_FOR_ORDERS
        )
    if may_be_too_few(riders, dispatched, forecast):
        return f"{_too_few(problem, allowed)} {LARGER_FLEET}"
    if any(route.full_at or route.kind == "regular_bus" for route in forecast.other_ways):
        # The steady state's figures know no regular buses and no room.
        return "Riders have other ways, as far as their room goes; a bus would cost more than it saves."
    return why_no_buses(riders, more_would_help=False)


def may_be_too_few(riders: PlanRiders, dispatched: Dispatched, forecast: Forecast) -> bool:
    """No bus is sent, but the fleet is so small that this says little of a larger one.

    A few buses can be worse than none, as riders who would have gone another way queue for them instead.
    """
    problem = dispatched.record.problem
    if dispatched.record.units or riders.total < 1 or trains_first(problem):
        return False
    if strands_many(forecast):
        return problem.rules.max_buses <= 2 * EXTRA_BUSES
    return not problem.rules.max_buses and riders.by_rail < _NEARLY_ALL * riders.total


def strands_many(forecast: Forecast) -> bool:
    full = any(station.full_at for station in forecast.stations)
    return full or forecast.riders_leaving >= max(MANY_LEAVING * forecast.riders, 1)


def _too_few(problem: DispatchProblem, allowed: int | None) -> str:
    fleet = problem.rules.max_buses * problem.packet_size
    if allowed is not None and allowed < fleet + problem.packet_size:
        limit = f"The control room allows {counted(allowed, 'bus') if allowed else 'no buses'}"
    else:
        limit = f"Only {counted(fleet, 'bus')} can be spared" if fleet else "No bus can be spared"
    if not fleet:
        return f"{limit}."
    # An outage file's least service is not lowered to fit its fleet.
    if within_reach(problem).least_calls < (calls := problem.least_calls):
        least = f"{counted(calls, 'call')} at each closed station in {problem.calls_by_min} min"
        return f"{limit}: too few for the least service (`least_calls`) of {least}."
    return f"{limit}, and no orders found for so few do better than none."
