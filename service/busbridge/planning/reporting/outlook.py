"""The forecast in a dispatcher's words: what to call, what to expect, and where to send staff."""

from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo

from busbridge.messages.plan.forecast import Forecast, Overflow
from busbridge.messages.plan.model import Plan
from busbridge.messages.words import counted, listed
from busbridge.planning.reporting import other_ways

_NAMED_WAVES = 3
_NOW = timedelta(minutes=5)


def in_words(forecast: Forecast, zone: tzinfo) -> Forecast:
    warnings = tuple(sorted(_overflows(forecast, zone), key=lambda warning: warning.at))
    text = f"{_period(forecast, zone)}, expect {counted(forecast.riders, 'displaced rider')}."
    if forecast.mean_wait_min or forecast.riders_leaving >= 1:
        text += f" Those who queue wait {forecast.mean_wait_min:.0f} min on average"
        leaving = f"{round(forecast.riders_leaving):,} give up and go another way"
        text += f", and {leaving}." if forecast.riders_leaving >= 1 else "."
    if forecast.first_bus_at:
        first = f"The first bus leaves at {_clock(forecast.first_bus_at, zone)}"
        if (forecast.chance_trains_first or 0) >= 0.1:
            first += f"; there is a {forecast.chance_trains_first:.0%} chance that trains are back before it"
        text = f"{first}. {text}"
        text += f" The cost is {_against(forecast.no_buses.saving)} with no buses"
        rival = forecast.all_stops
        text += (
            f", and {_against(rival.saving)} with all-stops buses alone."
            if rival and round(rival.saving, 2)
            else "."
        )
        text += _on_telling(forecast)
    routes = tuple(other_ways.in_words(route, zone) for route in forecast.other_ways)
    text += other_ways.taking_riders(routes) + other_ways.will_be_full(routes, zone)
    return forecast.model_copy(update={"warnings": warnings, "other_ways": routes, "text": text})


def _on_telling(forecast: Forecast) -> str:
    if not (telling := forecast.telling):
        return ""
    nobody, everyone = (
        f"{max(minutes, 0) / max(forecast.riders, 1):.1f}"
        for minutes in (telling.delay_min_if_nobody_told, telling.delay_min_if_all_told)
    )
    if nobody == everyone:
        return ""
    return (
        f" This assumes that {telling.told_share:.0%} of riders are told of the plan. "
        f"If none is, riders lose {nobody} min each; if all are, {everyone}."
    )


def summary(plan: Plan, zone: tzinfo, *, planned: bool) -> str:
    forecast = plan.forecast
    assert forecast
    names = {station.id: station.name for station in forecast.stations}
    full = [f"{names[each.station_id]} ({_clock(each.at, zone)})" for each in forecast.warnings]
    crowds = f" Send staff: {listed(full)} will be full." if full else ""
    crowds += other_ways.will_be_full(forecast.other_ways, zone)
    if not plan.lines:
        verdict = "No orders yet." if plan.lines_to_come else "Send no buses."
        return f"{verdict} {plan.no_bus_reason}{crowds}"
    orders = _what_to_call(plan, forecast, zone, planned) + _what_to_say(plan)
    return f"{orders} {_effect(forecast, zone)}{crowds}"


def _effect(forecast: Forecast, zone: tzinfo) -> str:
    """Delay comes first, as it alone counts every rider.

    Some queue for a bus who would else have gone another way at once, so more may give up than with none.
    """
    each = [max(x.delay_min, 0) / max(forecast.riders, 1) for x in (forecast, forecast.no_buses)]
    ours, idle = (f"{minutes:.{int(abs(each[0] - each[1]) < 2)}f}" for minutes in each)
    who = f"Up to {_end(forecast, zone)}, riders" if _outlasted(forecast) else "Riders"
    text = f"{who} lose {ours} min each, against {idle} with no buses."
    text += f" Those who queue wait {forecast.mean_wait_min:.0f} min"
    leaving = round(forecast.riders_leaving)
    return f"{text}; {leaving:,} get{'s' * (leaving == 1)} no bus in time." if leaving else f"{text}."


def _period(forecast: Forecast, zone: tzinfo) -> str:
    """What the figures cover. The last ending stands for all later ones, and nobody is counted after it."""
    if _outlasted(forecast):
        return f"The forecast ends at {_end(forecast, zone)}. Up to then"
    if forecast.outlook and forecast.outlook.late_min > forecast.endings[-1].after_min:
        return f"Until trains return, counting no further than {_end(forecast, zone)}"
    return "Until trains return"


def _outlasted(forecast: Forecast) -> bool:
    return bool(forecast.outlook and forecast.outlook.median_min > forecast.endings[-1].after_min)


def _end(forecast: Forecast, zone: tzinfo) -> str:
    return _clock(forecast.starts_at + timedelta(minutes=forecast.endings[-1].after_min), zone)


def _what_to_say(plan: Plan) -> str:
    """Only for a first plan: a revision's instructions depend on what drivers have heard."""
    if plan.provisional or any(order.instruction is None for order in plan.assignments):
        return ""
    count = (
        "There is one instruction"
        if len(plan.instructions) == 1
        else f"First of {len(plan.instructions)} instructions"
    )
    return f" {count}: “{plan.instructions[0].text}”."


def _what_to_call(plan: Plan, forecast: Forecast, zone: tzinfo, planned: bool) -> str:
    lines, waves = counted(len(plan.lines), "line"), list(forecast.waves)
    out = plan.buses - sum(wave.buses for wave in waves)
    soon = waves and waves[0].at < forecast.starts_at + _NOW
    now = waves.pop(0).buses if soon else 0
    later = [(wave.buses, _clock(wave.at, zone)) for wave in waves[: _NAMED_WAVES - 1]]
    if rest := waves[_NAMED_WAVES - 1 :]:
        later.append((sum(wave.buses for wave in rest), _clock(rest[0].at, zone)))
    unless = "" if planned else " if trains are not back"
    if not (out or now):
        calls = listed([f"{counted(n, 'bus')} from {at}" for n, at in later])
        return f"Wait: call no buses yet. Call {calls}{unless}, for {lines}."
    then = f", and {listed([f'{n} more from {at}' for n, at in later])}{unless}" if later else ""
    if out:
        return f"Keep {counted(out, 'bus')} on {lines}{f', call {now} more now' * bool(now)}{then}."
    ahead = plan.made_at and plan.made_at < forecast.starts_at
    when = f"for {_clock(forecast.starts_at, zone)}" if ahead else "now"
    return f"Send {counted(now, 'bus')} {when} on {lines}{then}."


def _overflows(forecast: Forecast, zone: tzinfo) -> Iterator[Overflow]:
    for station in forecast.stations:
        if station.full_at:
            minutes = (station.full_at - forecast.starts_at).total_seconds() / 60
            chance = min(sum(each.probability for each in forecast.endings if each.after_min > minutes), 1)
            text = f"{station.name} will be full at {_clock(station.full_at, zone)}"
            text += " if trains are not back" if chance < 0.995 else ""
            text += f": {station.room:,.0f} waiting, and more turned away. Send staff."
            yield Overflow(station_id=station.id, at=station.full_at, chance=round(chance, 4), text=text)


def _against(saving: float) -> str:
    return f"{abs(saving):.0%} {'less' if saving >= 0 else 'more'} than"


def _clock(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%H:%M}"
