"""A plan's forecast in the terminal."""

from datetime import timedelta

from rich.table import Table

from busbridge.cli.views.tables import table
from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import Plan

_BARS, _PLAIN_BARS = " ▁▂▃▄▅▆▇█", " .:-=+*#@"


def endings(plan: Plan, forecast: Forecast) -> Table:
    headings = ["If trains are\nback at", "Chance", "Buses\ncalled", "Mean wait\nmin", "Riders who\ngive up"]
    last, outlook = forecast.endings[-1], forecast.outlook
    # The last ending stands for all later ones, unless it is the firm end of planned works.
    open_ended = outlook and (len(forecast.endings) > 1 or outlook.late_min > last.after_min + 1)
    rows = [
        [
            clock(forecast.starts_at + timedelta(minutes=each.after_min), plan.zone)
            + " or later" * bool(open_ended and each is last),
            f"{each.probability:.0%}",
            each.buses,
            f"{each.mean_wait_min:.1f}",
            f"{each.riders_leaving:,.0f}",
        ]
        for each in forecast.endings
    ]
    return table(headings, rows)


def crowds(plan: Plan, forecast: Forecast, ascii_only: bool) -> Table:
    """A bar for each step, at its full height when the station is full."""
    bars, zone = _PLAIN_BARS if ascii_only else _BARS, plan.zone
    span = f"Crowd, every {forecast.step_min} min\nfrom {clock(forecast.starts_at, zone)}"
    rows = [
        [
            station.name,
            "".join(bars[min(int(-(-8 * crowd // max(station.room, 1))), 8)] for crowd in station.crowd),
            f"{station.peak_crowd:,.0f}",
            clock(station.full_at, zone) or "-",
            clock(station.first_bus_at, zone) or "none",
            "-" if station.mean_wait_min is None else f"{station.mean_wait_min:.1f}",
            f"{station.riders_leaving:,.0f}",
        ]
        for station in forecast.stations
    ]
    return table(["Station", span, "Peak", "Full\nat", "First\nbus", "Wait\nmin", "Give\nup"], rows, left=2)
