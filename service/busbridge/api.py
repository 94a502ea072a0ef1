"""This module is the public Python API."""

import warnings
from pathlib import Path

from busbridge.errors import InputError
from busbridge.messages.plan.model import Plan
from busbridge.planning.problem_file import plan_problem
from busbridge.settings.planning import SolverSettings
from busbridge.solver.problem.file import read_problem_file
from busbridge.solver.problem.model import Problem

__all__ = ["InputError", "Plan", "Problem", "read_problem", "solve"]


def read_problem(path: str | Path) -> Problem:
    """Raises `InputError`, which names the file and the cause. Unknown fields give a `UserWarning`."""
    problem, doubts = read_problem_file(Path(path))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return problem


def solve(problem: Problem, *, budget_s: float = 10, seed: int = 0, work_limit: int | None = None) -> Plan:
    """The best plan found within the budget. With a `work_limit`, the same seed gives the same plan."""
    return plan_problem(problem, SolverSettings(budget_s=budget_s, seed=seed, work_limit=work_limit))
