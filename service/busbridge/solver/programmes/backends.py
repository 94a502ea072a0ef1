"""These calls into OR-Tools pass protocol buffers, as MathOpt's objects cost more than a solve."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2, solution_pb2
from ortools.math_opt.core.python import solver

from busbridge.solver.encoded.arrays import Flags, Floats, Ints
from busbridge.solver.programmes.programme import Programme
from busbridge.solver.programmes.stopping import SpentError

BASIC = solution_pb2.BASIS_STATUS_BASIC
AT_LOWER = solution_pb2.BASIS_STATUS_AT_LOWER_BOUND
AT_UPPER = solution_pb2.BASIS_STATUS_AT_UPPER_BOUND
GLOP = parameters_pb2.SOLVER_TYPE_GLOP
HIGHS = parameters_pb2.SOLVER_TYPE_HIGHS
LP_LIMIT_S = 60
EARLY_S = 0.25
"""GLOP may stop this far short of its time limit, so as not to pass it."""
TALL = 500
"""With more rows than this, exact edge norms repay the time it takes to work them out."""


class BackEndError(RuntimeError):
    """A back end gave no usable answer."""


@dataclass(frozen=True)
class Vertex:
    """This is the optimum of a linear programme, with its duals and its basis."""

    objective: float
    values: Floats
    duals: Floats
    basic_columns: Flags
    basic_rows: Flags


@dataclass(frozen=True)
class MilpOutcome:
    """This is the best solution that a MILP found, if any, with its bound."""

    values: Floats | None
    bound: float
    nodes: int


def solve_lp(
    programme: Programme, basic_columns: Flags, basic_rows: Flags, at_upper: Ints, deadline: float
) -> Vertex:
    """GLOP from the given basis, which need only be roughly right; from nothing if that fails."""
    model = programme.proto()
    try:
        start = _starting_basis(basic_columns, basic_rows, at_upper)
        return _vertex(_solve(model, GLOP, _warm_glop(programme.height, deadline), start), deadline)
    except BackEndError:
        cold = model_parameters_pb2.ModelSolveParametersProto()
        return _vertex(_solve(model, GLOP, _glop(deadline), cold), deadline)


def solve_milp(
    programme: Programme, start: tuple[Ints, Floats] | None, seconds: float, nodes: float, gap: float
) -> MilpOutcome:
    """`start` gives values for some columns. Either limit may be infinite."""
    parameters = parameters_pb2.SolveParametersProto(relative_gap_tolerance=gap)
    parameters.highs.int_options["threads"] = 1
    if np.isfinite(seconds):
        parameters.time_limit.FromMilliseconds(_milliseconds(seconds))
    if np.isfinite(nodes):
        parameters.node_limit = max(int(nodes), 1)
    hints = model_parameters_pb2.ModelSolveParametersProto()
    if start:
        hint = hints.solution_hints.add().variable_values
        hint.ids.extend(start[0].tolist())
        hint.values.extend(start[1].tolist())
    result = _solve(programme.proto(), HIGHS, parameters, hints)
    if result.termination.reason == result_pb2.TERMINATION_REASON_INFEASIBLE:
        return MilpOutcome(None, math.inf, result.solve_stats.node_count)
    _expect(result, "OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND")
    found = result.solutions[0].primal_solution if result.solutions else None
    usable = found and found.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE
    return MilpOutcome(
        np.array(found.variable_values.values) if found and usable else None,
        result.termination.objective_bounds.dual_bound,
        result.solve_stats.node_count,
    )


def _starting_basis(basic_columns: Flags, basic_rows: Flags, at_upper: Ints) -> Any:
    """MathOpt insists on one basic entry a row. GLOP replaces any that turn out to be dependent."""
    columns = np.full(len(basic_columns), AT_LOWER)
    columns[at_upper] = AT_UPPER
    status = np.append(columns, np.full(len(basic_rows), AT_UPPER))
    basic = np.append(basic_columns, basic_rows)
    surplus = int(basic.sum()) - len(basic_rows)
    if surplus > 0:
        basic[np.flatnonzero(basic_columns)[:surplus]] = False
    elif surplus < 0:
        basic[len(columns) + np.flatnonzero(~basic_rows)[:-surplus]] = True
    status[basic] = BASIC
    start = model_parameters_pb2.ModelSolveParametersProto()
    start.reduced_costs_filter.filter_by_ids = True
    parts = (start.initial_basis.variable_status, start.initial_basis.constraint_status)
    for part, statuses in zip(parts, np.split(status, [len(columns)]), strict=True):
        part.ids.extend(range(len(statuses)))
        part.values.extend(statuses.tolist())
    return start


def _glop(deadline: float) -> Any:
    parameters = parameters_pb2.SolveParametersProto()
    parameters.time_limit.FromMilliseconds(_milliseconds(min(deadline - time.monotonic(), LP_LIMIT_S)))
    parameters.glop.change_status_to_imprecise = False
    return parameters


def _warm_glop(height: int, deadline: float) -> Any:
    """A warm solve takes few pivots, so whatever GLOP prepares before the first is mostly wasted."""
    parameters = _glop(deadline)
    glop = parameters.glop
    glop.use_preprocessing = glop.use_scaling = False
    glop.feasibility_rule = glop.optimization_rule = glop.STEEPEST_EDGE if height > TALL else glop.DEVEX
    return parameters


def _solve(model: Any, back_end: int, parameters: Any, model_parameters: Any) -> Any:
    initializer, callbacks = parameters_pb2.SolverInitializerProto(), callback_pb2.CallbackRegistrationProto()
    try:
        return solver.solve(
            model, back_end, initializer, parameters, model_parameters, None, callbacks, None, None
        )
    except Exception as error:  # The binding's own exception type has no stable home.
        raise BackEndError(str(error)) from error


def _expect(result: Any, *reasons: str) -> None:
    reason = result_pb2.TerminationReasonProto.Name(result.termination.reason).removeprefix(
        "TERMINATION_REASON_"
    )
    if reason not in reasons:
        raise BackEndError(f"the back end ended with {reason}")


def _milliseconds(seconds: float) -> int:
    return max(math.ceil(1000 * seconds), 1)


def _vertex(result: Any, deadline: float) -> Vertex:
    if result.termination.limit != result_pb2.LIMIT_UNSPECIFIED and time.monotonic() >= deadline - EARLY_S:
        raise SpentError
    _expect(result, "OPTIMAL")
    solution = result.solutions[0]
    return Vertex(
        objective=solution.primal_solution.objective_value,
        values=np.array(solution.primal_solution.variable_values.values),
        duals=np.array(solution.dual_solution.dual_values.values),
        basic_columns=np.array(solution.basis.variable_status.values) == BASIC,
        basic_rows=np.array(solution.basis.constraint_status.values) == BASIC,
    )
