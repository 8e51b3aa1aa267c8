"""Hailperin's bound on a union of events that are known singly and in pairs.

For any weights, h(x) = Σ_{i≤j} w_ij x_i x_j has a known mean and is zero when no event occurs. So
Pr(union) · min h ≤ E h ≤ Pr(union) · max h, with the extremes taken over all other states, by enumeration.
That limits the weights to a few events. The others join the upper end as in Hunter's bound.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from optbound.bounds.unions.hailperin.exact import BITS, at_most, check_weights, read_weight
from optbound.errors import InfeasibleChoice, ModelError
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.numerics.interval_arrays import Q_HI, quadratic_values, sum_up
from optbound.questions.events import EventQuestion
from optbound.questions.question import Choice
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.lists import Asked, event_family
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

_MOST = 20  # Proof: so few events have fewer than 2^13 weights, so h is computed exactly (see BITS).


@dataclass(frozen=True, eq=False)
class PairWeights:
    """Some events, and a whole weight for each pair i ≤ j of them: an upper triangle, row by row."""

    events: Ints
    weights: Ints

    def bound(self, question: Asked, end: str, budget: Budget) -> Bounds:
        """Raises ModelError if the weights prove that no law has the given probabilities."""
        assert isinstance(question, EventQuestion) and question.joint is not None
        events, size, table = self.events, len(self.events), question.table
        others, (first, second) = event_family(question).others(events), np.triu_indices(size)
        if size > _MOST or len(self.weights) != len(first):
            raise InfeasibleChoice(f"the weights must be the upper triangle for at most {_MOST} events")
        check_weights(self.weights, -(2**BITS))
        if not size:
            return UNKNOWN
        matrix = np.zeros((size, size))
        matrix[first, second] = self.weights
        values = quadratic_values(matrix)[1:]
        lows, highs = (joint[events[first], events[second]].tolist() for joint in question.joint)
        ends = zip(self.weights.tolist(), lows, highs, strict=True)
        terms = [sorted((w * Fraction(a), w * Fraction(b))) for w, a, b in ends]
        if end == "upper":
            if values.min() <= 0:
                return UNKNOWN
            inside = sum((most for _, most in terms), Fraction(0)) / int(values.min())
            return at_most(inside + Fraction(_beyond(table, question.joint[0], events, others)))
        mean, peak = sum((least for least, _ in terms), Fraction(0)), max(0, int(values.max()))
        if mean > peak * min(Fraction(1), Fraction(sum_up(table[events, Q_HI].tolist()))):
            involved = np.unique(events[np.argwhere(matrix)]) + 1
            raise ModelError(
                f"{', '.join(question.model.sources) or question.model.name}: system.joint: no distribution "
                f"has these probabilities for events {', '.join(map(str, involved.tolist()))} together"
            )
        return at_most(1 - mean / peak).complement() if peak else UNKNOWN

    def to_json(self, question: Asked) -> Choice:
        weights = iter(self.weights.tolist())
        rows = [[next(weights) for _ in range(length)] for length in range(len(self.events), 0, -1)]
        return {"events": (self.events + 1).tolist(), "weights": rows}

    @classmethod
    def from_json(cls, question: Asked, saved: Choice) -> Self:
        events, rows = Labels(len(question.table)).find(saved.get("events", [])), saved.get("weights", [])
        shape = [isinstance(row, list) and len(row) for row in rows] if isinstance(rows, list) else None
        if shape != list(range(len(events), 0, -1)):
            raise InfeasibleChoice("the weights must be the upper triangle for the events")
        return cls(events, np.array([read_weight(weight) for row in rows for weight in row], np.int64))


def _beyond(table: Floats, least_joint: Floats, events: Ints, others: Ints) -> float:
    """The most that the other events add: each its own probability, less its overlap with an earlier one."""
    others = others[np.argsort(-table[others, Q_HI], kind="stable")]
    overlaps = least_joint[np.ix_(others, np.append(events, others))]
    saved = np.tril(overlaps, len(events) - 1).max(axis=1, initial=0.0)
    return sum_up(np.append(table[others, Q_HI], -saved).tolist())
