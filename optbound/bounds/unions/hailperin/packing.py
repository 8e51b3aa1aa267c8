"""The primal of Hailperin's program: pack probability into implicants without exceeding any literal's.

What a total near 1 leaves over is the answer for a rare event, and can be far below a solver's tolerance.
Then all but the last digits of the solution are fixed, and the rest is solved again at its own scale.
Gleixner, Steffy and Wolter, Iterative refinement for linear programming, INFORMS J. Computing 28 (2016).
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from optbound.bounds.unions.hailperin.implicants import Implicant
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import Constraints, Floats, Ints, LinearProgram, Outcome

_SCALE = 1024  # the solver's figure for one unit, the most that any column can take
_REOPENED = 1e-6  # of a unit; well above any solver's error
_RESOLVED = 1e-2  # of a unit; a remainder of this size has digits enough
_PASSES = 100  # enough to get from 1 to the least double


class Packed(NamedTuple):
    """The weights of the literals, if solved, and the most the columns take, to a few digits of `unit`."""

    duals: Floats | None
    total: Fraction
    unit: float
    outcome: Outcome


def capacities_of(table: Floats, literals: Ints) -> list[Fraction]:
    """The most probability that each literal has."""
    most, others = (table[:, ends].ravel()[literals].tolist() for ends in ([Q_HI, P_HI], [P_LO, Q_LO]))
    return [min(Fraction(a), 1 - Fraction(b)) for a, b in zip(most, others, strict=True)]


def pack(columns: list[Implicant], table: Floats, budget: Budget, backend: str | None) -> Packed:
    lengths, entries = np.array(list(map(len, columns))), np.concatenate(columns)
    rows = Constraints.packing(entries, np.arange(len(columns)).repeat(lengths))
    literals, starts = np.unique(entries), np.cumsum(lengths) - lengths
    room = table[:, [Q_HI, P_HI]].ravel()[literals]
    ends = table[literals >> 1]
    finest = ends[ends > 0].min()
    left: dict[int, Fraction] = {}  # of each literal's capacity, once something is fixed
    fixed, seconds = Fraction(0), 0.0
    for _ in range(_PASSES):
        # In these units the optimum lies between 1 and the number of rows.
        unit = float(np.minimum.reduceat(room[rows.rows], starts).max()) or 5e-324
        upper = np.minimum(room, 2 * len(literals) * unit) / unit * _SCALE
        program = LinearProgram(np.ones(len(columns)), replace(rows, upper=upper))
        outcome = backends.solve(program, budget.within(0.9 * budget.remaining()), backend)
        outcome = replace(outcome, seconds=(seconds := seconds + outcome.seconds))
        if outcome.duals is None or outcome.values is None or not outcome.optimal:
            return Packed(None, fixed, 0.0, replace(outcome, optimal=False))
        shares, optimum = outcome.values / _SCALE, outcome.duals
        total = fixed + Fraction(shares.sum()) * Fraction(unit)
        if max(abs(1 - total), finest) >= _RESOLVED * unit:
            break
        left = left or dict(zip(literals.tolist(), capacities_of(table, literals), strict=True))
        for column in np.flatnonzero(shares > _REOPENED).tolist():
            budget.check()
            fixed += (taken := Fraction((shares[column] - _REOPENED) * unit))
            for literal in columns[column]:
                left[literal] -= taken
        room = np.maximum(0.0, list(map(float, left.values())))
    duals = np.zeros(2 * len(table))
    duals[literals] = np.where(optimum > 1e-9, np.minimum(optimum, 1.0), 0.0)
    return Packed(duals, total, unit, outcome)
