"""This module lays out a plan for the terminal, in the words of `messages.wording`."""

from collections.abc import Collection, Iterable
from datetime import datetime, tzinfo

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from busbridge.cli.views.forecast import crowds, endings
from busbridge.cli.views.tables import table
from busbridge.files.characters import one_line
from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.grouping import instructions_of
from busbridge.messages.plan.model import Plan, PlanCost
from busbridge.messages.wording.forecast import forecast_notes
from busbridge.messages.wording.loans import loan_notes, route_losses
from busbridge.messages.wording.other_ways import route_load
from busbridge.messages.wording.plan import frequency, steady_saving
from busbridge.messages.words import minutes, percent, whole

_STATUS = {"optimal": "Proven optimal", "feasible": "Best plan found", "cancelled": "Cancelled"}


def show_plan(out: Console, plan: Plan, supposed: Collection[str] = ()) -> None:
    """The `supposed` among its `alert_ids` are closures from the command line, and no alerts."""
    out.rule()
    out.print(one_line(plan.title), style="bold")
    if plan.starts_at:
        day = f"{plan.starts_at.astimezone(plan.zone):%a %d %b %Y, %H:%M %Z}"
        real = [alert_id for alert_id in plan.alert_ids if alert_id not in supposed]
        alerts = "A supposed closure. " * (len(real) < len(plan.alert_ids))
        alerts += f"Alert {', '.join(real)}." * bool(real)
        out.print(one_line(f"From {day}. {alerts} {plan.headline}"), style="dim")
    out.print()
    out.print(one_line(plan.summary), style="bold")
    if instructions_of(plan):
        _section(out, "Instructions, in order", _instructions(plan))
    if plan.forecast:
        _forecast(out, plan.forecast, plan.zone)
    steady = ", in steady service" * bool(plan.forecast)
    if plan.lines:
        _section(out, f"Lines{steady}", _lines(plan), *_stops(plan))
    _notes(out, "Borrowed buses", loan_notes(plan))
    _notes(out, "What the routes lose", route_losses(plan.loans))
    if plan.lines:
        _section(out, f"Stations{steady}", _stations(plan))
        _section(out, f"Cost{steady}", _costs(plan), "", *filter(None, [steady_saving(plan), _proof(plan)]))
        _notes(out, "What limits this plan", (each.text for each in (plan.more_buses, *plan.binding) if each))
    if advised := [advice for advice in plan.advice if advice.ways]:
        _section(out, "What to tell riders")
        for advice in advised:
            out.print(one_line(f"At {advice.name}, by destination:"), _bullets(advice.lines))
    _notes(out, "Assumptions", (("Estimate: " * note.estimate) + note.text for note in plan.assumptions))
    out.print()


def _forecast(out: Console, forecast: Forecast, zone: tzinfo) -> None:
    _notes(out, "Forecast", forecast_notes(forecast, zone))
    if forecast.stations:
        _section(out, "Forecast by station", crowds(forecast, zone, out.options.ascii_only))
        _section(out, "If demand and road times are as estimated", endings(forecast, zone))
    _notes(out, "Other ways that riders take", (route_load(route, zone) for route in forecast.other_ways))


def _section(out: Console, title: str, *parts: RenderableType) -> None:
    out.print(f"\n{title}", style="bold cyan")
    for part in parts:
        out.print(part)


def _notes(out: Console, title: str, notes: Iterable[str]) -> None:
    if (bullets := _bullets(notes)).rows:
        _section(out, title, bullets)


def _bullets(notes: Iterable[str]) -> Table:
    bullets = Table.grid(padding=(0, 1))
    for note in notes:
        bullets.add_row("-", one_line(note))
    return bullets


def _clock(plan: Plan, moment: datetime | None) -> str:
    return clock(moment, plan.zone) or "-"


def _lines(plan: Plan) -> Table:
    headings = ["", "Line", "Buses", "Runs", "Headway", "Cycle\nmin", "Peak\nload"]
    rows = [
        [x.code, x.name, x.buses, x.runs, frequency(x), whole(x.cycle_min), percent(x.peak_load)]
        for x in plan.lines
    ]
    if plan.starts_at:
        headings += ["Full\nservice", "Backlog\ntill then"]
        for row, line in zip(rows, plan.lines, strict=True):
            row += [_clock(plan, line.full_service_at), whole(line.backlog)]
    return table(headings, rows, left=2)


def _stops(plan: Plan) -> list[str]:
    return ["", *(one_line(f"{line.code} ({line.id}): {' – '.join(line.stop_names)}") for line in plan.lines)]


def _instructions(plan: Plan) -> Table:
    """A box to tick, the number, when to say it, and the words."""
    rows = Table.grid(padding=(0, 1))
    for _ in range(3):
        rows.add_column(justify="right", no_wrap=True)
    for each in instructions_of(plan):
        rows.add_row(Text("[ ]"), f"{each.number}.", _clock(plan, each.due_at), one_line(each.text))
    return rows


def _stations(plan: Plan) -> Table:
    headings = ["Station", "Calls\nof limit", "Berth\nload", "Bus delay\nmin", "Board", "Wait\nmin", "Crowd"]
    rows = [
        [
            station.name,
            f"{station.calls}/{station.call_limit}",
            percent(station.berth_load),
            f"{station.bus_delay_min:.2f}",
            whole(station.boardings),
            minutes(station.wait_min),
            whole(station.crowd),
            whole(station.left_over),
        ]
        for station in plan.stations
    ]
    return table([*headings, "Left\nover"], rows)


def _costs(plan: Plan) -> Table:
    costs = {"This plan": plan.cost} | ({"All stops": plan.all_stops.cost} if plan.all_stops else {})
    parts = [part for part in PlanCost.model_fields if any(getattr(cost, part) for cost in costs.values())]
    rows = [[name, *(whole(getattr(cost, part)) for part in parts)] for name, cost in costs.items()]
    headings = ("Buses" if part == "packets" else part.replace("_", " ").capitalize() for part in parts)
    return table(["", *headings], rows)


def _proof(plan: Plan) -> str:
    """How far the lines are proven the best. The proof is of steady service, and not of the orders."""
    solve = plan.solve
    status = "feasible" if plan.forecast and solve.status == "optimal" else solve.status
    bound = f"; no plan can be more than {solve.gap:.2%} cheaper" if solve.gap and status != "optimal" else ""
    bound += " in steady service" * bool(bound and plan.forecast)
    return f"{_STATUS[status]} in {solve.seconds:.1f} s{bound}."
