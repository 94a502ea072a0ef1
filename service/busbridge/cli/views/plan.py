"""A plan in the terminal."""

from collections.abc import Iterable
from datetime import datetime

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from busbridge.cli.views.forecast import crowds, endings
from busbridge.cli.views.loans import loan_notes, route_notes
from busbridge.cli.views.tables import table
from busbridge.files.characters import one_line
from busbridge.messages.clock import clock
from busbridge.messages.plan.grouping import instructions_of
from busbridge.messages.plan.model import Plan, PlanCost

_STATUS = {"optimal": "Proven optimal", "feasible": "Best plan found", "cancelled": "Cancelled"}


def show_plan(out: Console, plan: Plan) -> None:
    out.rule()
    out.print(one_line(plan.title), style="bold")
    if plan.starts_at:
        day = f"{plan.starts_at.astimezone(plan.zone):%a %d %b %Y, %H:%M %Z}"
        alerts = f"Alert {', '.join(plan.alert_ids)}." * bool(plan.alert_ids)
        out.print(one_line(f"From {day}. {alerts} {plan.headline}"), style="dim")
    out.print()
    out.print(one_line(plan.summary), style="bold")
    if instructions_of(plan):
        _section(out, "Instructions, in order", _instructions(plan), "")
    if forecast := plan.forecast:
        out.print(one_line(f"{forecast.outlook.text if forecast.outlook else ''} {forecast.text}"))
    if plan.more_buses and plan.lines:
        out.print(one_line(plan.more_buses.text))
    if forecast and forecast.stations:
        _section(out, "Forecast", crowds(plan, forecast, out.options.ascii_only))
        _section(out, "If demand and road times are as estimated", endings(plan, forecast))
    _notes(
        out, "Other ways that riders take", (route.text for route in forecast.other_ways) if forecast else ()
    )
    if plan.lines:
        steady = ", in steady service" * bool(forecast)
        _section(out, f"Lines{steady}", _lines(plan), *_stops(plan))
        _borrowed(out, plan)
        _section(out, f"Stations{steady}", _stations(plan))
        _section(out, f"Cost{steady}", _costs(plan), _verdict(plan))
        _notes(out, "Limits that bind", (limit.text for limit in plan.binding))
    else:
        _borrowed(out, plan)
    advised = ((each.name, each.text.splitlines()[1:]) for each in plan.advice if each.ways)
    _notes(out, "Tell riders", (f"At {name}, for {' '.join(lines)}" for name, lines in advised))
    _notes(out, "Assumptions", (("Estimate: " * note.estimate) + note.text for note in plan.assumptions))
    out.print()


def _borrowed(out: Console, plan: Plan) -> None:
    _notes(out, "Borrowed buses", loan_notes(plan))
    _notes(out, "What the routes lose", route_notes(plan))


def _section(out: Console, title: str, *parts: RenderableType) -> None:
    out.print(f"\n{title}", style="bold cyan")
    for part in parts:
        out.print(part)


def _notes(out: Console, title: str, notes: Iterable[str]) -> None:
    bullets = Table.grid(padding=(0, 1))
    for note in notes:
        bullets.add_row("-", one_line(note))
    if bullets.rows:
        _section(out, title, bullets)


def _clock(plan: Plan, moment: datetime | None) -> str:
    return clock(moment, plan.zone) or "-"


def _lines(plan: Plan) -> Table:
    headings = ["", "Line", "Buses", "Runs", "Every\nmin", "Cycle\nmin", "Peak\nload"]
    rows = [
        [x.code, x.name, x.buses, x.runs, f"{x.headway_min:.1f}", f"{x.cycle_min:.0f}", f"{x.peak_load:.0%}"]
        for x in plan.lines
    ]
    if plan.starts_at:
        headings += ["Full\nservice", "Backlog\ntill then"]
        for row, line in zip(rows, plan.lines, strict=True):
            row += [_clock(plan, line.full_service_at), f"{line.backlog:,.0f}"]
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
            f"{station.berth_load:.0%}",
            f"{station.bus_delay_min:.2f}",
            f"{station.boardings:,.0f}",
            f"{station.wait_min:.1f}",
            f"{station.crowd:,.0f}",
            f"{station.left_over:,.0f}",
        ]
        for station in plan.stations
    ]
    return table([*headings, "Left\nover"], rows)


def _costs(plan: Plan) -> Table:
    costs = {"This plan": plan.cost} | ({"All stops": plan.all_stops.cost} if plan.all_stops else {})
    parts = [part for part in PlanCost.model_fields if any(getattr(cost, part) for cost in costs.values())]
    rows = [[name, *(f"{getattr(cost, part):,.0f}" for part in parts)] for name, cost in costs.items()]
    headings = ("Buses" if part == "packets" else part.replace("_", " ").capitalize() for part in parts)
    return table(["", *headings], rows)


def _verdict(plan: Plan) -> str:
    solve, gain = plan.solve, plan.all_stops.gain if plan.all_stops else 0
    saving = (
        f"{abs(gain):.1%} {'cheaper' if gain > 0 else 'dearer'} than"
        if abs(gain) >= 0.0005
        else "The same cost as"
    )
    against = f"{saving} the best all-stops shuttle. " * bool(plan.all_stops)
    # The proof is of the lines in steady service, and says nothing of the orders.
    status = "feasible" if plan.forecast and solve.status == "optimal" else solve.status
    bound = f"; no plan can be more than {solve.gap:.2%} cheaper" if solve.gap and status != "optimal" else ""
    bound += " in steady service" * bool(bound and plan.forecast)
    return f"\n{against}{_STATUS[status]} in {solve.seconds:.1f} s{bound}."
