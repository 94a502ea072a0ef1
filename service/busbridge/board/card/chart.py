"""This module draws the forecast as three strips over one axis of time, and a curve for each station."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

from busbridge.messages.plan.forecast import Forecast, StationForecast

WIDTH, LEFT, RIGHT, TOP = 480, 44, 462, 16
STRIP, TITLE = 46, 22
"""The heights of a strip and of the title above it."""
SPARK_WIDTH, SPARK_HEIGHT = 100, 20


@dataclass(frozen=True)
class Strip:
    """A strip is one of the chart's three curves, with its scale, in the units of the SVG."""

    name: str
    title: str
    top: float
    bottom: float
    most: int
    """The value at its top."""
    line: str
    area: str


@dataclass(frozen=True)
class Chart:
    """This is the forecast's chart, in the units of its SVG."""

    width: float
    height: float
    left: float
    right: float
    strips: Sequence[Strip]
    ticks: Sequence[tuple[float, datetime]]
    now: float | None
    back: tuple[float, float] | None
    """The stretch in which trains are likely to return, as far as it is on the chart."""
    median: float | None
    overflows: Sequence[float]


def chart_of(forecast: Forecast, now: datetime, zone: tzinfo) -> Chart | None:
    span_min = len(forecast.crowd) * forecast.step_min
    if not span_min:
        return None

    def x(minutes: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * min(max(minutes / span_min, 0), 1), 1)

    def after(moment: datetime) -> float:
        return (moment - forecast.starts_at) / timedelta(minutes=1)

    series = (
        ("crowd", "Riders waiting", forecast.crowd),
        ("wait", "Wait, min", forecast.wait_min),
        ("buses", "Buses in service", forecast.buses_in_service),
    )
    strips = [_strip(name, title, values, place) for place, (name, title, values) in enumerate(series)]
    outlook = forecast.outlook
    in_sight = outlook is not None and outlook.soon_min < span_min
    return Chart(
        width=WIDTH,
        height=strips[-1].bottom + 20,
        left=LEFT,
        right=RIGHT,
        strips=strips,
        ticks=[(x(after(at)), at) for at in _round_times(forecast.starts_at, span_min, zone)],
        now=x(after(now)) if 1 <= after(now) <= span_min else None,
        back=(x(outlook.soon_min), x(outlook.late_min)) if outlook and in_sight else None,
        median=x(outlook.median_min) if outlook and outlook.median_min < span_min else None,
        overflows=sorted({x(after(warning.at)) for warning in forecast.warnings}),
    )


def spark_of(station: StationForecast) -> str:
    """Its crowd as an area whose top edge is the station's room."""
    most = max(station.room, *station.crowd, 1)
    return _paths(station.crowd, most, (0, SPARK_WIDTH), (0, SPARK_HEIGHT))[1]


def _strip(name: str, title: str, values: Sequence[float | None], place: int) -> Strip:
    top = TOP + TITLE + place * (STRIP + TITLE)
    most = _round_above(max((value for value in values if value is not None), default=0))
    return Strip(
        name, title, top, top + STRIP, most, *_paths(values, most, (LEFT, RIGHT), (top, top + STRIP))
    )


def _paths(
    values: Sequence[float | None], most: float, across: tuple[float, float], down: tuple[float, float]
) -> tuple[str, str]:
    """A line that breaks where there is no value, and the area under it."""
    step, (top, bottom) = (across[1] - across[0]) / max(len(values), 1), down
    runs: list[list[tuple[float, float]]] = [[]]
    for place, value in enumerate(values):
        if value is None:
            runs.append([])
        else:
            runs[-1].append((across[0] + (place + 0.5) * step, bottom - (bottom - top) * value / most))
    line = area = ""
    for run in filter(None, runs):
        run = [(run[0][0] - step / 2, run[0][1]), *run, (run[-1][0] + step / 2, run[-1][1])]
        points = "L".join(f"{x:.1f} {y:.1f}" for x, y in run)
        line += f"M{points}"
        area += f"M{run[0][0]:.1f} {bottom}L{points}V{bottom}Z"
    return line, area


def _round_above(value: float) -> int:
    unit = int(10 ** math.floor(math.log10(max(value, 1))))
    return max(math.ceil(value / unit), 1) * unit


def _round_times(start: datetime, span_min: float, zone: tzinfo) -> list[datetime]:
    every = next((every for every in (10, 15, 30, 60) if span_min / every <= 6), 120)
    local = start.astimezone(zone)
    past_min = (local.hour * 60 + local.minute) % every
    first = start.replace(second=0, microsecond=0) + timedelta(minutes=-past_min % every)
    return [first + timedelta(minutes=m) for m in range(0, int(span_min - -past_min % every) + 1, every)]
