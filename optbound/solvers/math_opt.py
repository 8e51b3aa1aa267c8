"""The backends from OR-Tools, through MathOpt: its one interface that passes on starts and duals."""

import math
import time
from datetime import timedelta

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from optbound.runtime.budget import usable_cores
from optbound.solvers.problems import BinaryProgram, LinearProgram, Outcome, indicator, unscaled


def highs(program: BinaryProgram | LinearProgram, seconds: float) -> Outcome:
    return _run(mathopt.SolverType.HIGHS, mathopt.SolveParameters(), program, seconds)


def scip(program: BinaryProgram, seconds: float) -> Outcome:
    return _run(mathopt.SolverType.GSCIP, mathopt.SolveParameters(), program, seconds)


def cp_sat(program: BinaryProgram, seconds: float) -> Outcome:
    # Few workers leave out the linear relaxation, without which these programs are seldom proven.
    parameters = mathopt.SolveParameters(threads=usable_cores() if usable_cores() >= 8 else 1)
    parameters.cp_sat.linearization_level = 2
    return _run(mathopt.SolverType.CP_SAT, parameters, program, seconds)


def _run(
    solver: mathopt.SolverType,
    parameters: mathopt.SolveParameters,
    program: BinaryProgram | LinearProgram,
    seconds: float,
) -> Outcome:
    deadline = time.monotonic() + seconds
    binary = isinstance(program, BinaryProgram)
    posed = program.conditioned() if isinstance(program, BinaryProgram) else program
    model = _model(posed)
    x = list(model.variables())
    hints = []
    if isinstance(program, BinaryProgram) and program.start is not None:
        start = indicator(program.start, len(x)).tolist()
        hints.append(mathopt.SolutionHint(dict(zip(x, start, strict=True))))
    parameters.relative_gap_tolerance = parameters.absolute_gap_tolerance = 0.0
    if seconds < math.inf:
        parameters.time_limit = timedelta(seconds=min(max(0.001, deadline - time.monotonic()), 1e9))
    hinted = mathopt.ModelSolveParameters(solution_hints=hints)
    result = mathopt.solve(model, solver, params=parameters, model_params=hinted)
    reason = result.termination.reason
    bound = unscaled(-result.termination.objective_bounds.dual_bound, program.objective, posed.objective)
    if not result.has_primal_feasible_solution():
        return Outcome(infeasible=reason == mathopt.TerminationReason.INFEASIBLE, best_bound=bound)
    duals = None
    if not binary and result.has_dual_feasible_solution():
        duals = -np.array(result.dual_values(list(model.linear_constraints())))
    values = np.array(result.variable_values(x))
    return Outcome(values, reason == mathopt.TerminationReason.OPTIMAL, duals=duals, best_bound=bound)


def _model(program: BinaryProgram | LinearProgram) -> mathopt.Model:
    """The program as a minimisation."""
    size, rows, binary = len(program.objective), program.constraints, isinstance(program, BinaryProgram)
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(size))
    proto.variables.lower_bounds.extend([0.0] * size)
    proto.variables.upper_bounds.extend([1.0 if binary else math.inf] * size)
    proto.variables.integers.extend([binary] * size)
    proto.objective.linear_coefficients.ids.extend(range(size))
    proto.objective.linear_coefficients.values.extend((-program.objective).tolist())
    proto.linear_constraints.ids.extend(range(len(rows)))
    proto.linear_constraints.lower_bounds.extend(rows.lower.tolist())
    proto.linear_constraints.upper_bounds.extend(rows.upper.tolist())
    order = np.lexsort((rows.columns, rows.rows))
    proto.linear_constraint_matrix.row_ids.extend(rows.rows[order].tolist())
    proto.linear_constraint_matrix.column_ids.extend(rows.columns[order].tolist())
    proto.linear_constraint_matrix.coefficients.extend(rows.coefficients[order].tolist())
    return mathopt.Model.from_model_proto(proto)
