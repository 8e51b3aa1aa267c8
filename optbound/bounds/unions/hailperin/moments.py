"""Hailperin's program for a union of events that are known singly and in pairs.

For any weights, h(x) = Σ_{i≤j} w_ij x_i x_j has a known mean and is zero when no event occurs. So
Pr(union) · min h ≤ E h ≤ Pr(union) · max h, with the extremes taken over all other states, by enumeration.
That limits the program to the likeliest events. The others join the upper end as in Hunter's bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from optbound.bounds.unions.hailperin.exact import BITS, at_most, checked, whole
from optbound.bounds.unions.method import Selection, event_family
from optbound.errors import InfeasibleChoice, ModelError
from optbound.numerics import interval_arrays
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends
from optbound.solvers.problems import Constraints, Floats, Ints, LinearProgram, Outcome, rescaled
from optbound.solvers.subset import quadratic_values

_SIZES = (8, 12, 16, 20)  # the numbers of events that are tried in turn
_COLUMNS = 300  # taken in at a time
_PENALTY = 1e4  # for missing a probability; it keeps the program feasible and its duals bounded
_TOLERANCE = 1e-7


def bound(question: EventQuestion, end: str, choice: Choice) -> Bounds:
    """Raises ModelError if the weights prove that no law has the given probabilities."""
    if "weights" not in choice:
        return UNKNOWN
    assert question.joint is not None
    family, rows = event_family(question), choice["weights"]
    events = family.find(choice.get("events"))
    others, size = family.others(events), len(events)
    shape = [len(row) if isinstance(row, list) else None for row in rows] if isinstance(rows, list) else None
    if not 1 <= size <= _SIZES[-1] or shape != list(range(size, 0, -1)):
        raise InfeasibleChoice(f"the weights must be the upper triangle for 1 to {_SIZES[-1]} events")
    weights = [checked(weight, -(2**BITS)) for row in rows for weight in row]
    values = _values(np.array(weights, np.float64), size)[1:]  # whole numbers below 2^53, so exact
    lows, highs = (_moments(matrix, events).tolist() for matrix in question.joint)
    terms = [sorted((w * Fraction(a), w * Fraction(b))) for w, a, b in zip(weights, lows, highs, strict=True)]
    if end == "upper":
        if values.min() <= 0:
            return UNKNOWN
        inside = sum((most for _, most in terms), Fraction(0)) / int(values.min())
        return at_most(inside + Fraction(_beyond(question, events, others)))
    mean, peak = sum((least for least, _ in terms), Fraction(0)), max(0, int(values.max()))
    if mean > peak * min(
        Fraction(1), Fraction(interval_arrays.sum_up(family.table[events, interval_arrays.Q_HI].tolist()))
    ):
        involved = np.unique(events[np.column_stack(np.triu_indices(size))[np.flatnonzero(weights)]]) + 1
        raise ModelError(
            f"{', '.join(question.model.sources) or question.model.name}: system.joint: no distribution has "
            f"these probabilities for events {', '.join(map(str, involved.tolist()))} together"
        )
    return at_most(1 - mean / peak).complement() if peak else UNKNOWN


def _beyond(question: EventQuestion, events: Ints, others: Ints) -> float:
    """The most that the other events add: each its own probability, less its overlap with an earlier one."""
    assert question.joint is not None
    others = others[np.argsort(-question.table[others, interval_arrays.Q_HI], kind="stable")]
    overlaps = question.joint[0][np.ix_(others, np.append(events, others))]
    saved = np.tril(overlaps, len(events) - 1).max(axis=1, initial=0.0)
    return interval_arrays.sum_up(np.append(question.table[others, interval_arrays.Q_HI], -saved).tolist())


def select(
    question: EventQuestion, end: str, budget: Budget, backend: str | None
) -> Iterator[tuple[Bounds, Selection]]:
    assert question.joint is not None
    ranking = event_family(question).ranking
    states = np.zeros(0, np.int64)
    for size in sorted({min(size, len(ranking)) for size in _SIZES}):
        events = ranking[:size]
        targets = rescaled(_moments(np.add(*question.joint), events), 10)
        first, second = np.triu_indices(size)
        states = np.union1d(states, 1 << first | 1 << second)
        for sense in (1,) if end == "upper" else (-1, 0):
            for duals, outcome, used in _generate(targets, size, sense, states, budget, backend):
                weights = iter(whole(duals if end == "upper" else -duals).tolist())
                rows = [[next(weights) for _ in range(length)] for length in range(size, 0, -1)]
                choice = {"events": (events + 1).tolist(), "weights": rows}
                bounds, states = bound(question, end, choice), used
                if sense:
                    yield bounds, Selection(choice, outcome, size < len(ranking))
            if outcome.values is None:
                return
            # If every probability was met, there is no need to look for a proof that they cannot be.
            if outcome.values[: 2 * len(targets)].sum() < _TOLERANCE:
                break


def _generate(
    targets: Floats, size: int, sense: int, states: Ints, budget: Budget, backend: str | None
) -> Iterator[tuple[Floats, Outcome, Ints]]:
    """Maximise `sense` times the union, adding states that the duals undervalue. Yields those in use too."""
    seconds = 0.0
    while True:
        outcome = backends.solve(
            _program(targets, size, sense, states), budget.within(0.9 * budget.remaining()), backend
        )
        outcome = replace(outcome, seconds=(seconds := seconds + outcome.seconds))
        if outcome.duals is None or outcome.values is None or not outcome.optimal:
            yield 0 * targets, replace(outcome, values=None, optimal=False), states
            if outcome.late:
                raise OutOfTime
            return
        excess = _values(outcome.duals, size) - sense
        own = excess[states]
        excess[states] = excess[0] = 0.0
        fresh = np.flatnonzero(excess < -_TOLERANCE)
        if len(fresh) > _COLUMNS:
            fresh = fresh[np.argpartition(excess[fresh], _COLUMNS)[:_COLUMNS]]
        used = states[outcome.values[2 * len(targets) :] > 0]
        yield outcome.duals, replace(outcome, optimal=not len(fresh)), used
        if not len(fresh):
            return
        spared = np.argsort(own, kind="stable")[: 5 * _COLUMNS]
        states = (
            np.union1d(np.append(states[spared], used), fresh)
            if len(states) > 8 * _COLUMNS
            else np.append(states, fresh)
        )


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
    objective = np.append(
        np.full(2 * count, -_PENALTY if sense else -1.0), np.full(len(states), float(sense))
    )
    return LinearProgram(objective, constraints)


def _moments(matrix: Floats, events: Ints) -> Floats:
    first, second = np.triu_indices(len(events))
    return matrix[events[first], events[second]]


def _values(weights: Floats, size: int) -> Floats:
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size)] = weights
    return quadratic_values(matrix)
