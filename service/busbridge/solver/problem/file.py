"""This reads a problem file, with the checks that a file written by hand needs."""

import json
from contextlib import suppress
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.files.text import read_text
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.spelling import unknown_fields
from busbridge.solver.problem.units import doubtful_units, wrong_units

_MOST_WARNINGS = 10


def read_problem_file(path: Path) -> tuple[Problem, list[str]]:
    """Gives the problem, and a warning for each thing in the file that may not mean what its writer meant."""
    text, unknown = read_text(path), []
    with suppress(ValueError, RecursionError):  # The next step says what is wrong with it.
        unknown = unknown_fields(Problem, json.loads(text))
    try:
        problem = parse_document(Problem, text, path)
    except InputError as error:
        misspelt = next((field for field in unknown if field.likely), None)
        raise InputError(path, f"{error.cause}. {misspelt}" if misspelt else error.cause) from error
    for fault in wrong_units(problem):
        raise InputError(path, fault)
    warnings = [*doubtful_units(problem), *map(str, unknown)]
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [f"{more:,} more of its fields are unknown or in doubt"]
    return problem, [f"{path}: {warning}" for warning in warnings]
