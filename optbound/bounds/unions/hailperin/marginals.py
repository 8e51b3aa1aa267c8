"""Hailperin's program when only the marginals are known.

Give each literal a weight w ≥ 0. If every implicant of an event weighs at least W, Markov's inequality says
Pr(event) ≤ Σ w · Pr(literal) / W. The best weights are the dual of packing probability into the implicants
without exceeding any literal's, and such a packing always extends to a joint law, so the bound is sharp.
"""

import operator
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from optbound.bounds.unions.hailperin.exact import at_most, checked, whole
from optbound.bounds.unions.hailperin.implicants import implicants
from optbound.bounds.unions.hailperin.packing import capacities_of, pack
from optbound.bounds.unions.method import Asked, Selection
from optbound.errors import InfeasibleChoice
from optbound.numerics import interval_arrays
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends
from optbound.solvers.problems import Ints, Outcome

_STATES = ("down", "up")
_COLUMNS = 1000  # taken in at a time
_ROUNDING, _TOLERANCE = 1e-12, 1e-7
_SHORTFALL = 1e-6  # of the bound against the packing, up to which it counts as the optimum
_CENTRING = 0.75


def bound(question: Asked, end: str, choice: Choice) -> Bounds:
    index = {name: component for component, name in enumerate(_names(question))}
    weights = np.zeros(2 * len(index), np.int64)
    for up, state in enumerate(_STATES):
        named = choice.get(state, {})
        if not isinstance(named, dict) or not index.keys() >= named.keys():
            raise InfeasibleChoice(f"{state!r} must give weights to components of the model")
        weights[[2 * index[name] + up for name in named]] = [checked(w, 0) for w in named.values()]
    if "down" not in choice and "up" not in choice:
        return UNKNOWN
    ways = implicants(question, end == "upper", Budget())
    return _bounds(_markov(question, weights, ways.lightest(weights, _COLUMNS, Budget())[1]), ways.rest, end)


def _markov(question: Asked, weights: Ints, least: int | None) -> Fraction:
    """The bound on the implicants' probability, if none weighs less than `least`."""
    if not least:
        return Fraction(least is not None)
    literals = np.flatnonzero(weights)
    terms = map(operator.mul, weights[literals].tolist(), capacities_of(question.table, literals))
    return min(sum(terms, Fraction(0)) / least, Fraction(1))


def _bounds(most: Fraction, rest: float, end: str) -> Bounds:
    bounds = at_most(most).plus_at_most(rest).upper_only()
    return bounds if end == "upper" else bounds.complement()


def select(
    question: Asked, end: str, budget: Budget, backend: str | None
) -> Iterator[tuple[Bounds, Selection]]:
    ways, names = implicants(question, end == "upper", budget), _names(question)
    capacities = question.table[:, [interval_arrays.Q_HI, interval_arrays.P_HI]].ravel()
    # The first columns are the likeliest implicants.
    weights = np.rint(-np.log(np.maximum(capacities, 1e-320)) * 2**20).astype(np.int64)
    found, least = ways.lightest(weights, _COLUMNS, budget)
    columns, seconds = dict.fromkeys(found), 0.0
    if least is None or () in columns:
        nothing = Outcome(optimal=True, backend=backend or backends.LINEAR[0])
        yield (
            _bounds(Fraction(bool(columns)), ways.rest, end),
            Selection({"down": {}}, nothing, not ways.exact),
        )
        return
    # The duals leave most of a large system unweighted, and then bound nothing. Searching between them and
    # the best weights so far gives a bound in every round, and better columns.
    centre, best = ways.cover(capacities, budget), Fraction(1)
    if centre is not None:
        weights = whole(centre)
        best = _markov(question, weights, ways.lightest(weights, _COLUMNS, budget)[1])
        first = Selection(_choice(names, weights), Outcome(backend=backend or backends.LINEAR[0]))
        yield _bounds(best, ways.rest, end), first
    while True:
        duals, total, unit, outcome = pack(list(columns), question.table, budget, backend)
        outcome = replace(outcome, seconds=(seconds := seconds + outcome.seconds))
        if duals is None or best - total <= _ROUNDING * unit:
            yield UNKNOWN, Selection({}, outcome, not ways.exact)  # what was yielded before stands
            if outcome.late:
                raise OutOfTime
            return
        for point in [duals] if centre is None else [_CENTRING * centre + (1 - _CENTRING) * duals, duals]:
            weights = whole(point)
            found, least = ways.lightest(weights, _COLUMNS, budget)
            fresh = [way for way in found if duals[list(way)].sum() < 1 - _TOLERANCE and way not in columns]
            most = _markov(question, weights, least)
            if least and most < best:
                centre, best = weights / least, most
            done = point is duals and not fresh
            proven = done and best - total <= _TOLERANCE * unit + _SHORTFALL * min(total, 1 - total)
            selection = Selection(_choice(names, weights), replace(outcome, optimal=proven), not ways.exact)
            yield _bounds(most, ways.rest, end), selection
            if done:
                return
            if fresh:
                columns |= dict.fromkeys(fresh)
                break


def _choice(names: tuple[str, ...], weights: Ints) -> Choice:
    return {
        state: {names[c]: int(weights[2 * c + up]) for c in np.flatnonzero(weights[up::2]).tolist()}
        for up, state in enumerate(_STATES)
        if weights[up::2].any()
    }


def _names(question: Asked) -> tuple[str, ...]:
    if isinstance(question, EventQuestion):
        return tuple(str(number) for number in range(1, len(question.table) + 1))
    return question.names
