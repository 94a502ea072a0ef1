"""This module reads a problem file named on the command line."""

import sys
from pathlib import Path

from busbridge.files.characters import one_line
from busbridge.solver.problem.file import read_problem_file
from busbridge.solver.problem.model import Problem


def read_and_warn(path: Path) -> Problem:
    problem, warnings = read_problem_file(path)
    for warning in warnings:
        print(f"busbridge: warning: {one_line(warning)}", file=sys.stderr)
    return problem
