"""The minimal sets of a BDD in a case in which some of its variables are fixed."""

from dataclasses import dataclass, replace

import numpy as np

from optbound.diagrams import zdd
from optbound.diagrams.bdd.truncated import BoundingBdd
from optbound.diagrams.cut_sets import SetDiagram
from optbound.model.systems import Sets
from optbound.numerics.interval import Interval, widen_up
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget

Fixed = tuple[tuple[int, bool], ...]  # variables, each with whether it is true

FEW_SETS = 30  # Tuning: a case with no more is not worth splitting
_MOST_ROWS = 4_000_000  # Tuning: of the ZDD, about two seconds' work


@dataclass(frozen=True, eq=False)
class Case:
    """The heaviest minimal sets of variables that make `bdd` true in one case, with all the others false.

    A set weighs the product of its `weights`. `total` bounds the weight of all, and `unlisted` the
    probability that one of those left out occurs, for independent variables. If the BDD is not monotone, some
    sets may not be minimal, but every state that makes it true still holds one.
    """

    bdd: BoundingBdd
    fixed: Fixed
    weights: Floats
    sets: Sets
    unlisted: float
    total: float


def sets_in_case(bdd: BoundingBdd, fixed: Fixed, weights: Floats, limit: int, budget: Budget) -> Case | None:
    """At most `limit` sets, or None if they take too much work to find."""
    order, rows = bdd.diagram.order, bdd.diagram.rows.copy()
    for variable, true in fixed:  # both edges of its nodes then lead where that value does
        own = np.flatnonzero(rows[:, 0] == np.flatnonzero(order == variable)[0])
        rows[own, 2 - true] = rows[own, 1 + true]
    diagram = replace(bdd.diagram, rows=rows)
    if (family := zdd.minimal_sets(diagram, _MOST_ROWS, True, budget)) is None:
        return None
    found = SetDiagram(*family, order, weights[order], None, diagram)
    sets, unlisted = found.heaviest(limit, 0.0, budget)
    if unlisted and len(sets):
        # Proof: none left out is heavier than one listed, up to rounding, and 1 − w ≥ exp(−w / (1 − w)).
        heaviest = 2 * float(sets.reduce(np.multiply, weights).min()) + 1e-300
        if heaviest < 0.5:
            unlisted = min(unlisted, -(-unlisted / (1 - Interval.of(heaviest))).expm1().lower)
    # Proof: each level rounds a product and a sum, and each product of each set may underflow.
    total = widen_up(found.power_sum(1), 2 * len(order) + 1, found.count * len(order))
    return Case(bdd, fixed, weights, sets.tuples(), unlisted, total)
