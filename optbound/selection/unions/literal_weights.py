"""Column generation for Hailperin's program on marginals.

The program packs probability into implicants without exceeding any literal's, and its duals are the weights.
What a total near 1 leaves over is the answer for a rare event, and can be far below a solver's tolerance.
Then all but the last digits of the solution are fixed, and the rest is solved again at its own scale.
Gleixner, Steffy and Wolter, Iterative refinement for linear programming, INFORMS J. Computing 28 (2016).
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from optbound.numerics.interval_arrays import P_HI, Q_HI, exact_upper_ends
from optbound.questions.unions.implicants import Implicant, Implicants, Weights
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.selected import Selected, notes
from optbound.solvers import backends
from optbound.solvers.problems import (
    ChoiceProblem,
    Constraints,
    LinearProgram,
    Outcome,
    SolverStats,
    rescaled,
)
from optbound.structure.set_arrays import SetArray

# Tuning: a wrong value costs time or tightness only.
_SCALE = 1024  # the solver's figure for one unit, the most that any column can take
_REOPENED = 1e-6  # of a unit; well above any solver's error
_RESOLVED = 1e-2  # of a unit; a remainder of this size has digits enough
_PASSES = 100  # enough to get from 1 to the least double
_ROUNDING, _TOLERANCE = 1e-12, 1e-7
_SHORTFALL = 1e-6  # of the bound against the packing, up to which it counts as the optimum
_CENTRING = 0.75
_BITS = 40  # of a weight
_COMMON = 720720  # a multiple of every denominator up to 16


Round = tuple[Selected[Weights], ChoiceProblem[Weights] | None]  # with its program, if it has one to compare


def generate(ways: Implicants, table: Floats, budget: Budget, backend: str | None) -> Iterator[Round]:
    """The weights of each round."""
    noted = notes(not ways.exact)
    capacities = table[:, [Q_HI, P_HI]].ravel()
    # The first columns are the likeliest implicants.
    weights = np.rint(-np.log(np.maximum(capacities, 1e-320)) * 2**20).astype(np.int64)
    found, least = ways.lightest(weights, budget)
    columns, stats = dict.fromkeys(found), SolverStats(backend or backends.LINEAR[0], False)
    if least is None or () in columns:
        yield Selected(Weights(0 * weights), replace(stats, optimal=True), noted), None
        return
    # The duals leave most of a large system unweighted, and then bound nothing. Searching between them and
    # the best weights so far gives a bound in every round, and better columns.
    centre, best, weights = ways.cover(capacities, budget), Fraction(1), 0 * weights
    if centre is not None:
        weights = integer_weights(centre)
        best = ways.markov_bound(table, weights, budget)
        yield Selected(Weights(weights), stats, noted), None
    while True:
        duals, total, unit, outcome, problem = pack(list(columns), table, budget, backend)
        stats = replace(outcome.stats, seconds=stats.seconds + outcome.seconds)
        if duals is None or best - total <= _ROUNDING * unit:
            yield Selected(Weights(weights), stats, noted), problem
            if outcome.late:
                raise OutOfTime
            return
        for point in [duals] if centre is None else [_CENTRING * centre + (1 - _CENTRING) * duals, duals]:
            weights = integer_weights(point)
            found, least = ways.lightest(weights, budget)
            fresh = [way for way in found if duals[list(way)].sum() < 1 - _TOLERANCE and way not in columns]
            if least and (most := ways.markov_bound(table, weights, budget)) < best:
                centre, best = weights / least, most
            done = point is duals and not fresh
            proven = done and best - total <= _TOLERANCE * unit + _SHORTFALL * min(total, 1 - total)
            yield Selected(Weights(weights), replace(stats, optimal=proven), noted), problem
            if done:
                return
            if fresh:
                columns |= dict.fromkeys(fresh)
                break


def integer_weights(duals: Floats) -> Ints:
    """Whole numbers in the proportions of the duals, and small ones if those are simple fractions."""
    scaled = duals * _COMMON
    if np.abs(scaled - np.rint(scaled)).max(initial=0) > 0.03 or np.abs(scaled).max(initial=0) > 2**_BITS:
        scaled = rescaled(duals, _BITS)
    weights = np.rint(scaled).astype(np.int64)
    return weights // max(1, int(np.gcd.reduce(weights.ravel())))


class Packed(NamedTuple):
    """The weights of the literals, if solved, and the most the columns take, to a few digits of `unit`."""

    duals: Floats | None
    total: Fraction
    unit: float
    outcome: Outcome
    problem: ChoiceProblem[Weights]


def pack(columns: list[Implicant], table: Floats, budget: Budget, backend: str | None) -> Packed:
    sets = SetArray.of(columns)
    rows, literals = Constraints.packing(sets), np.unique(sets.members)
    room = table[:, [Q_HI, P_HI]].ravel()[literals]
    ends = table[literals >> 1]
    finest = ends[ends > 0].min()
    left: dict[int, Fraction] = {}  # of each literal's capacity, once something is fixed
    fixed, seconds = Fraction(0), 0.0

    def duals_of(outcome: Outcome) -> Floats:
        duals = np.zeros(2 * len(table))
        if outcome.duals is not None:
            duals[literals] = np.where(outcome.duals > 1e-9, np.minimum(outcome.duals, 1.0), 0.0)
        return duals

    for _ in range(_PASSES):
        # In these units the optimum lies between 1 and the number of rows.
        unit = float(np.minimum.reduceat(room[rows.rows], sets.firsts).max()) or 5e-324
        upper = np.minimum(room, 2 * len(literals) * unit) / unit * _SCALE
        program = LinearProgram(np.ones(len(columns)), replace(rows, upper=upper))
        problem = ChoiceProblem(program, lambda outcome: Weights(integer_weights(duals_of(outcome))))
        outcome = backends.solve(program, budget.share(0.9), backend)
        outcome = replace(outcome, seconds=(seconds := seconds + outcome.seconds))
        if outcome.duals is None or outcome.values is None or not outcome.optimal:
            return Packed(None, fixed, 0.0, replace(outcome, optimal=False), problem)
        shares = outcome.values / _SCALE
        total = fixed + Fraction(shares.sum()) * Fraction(unit)
        if max(abs(1 - total), finest) >= _RESOLVED * unit:
            break
        left = left or dict(zip(literals.tolist(), exact_upper_ends(table, literals), strict=True))
        for column in np.flatnonzero(shares > _REOPENED).tolist():
            budget.check()
            fixed += (taken := Fraction((shares[column] - _REOPENED) * unit))
            for literal in columns[column]:
                left[literal] -= taken
        room = np.maximum(0.0, list(map(float, left.values())))
    return Packed(duals_of(outcome), total, unit, outcome, problem)
