"""This module draws queues over time, for the plan and the shuttle."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from busbridge.files.characters import one_line
from busbridge.simulation.report import SimulationReport

BUSIEST = 7
_COLUMNS = 3
_Series = Mapping[str, Sequence[float]]


def draw_queues(report: SimulationReport, path: Path) -> None:
    """All riders, all buses, then the stations with the longest queues."""
    plan, shuttle = report.plan.queues, report.all_stops.queues
    stations = {station.id: station for station in (*report.plan.stations, *report.all_stops.stations)}
    longest = {stop: max([*plan.riders.get(stop, ()), *shuttle.riders.get(stop, ())]) for stop in stations}
    busiest = sorted(stations, key=lambda stop: -longest[stop])[:BUSIEST]
    rows = math.ceil((len(busiest) + 2) / _COLUMNS)
    figure = Figure(figsize=(13, 3 * rows + 0.8), layout="constrained")
    panels = (figure.add_subplot(rows, _COLUMNS, number + 1) for number in range(rows * _COLUMNS))
    _panel(next(panels), report, "Riders waiting, all stations", plan.riders, shuttle.riders, list(stations))
    _panel(next(panels), report, "Buses waiting for a berth", plan.buses, shuttle.buses, list(stations))
    for stop, panel in zip(busiest, panels, strict=False):
        title = f"{stations[stop].name} (room for {stations[stop].crowd_room:,.0f})"
        _panel(panel, report, title, plan.riders, shuttle.riders, [stop])
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    heading = f"{one_line(report.problem)}: queues, mean of {report.conditions.replications} replications"
    figure.suptitle(heading, x=0.01, ha="left", parse_math=False)
    start = "the orders, on the estimated day" if report.plan.outage else "the first rider"
    figure.supxlabel(f"Minutes from {start}")
    figure.savefig(path, dpi=110)


def _panel(
    panel: Axes, report: SimulationReport, title: str, plan: _Series, shuttle: _Series, stops: list[str]
) -> None:
    minutes = report.plan.queues.minutes
    for label, series, colour, style in (
        ("Plan", plan, "#0072b2", "-"),
        ("All-stops", shuttle, "#d55e00", "--"),
    ):
        total = sum((np.array(series[stop]) for stop in stops if stop in series), np.zeros(len(minutes)))
        panel.plot(minutes, total, style, color=colour, label=label)
    if report.mode == "steady":
        panel.axvspan(0, report.conditions.warm_up_min, color="0.92", label="Warm-up")
    panel.set_title(one_line(title), loc="left", fontsize=10, parse_math=False)
    panel.set_xlim(0, minutes[-1])
    panel.set_ylim(bottom=0)
    panel.spines[["top", "right"]].set_visible(False)
