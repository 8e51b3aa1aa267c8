"""Hailperin's bound when only the marginals are known.

Give each literal a weight w ≥ 0. If every implicant of an event weighs at least W, Markov's inequality says
Pr(event) ≤ Σ w · Pr(literal) / W. The best weights are the dual of packing probability into the implicants
without exceeding any literal's, and such a packing always extends to a joint law, so the bound is sharp.
"""

import operator
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from optbound.bounds.unions.hailperin.exact import at_most, check_weights, read_weight
from optbound.bounds.unions.hailperin.implicants import implicants_of
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import exact_upper_ends
from optbound.questions.events import EventQuestion
from optbound.questions.question import Choice
from optbound.questions.unions.lists import Asked
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

_STATES = ("down", "up")


@dataclass(frozen=True, eq=False)
class LiteralWeights:
    """Whole weights: at 2c for component c being down, and at 2c + 1 for its being up."""

    weights: Ints

    def bound(self, question: Asked, end: str, budget: Budget) -> Bounds:
        """The upper end from the implicants of failure, or the lower end from those of success."""
        check_weights(self.weights, 0)
        ways = implicants_of(question, end == "upper", budget)
        most = markov_bound(question.table, self.weights, ways.lightest(self.weights, budget)[1])
        bounds = at_most(most).plus_at_most(ways.rest).upper_only()
        return bounds if end == "upper" else bounds.complement()

    def to_json(self, question: Asked) -> Choice:
        names, by_state = _names(question), self.weights.reshape(-1, 2).T
        return {
            state: {names[c]: int(weights[c]) for c in np.flatnonzero(weights).tolist()}
            for state, weights in zip(_STATES, by_state, strict=True)
            if weights.any()
        } or {"down": {}}

    @classmethod
    def from_json(cls, question: Asked, saved: Choice) -> Self:
        index = {name: component for component, name in enumerate(_names(question))}
        weights = np.zeros(2 * len(index), np.int64)
        for up, state in enumerate(_STATES):
            named = saved.get(state, {})
            if not isinstance(named, dict) or not index.keys() >= named.keys():
                raise InfeasibleChoice(f"{state!r} must give weights to components of the model")
            weights[[2 * index[name] + up for name in named]] = list(map(read_weight, named.values()))
        return cls(weights)


def markov_bound(table: Floats, weights: Ints, least: int | None) -> Fraction:
    """The bound on the implicants' probability, if none weighs less than `least`. None: there are none."""
    if not least:
        return Fraction(least is not None)
    literals = np.flatnonzero(weights)
    terms = map(operator.mul, weights[literals].tolist(), exact_upper_ends(table, literals))
    return min(sum(terms, Fraction(0)) / least, Fraction(1))


def _names(question: Asked) -> tuple[str, ...]:
    if isinstance(question, EventQuestion):
        return tuple(str(number) for number in range(1, len(question.table) + 1))
    return question.names
