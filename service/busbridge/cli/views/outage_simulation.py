"""This module lays out the report on orders that were simulated through an outage."""

from collections.abc import Iterator

from rich.table import Table

from busbridge.cli.output import console
from busbridge.cli.views.simulation import both, street_queues, verdict
from busbridge.cli.views.tables import table
from busbridge.files.characters import one_line
from busbridge.messages.words import counted
from busbridge.simulation.report import Figure, OutageOutcome, SimulatedOutcome, SimulationReport

_NEARLY_FULL = 0.99


def show_outage_report(report: SimulationReport, ours: OutageOutcome, theirs: OutageOutcome) -> None:
    out, conditions = console(), report.conditions
    out.print(f"{one_line(report.problem)}: the orders, from the depots until trains return", style="bold")
    out.print(
        "Figures are means over the outage's endings and days; a peak is on the estimated day, if trains "
        f"stay out. ± is the 95% confidence interval of {conditions.replications} replications "
        f"(seed {conditions.seed})."
    )
    for figures in (_totals(report, ours, theirs), _endings(ours), _stations(report.plan)):
        if figures.rows:
            out.print()
            out.print(figures)
    out.print()
    for sentence in _findings(report, theirs):
        out.print(one_line(sentence))


def _totals(report: SimulationReport, ours: OutageOutcome, theirs: OutageOutcome) -> Table:
    rows: list[list[object]] = [["Buses ordered", ours.buses, "", theirs.buses]]
    if ours.instructions:
        rows.append(["Instructions", ours.instructions, "", theirs.instructions])
    for (label, figure, digits), (_, rival, _) in zip(
        _headline(report.plan, ours), _headline(report.all_stops, theirs), strict=True
    ):
        rows.append([label, *both(figure, digits), both(rival, digits)[0]])
    return table(["", "Plan,\nsimulated", "forecast", "All-stops,\nsimulated"], rows)


def _headline(outcome: SimulatedOutcome, outage: OutageOutcome) -> list[tuple[str, Figure, int]]:
    totals = outcome.totals
    return [
        ("Cost", totals.cost, 0),
        ("Delay, rider-minutes", outage.delay_min, 0),
        ("Bus hours", outage.bus_hours, 1),
        ("Mean wait, min", totals.wait_min, 2),
        ("95th percentile, min", totals.wait_p95_min, 1),
        ("Passed by a full bus", totals.left_behind, 0),
        ("Riders leaving", totals.left_over, 0),
        ("Of them, after waiting", totals.out_of_patience, 0),
        ("Peak crowd", totals.crowd_peak, 0),
        ("Berth queue, min", totals.bus_delay_min, 2),
    ]


def _endings(outage: OutageOutcome) -> Table:
    rows = [
        [
            f"{ending.after_min} min",
            f"{ending.probability:.0%}",
            f"{ending.buses.simulated:.0f}",
            *_plain(ending.delay_min, 0),
            *_plain(ending.mean_wait_min, 1),
            *_plain(ending.riders_leaving, 0),
        ]
        for ending in outage.endings
    ]
    headings = ["Estimated day,\ntrains back in", "Chance", "Buses", "Delay", "f'cast"]
    return table([*headings, "Wait\nmin", "f'cast", "Riders\nleaving", "f'cast"], rows)


def _stations(plan: SimulatedOutcome) -> Table:
    rows = [
        [
            station.name,
            *_plain(station.wait_min, 1),
            *_plain(station.crowd_peak, 0),
            *_plain(station.left_over, 0),
            f"{station.bus_delay_min.simulated:.2f}",
        ]
        for station in plan.stations
    ]
    headings = ["Station", "Wait\nmin", "f'cast", "Peak\ncrowd", "f'cast", "Riders\nleaving", "f'cast"]
    return table([*headings, "Berth\nqueue"], rows)


def _findings(report: SimulationReport, shuttle: OutageOutcome) -> Iterator[str]:
    yield f"{verdict(report)}."
    if shuttle.buses:
        yield f"The shuttle sends the nearest {counted(shuttle.buses, 'bus')}: its best fleet and spacing."
    else:
        yield "The problem has no all-stops line or no bus, so the shuttle sends none."
    if shuttle.instruction_min:
        yield f"Instructions are passed on one at a time, in about {60 * shuttle.instruction_min:.0f} s each."
    if shuttle.told_share < 1:
        yield f"{shuttle.told_share:.0%} of riders know the plan. The others expect an all-stops shuttle."
    wait = report.plan.totals.wait_min
    if wait.model is not None:
        yield f"The forecast's mean wait is {wait.model:.1f} min; the simulated is {wait.simulated:.1f}."
    for station in report.plan.stations:
        if station.crowd_peak.simulated >= _NEARLY_FULL * int(station.crowd_room):
            yield f"{station.name} fills, with room for {station.crowd_room:,.0f}, if trains stay out."
    yield from street_queues(report.plan)


def _plain(figure: Figure, digits: int) -> tuple[str, str]:
    return f"{figure.simulated:,.{digits}f}", both(figure, digits)[1]
