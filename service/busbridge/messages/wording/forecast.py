"""This module words a forecast: what to expect, what the buses save, and where to send staff."""

from collections.abc import Iterator
from datetime import datetime, tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast, Overflow
from busbridge.messages.wording.other_ways import route_load, routes_filling, routes_taken
from busbridge.messages.words import against, counted, listed, percent, whole

_WORTH_SAYING = 0.1
"""A smaller chance that trains are back before the first bus is left unsaid."""


def in_words(forecast: Forecast, zone: tzinfo) -> Forecast:
    """The forecast with its warnings, and with every `text` written."""
    warnings = tuple(sorted(_overflows(forecast, zone), key=lambda warning: warning.at))
    routes = tuple(each.replace(text=route_load(each, zone)) for each in forecast.other_ways)
    text = " ".join(_sentences(forecast, zone))
    return forecast.replace(warnings=warnings, other_ways=routes, text=text)


def forecast_notes(forecast: Forecast, zone: tzinfo) -> list[str]:
    """How long the outage may last, and then the forecast's `text`, a point at a time."""
    return [*([forecast.outlook.text] if forecast.outlook else []), *_sentences(forecast, zone)]


def send_staff(forecast: Forecast, zone: tzinfo, today: datetime | None = None) -> str:
    """Empty if no station will be full."""
    names = {station.id: station.name for station in forecast.stations}
    full = [
        f"{names.get(each.station_id, each.station_id)} ({clock(each.at, zone, today)})"
        for each in sorted(forecast.warnings, key=lambda warning: warning.at)
    ]
    return f"Send staff: {listed(full)} will be full." if full else ""


def _sentences(forecast: Forecast, zone: tzinfo) -> Iterator[str]:
    if forecast.first_bus_at:
        yield _first_bus(forecast, zone)
    yield _riders(forecast, zone)
    if forecast.first_bus_at:
        yield _saving(forecast)
        yield from _telling(forecast)
    yield from filter(None, [routes_taken(forecast.other_ways), routes_filling(forecast.other_ways, zone)])


def _first_bus(forecast: Forecast, zone: tzinfo) -> str:
    text = f"The first bus leaves at {clock(forecast.first_bus_at, zone)}"
    if (chance := forecast.chance_trains_first or 0) >= _WORTH_SAYING:
        text += f"; the chance that trains are back before it is {percent(chance)}"
    return f"{text}."


def _riders(forecast: Forecast, zone: tzinfo) -> str:
    text = f"{_period(forecast, zone)}, expect {counted(forecast.riders, 'displaced rider')}"
    text += f" to lose {counted(max(forecast.delay_min, 0) / 60, 'hour')} in all"
    if forecast.first_bus_at:
        text += f", against {whole(max(forecast.no_buses.delay_min, 0) / 60)} with no buses"
    leaving = round(forecast.riders_leaving)
    if forecast.mean_wait_min or leaving:
        text += f". Those who queue wait {forecast.mean_wait_min:.0f} min on average"
    if leaving:
        text += f", and {leaving:,} will give up and go another way"
    return f"{text}."


def _period(forecast: Forecast, zone: tzinfo) -> str:
    """The time that the figures cover, as nobody is counted after the last ending."""
    if forecast.outlasted:
        return f"The forecast ends at {clock(forecast.ends_at, zone)}. Up to then"
    if forecast.open_ended:
        return f"Until trains return, counting no further than {clock(forecast.ends_at, zone)}"
    return "Until trains return"


def _saving(forecast: Forecast) -> str:
    text = (
        f"The plan takes {counted(forecast.bus_hours, 'bus-hour')}. With buses' and riders' time priced "
        f"together, it costs {against(forecast.no_buses.saving)} sending no buses"
    )
    if (shuttle := forecast.all_stops) and shuttle.buses:
        text += f", and {against(shuttle.saving)} an all-stops shuttle of {counted(shuttle.buses, 'bus')}"
    return f"{text}."


def _telling(forecast: Forecast) -> Iterator[str]:
    """How much rests on riders being told of the plan, if anything does."""
    if not (telling := forecast.telling):
        return
    nobody, everyone = (
        f"{max(minutes, 0) / max(forecast.riders, 1):.1f}"
        for minutes in (telling.delay_min_if_nobody_told, telling.delay_min_if_all_told)
    )
    if nobody != everyone:
        yield (
            f"This assumes that {percent(telling.told_share)} of riders are told of the plan. "
            f"If none is, riders lose {nobody} min each; if all are, {everyone}."
        )


def _overflows(forecast: Forecast, zone: tzinfo) -> Iterator[Overflow]:
    for station in forecast.stations:
        if station.full_at:
            chance = forecast.chance_still_out(station.full_at)
            text = f"{station.name} will be full at {clock(station.full_at, zone)}"
            text += " if trains are not back" if chance < 0.995 else ""
            text += f": {whole(station.room)} waiting, and more turned away. Send staff."
            yield Overflow(station_id=station.id, at=station.full_at, chance=chance, text=text)
