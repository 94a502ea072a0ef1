"""This module shows a round of planning in the terminal: progress while it runs, then the plans."""

from collections.abc import Sequence
from dataclasses import replace

from busbridge.alerts.closures.model import Reading
from busbridge.cli.output import console
from busbridge.cli.streets import wait_for_streets
from busbridge.cli.views.plan import show_plan
from busbridge.files.characters import one_line
from busbridge.messages.words import counted
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest, Round


def plan_with_progress(planner: Planner, request: PlanRequest) -> Round:
    """The largest plan comes first."""
    wait_for_streets(planner.builder.streets.map)
    doing = f"Planning {counted(len(request.incidents), 'incident')}"
    with console(stderr=True).status(f"{doing}, for up to {planner.settings.solver.budget_s:g} s"):
        done = planner.plan(request)
    return replace(done, plans=tuple(sorted(done.plans, key=lambda plan: -plan.buses)))


def show_round(done: Round, reviews: Sequence[Reading], supposed: Sequence[str] = ()) -> None:
    out = console()
    for plan in done.plans:
        show_plan(out, plan, supposed)
    if not done.plans and not done.failures:
        out.print("No closure is in force at that time. `busbridge closures` lists every alert in the feed.")
    if reviews:
        out.print(f"{counted(len(reviews), 'alert')} for a person to decide", style="bold yellow")
    for reading in reviews:
        out.print(one_line(f"- {reading.alert_id}: {reading.headline} ({reading.reason})"))
