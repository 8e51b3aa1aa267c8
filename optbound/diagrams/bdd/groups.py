"""The probability of a diagram whose variables fall into groups, dependent inside and mutually independent.

The members of a group take consecutive levels, the rarest first. Below a node, the expectation over the
later groups is a function h of the group's remaining members. Each node carries an affine function
b + Σ y_j x_j ≥ h(x), where x_j says that member j is in its less likely state. Whatever the joint law,
E h ≤ b + Σ y_j E x_j: a feasible dual of Hailperin's program, which is optimal where the members only
reinforce each other, or only stand in for each other.

If the members are associated and h rises with each, then also

    E h ≤ max h − Pr(x_j = 0) · (max h − E h(x_j = 0)).

Lower bounds are upper bounds on −h. Every operation rounds upward.
"""

from collections.abc import Sequence

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.model.gates import Polarity
from optbound.numerics.interval import EPS, TINY, Bounds
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.jit import inner, kernel


class GroupedDiagram:
    """A diagram in a `gathered` order. `signs` are those of the circuit that the diagram equals or bounds."""

    def __init__(self, diagram: Diagram, dependence: Dependence, signs: Sequence[int]) -> None:
        self._diagram = diagram
        count = len(diagram.order)
        self._ends, self._associated = np.arange(1, count + 2), np.zeros(count + 1, np.int64)
        level_of = np.argsort(diagram.order)
        for group in dependence.groups:
            levels = level_of[list(group.members)]
            if np.ptp(levels) >= len(levels):
                raise InfeasibleChoice("an order does not keep the members of a dependent group together")
            self._ends[levels] = levels.max() + 1
            rising = all(signs[member] == Polarity.POSITIVE for member in group.members)
            self._associated[levels] = rising and group.assumption == "associated"
        self._starts = np.append(0, np.cumsum(self._ends[diagram.rows[:, 0]] - diagram.rows[:, 0]))

    @property
    def slopes(self) -> int:
        """The number of coefficients y, which decides both time and memory."""
        return 2 * int(self._starts[-1])

    def probability(self, table: Floats) -> Bounds:
        rows, root, by_level = self._diagram.rows, self._diagram.root, table[self._diagram.order]

        def most(edge: int, sign: float) -> float:
            rising = (sign > 0) == (edge == root)
            return _most(rows, edge, sign, rising, by_level, self._ends, self._associated, self._starts)

        return Bounds.of(
            0.0 - most(root, -1.0), most(root, 1.0), 0.0 - most(root ^ 1, -1.0), most(root ^ 1, 1.0)
        )


@inner
def _plus(a: float, b: float) -> float:
    # Proof: a sum errs by at most EPS / 2 of itself, so adding EPS of it reaches the next double.
    total = a + b
    return total if a == 0 or b == 0 else total + abs(total) * EPS


@inner
def _times(value: float, least: float, most: float) -> float:
    """At least `value` times any factor from `least` to `most`."""
    factor = most if value > 0 else least
    if value == 0 or factor == 0 or factor == 1:
        return value * factor
    # Proof: the product and this sum each err by at most EPS / 2 of the product, or by an underflow.
    return value * factor + (abs(value * factor) * (2 * EPS) + 2 * TINY)


@kernel
def _most(
    rows: Ints32,
    root: int,
    sign: float,
    rising: bool,
    table: Floats,
    ends: Ints,
    associated: Ints,
    starts: Ints,
) -> float:
    """An upper bound on the expectation of `sign` times the root's function.

    `ends` has the level after each level's group, and `starts` where each row's slopes begin. For each edge,
    `mean` bounds E h, `peak` bounds max h, and `base` is b. A child with no width lies past the group.
    """
    mean, base, peak = np.zeros(2 * len(rows)), np.zeros(2 * len(rows)), np.zeros(2 * len(rows))
    slopes = np.empty(2 * starts[-1])  # for each edge, from its group's last level up to its own
    mean[1] = sign
    for edge in range(2, 2 * len(rows)):
        level, end = rows[edge >> 1, 0], ends[rows[edge >> 1, 0]]
        low, high = rows[edge >> 1, 1] ^ (edge & 1), rows[edge >> 1, 2] ^ (edge & 1)
        usual, rare = (low, high) if table[level, 1] <= table[level, 3] else (high, low)
        usual_width, rare_width = end - rows[usual >> 1, 0], end - rows[rare >> 1, 0]
        base[edge] = base[usual] if usual_width > 0 else mean[usual]
        peak[edge] = max(
            peak[usual] if usual_width > 0 else mean[usual], peak[rare] if rare_width > 0 else mean[rare]
        )
        own = _plus(base[rare] if rare_width > 0 else mean[rare], -base[edge])
        total = base[edge]
        for step in range(end - level):
            slope = own
            if step < end - level - 1:
                slope = slopes[2 * (starts[usual >> 1] + step) + (usual & 1)] if step < usual_width else 0.0
                other = slopes[2 * (starts[rare >> 1] + step) + (rare & 1)] if step < rare_width else 0.0
                own = _plus(own, max(0.0, _plus(other, -slope)))
            slopes[2 * (starts[edge >> 1] + step) + (edge & 1)] = slope
            member = end - 1 - step
            column = 0 if table[member, 1] <= table[member, 3] else 2
            total = _plus(total, _times(slope, table[member, column], table[member, column + 1]))
        total = min(total, peak[edge])
        if associated[level]:
            lesser, greater, column = (low, high, 0) if rising else (high, low, 2)
            floor, ceiling = mean[lesser], peak[edge]
            gain = _times(_plus(ceiling, -floor), table[level, column], table[level, column + 1])
            loss = _times(_plus(floor, -ceiling), table[level, 2 - column], table[level, 3 - column])
            total = min(min(total, mean[greater]), min(_plus(floor, gain), _plus(ceiling, loss)))
        mean[edge] = total
    return float(mean[root])
