"""What the plan tells a dispatcher in words."""

from collections.abc import Sequence

from busbridge.dispatch.stage import EXTRA_BUSES, Dispatched
from busbridge.messages.plan.model import Limit, MoreBuses, Plan, PlanRiders
from busbridge.messages.words import counted, listed
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt, packets_of, runs_of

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


def why_no_orders(riders: PlanRiders, dispatched: Dispatched, provisional: bool) -> str:
    case = dispatched.record.case
    if provisional and riders.total >= 1:
        return "No line is chosen yet; the final plan may have some."
    if dispatched.more or not case.terms.max_buses:
        return why_no_buses(riders, more_would_help=True)
    soonest_min = case.buses.reach_min[: len(case.units)].min()
    if riders.total >= 1 and (chance := case.world.ending_chance[: int(soonest_min) + 1].sum()) >= 0.5:
        return f"Trains will probably be back before a bus could arrive: the chance is {chance:.0%}."
    return why_no_buses(riders, more_would_help=False)


def more_orders(dispatched: Dispatched, plan: Plan) -> MoreBuses:
    record, more = dispatched.record, dispatched.more or dispatched.record
    return _advice(
        record.cost, more.cost, record.riders_leaving - more.riders_leaving, plan, "the expected cost"
    )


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
    return _advice(attempt.cost, more.cost, carried, plan, "the cost")


def _advice(cost: float, cost_with_more: float, carried: float, plan: Plan, what: str) -> MoreBuses:
    saved = cost - cost_with_more
    if not saved and plan.short_of_buses and not any(limit.kind == "kerb" for limit in plan.binding):
        text = "Every bus is in use, but no real gain from more was found in the time allowed."
    elif not saved:
        text = f"More buses would not help: {_what_holds(plan.binding, plan)}."
    else:
        text = f"{EXTRA_BUSES} more buses would cut {what} by about {saved / cost:.1%}"
        text += f" and carry {counted(carried, 'more rider')}." if carried >= 1 else "."
    return MoreBuses(
        buses=EXTRA_BUSES, cost_saved=round(saved, 1), more_riders_carried=round(carried, 1), text=text
    )


def _what_holds(limits: Sequence[Limit], plan: Plan) -> str:
    names = {station.id: station.name for station in plan.stations}
    if kerbs := [names[str(limit.at)] for limit in limits if limit.kind == "kerb"]:
        return f"the kerbs at {listed(kerbs)} are the limit"
    if any(limit.kind == "frequency" for limit in limits):
        return "the highest frequency allowed is the limit"
    return "another bus would cost more than it saves"
