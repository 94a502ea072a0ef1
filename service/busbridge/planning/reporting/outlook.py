"""The forecast in a dispatcher's words: what to call, what to expect, and where to send staff."""

from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo

from busbridge.messages.plan.forecast import Forecast, Overflow
from busbridge.messages.plan.model import Plan
from busbridge.messages.words import counted, listed

_NAMED_WAVES = 3
_NOW = timedelta(minutes=5)


def in_words(forecast: Forecast, zone: tzinfo) -> Forecast:
    warnings = tuple(sorted(_overflows(forecast, zone), key=lambda warning: warning.at))
    leaving = forecast.riders_leaving
    text = f"Until trains return, expect a mean wait of {forecast.mean_wait_min:.0f} min"
    text += (
        f", and {round(leaving):,} of {counted(forecast.riders, 'rider')} to give up."
        if leaving >= 1
        else "."
    )
    if forecast.first_bus_at:
        text = f"The first bus loads at {_clock(forecast.first_bus_at, zone)}. {text}"
        if (forecast.chance_trains_first or 0) >= 0.1:
            text += (
                f" There is a {forecast.chance_trains_first:.0%} chance that trains are back before that bus."
            )
        text += f" The cost is {_against(forecast.no_buses.saving)} with no buses"
        rival = forecast.all_stops
        text += (
            f", and {_against(rival.saving)} with all-stops buses alone."
            if rival and round(rival.saving, 2)
            else "."
        )
    return forecast.model_copy(update={"warnings": warnings, "text": text})


def summary(plan: Plan, zone: tzinfo, *, planned: bool) -> str:
    forecast = plan.forecast
    assert forecast
    names = {station.id: station.name for station in forecast.stations}
    full = [f"{names[each.station_id]} ({_clock(each.at, zone)})" for each in forecast.warnings]
    crowds = f" Send staff: {listed(full)} will be full." if full else ""
    if not plan.lines:
        return f"Send no buses. {plan.no_bus_reason}{crowds}"
    leaving = f"; {round(forecast.riders_leaving):,} give up" if forecast.riders_leaving >= 1 else ""
    expected = f"Riders wait {forecast.mean_wait_min:.0f} min on average{leaving}."
    return f"{_instruction(plan, forecast, zone, planned)} {expected}{crowds}"


def _instruction(plan: Plan, forecast: Forecast, zone: tzinfo, planned: bool) -> str:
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
