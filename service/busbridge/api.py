"""The public Python API."""

from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.documents import read_document
from busbridge.messages.plan.model import Plan
from busbridge.planning.problem_file import plan_problem
from busbridge.settings.planning import SolverSettings
from busbridge.solver.problem.model import Problem

__all__ = ["InputError", "Plan", "Problem", "read_problem", "solve"]


def read_problem(path: str | Path) -> Problem:
    """Raises `InputError`, which names the file and the cause."""
    return read_document(Problem, Path(path))


def solve(problem: Problem, *, budget_s: float = 10, seed: int = 0, work_limit: int | None = None) -> Plan:
    """The best plan found within the budget. With a `work_limit`, the same seed gives the same plan."""
    return plan_problem(problem, SolverSettings(budget_s=budget_s, seed=seed, work_limit=work_limit))
