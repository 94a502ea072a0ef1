"""This module lays out a simulation's report for the terminal."""

from collections.abc import Iterator

from rich.table import Table

from busbridge.cli.output import console
from busbridge.cli.views.tables import table
from busbridge.files.characters import one_line
from busbridge.simulation.report import Figure, SimulatedOutcome, SimulationReport

_TOTALS = (
    ("Cost", "cost", 0),
    ("Passenger minutes", "passenger_min", 0),
    ("  riding", "riding_min", 0),
    ("  waiting", "waiting_min", 0),
    ("Mean wait, min", "wait_min", 2),
    ("95th percentile, min", "wait_p95_min", 1),
    ("Passed by a full bus", "left_behind", 0),
    ("Largest mean crowd", "crowd", 0),
    ("Largest crowd", "crowd_peak", 0),
    ("Riders left over", "left_over", 0),
    ("  after waiting", "out_of_patience", 0),
    ("Berth queue, min", "bus_delay_min", 2),
)
_NOTICEABLE_SHARE = 0.01


def show_report(report: SimulationReport) -> None:
    out = console()
    start = "steady state" if report.mode == "steady" else "buses arriving from their depots"
    conditions = report.conditions
    out.print(f"{one_line(report.problem)}: {start}", style="bold")
    out.print(
        f"Figures are for {report.horizon_min:g} minutes. ± is the 95% confidence interval of "
        f"{conditions.replications} replications (seed {conditions.seed})."
    )
    for figures in (_totals(report), _stations(report.plan), _lines(report.plan)):
        if figures.rows:
            out.print()
            out.print(figures)
    out.print()
    for sentence in _findings(report):
        out.print(one_line(sentence))


def _totals(report: SimulationReport) -> Table:
    headings = ["", "Plan,\nsimulated", "model", "All-stops,\nsimulated", "model"]
    ours, theirs = report.plan.totals, report.all_stops.totals
    rows = [
        [label, *both(getattr(ours, name), digits), *both(getattr(theirs, name), digits)]
        for label, name, digits in _TOTALS
    ]
    return table(headings, rows)


def _stations(plan: SimulatedOutcome) -> Table:
    headings = [
        "Station",
        "Wait\nmin",
        "model",
        "95th\npct",
        "Crowd",
        "model",
        "Peak",
        "Berth\nqueue",
        "model",
    ]
    rows = [
        [
            station.name,
            *both(station.wait_min, 1),
            f"{station.wait_p95_min.simulated:.1f}",
            *both(station.crowd, 0),
            f"{station.crowd_peak.simulated:,.0f}",
            *both(station.bus_delay_min, 2),
        ]
        for station in plan.stations
    ]
    return table(headings, rows)


def _lines(plan: SimulatedOutcome) -> Table:
    rows = [[line.name, line.packets, *both(line.runs, 1), *both(line.headway_cv, 2)] for line in plan.lines]
    return table(["Line", "Packets", "Runs", "planned", "Headway cv", "model"], rows)


def verdict(report: SimulationReport) -> str:
    gain = report.gain
    winner = {
        "plan": "The plan beats the all-stops shuttle",
        "all_stops": "The all-stops shuttle beats the plan",
        "neither": "Neither the plan nor the all-stops shuttle is clearly better",
    }[report.winner]
    return f"{winner}: the plan saves {gain.simulated:.1%} of the cost ({gain.low:.1%} to {gain.high:.1%})"


def _findings(report: SimulationReport) -> Iterator[str]:
    if report.plan == report.all_stops:
        yield "The plan is the all-stops shuttle." if report.plan.lines else "The plan runs no buses."
    else:
        yield f"{verdict(report)}; the model says {report.gain.model:.1%}."
    minutes = report.plan.totals.passenger_min
    if minutes.model is not None and minutes.simulated:
        error = minutes.model / minutes.simulated - 1
        side = "above" if error > 0 else "below"
        yield f"The model's passenger time is {abs(error):.1%} {side} the simulated."
    if report.mode == "depots":
        yield "The model assumes that every bus is already running; --steady compares like with like."
    for station in report.plan.stations:
        if station.crowd_peak.simulated > station.crowd_room:
            peak, room = station.crowd_peak.simulated, station.crowd_room
            yield f"{station.name}: the crowd peaks at {peak:,.0f}, with room for {room:,.0f}."
    yield from street_queues(report.plan)


def street_queues(plan: SimulatedOutcome) -> Iterator[str]:
    for station in plan.stations:
        if station.in_street.simulated > _NOTICEABLE_SHARE:
            yield f"{station.name}: {station.in_street.simulated:.0%} of buses queue in the street."


def both(figure: Figure, digits: int) -> tuple[str, str]:
    simulated = f"{figure.simulated:,.{digits}f} ±{figure.high - figure.simulated:,.{digits}f}"
    return simulated, "" if figure.model is None else f"{figure.model:,.{digits}f}"
