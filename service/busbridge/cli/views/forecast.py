"""This module lays out the tables of a plan's forecast for the terminal."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from datetime import tzinfo

from rich.table import Table

from busbridge.cli.views.tables import table
from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.wording.tables import ending_rows, station_row

_BARS, _PLAIN_BARS = " ▁▂▃▄▅▆▇█", " .:-=+*#@"


def endings(forecast: Forecast, zone: tzinfo) -> Table:
    return _table(ending_rows(forecast, zone), left=1)


def crowds(forecast: Forecast, zone: tzinfo, ascii_only: bool) -> Table:
    """Each station has a bar for each step, which is at its full height when the station is full."""
    bars = _PLAIN_BARS if ascii_only else _BARS
    curve = f"Crowd, every {forecast.step_min} min from {clock(forecast.starts_at, zone)}"
    rows = []
    for station in forecast.stations:
        heights = (min(math.ceil(8 * crowd / max(station.room, 1)), 8) for crowd in station.crowd)
        drawn = "".join(bars[height] for height in heights)
        rows.append({"Station": station.name, curve: drawn} | station_row(station, zone))
    return _table(rows, left=2)


def _table(rows: Sequence[Mapping[str, str]], left: int) -> Table:
    """Each heading is folded to the width of its column's cells."""
    widths = {heading: max(len(row[heading]) for row in rows) for heading in rows[0]}
    headings = [textwrap.fill(text, width or 1, break_long_words=False) for text, width in widths.items()]
    return table(headings, [list(row.values()) for row in rows], left=left)
