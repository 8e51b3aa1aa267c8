"""Column generation for Hailperin's program on events that are known singly and in pairs.

A column is a state of the events, as a bit mask. A row says that the states add up to one joint probability.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from optbound.numerics.index_arrays import quadratic_values
from optbound.questions.unions.implicants import Weights
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.selected import Selected, notes
from optbound.selection.unions.literal_weights import Round, integer_weights
from optbound.solvers import backends
from optbound.solvers.problems import (
    ChoiceProblem,
    Constraints,
    LinearProgram,
    Outcome,
    SolverStats,
    rescaled,
)

# Tuning: a wrong value costs time or tightness only.
_SIZES = (8, 12, 16, 20)  # the numbers of events that are tried in turn
_COLUMNS = 300  # taken in at a time
_PENALTY = 1e4  # for missing a probability; it keeps the program feasible and its duals bounded
_TOLERANCE = 1e-7


def generate(
    joint: tuple[Floats, Floats], ranking: Ints, end: str, budget: Budget, backend: str | None
) -> Iterator[Round]:
    """Ever more of the likeliest events, with the weights of each round."""

    def choice(events: Ints, outcome: Outcome) -> Weights:
        if outcome.duals is None:
            return Weights(events[:0])
        return Weights(integer_weights(outcome.duals if end == "upper" else -outcome.duals), events)

    states, stats = np.zeros(0, np.int64), SolverStats()
    for size in sorted({min(size, len(ranking)) for size in _SIZES}):
        events, (first, second) = ranking[:size], np.triu_indices(size)
        targets = rescaled(np.add(*joint)[events[first], events[second]], 10)
        states = np.union1d(states, 1 << first | 1 << second)
        for sense in (1,) if end == "upper" else (-1, 0):
            for program, outcome, used in _rounds(targets, size, sense, states, budget, backend):
                states, stats = used, outcome.stats if sense else stats
                weights = choice(events, outcome)
                selected = Selected(weights, stats, notes(len(weights.events) < len(ranking)))
                yield selected, ChoiceProblem(program, partial(choice, events)) if sense else None
            if outcome.values is None:
                return
            # If every probability was met, there is no need to look for a proof that they cannot be.
            if outcome.values[: 2 * len(targets)].sum() < _TOLERANCE:
                break


def _rounds(
    targets: Floats, size: int, sense: int, states: Ints, budget: Budget, backend: str | None
) -> Iterator[tuple[LinearProgram, Outcome, Ints]]:
    """Maximise `sense` times the union, adding states that the duals undervalue. Yields those in use too."""
    seconds = 0.0
    while True:
        program = _program(targets, size, sense, states)
        outcome = backends.solve(program, budget.share(0.9), backend)
        outcome = replace(outcome, seconds=(seconds := seconds + outcome.seconds))
        if outcome.duals is None or outcome.values is None or not outcome.optimal:
            yield program, replace(outcome, values=None, duals=None, optimal=False), states
            if outcome.late:
                raise OutOfTime
            return
        matrix = np.zeros((size, size))
        matrix[np.triu_indices(size)] = outcome.duals
        excess = quadratic_values(matrix) - sense
        own = excess[states]
        excess[states] = excess[0] = 0.0
        fresh = np.flatnonzero(excess < -_TOLERANCE)
        if len(fresh) > _COLUMNS:
            fresh = fresh[np.argpartition(excess[fresh], _COLUMNS)[:_COLUMNS]]
        used = states[outcome.values[2 * len(targets) :] > 0]
        yield program, replace(outcome, optimal=not len(fresh)), used
        if not len(fresh):
            return
        if len(states) > 8 * _COLUMNS:
            spared = states[np.argsort(own, kind="stable")[: 5 * _COLUMNS]]
            states = np.union1d(np.append(spared, used), fresh)
        else:
            states = np.append(states, fresh)


def _program(targets: Floats, size: int, sense: int, states: Ints) -> LinearProgram:
    """Its variables are the shortfall and the excess of each row, and then the states' probabilities."""
    first, second = np.triu_indices(size)
    rows, columns = np.nonzero(states >> first[:, None] & states >> second[:, None] & 1)
    count = len(targets)
    constraints = Constraints(
        np.concatenate([np.arange(count), np.arange(count), rows]),
        np.append(np.arange(2 * count), columns + 2 * count),
        np.concatenate([np.ones(count), -np.ones(count), np.ones(len(rows))]),
        targets,
        targets,
    )
    penalties = np.full(2 * count, -_PENALTY if sense else -1.0)
    return LinearProgram(np.append(penalties, np.full(len(states), float(sense))), constraints)
