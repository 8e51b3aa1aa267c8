"""Outward-rounded arithmetic on many probabilities at once.

A table has one row (q_lo, q_hi, p_lo, p_hi) for each event, like `Bounds`. Runs of consecutive rows are
given by their first indices, and none is empty.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from optbound.numerics.interval import EPS, TINY, Bounds, down, up
from optbound.runtime.arrays import Floats, Ints

Q_LO, Q_HI, P_LO, P_HI = range(4)
LOWER_ENDS = np.array([True, False, True, False])  # the columns of a table that are lower ends
ONE_RUN = np.zeros(1, np.int64)

# Proof: NumPy's log1p and expm1 err by at most 4 ulps each, that is 8 roundings. An error in the sum of the
# logarithms is not magnified, since 1 − exp(−s) grows more slowly than s.
LIBM = 16


def below(x: Floats, roundings: int) -> Floats:
    """A lower bound on non-negative sums of products that were computed as x, each in so many steps."""
    return np.maximum(0.0, x * (1 - (roundings + 1) * EPS) - (roundings + 1) * TINY)


def above(x: Floats, roundings: int) -> Floats:
    return x * (1 + (roundings + 1) * EPS) + (roundings + 1) * TINY


def outward(table: Floats, roundings: int) -> Floats:
    """A table whose entries were computed in so many steps, with each end moved to its safe side."""
    return np.where(LOWER_ENDS, below(table, roundings), above(table, roundings))


def difference_up(added: Floats, taken: Floats, terms: int) -> Floats:
    """An upper bound on the difference of two sums, each computed from at most `terms` non-negative terms."""
    return np.where(added > 0, np.nextafter(above(added, terms) - below(taken, terms), np.inf), 0.0)


def sum_up(terms: Iterable[float]) -> float:
    total = math.fsum(terms)  # correctly rounded, so zero only if the sum is
    return total and up(total)


def sum_down(terms: Iterable[float]) -> float:
    total = math.fsum(terms)
    return total and down(total)


def one_minus_down(x: Floats) -> Floats:
    """For x in [0, 1]. Subtracting a second time is exact, which shows the way the first was rounded."""
    rest = 1 - x
    return np.where(1 - rest < x, np.nextafter(rest, 0), rest)


def one_minus_up(x: Floats) -> Floats:
    rest = 1 - x
    return np.where(1 - rest > x, np.nextafter(rest, 1), rest)


def table_of(
    q_lo: Floats | float = 0.0,
    q_hi: Floats | float = 1.0,
    p_lo: Floats | float = 0.0,
    p_hi: Floats | float = 1.0,
) -> Floats:
    """Clip to [0, 1] and let each side tighten the other. At least one argument is an array."""
    table = np.empty((np.broadcast(q_lo, q_hi, p_lo, p_hi).size, 4))
    table[:, Q_LO], table[:, Q_HI], table[:, P_LO], table[:, P_HI] = q_lo, q_hi, p_lo, p_hi
    table.clip(0.0, 1.0, out=table)
    lows, highs = table[:, ::2], table[:, 1::2]
    lows[:] = np.maximum(lows, one_minus_down(highs[:, ::-1]))
    highs[:] = np.minimum(highs, one_minus_up(lows[:, ::-1]))
    return table


def complement(table: Floats) -> Floats:
    return table[:, [P_LO, P_HI, Q_LO, Q_HI]]


def meet(a: Floats, b: Floats) -> Floats:
    return np.where([True, False, True, False], np.maximum(a, b), np.minimum(a, b))


def corner(table: Floats, upper: bool) -> Floats:
    """Enclosures of one point at the upper or the lower end of each range."""
    q, p = (table[:, Q_HI], table[:, P_LO]) if upper else (table[:, Q_LO], table[:, P_HI])
    rare = q <= p
    return table_of(np.where(rare, q, 0), np.where(rare, q, 1), np.where(rare, 0, p), np.where(rare, 1, p))


def exact_upper_ends(table: Floats, literals: Ints) -> list[Fraction]:
    """The most probability that each literal has: 2k is the event of row k, and 2k + 1 its complement."""
    most, others = (table[:, ends].ravel()[literals].tolist() for ends in ([Q_HI, P_HI], [P_LO, Q_LO]))
    return [min(Fraction(a), 1 - Fraction(b)) for a, b in zip(most, others, strict=True)]


def all_of(table: Floats, starts: Ints) -> Floats:
    """The intersection of each run of independent events."""
    longest = int(np.diff(starts, append=len(table)).max(initial=0))
    q = np.multiply.reduceat(table[:, :2], starts)
    with np.errstate(divide="ignore"):
        p = 0.0 - np.expm1(np.add.reduceat(np.log1p(-table[:, 2:]), starts))
    steps = longest + LIBM
    return table_of(
        below(q[:, 0], longest),
        np.minimum(above(q[:, 1], longest), np.minimum.reduceat(table[:, Q_HI], starts)),
        np.maximum(below(p[:, 0], steps), np.maximum.reduceat(table[:, P_LO], starts)),
        np.where(p[:, 1] > 0, above(p[:, 1], steps), 0.0),
    )


def any_of(table: Floats, starts: Ints) -> Floats:
    """The union of each run of independent events. Its upper end holds for associated ones too."""
    return complement(all_of(complement(table), starts))


def side_by_side(*tables: Floats) -> tuple[Floats, Ints]:
    """A table and its runs, of which the k-th holds the k-th row of each given table."""
    return np.stack(tables, axis=1).reshape(-1, 4), np.arange(len(tables[0])) * len(tables)


def product_bound(table: Floats) -> Bounds:
    """1 − ∏ (1 − q), an upper bound on the union of associated events."""
    if not len(table):
        return Bounds.from_q(0.0, 0.0)
    return Bounds(*any_of(table, ONE_RUN)[0].tolist()).upper_only()


def log_survival(table: Floats) -> Floats:
    """About log(1 − q_hi), and finite. It serves to score choices, never to bound."""
    q, p = table[:, Q_HI], table[:, P_LO]
    return np.where(q < 0.5, np.log1p(-np.minimum(q, 0.5)), np.log(np.maximum(p, TINY)))


def totals(groups: Ints, values: Floats, count: int) -> Floats:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(np.float64)
