"""`busbridge simulate` tries a plan on random riders. Only here do the model and the simulation meet."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError
from rich.progress import Progress

from busbridge.cli.options import AsJson, Budget, Config, WorkLimit
from busbridge.cli.output import console
from busbridge.cli.problems import read_and_warn
from busbridge.cli.views.outage_simulation import show_outage_report
from busbridge.cli.views.simulation import show_report
from busbridge.errors import InputError
from busbridge.planning.problem_file import plan_problem
from busbridge.settings.planning import SolverSettings
from busbridge.settings.root import load_settings
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.lines.depots import planned_starts, shuttle_starts
from busbridge.simulation.lines.plan import SavedLines, read_lines
from busbridge.simulation.lines.study import PlayableLines
from busbridge.simulation.outage.orders import TimedOrders, read_timed_orders
from busbridge.simulation.outage.study import DOOR_S, orders_and_shuttle
from busbridge.simulation.report import SimulationReport
from busbridge.simulation.study import study
from busbridge.solver.anytime import solve
from busbridge.solver.pricing import price
from busbridge.solver.problem.kerbs import berth_wait_min
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage
from busbridge.solver.problem.solution import Solution

_USUAL = Conditions()
_PICTURES = (".png", ".svg", ".pdf")


def simulate(
    problem_file: Annotated[
        Path, typer.Argument(metavar="PROBLEM.json", help="As `plan --save-problem` saves.")
    ],
    plan_file: Annotated[
        Path | None, typer.Argument(metavar="PLAN.json", help="Left out: the problem is solved first.")
    ] = None,
    steady: Annotated[bool, typer.Option("--steady", help="Skip the start from the depots.")] = False,
    incident: Annotated[str | None, typer.Option(help="Which of several plans in the file.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same riders and traffic.")] = _USUAL.seed,
    replications: Annotated[
        int, typer.Option(help="More of them give narrower intervals.")
    ] = _USUAL.replications,
    road_cv: Annotated[float, typer.Option(help="Variation of a ten-minute drive.")] = _USUAL.road_cv,
    boarding_s: Annotated[
        float | None,
        typer.Option(
            help=f"Seconds a boarder takes (default 0). In an outage, a rider on or off ({DOOR_S})."
        ),
    ] = None,
    first_bus: Annotated[
        bool, typer.Option("--first-bus", help="Riders take the first bus their way, as in any outage.")
    ] = False,
    warm_up_min: Annotated[float, typer.Option(help="Steady state: time not counted.")] = _USUAL.warm_up_min,
    measure_min: Annotated[float, typer.Option(help="Steady state: time counted.")] = _USUAL.measure_min,
    plot: Annotated[Path | None, typer.Option(help="Draw the queues over time: .png, .svg or .pdf.")] = None,
    budget: Budget = None,
    work_limit: WorkLimit = None,
    config: Config = None,
    as_json: AsJson = False,
) -> None:
    """Play a plan out with random riders and traffic, beside its forecast and the all-stops shuttle."""
    solver = load_settings(config, {"solver.budget_s": budget, "solver.work_limit": work_limit}).solver
    conditions = _conditions(
        seed=seed,
        replications=replications,
        road_cv=road_cv,
        boarding_s=_USUAL.boarding_s if boarding_s is None else boarding_s,
        first_bus=first_bus,
        warm_up_min=warm_up_min,
        measure_min=measure_min,
    )
    if plot and (plot.suffix.lower() not in _PICTURES or not plot.parent.is_dir()):
        raise InputError(plot, f"name a {', '.join(_PICTURES)} file in a folder that exists")
    problem = read_and_warn(problem_file)
    terminal = console(stderr=True)
    with Progress(console=terminal, transient=True, disable=as_json or not terminal.is_terminal) as progress:
        task = progress.add_task("Simulating", total=conditions.replications)
        advance = partial(progress.advance, task)
        outage = None if steady else problem.outage
        if outage and (timed := _timed_orders(problem, outage, plan_file, incident, solver)):
            riders = {"first_bus": True, "boarding_s": DOOR_S if boarding_s is None else boarding_s}
            conditions = _conditions(**conditions.model_dump() | riders)
            report = study(
                problem, *orders_and_shuttle(problem, outage, timed, conditions), conditions, advance
            )
        else:
            orders = read_lines(plan_file, problem, incident, steady) if plan_file else None
            report = study(problem, *services(problem, orders, solver, steady=steady), conditions, advance)
    if as_json:
        print(report.model_dump_json(indent=2))
    elif report.plan.outage and report.all_stops.outage:
        show_outage_report(report, report.plan.outage, report.all_stops.outage)
    else:
        show_report(report)
    if plot:
        _draw(report, plot)


def _timed_orders(
    problem: Problem, outage: Outage, plan_file: Path | None, incident: str | None, solver: SolverSettings
) -> TimedOrders | None:
    if plan_file:
        return read_timed_orders(plan_file, problem, outage, incident)
    orders = TimedOrders.model_validate(plan_problem(problem, solver).model_dump())
    return orders if orders.sends_buses or orders.forecast else None


def services(
    problem: Problem, orders: SavedLines | None, solver: SolverSettings, *, steady: bool
) -> tuple[PlayableLines, PlayableLines]:
    """The plan and the all-stops shuttle. Whichever the orders do not give is solved for."""
    if orders and orders.all_stops:
        plan, shuttle = _priced(problem, orders), price(problem, orders.all_stops.runs)
    else:
        result = solve(
            problem, budget_s=solver.budget_s, seed=solver.seed, work_limit=solver.work_limit, prove=False
        )
        plan, shuttle = _priced(problem, orders) if orders else result.best, result.standard
    ours, theirs = (PlayableLines(solution, _bus_delays(problem, solution)) for solution in (plan, shuttle))
    if steady or not (orders and orders.starts_at and orders.running):
        return ours, theirs
    starts = planned_starts(plan, orders.assignments, orders.starts_at)
    same_buses = starts if shuttle == plan else shuttle_starts(problem, shuttle, starts)
    return replace(ours, starts=starts), replace(theirs, starts=same_buses)


def _priced(problem: Problem, orders: SavedLines) -> Solution:
    """With the packets that were ordered, which may be more or fewer than the runs need."""
    solution = price(problem, {line.id: line.runs for line in orders.running})
    packets = {line.id: line.packets for line in orders.running}
    return replace(
        solution,
        lines=tuple(replace(line, packets=packets[line.id]) for line in solution.lines),
        cost=replace(solution.cost, packets=problem.costs.per_packet * sum(x.packets for x in orders.lines)),
    )


def _bus_delays(problem: Problem, solution: Solution) -> Mapping[str, float]:
    calls = Counter(call.stop for line in solution.lines for call in line.calls * line.runs)
    return {stop.id: berth_wait_min(problem, stop, calls[stop.id]) for stop in problem.stations}


def _conditions(**given: object) -> Conditions:
    try:
        return Conditions.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--{fault['loc'][0]}".replace("_", "-"), fault["msg"]) from error


def _draw(report: SimulationReport, path: Path) -> None:
    from busbridge.cli.views.queues import draw_queues  # matplotlib is slow to import

    try:
        draw_queues(report, path)
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from error
