"""The probabilities of a plan's registers."""

from collections.abc import Sequence

import numpy as np

from optbound.numerics.interval import EPS, TINY, Bounds, widen_down, widen_up
from optbound.runtime.jit import Floats
from optbound.structure.network.reduce import NetworkReduction, Operation

Pair = tuple[float, float]  # q and p, within one rounding of two numbers that sum to 1

UP: Pair = (0.0, 1.0)
DOWN: Pair = (1.0, 0.0)
WORSE, BETTER = 1, -1
_SLACK = 8  # an operation and its inputs have at most twelve roundings, of half an EPS each


def chances(plan: NetworkReduction, marginals: Sequence[Bounds]) -> Floats:
    """A row (q, p, q, p) for each register: no better than the worst case, then no worse than the best.

    Reliability grows with every register's p, so the two ends of the ranges go through the plan apart.
    """
    return np.hstack([_corner(plan, marginals, WORSE), _corner(plan, marginals, BETTER)])


def end_of(bounds: Bounds, outward: int) -> Pair:
    return (bounds.q_hi, bounds.p_lo) if outward == WORSE else (bounds.q_lo, bounds.p_hi)


def between(q_hi: float, p_lo: float, q_lo: float, p_hi: float) -> Bounds:
    """The bounds from a worse pair and a better one."""
    return Bounds.of(widen_down(q_lo, 1), widen_up(q_hi, 1), widen_down(p_lo, 1), widen_up(p_hi, 1))


def combine(operation: Operation, a: Pair, b: Pair, outward: int) -> Pair:
    """The operation on independent a and b, moved a little towards WORSE or BETTER unless it is exact."""
    if 0 in b:
        a, b = b, a
    (qa, pa), (qb, pb) = a, b
    if qa == 0 or pa == 0:  # certain, so it decides or drops out
        return a if (qa == 0) == (operation is Operation.PARALLEL) else b
    if operation is Operation.SERIES:
        q, p = qa + pa * qb, pa * pb
    elif operation is Operation.PARALLEL:
        q, p = qa * qb, pa + qa * pb
    else:
        either = pa + qa * pb
        q, p = (pa * qb + qa * pb) / either, pa * (pb / either)
    if q <= p:
        q = max(0.0, q + outward * _SLACK * (q * EPS + TINY))
        return q, 1 - q
    p = max(0.0, p - outward * _SLACK * (p * EPS + TINY))
    return 1 - p, p


def _corner(plan: NetworkReduction, marginals: Sequence[Bounds], outward: int) -> list[Pair]:
    pairs = [*(end_of(marginal, outward) for marginal in marginals), UP]
    for operation, a, b in plan.operations:
        pairs.append(combine(operation, pairs[a], pairs[b], outward))
    return pairs
