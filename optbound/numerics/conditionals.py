"""Bounds on an event given the state of each of many variables, and the arithmetic that combines them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO, above, below, meet, table_of
from optbound.runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class Intervals:
    """Many real intervals, rounded outward. An end that is exactly zero stays zero."""

    lower: Floats
    upper: Floats

    @staticmethod
    def of(lower: ArrayLike, upper: ArrayLike) -> Intervals:
        return Intervals(np.asarray(lower, float), np.asarray(upper, float))

    def __getitem__(self, index: ArrayLike) -> Intervals:
        return Intervals(self.lower[np.asarray(index)], self.upper[np.asarray(index)])

    def __neg__(self) -> Intervals:
        return Intervals(0.0 - self.upper, 0.0 - self.lower)

    def __add__(self, other: Intervals) -> Intervals:
        return Intervals(0.0 - _sum_up(-self.lower, -other.lower), _sum_up(self.upper, other.upper))

    def __sub__(self, other: Intervals) -> Intervals:
        return self + -other

    def __mul__(self, other: Intervals) -> Intervals:
        if (self.lower >= 0).all() and (other.lower >= 0).all():
            lower = 0.0 - _product_up(-self.lower, other.lower)
            return Intervals(lower, _product_up(self.upper, other.upper))
        pairs = [(a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)]
        lower = 0.0 - np.maximum.reduce([_product_up(-a, b) for a, b in pairs])
        return Intervals(lower, np.maximum.reduce([_product_up(a, b) for a, b in pairs]))

    def __truediv__(self, other: Intervals) -> Intervals:
        """For a divisor that is not negative. x / 0 is infinite, and 0 / 0 is left out of account."""
        lower = 0.0 - _quotient_up(-self.lower, np.where(self.lower < 0, other.lower, other.upper))
        return Intervals(lower, _quotient_up(self.upper, np.where(self.upper > 0, other.lower, other.upper)))

    def meet(self, other: Intervals) -> Intervals:
        return Intervals(np.fmax(self.lower, other.lower), np.fmin(self.upper, other.upper))

    def clip(self, least: ArrayLike, most: ArrayLike) -> Intervals:
        return self.meet(Intervals.of(least, most))


def _sum_up(a: Floats, b: Floats) -> Floats:
    total = a + b
    return np.where((a == 0) | (b == 0) | (total == 0), total, np.nextafter(total, np.inf))


@np.errstate(all="ignore")
def _product_up(a: Floats, b: Floats) -> Floats:
    return np.where(b == 0, 0.0, _above(a * b, a, b))


@np.errstate(all="ignore")
def _quotient_up(a: Floats, b: Floats) -> Floats:
    return np.where((b == 0) & (a < 0), -np.inf, _above(a / np.abs(b), a, np.abs(b)))


def _above(result: Floats, a: Floats, b: Floats) -> Floats:
    """The next double above a product or quotient of a and b, unless it is exact. It keeps its sign."""
    larger = np.where(np.abs(b) == 1, result, np.nextafter(result, np.inf))
    return np.where(a == 0, 0.0, np.where((a < 0) != (b < 0), np.minimum(larger, 0.0), larger))


def q_of(table: Floats) -> Intervals:
    return Intervals(table[..., Q_LO], table[..., Q_HI])


def p_of(table: Floats) -> Intervals:
    return Intervals(table[..., P_LO], table[..., P_HI])


class Conditionals(NamedTuple):
    """For each variable, the probability of an event when the variable is down, and when it is up.

    `down` and `up` have a row of Bounds for each variable. `birnbaum` is their difference, which is kept
    apart because subtracting them would lose the digits of a small one.
    """

    down: Floats
    up: Floats
    birnbaum: Intervals

    @staticmethod
    def of(down: Floats, up: Floats, birnbaum: Floats | None = None) -> Conditionals:
        """`birnbaum` has a row (lower, upper) for each variable, if something tighter is known of it."""
        down, up = table_of(*down.T), table_of(*up.T)
        difference = (q_of(down) - q_of(up)).meet(p_of(up) - p_of(down)).clip(-1.0, 1.0)
        return Conditionals(down, up, difference if birnbaum is None else difference.clip(*birnbaum.T))

    @staticmethod
    def joined(parts: list[Conditionals]) -> Conditionals:
        """The variables of all the parts, one part after another."""
        columns = zip(*((c.down, c.up, c.birnbaum.lower, c.birnbaum.upper) for c in parts), strict=True)
        down, up, lower, upper = map(np.concatenate, columns)
        return Conditionals(down, up, Intervals(lower, upper))

    def at(self, variables: ArrayLike) -> Conditionals:
        index = np.asarray(variables, np.int64)
        return Conditionals(self.down[index], self.up[index], self.birnbaum[index])

    def meet(self, other: Conditionals) -> Conditionals:
        both = Conditionals(meet(self.down, other.down), meet(self.up, other.up), self.birnbaum)
        return both.tightened(other.birnbaum)

    def tightened(self, birnbaum: Intervals) -> Conditionals:
        """With further bounds on the differences, and with each part tightened by the others."""
        new = Conditionals.of(self.down, self.up)
        return new._replace(birnbaum=new.birnbaum.meet(self.birnbaum).meet(birnbaum))

    def plus_at_most(self, down: Floats, up: Floats, complement: bool = False) -> Conditionals:
        """For the union of the event, or of its complement, with another of at most these probabilities."""
        rising, falling = (P_HI, Q_LO) if complement else (Q_HI, P_LO)
        tables = self.down.copy(), self.up.copy()
        for table, rest in zip(tables, (down, up), strict=True):
            table[:, rising] = _sum_up(table[:, rising], rest)
            table[:, falling] = -_sum_up(-table[:, falling], rest)
        return Conditionals.of(*tables)

    def overall(self, table: Floats) -> Bounds:
        """The event's own probability, for a row of Bounds for each variable."""
        return Bounds.of(*_mixed(table[:1], self.down[:1], self.up[:1])[0].tolist())

    def through(self, outer: Conditionals) -> Conditionals:
        """The chain rule. Row by row, this event is a module, and `outer` tells its effect on another."""
        down, up = (_mixed(module, outer.down, outer.up) for module in (self.down, self.up))
        return Conditionals(down, up, self.birnbaum * outer.birnbaum).tightened(Intervals.of(-1.0, 1.0))


def _mixed(weights: Floats, down: Floats, up: Floats) -> Floats:
    """q · down + p · up, row by row. It is linear in q, so it is extreme at an end of q's range."""
    q, p = weights[:, [Q_LO, Q_HI], None], weights[:, [P_HI, P_LO], None]
    corners = q * down[:, None] + p * up[:, None]
    possible = ((q > 0) & (down[:, None] > 0) | (p > 0) & (up[:, None] > 0)).any(axis=1)
    # Proof: a product and a sum, and a corner is within two roundings of a pair that sums to 1.
    lower, upper = below(corners.min(axis=1), 4), np.where(possible, above(corners.max(axis=1), 4), 0.0)
    return np.where([True, False, True, False], lower, upper)
