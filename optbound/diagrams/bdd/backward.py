"""The backward pass on a BDD: its probability given the state of each variable, for all variables at once.

Let r(n) be the probability of reaching node n from the root, and P(n) that of going on from n to true. A
path either meets a variable's level in a node, or passes it on an edge. So, given that the variable is down,

    P(root) = Σ_nodes at its level r(n) · P(high child)  +  Σ_edges that pass its level r(edge) · P(its end),

and likewise with the low child given that it is up. Nothing is subtracted. Birnbaum's measure is the sum of
r(n) · (P(high child) − P(low child)), in which the passing edges have cancelled exactly.
The cost is linear in the nodes.
"""

from functools import partial

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram
from optbound.numerics.conditionals import Conditionals, Intervals
from optbound.numerics.interval import EPS
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Budget, OutOfTime
from optbound.runtime.jit import inner, kernel

_WATCHED = 1 << 18  # Tuning: edges; a pass over fewer takes milliseconds, and needs no eye on the clock.
_LEAST = 1e-300  # Proof: a product above this has not underflowed, and so has only a relative error.


def conditionals(diagram: Diagram, table: Floats, budget: Budget) -> Conditionals:
    """Encloses the diagram's probability given each variable, for a row of Bounds for each of them."""
    count, edges = len(diagram.order), 2 * len(diagram.rows)
    budget.reserve(32 * edges)
    found = np.empty((count, 10))
    job = partial(_backward, diagram.rows, diagram.root, diagram.order, table, np.zeros((edges, 4)), found)
    if not budget.run([job], quick=edges < _WATCHED)[0]:
        raise OutOfTime
    return Conditionals(found[:, :4], found[:, 4:8], Intervals(found[:, 8], found[:, 9]))


@inner
def _times(a: float, b: float, upper: int) -> float:
    """A product that errs, where it underflows, in the direction of its end."""
    if a * b > _LEAST:
        return a * b
    return _LEAST if upper and a > 0 and b > 0 else 0.0


@kernel
def _backward(
    rows: Ints32, root: int, order: Ints, table: Floats, edges: Floats, found: Floats, stop: Ints
) -> bool:
    """Column u of `edges` is the lower (0) or upper (1) end of an edge's P, and column 2 + u of its r."""
    count, tiers = len(order), 1
    while 1 << tiers - 1 < count:
        tiers += 1
    # A run of levels is cut where its ends first differ in binary. The place of that bit is its tier, where
    # both ends are marked. Running sums towards the cuts then add each mass to its whole run.
    passing = np.zeros((tiers, count + 1, 4))
    tier_of = np.zeros(1 << tiers, np.int64)
    for bits in range(1, len(tier_of)):
        tier_of[bits] = tier_of[bits >> 1] + 1
    sums = np.zeros((count, 12))  # down, up, and what adds to and takes from each end of the difference

    edges[1, 0] = edges[1, 1] = 1.0
    for edge in range(2, len(edges)):
        if stop[0]:
            return False
        variable = order[rows[edge >> 1, 0]]
        low, high = rows[edge >> 1, 1] ^ (edge & 1), rows[edge >> 1, 2] ^ (edge & 1)
        for u in range(2):
            down = _times(table[variable, u], edges[high, u], u)
            up = _times(table[variable, 2 + u], edges[low, u], u)
            edges[edge, u] = min(1.0, down + up)

    error = (3 * count + 4) * EPS  # Proof: three roundings for each level in a P, and one in applying this.
    for edge in range(len(edges), 1, -1):
        top = edge == len(edges)  # stands for a node above all levels, whose low edge is the root
        if stop[0]:
            return False
        if not top and not edges[edge, 3]:
            continue
        level = -1 if top else rows[edge >> 1, 0]
        for branch in range(1 if top else 2):
            child = root if top else rows[edge >> 1, 1 + branch] ^ (edge & 1)
            first, last = level + 1, rows[child >> 1, 0] - 1
            for u in range(2):
                mass = 1.0
                if not top:
                    reach = min(1.0, edges[edge, 2 + u])
                    mass = _times(reach, table[order[level], 2 - 2 * branch + u], u)
                    for side in range(2):
                        sums[level, 4 - 4 * branch + 2 * side + u] += _times(reach, edges[child ^ side, u], u)
                edges[child, 2 + u] += mass
                for side in range(2 if first <= last else 0):
                    through = _times(mass, edges[child ^ side, u], u)
                    passing[tier_of[first ^ last], first, 2 * side + u] += through
                    if first < last:
                        passing[tier_of[first ^ last], last, 2 * side + u] += through
        for u in range(0 if top else 2):  # the lower end of the difference, and that of its negative
            a, b = rows[edge >> 1, 2 - u] ^ (edge & 1), rows[edge >> 1, 1 + u] ^ (edge & 1)
            least = max(
                edges[a, 0] * (1 - error) - edges[b, 1] * (1 + error),
                edges[b ^ 1, 0] * (1 - error) - edges[a ^ 1, 1] * (1 + error),
            )
            takes = 1 if least < 0 else 0
            sums[level, 8 + 2 * u + takes] += _times(min(1.0, edges[edge, 2 + takes]), abs(least), takes)

    for tier in range(1, tiers):
        half = 1 << tier - 1
        for rising in range(1, count):
            falling = count - rising
            for column in range(4):
                if not rising & half and rising & half - 1:
                    passing[tier, rising, column] += passing[tier, rising - 1, column]
                if falling & half and falling & half - 1:
                    passing[tier, falling - 1, column] += passing[tier, falling, column]
    # Proof: a term is rounded once by each edge into a node on its path and by each that it is added to,
    # a few times for each level, and once for each tier. EPS is twice the error of one rounding.
    error = (4 * len(edges) + 8 * count + tiers + 8) * EPS
    for level in range(count):
        for column in range(8):
            total = sums[level, column]
            for tier in range(tiers):
                total += passing[tier, level, column & 3]
            found[order[level], column] = min(1.0, total * (1 + error if column & 1 else 1 - error))
        found[order[level], 8] = sums[level, 8] * (1 - error) - sums[level, 9] * (1 + error)
        found[order[level], 9] = sums[level, 11] * (1 + error) - sums[level, 10] * (1 - error)
    return True
