"""This module words the forecast's tables. A row gives the text of each cell by its column's heading."""

from datetime import timedelta, tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast, StationForecast
from busbridge.messages.words import minutes, percent, whole


def ending_rows(forecast: Forecast, zone: tzinfo) -> list[dict[str, str]]:
    """A row for each time at which trains may be back."""
    return [
        {
            "If trains are back at": clock(forecast.starts_at + timedelta(minutes=ending.after_min), zone)
            + " or later" * (forecast.open_ended and ending is forecast.endings[-1]),
            "Chance": percent(ending.probability),
            "Buses called": str(ending.buses),
            "Wait, min": minutes(ending.mean_wait_min),
            "Peak crowd": whole(ending.peak_crowd),
            "Give up": whole(ending.riders_leaving),
        }
        for ending in forecast.endings
    ]


def station_row(station: StationForecast, zone: tzinfo) -> dict[str, str]:
    """One station's figures, which follow its name and a curve of its crowd."""
    return {
        "Peak, of room": f"{whole(station.peak_crowd)}/{whole(station.room)}",
        "Full at": clock(station.full_at, zone) or "-",
        "First bus": clock(station.first_bus_at, zone) or "none",
        "Wait, min": "-" if station.mean_wait_min is None else minutes(station.mean_wait_min),
        "Give up": whole(station.riders_leaving),
    }
