"""The probabilities of a reduced network's elements."""

import numpy as np

from optbound.numerics.interval import ALWAYS, EPS, NEVER, TINY, Bounds, widen_down, widen_up
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.jit import bare_kernel, inner
from optbound.structure.network.reduce import PARALLEL, SERIES

Pair = tuple[float, float]  # q and p, within one rounding of two numbers that sum to 1

UP, DOWN = (NEVER.q_lo, NEVER.p_hi), (ALWAYS.q_hi, ALWAYS.p_lo)
WORSE, BETTER = 1, -1  # towards the upper end of the unreliability, and towards the lower
NO_OPERATIONS = np.zeros((0, 3), np.int64)
_SLACK = 8  # Proof: an operation and its inputs have at most twelve roundings, of half an EPS each


def element_table(marginals: Floats, operations: Ints = NO_OPERATIONS) -> Floats:
    """For each element a row (q, p, q, p): no better than its worst case, then no worse than its best.

    `marginals` has a row of Bounds for each component. The unreliability grows with every element's q, so
    the two ends of the ranges go through the operations apart.
    """
    table = np.empty((len(marginals) + 1 + len(operations), 4))
    table[: len(marginals)], table[len(marginals)] = marginals[:, [Q_HI, P_LO, Q_LO, P_HI]], UP + UP
    if len(operations):
        _operate(table, operations)
    return table


def end_of(bounds: Bounds, outward: int) -> Pair:
    return (bounds.q_hi, bounds.p_lo) if outward == WORSE else (bounds.q_lo, bounds.p_hi)


def between(q_hi: float, p_lo: float, q_lo: float, p_hi: float) -> Bounds:
    """The bounds from a worse pair and a better one."""
    return Bounds.of(widen_down(q_lo, 1), widen_up(q_hi, 1), widen_down(p_lo, 1), widen_up(p_hi, 1))


def combine(operation: int, a: Pair, b: Pair, outward: int) -> Pair:
    """The operation on independent a and b, moved a little towards WORSE or BETTER unless it is exact."""
    if b[0] == 0 or b[1] == 0:
        a, b = b, a
    (qa, pa), (qb, pb) = a, b
    if qa == 0 or pa == 0:  # certain, so it decides or drops out
        return a if (qa == 0) == (operation == PARALLEL) else b
    if operation == SERIES:
        q, p = qa + pa * qb, pa * pb
    elif operation == PARALLEL:
        q, p = qa * qb, pa + qa * pb
    else:
        either = pa + qa * pb
        q, p = (pa * qb + qa * pb) / either, pa * (pb / either)
    if q <= p:
        q = max(0.0, q + outward * _SLACK * (q * EPS + TINY))
        return q, 1 - q
    p = max(0.0, p - outward * _SLACK * (p * EPS + TINY))
    return 1 - p, p


_combine = inner(combine)


@bare_kernel
def _operate(table: Floats, operations: Ints) -> None:
    first = len(table) - len(operations)
    for row in range(len(operations)):
        operation, a, b = operations[row, 0], operations[row, 1], operations[row, 2]
        for q, outward in (0, WORSE), (2, BETTER):
            x, y = (table[a, q], table[a, q + 1]), (table[b, q], table[b, q + 1])
            table[first + row, q], table[first + row, q + 1] = _combine(operation, x, y, outward)
