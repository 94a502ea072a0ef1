"""The forecast in a dispatcher's words: what to call, what to expect, and where to send staff."""

from collections.abc import Iterator
from datetime import tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast, Overflow
from busbridge.messages.wording import other_ways
from busbridge.messages.words import counted


def in_words(forecast: Forecast, zone: tzinfo) -> Forecast:
    warnings = tuple(sorted(_overflows(forecast, zone), key=lambda warning: warning.at))
    text = f"{_period(forecast, zone)}, expect {counted(forecast.riders, 'displaced rider')}."
    if forecast.mean_wait_min or forecast.riders_leaving >= 1:
        text += f" Those who queue wait {forecast.mean_wait_min:.0f} min on average"
        leaving = f"{round(forecast.riders_leaving):,} give up and go another way"
        text += f", and {leaving}." if forecast.riders_leaving >= 1 else "."
    if forecast.first_bus_at:
        first = f"The first bus leaves at {clock(forecast.first_bus_at, zone)}"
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


def _period(forecast: Forecast, zone: tzinfo) -> str:
    """What the figures cover. The last ending stands for all later ones, and nobody is counted after it."""
    if forecast.outlasted:
        return f"The forecast ends at {clock(forecast.ends_at, zone)}. Up to then"
    if forecast.open_ended:
        return f"Until trains return, counting no further than {clock(forecast.ends_at, zone)}"
    return "Until trains return"


def _overflows(forecast: Forecast, zone: tzinfo) -> Iterator[Overflow]:
    for station in forecast.stations:
        if station.full_at:
            chance = forecast.chance_still_out(station.full_at)
            text = f"{station.name} will be full at {clock(station.full_at, zone)}"
            text += " if trains are not back" if chance < 0.995 else ""
            text += f": {station.room:,.0f} waiting, and more turned away. Send staff."
            yield Overflow(station_id=station.id, at=station.full_at, chance=chance, text=text)


def _against(saving: float) -> str:
    return f"{abs(saving):.0%} {'less' if saving >= 0 else 'more'} than"
