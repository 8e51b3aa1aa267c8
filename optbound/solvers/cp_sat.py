"""The `cp-sat` backend, which takes whole numbers only."""

import math
import time

import numpy as np
from ortools.sat.python import cp_model

from optbound.runtime.budget import usable_cores
from optbound.solvers.problems import BinaryProgram, Outcome, Row, indicator, rescaled, unscaled

_BITS = 44  # Tuning: of the weights; their sum must fit 64 bits


def solve(program: BinaryProgram, seconds: float) -> Outcome:
    deadline = time.monotonic() + seconds
    size = len(program.objective)
    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in range(size)]
    for row in program.constraints.by_row():
        coefficients, lower, upper = _whole(row)
        if lower > upper:
            return Outcome(infeasible=True)
        total = cp_model.LinearExpr.weighted_sum([x[column] for column in row.terms], coefficients)
        model.add_linear_constraint(total, lower, upper)
    weights = np.rint(rescaled(program.objective, min(_BITS, 60 - size.bit_length())))
    model.maximize(cp_model.LinearExpr.weighted_sum(x, weights.astype(np.int64).tolist()))
    if program.start is not None:
        for variable, value in zip(x, indicator(program.start, size).tolist(), strict=True):
            model.add_hint(variable, bool(value))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    solver.parameters.absolute_gap_limit = 0.0
    # Few workers leave out the linear relaxation, without which these programs are seldom proven.
    solver.parameters.num_workers = usable_cores() if usable_cores() >= 8 else 1
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(infeasible=status == cp_model.INFEASIBLE)
    bound = unscaled(solver.best_objective_bound + size / 2, program.objective, weights)  # each was rounded
    values = np.array([solver.value(v) for v in x], np.float64)
    return Outcome(values, status == cp_model.OPTIMAL, best_bound=bound)


def _whole(row: Row) -> tuple[list[int], int, int]:
    """The row in whole numbers. If that takes rounding, its range widens so as to lose no solution."""
    values = list(row.terms.values())
    reach = sum(map(abs, values))
    exact = reach < 2**53 and all(value.is_integer() for value in values)
    shift, slack = (0, 0) if exact else (52 - math.frexp(reach)[1], len(values))
    beyond = 2 * reach or 1.0
    lower, upper = (min(max(end, -beyond), beyond) for end in (row.lower, row.upper))
    return (
        [round(math.ldexp(value, shift)) for value in values],
        math.ceil(math.ldexp(lower, shift)) - slack,
        math.floor(math.ldexp(upper, shift)) + slack,
    )
