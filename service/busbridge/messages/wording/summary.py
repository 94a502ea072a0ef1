"""This module words a plan's summary: what to call, what it will bring, and where to send staff."""

from datetime import timedelta, tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import Plan
from busbridge.messages.wording.forecast import send_staff
from busbridge.messages.wording.loans import on_loans
from busbridge.messages.wording.other_ways import routes_filling
from busbridge.messages.wording.plan import without_buses
from busbridge.messages.words import counted, listed

_NAMED_WAVES = 3
_NOW = timedelta(minutes=5)


def summary(plan: Plan, zone: tzinfo, *, planned: bool, after_last_train: bool = False) -> str:
    """The `summary` of a plan for an outage. In `planned` works, no call hangs on the trains."""
    if not (forecast := plan.forecast):
        return f"{without_buses(plan)}. {plan.no_bus_reason}{on_loans(plan)}"
    if plan.lines:
        # With few riders left, the delay is mostly of those aboard, and cannot be stated for each.
        effect = _last_riders(forecast) if after_last_train else _effect(forecast, zone)
        parts = [_what_to_call(plan, forecast, zone, planned), _what_to_say(plan), effect]
    else:
        parts = [f"{without_buses(plan)}.", plan.no_bus_reason or ""]
    parts += [send_staff(forecast, zone), routes_filling(forecast.other_ways, zone)]
    return " ".join(filter(None, parts)) + on_loans(plan)


def steady_summary(plan: Plan) -> str:
    """The `summary` of a plan for steady service alone."""
    riders = plan.riders
    short = ""
    if riders.left_over >= 1:
        short = f" {counted(riders.left_over, 'rider')} ({riders.left_over / riders.total:.0%}) left over."
    if not plan.lines:
        return f"{without_buses(plan)}. {plan.no_bus_reason}{short}"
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


def _what_to_call(plan: Plan, forecast: Forecast, zone: tzinfo, planned: bool) -> str:
    lines, waves = counted(len(plan.lines), "line"), list(forecast.waves)
    out = plan.buses - sum(wave.buses for wave in waves)
    soon = waves and waves[0].at < forecast.starts_at + _NOW
    now = waves.pop(0).buses if soon else 0
    later = [(wave.buses, clock(wave.at, zone)) for wave in waves[: _NAMED_WAVES - 1]]
    if rest := waves[_NAMED_WAVES - 1 :]:
        later.append((sum(wave.buses for wave in rest), clock(rest[0].at, zone)))
    unless = "" if planned else " if trains are not back"
    if not (out or now):
        calls = listed([f"{counted(n, 'bus')} from {at}" for n, at in later])
        return f"Wait: call no buses yet. Call {calls}{unless}, for {lines}."
    then = f", and {listed([f'{n} more from {at}' for n, at in later])}{unless}" if later else ""
    if out:
        return f"Keep {counted(out, 'bus')} on {lines}{f', call {now} more now' * bool(now)}{then}."
    ahead = plan.made_at and plan.made_at < forecast.starts_at
    when = f"for {clock(forecast.starts_at, zone)}" if ahead else "now"
    return f"Send {counted(now, 'bus')} {when} on {lines}{then}."


def _what_to_say(plan: Plan) -> str:
    """Only for a first plan: a revision's instructions depend on what drivers have heard."""
    if plan.provisional or any(order.instruction is None for order in plan.assignments):
        return ""
    count = (
        "There is one instruction"
        if len(plan.instructions) == 1
        else f"First of {len(plan.instructions)} instructions"
    )
    return f"{count}: “{plan.instructions[0].text}”."


def _last_riders(forecast: Forecast) -> str:
    text = f"The last train has gone, with {counted(forecast.riders, 'rider')} still to carry"
    leaving = round(forecast.riders_leaving)
    return f"{text}; {leaving:,} will get no bus in time." if leaving else f"{text}."


def _effect(forecast: Forecast, zone: tzinfo) -> str:
    """Delay comes first, as it alone counts every rider.

    Some queue for a bus who would else have gone another way at once, so more may give up than with none.
    """
    each = [max(x.delay_min, 0) / max(forecast.riders, 1) for x in (forecast, forecast.no_buses)]
    ours, idle = (f"{minutes:.{int(abs(each[0] - each[1]) < 2)}f}" for minutes in each)
    who = f"Up to {clock(forecast.ends_at, zone)}, riders" if forecast.outlasted else "Riders"
    text = f"{who} lose {ours} min each, against {idle} with no buses."
    text += f" Those who queue wait {forecast.mean_wait_min:.0f} min"
    leaving = round(forecast.riders_leaving)
    return f"{text}; {leaving:,} get{'s' * (leaving == 1)} no bus in time." if leaving else f"{text}."
