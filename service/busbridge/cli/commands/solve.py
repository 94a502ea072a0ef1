"""`busbridge solve` makes a plan for a problem file."""

from pathlib import Path
from typing import Annotated

import typer

from busbridge.cli.options import AsJson, Budget, Config, Seed, WorkLimit
from busbridge.cli.output import console
from busbridge.cli.problems import read_and_warn
from busbridge.cli.views.plan import show_plan
from busbridge.errors import InputError
from busbridge.settings.root import load_settings
from busbridge.solver.workers.processes import POOL


def solve(
    problem_file: Annotated[Path, typer.Argument(metavar="PROBLEM.json", help="A problem file.")],
    budget: Budget = None,
    seed: Seed = None,
    work_limit: WorkLimit = None,
    config: Config = None,
    as_json: AsJson = False,
) -> None:
    """Solve a problem file."""
    flags = {"solver.budget_s": budget, "solver.seed": seed, "solver.work_limit": work_limit}
    settings, problem = load_settings(config, flags), read_and_warn(problem_file)
    # The workers start while the solver is imported, which is before its budget begins.
    POOL.fill()
    from busbridge.planning.problem_file import plan_problem

    with console(stderr=True).status("Solving") as status:
        try:
            plan = plan_problem(
                problem,
                settings.solver,
                lambda result: status.update(f"Solving: best cost so far {result.best.cost.total:,.0f}"),
            )
        except InputError as error:
            raise InputError(problem_file, error.cause) from error
    if as_json:
        print(plan.model_dump_json())
    else:
        show_plan(console(), plan)
