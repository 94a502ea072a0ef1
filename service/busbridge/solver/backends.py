"""The calls into OR-Tools. They pass protocol buffers, as MathOpt's Python objects cost more than a solve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2, solution_pb2
from ortools.math_opt.core.python import solver

from busbridge.solver.arrays import Flags, Floats
from busbridge.solver.programme import Programme

BASIC = solution_pb2.BASIS_STATUS_BASIC
AT_LOWER = solution_pb2.BASIS_STATUS_AT_LOWER_BOUND
AT_UPPER = solution_pb2.BASIS_STATUS_AT_UPPER_BOUND
LP_LIMIT_S = 20


class BackEndError(RuntimeError):
    """A back end gave no usable answer."""


@dataclass(frozen=True)
class Vertex:
    objective: float
    values: Floats
    duals: Floats
    basic_columns: Flags
    basic_rows: Flags


def solve_lp(programme: Programme, basic_columns: Flags, basic_rows: Flags, at_upper: Flags) -> Vertex:
    """GLOP from the given basis, which it trims or completes as needed; from nothing if that fails."""
    model = programme.proto()
    warm = model_parameters_pb2.ModelSolveParametersProto()
    warm.reduced_costs_filter.filter_by_ids = True
    for statuses, wanted in (
        (
            warm.initial_basis.variable_status,
            np.where(basic_columns, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER)),
        ),
        (warm.initial_basis.constraint_status, np.where(basic_rows, BASIC, AT_UPPER)),
    ):
        statuses.ids.extend(range(len(wanted)))
        statuses.values.extend(wanted.tolist())
    try:
        return _vertex(_solve(model, parameters_pb2.SOLVER_TYPE_GLOP, _GLOP_WARM, warm))
    except BackEndError:
        cold = model_parameters_pb2.ModelSolveParametersProto()
        return _vertex(_solve(model, parameters_pb2.SOLVER_TYPE_GLOP, _glop_parameters(), cold))


def _glop_parameters() -> Any:
    parameters = parameters_pb2.SolveParametersProto()
    parameters.time_limit.FromSeconds(LP_LIMIT_S)
    parameters.glop.change_status_to_imprecise = False
    return parameters


def _warm_glop_parameters() -> Any:
    """A warm solve takes few pivots, so whatever GLOP prepares before the first is mostly wasted."""
    parameters = _glop_parameters()
    glop = parameters.glop
    glop.use_preprocessing = False
    glop.use_scaling = False
    glop.feasibility_rule = glop.optimization_rule = glop.DEVEX
    return parameters


_GLOP_WARM = _warm_glop_parameters()


def _solve(model: Any, back_end: int, parameters: Any, model_parameters: Any) -> Any:
    initializer, callbacks = parameters_pb2.SolverInitializerProto(), callback_pb2.CallbackRegistrationProto()
    try:
        return solver.solve(
            model, back_end, initializer, parameters, model_parameters, None, callbacks, None, None
        )
    except Exception as error:  # The binding's own exception type has no stable home.
        raise BackEndError(str(error)) from error


def _vertex(result: Any) -> Vertex:
    if result.termination.reason != result_pb2.TERMINATION_REASON_OPTIMAL:
        raise BackEndError(
            f"GLOP ended with {result_pb2.TerminationReasonProto.Name(result.termination.reason)}"
        )
    solution = result.solutions[0]
    return Vertex(
        objective=solution.primal_solution.objective_value,
        values=np.array(solution.primal_solution.variable_values.values),
        duals=np.array(solution.dual_solution.dual_values.values),
        basic_columns=np.array(solution.basis.variable_status.values) == BASIC,
        basic_rows=np.array(solution.basis.constraint_status.values) == BASIC,
    )
